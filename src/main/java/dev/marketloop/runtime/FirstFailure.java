package dev.marketloop.runtime;

import dev.marketloop.model.Failure;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;

/** The first failure of any part of a run's log, which ends all the others. */
public final class FirstFailure {
    private static final long POLL_MILLIS = 100;

    private final CompletableFuture<Throwable> first = new CompletableFuture<>();

    public void report(Throwable failure) {
        first.complete(
                failure instanceof CompletionException && failure.getCause() != null ? failure.getCause() : failure);
    }

    public boolean any() {
        return first.isDone();
    }

    public Failure failure() {
        return new Failure(Failure.describe(first.join()));
    }

    public <T> CompletableFuture<T> guard(CompletableFuture<T> work) {
        return work.whenComplete((result, failure) -> {
            if (failure != null) {
                report(failure);
            }
        });
    }

    /** Waits for the work or for a fault, running {@code poll} ten times a second. */
    public void await(CompletableFuture<?> work, Runnable poll) {
        while (!work.isDone() && !any()) {
            poll.run();
            work.handle((done, failure) -> true)
                    .completeOnTimeout(false, POLL_MILLIS, TimeUnit.MILLISECONDS)
                    .join();
        }
    }
}
