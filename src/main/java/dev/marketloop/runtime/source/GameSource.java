package dev.marketloop.runtime.source;

import dev.marketloop.input.InputException;
import dev.marketloop.log.Log;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.Failure;
import dev.marketloop.model.game.GameState;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.numeric.Workers;
import dev.marketloop.observe.RunView;
import dev.marketloop.runtime.HeapBudget;
import dev.marketloop.runtime.RunLock;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.simulation.Ending;
import dev.marketloop.simulation.LocalMarkets;
import dev.marketloop.simulation.Markets;
import dev.marketloop.simulation.OutsideAgents;
import dev.marketloop.simulation.Simulation;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** Plays a game into the log, from its start or from where an earlier command left it. */
public final class GameSource implements Source {
    /**
     * A game that is ready to play.
     *
     * @param state after the log's last tick, unless only workers have room for its markets
     * @param granted the last tick that the log holds a grant for
     * @param firstKept the first tick that the log still holds
     */
    record Ready(OpenRun openRun, RunLock runLock, GameState<?, ?, ?> state, int granted, int firstKept) {}

    interface Opening {
        Ready open(Log log, Consumer<String> say);
    }

    private final Opening opening;

    /** The actor system takes about as long to start as the broker, so they start side by side. */
    private final CompletableFuture<Simulation> actors;

    private final RunOptions options;

    GameSource(Opening opening, RunOptions options) {
        this.opening = opening;
        this.options = options;
        actors = CompletableFuture.supplyAsync(
                () -> new Simulation(options.threads()),
                task -> Workers.daemons("start").newThread(task).start());
    }

    public static GameSource fresh(RunPlan plan, RunOptions options) {
        PlannedGame<?, ?, ?> plannedGame = Objects.requireNonNull(plan.plannedGame());
        checkAgents(
                options,
                plannedGame,
                options.cluster() == null
                        || options.agents().byFirm().isEmpty()
                        || HeapBudget.holdsMarkets(plannedGame));
        return new GameSource(
                (log, say) -> {
                    plan.notices().forEach(say);
                    RunLock.Made made = RunLock.newRun(
                            log, options, plan.study(), name -> Manifest.of(name, plan.study(), plannedGame.game()));
                    OpenRun openRun = new OpenRun(
                            made.manifest(), plan, RunView.Shape.of(plannedGame), made.writer(), 1, OpenRun.Past.NONE);
                    return new Ready(openRun, made.runLock(), new GameState<>(plannedGame), 0, 1);
                },
                options);
    }

    /** {@code here} is whether this process has room for every market. */
    static void checkAgents(RunOptions options, PlannedGame<?, ?, ?> plannedGame, boolean here) {
        options.agents().check(plannedGame.game());
        if (!here && !options.agents().byFirm().isEmpty()) {
            throw new InputException(
                    "--agent",
                    "the node that runs an agent plays every market too, and this one's heap cannot hold them",
                    "Raise it, as in MARKETLOOP_JAVA_OPTS=-Xmx8g, or use fewer markets");
        }
    }

    @Override
    public OpenSource open(Log log, Consumer<String> say) {
        try {
            return new Open(log, opening.open(log, say));
        } catch (RuntimeException | Error e) {
            close();
            throw e;
        }
    }

    @Override
    public void close() {
        CompletableFuture<Void> unused = actors.thenAccept(Simulation::close);
    }

    private final class Open implements OpenSource {
        private final Log log;
        private final Ready ready;
        private volatile @Nullable OutsideAgents agents;

        Open(Log log, Ready ready) {
            this.log = log;
            this.ready = ready;
        }

        @Override
        public OpenRun run() {
            return ready.openRun();
        }

        @Override
        public boolean logIsComplete() {
            return ready.firstKept() == 1;
        }

        @Override
        public Optional<Failure> loss() {
            return ready.runLock().loss();
        }

        @Override
        public Playback start(RunView view, @Nullable IntFunction<Markets> cluster) {
            RunWriter writer = Objects.requireNonNull(run().writer());
            int tick = run().past().lastTick();
            if (!options.agents().byFirm().isEmpty()) {
                agents = new OutsideAgents(ready.state(), options.agents(), options.threads());
            }
            Markets markets = cluster == null ? new LocalMarkets<>(ready.state(), writer) : cluster.apply(tick);
            Simulation simulation = Workers.await(actors);
            CompletableFuture<Ending> ending = simulation.play(
                    new Simulation.Game(
                            ready.state().plannedGame(),
                            markets,
                            tick,
                            ready.granted(),
                            writer,
                            agents,
                            pending -> writer.list(run().manifest()
                                    .withStudy(run().plan().study().planning(pending)))),
                    who -> view.holdUp(who.orElse(null)));
            return new GamePlayback(log, run(), ready.state().plannedGame(), ready.firstKept(), simulation, ending);
        }

        @Override
        public void close() {
            GameSource.this.close();
            Optional.ofNullable(agents).ifPresent(OutsideAgents::close);
            ready.runLock().close();
        }
    }
}
