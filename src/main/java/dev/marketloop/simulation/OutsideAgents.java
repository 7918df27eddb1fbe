package dev.marketloop.simulation;

import dev.marketloop.model.Failure;
import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.AgentMoves;
import dev.marketloop.model.game.GameState;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.game.Timeline;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/**
 * Gets each tick's moves from the outside programs before the tick is granted. To know what they must be told, it plays its own copy of
 * every market ahead of the clock. So the markets find the moves in their grants, wherever they are, and never wait for a program.
 */
public final class OutsideAgents<M, F, C> implements AutoCloseable {
    private final Game.TakesAgents<M, F, C> game;
    private final Timeline<M> timeline;
    private final List<PlainLoop<M, F, C>> markets;
    private final List<AgentProcess> agents = new ArrayList<>();
    private final Workers workers;
    private final ExecutorService thread = Executors.newSingleThreadExecutor(Workers.daemons("agents"));

    /** Call it before anything plays on from this state. The commands have passed their check. */
    public OutsideAgents(GameState<M, F, C> state, AgentCommands commands, int threads) {
        PlannedGame<M, F, C> plannedGame = state.plannedGame();
        game = (Game.TakesAgents<M, F, C>) plannedGame.game();
        workers = new Workers(threads);
        try {
            commands.byFirm()
                    .forEach((firm, command) -> agents.add(new AgentProcess(firm, command, commands.patience())));
            GameState<M, F, C> copy = state.copy();
            timeline = copy.timeline();
            markets = workers.map(game.markets(), index -> copy.market(index + 1));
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
        Timeline.Moves<M> interventions = timeline.advance(due);
        List<List<Optional<String>>> seen = workers.map(markets.size(), index -> {
            PlainLoop<M, F, C> market = markets.get(index);
            market.play(tick, interventions.in(index + 1), 0, game.agentsStage());
            return agents.stream()
                    .map(agent -> game.shown(market.market(), agent.firm).map(Json::line))
                    .toList();
        });
        List<AgentMoves> moves = logged.orElseGet(() -> ask(tick, seen));
        Timeline.Moves<M> posted = timeline.with(market -> List.of(), tick, moves);
        try {
            workers.map(markets.size(), index -> {
                markets.get(index)
                        .play(
                                tick,
                                posted.in(index + 1),
                                game.agentsStage(),
                                game.stages().size());
                return index;
            });
        } catch (Failure e) {
            // Moves that cannot be played stay out of the log, so that the run can go on with others.
            throw new Failure("the prices of " + names() + " could not be played: " + e.getMessage(), e);
        }
        return moves;
    }

    private List<AgentMoves> ask(int tick, List<List<Optional<String>>> seen) {
        List<Supplier<AgentMoves>> replies = new ArrayList<>();
        for (AgentProcess agent : agents) {
            int place = replies.size();
            List<Optional<String>> own =
                    seen.stream().map(market -> market.get(place)).toList();
            String left = markets.stream()
                    .flatMap(market -> game.left(market.market(), agent.firm).stream())
                    .map(Json::line)
                    .collect(Collectors.joining(","));
            List<String> present = own.stream().flatMap(Optional::stream).toList();
            Supplier<double[]> reply = agent.ask(
                    tick,
                    "{\"tick\":" + tick + ",\"firm\":" + Json.line(new Value.Text(agent.firm)) + ",\"markets\":["
                            + String.join(",", present) + (left.isEmpty() ? "" : "],\"left\":[" + left) + "]}",
                    present.size());
            replies.add(() -> {
                double[] given = reply.get();
                double[] prices = new double[own.size()];
                for (int market = 0, next = 0; market < prices.length; market++) {
                    prices[market] = own.get(market).isPresent() ? given[next++] : Double.NaN;
                }
                return new AgentMoves(agent.firm, prices);
            });
        }
        return replies.stream().map(Supplier::get).toList();
    }

    @Override
    public void close() {
        thread.shutdown();
        agents.forEach(AgentProcess::close);
        workers.close();
    }
}
