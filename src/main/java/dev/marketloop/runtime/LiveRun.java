package dev.marketloop.runtime;

import dev.marketloop.estimation.Update;
import dev.marketloop.model.Failure;
import dev.marketloop.numeric.Workers;
import dev.marketloop.observe.RunView;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.apiguardian.api.API;
import reactor.core.publisher.Flux;

/** A run, a resumed run, a stream or a replay: a source writes the log, and its readers feed the estimators and the view. */
@API(status = API.Status.STABLE)
public final class LiveRun implements AutoCloseable {
    private static final long DEMAND_NANOS = 1_000_000;
    private static final long CLOSE_SECONDS = 60;

    private final AtomicBoolean begun = new AtomicBoolean();
    private final CompletableFuture<Result> outcome = new CompletableFuture<>();
    private final RunSession session;

    /** Hears of a run as it goes. Updates come from each estimator's own thread. */
    @API(status = API.Status.INTERNAL)
    public interface Listener {
        /** Something that the user should know. */
        default void noted(String note) {}

        default void started(String name, RunFolder.Contact contact, RunView view) {}

        default void updated(Update update) {}
    }

    @API(status = API.Status.INTERNAL)
    public LiveRun(RunSession session) {
        this.session = session;
    }

    /**
     * The first call ends the run at a tick's end. A second also cuts short the estimators that lag, long searches and the
     * questions.
     */
    @API(status = API.Status.STABLE)
    public void stop() {
        session.stops().add(1);
    }

    /** How often it has been told to stop, by any means. */
    @API(status = API.Status.INTERNAL)
    public int stops() {
        return session.stops().count();
    }

    /**
     * Plays the run on a thread of its own once it is subscribed to, and gives each estimator's estimate after each tick.
     * The estimators wait for demand, and skip nothing. Cancelling stops the run as {@link #stop} does.
     */
    @API(status = API.Status.STABLE)
    public Flux<Update> estimates() {
        return Flux.create(sink -> {
            if (begun.getAndSet(true)) {
                sink.error(new IllegalStateException("a run can be played once"));
                return;
            }
            sink.onCancel(session.stops()::ensureOne);
            Listener listener = new Listener() {
                @Override
                public synchronized void updated(Update update) {
                    while (sink.requestedFromDownstream() == 0 && !sink.isCancelled() && !session.brokeDown()) {
                        LockSupport.parkNanos(DEMAND_NANOS);
                    }
                    sink.next(update);
                }
            };
            Workers.daemons("run")
                    .newThread(() -> {
                        try {
                            Objects.requireNonNull(finish(listener).run())
                                    .ending()
                                    .trouble()
                                    .ifPresentOrElse(trouble -> sink.error(new Failure(trouble)), sink::complete);
                        } catch (RuntimeException | Error e) {
                            sink.error(e);
                        }
                    })
                    .start();
        });
    }

    /** Waits for the result, playing the run here unless it has been begun. */
    @API(status = API.Status.STABLE)
    public Result result() {
        return begun.getAndSet(true) ? Workers.await(outcome) : finish(new Listener() {});
    }

    /** Plays the run to its end. The page and the meters stay up until {@link #awaitGuests} or {@link #close}. */
    @API(status = API.Status.INTERNAL)
    public Result play(Listener listener) {
        if (begun.getAndSet(true)) {
            throw new IllegalStateException("a run can be played once");
        }
        return finish(listener);
    }

    private Result finish(Listener listener) {
        try {
            outcome.complete(session.play(listener));
        } catch (RuntimeException | Error e) {
            outcome.completeExceptionally(e);
        }
        return Workers.await(outcome);
    }

    /** Whether the log or the cluster ended it. Unlike a game's own failure, that need not happen again. */
    @API(status = API.Status.INTERNAL)
    public boolean brokeDown() {
        return session.brokeDown();
    }

    /** Saves the report of a played run in its folder, and at {@code also}. It returns the place to tell the user. */
    @API(status = API.Status.INTERNAL)
    public Path saveReport(Optional<Path> also) {
        return session.saveReport(also);
    }

    /** Lets the commands that use this run's broker finish, calling {@code waiting} if there are any. */
    @API(status = API.Status.INTERNAL)
    public void awaitGuests(Runnable waiting, BooleanSupplier giveUp) {
        session.awaitGuests(waiting, giveUp);
    }

    @Override
    @API(status = API.Status.STABLE)
    public void close() {
        session.cancel();
        session.stops().add(2);
        if (begun.get()) {
            // A run that is starting on another thread would otherwise open a broker that nobody closes.
            outcome.handle((result, failure) -> true)
                    .completeOnTimeout(false, CLOSE_SECONDS, TimeUnit.SECONDS)
                    .join();
        }
        session.close();
    }
}
