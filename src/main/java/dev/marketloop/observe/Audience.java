package dev.marketloop.observe;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** Pages that ask for a run's state in one way, and whether they have been told of its end. */
final class Audience {
    /** An open page asks again well within this time. */
    private static final long OPEN_PAGE_MILLIS = 1500;

    private final CompletableFuture<Boolean> told = new CompletableFuture<>();
    private final AtomicInteger asking = new AtomicInteger();
    private volatile long lastAnswer = System.nanoTime() - TimeUnit.HOURS.toNanos(1);

    void asks() {
        asking.incrementAndGet();
    }

    void answered(boolean ended) {
        lastAnswer = System.nanoTime();
        asking.decrementAndGet();
        if (ended) {
            told.complete(true);
        }
    }

    /** Gives a page that is open the time to fetch the run's last state. */
    void letFinish() {
        if (asking.get() > 0 || System.nanoTime() - lastAnswer < TimeUnit.MILLISECONDS.toNanos(OPEN_PAGE_MILLIS)) {
            told.thenApplyAsync(seen -> seen, CompletableFuture.delayedExecutor(200, TimeUnit.MILLISECONDS))
                    .completeOnTimeout(false, OPEN_PAGE_MILLIS, TimeUnit.MILLISECONDS)
                    .join();
        }
    }
}
