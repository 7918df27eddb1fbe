package dev.marketloop.runtime.source;

import dev.marketloop.log.Log;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.Failure;
import dev.marketloop.model.game.Playbook;
import dev.marketloop.model.game.World;
import dev.marketloop.numeric.Workers;
import dev.marketloop.observe.RunView;
import dev.marketloop.runtime.RunLock;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.simulation.Ending;
import dev.marketloop.simulation.LocalMarkets;
import dev.marketloop.simulation.Markets;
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
     * @param world after the log's last tick, unless only workers have room for its markets
     * @param granted the last tick that the log holds a grant for
     * @param firstKept the first tick that the log still holds
     */
    record Ready(OpenRun openRun, RunLock runLock, World<?, ?, ?> world, int granted, int firstKept) {}

    interface Opening {
        Ready open(Log log, Consumer<String> say);
    }

    private final Opening opening;

    /** The actor system takes about as long to start as the broker, so they start side by side. */
    private final CompletableFuture<Simulation> actors;

    GameSource(Opening opening, int threads) {
        this.opening = opening;
        actors = CompletableFuture.supplyAsync(
                () -> new Simulation(threads),
                task -> Workers.daemons("start").newThread(task).start());
    }

    public static GameSource fresh(RunPlan plan, RunOptions options) {
        Playbook<?, ?, ?> playbook = Objects.requireNonNull(plan.playbook());
        return new GameSource(
                (log, say) -> {
                    plan.notices().forEach(say);
                    RunLock.Made made = RunLock.newRun(
                            log, options, plan.study(), name -> Manifest.of(name, plan.study(), playbook.game()));
                    OpenRun openRun = new OpenRun(
                            made.manifest(), plan, RunView.Shape.of(playbook), made.writer(), 1, OpenRun.Past.NONE);
                    return new Ready(openRun, made.runLock(), new World<>(playbook), 0, 1);
                },
                options.threads());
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
            Markets markets = cluster == null ? new LocalMarkets<>(ready.world(), writer) : cluster.apply(tick);
            Simulation simulation = Workers.await(actors);
            CompletableFuture<Ending> ending = simulation.play(
                    new Simulation.Game(
                            ready.world().playbook(),
                            markets,
                            tick,
                            ready.granted(),
                            writer,
                            pending -> writer.list(run().manifest()
                                    .withStudy(run().plan().study().planning(pending)))),
                    who -> view.holdUp(who.orElse(null)));
            return new GamePlayback(log, run(), ready.world().playbook(), ready.firstKept(), simulation, ending);
        }

        @Override
        public void close() {
            GameSource.this.close();
            ready.runLock().close();
        }
    }
}
