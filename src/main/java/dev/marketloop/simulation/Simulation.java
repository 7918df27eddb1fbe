package dev.marketloop.simulation;

import akka.actor.typed.ActorSystem;
import akka.actor.typed.DispatcherSelector;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.game.PlannedGame;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One run's actor system. It can be started before the log is ready, as starting it takes a while. */
public final class Simulation implements AutoCloseable {
    /**
     * What is to be played.
     *
     * @param tick the one that the markets stand after
     * @param granted the last tick that the log holds a grant for; up to it, the interventions and the agents' moves cannot change
     */
    public record Game(
            PlannedGame<?, ?, ?> plannedGame,
            Markets markets,
            int tick,
            int granted,
            RunWriter log,
            @Nullable OutsideAgents agents,
            Keeper keeper) {}

    /** Logs the interventions that are pending, in place of any earlier ones, so that a resumed run makes them. */
    public interface Keeper {
        CompletableFuture<Void> keep(List<Intervention> pending);
    }

    private final ActorSystem<Clock.Command> system;

    public Simulation(int threads) {
        Config config = ConfigFactory.parseString("""
                akka {
                  loglevel = WARNING
                  stdout-loglevel = OFF
                  log-dead-letters = off
                  jvm-exit-on-fatal-error = off
                  jvm-shutdown-hooks = off
                  coordinated-shutdown.run-by-jvm-shutdown-hook = off
                  daemonic = on
                  actor.default-dispatcher {
                    throughput = 32
                    fork-join-executor { parallelism-min = %1$s, parallelism-max = %1$s }
                  }
                }
                # Markets block when the broker is slow. The clock has its own thread, so that it still hears a stop.
                clock-dispatcher { type = PinnedDispatcher, executor = thread-pool-executor }
                """.formatted(threads));
        system = ActorSystem.create(
                Clock.waiting(),
                "marketloop",
                ConfigFactory.load(config),
                DispatcherSelector.fromConfig("clock-dispatcher"));
    }

    /** Plays a game on. The future completes once the stop is logged, and fails if it cannot be. {@code heldUp} hears who stalls the clock, and then that nobody does. */
    public CompletableFuture<Ending> play(Game game, Consumer<Optional<String>> heldUp) {
        CompletableFuture<Ending> ending = new CompletableFuture<>();
        system.getWhenTerminated()
                .thenRun(() -> ending.completeExceptionally(
                        new Failure("the simulation ended unexpectedly. See the log file in the home folder.")));
        system.tell(new Clock.Start(game, heldUp, ending));
        return ending;
    }

    /** Grants no more ticks, and ends once those that were granted are logged. Call it after {@link #play}. */
    public void stop(Ending.Reason reason, @Nullable Failure failure) {
        system.tell(new Clock.Stop(reason, failure));
    }

    /** Pausing withholds grants. {@code pace} is in ticks a second. */
    public void pace(boolean paused, double pace) {
        system.tell(new Clock.Pace(paused, pace));
    }

    /** Grants one tick while paused. */
    public void step() {
        system.tell(new Clock.Step());
    }

    /** Under {@code simulation.until}, lets the clock go as far as this tick. */
    public void allow(int tick) {
        system.tell(new Clock.Allow(tick));
    }

    /** Puts an intervention on the next grant. The future gives it with that grant's tick, or gives the refusal. */
    public CompletableFuture<Intervention> intervene(Intervention asked) {
        CompletableFuture<Intervention> made = new CompletableFuture<>();
        system.tell(new Clock.Intervene(asked, made));
        return made.orTimeout(1, TimeUnit.MINUTES);
    }

    /** Takes back what {@link #intervene} gave. The future is false if its tick has been granted. */
    public CompletableFuture<Boolean> cancel(Intervention made) {
        CompletableFuture<Boolean> found = new CompletableFuture<>();
        system.tell(new Clock.Cancel(made, found));
        return found.orTimeout(1, TimeUnit.MINUTES);
    }

    @Override
    public void close() {
        system.terminate();
    }
}
