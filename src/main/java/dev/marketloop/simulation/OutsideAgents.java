package dev.marketloop.simulation;

import dev.marketloop.model.Failure;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.game.AgentMoves;
import dev.marketloop.model.game.GameState;
import dev.marketloop.numeric.Workers;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Gets each tick's moves from the outside programs before the tick is granted. To know what they must be told, it plays its own copy of
 * every market ahead of the clock. So the markets find the moves in their grants, wherever they are, and never wait for a program.
 */
public final class OutsideAgents implements AutoCloseable {
    private final AgentMarkets<?, ?, ?> markets;
    private final List<AgentProcess> agents = new ArrayList<>();
    private final Workers workers;
    private final ExecutorService thread = Executors.newSingleThreadExecutor(Workers.daemons("agents"));

    /** Call it before anything plays on from this state. The commands have passed their check. */
    public OutsideAgents(GameState<?, ?, ?> state, AgentCommands commands, int threads) {
        workers = new Workers(threads);
        try {
            commands.byFirm()
                    .forEach((firm, command) -> agents.add(new AgentProcess(firm, command, commands.patience())));
            markets = new AgentMarkets<>(state, workers);
        } catch (RuntimeException | Error e) {
            close();
            throw e;
        }
    }

    String names() {
        return agents.stream().map(AgentProcess::name).collect(Collectors.joining(" and "));
    }

    /** Ticks come in order, one at a time. One that is in the log already keeps its {@code logged} moves. */
    CompletableFuture<List<AgentMoves>> moves(int tick, List<Intervention> due, Optional<List<AgentMoves>> logged) {
        return CompletableFuture.supplyAsync(() -> play(tick, due, logged), thread);
    }

    private List<AgentMoves> play(int tick, List<Intervention> due, Optional<List<AgentMoves>> logged) {
        List<AgentMarkets.Prompt> prompts = markets.begin(
                tick, due, agents.stream().map(agent -> agent.firm).toList());
        List<AgentMoves> moves = logged.orElseGet(() -> ask(tick, prompts));
        try {
            markets.finish(tick, moves);
        } catch (Failure e) {
            // Moves that cannot be played stay out of the log, so that the run can go on with others.
            throw new Failure("the prices of " + names() + " could not be played: " + e.getMessage(), e);
        }
        return moves;
    }

    private List<AgentMoves> ask(int tick, List<AgentMarkets.Prompt> prompts) {
        List<Supplier<AgentMoves>> replies = IntStream.range(0, agents.size())
                .mapToObj(k -> agents.get(k).ask(tick, prompts.get(k)))
                .toList();
        return replies.stream().map(Supplier::get).toList();
    }

    @Override
    public void close() {
        thread.shutdown();
        agents.forEach(AgentProcess::close);
        workers.close();
    }
}
