package dev.marketloop.runtime.remote;

import dev.marketloop.log.Log;
import dev.marketloop.numeric.Workers;
import java.util.concurrent.CompletableFuture;

/** Whether a worker can still reach Kafka. One that cannot would hold its markets and log none of their ticks. */
final class BrokerHealthCheck {
    private static final long EVERY_NANOS = 2_000_000_000L;

    /** Longer than a broker's restart, and short enough that its markets move before the run times out. */
    private static final long LOST_NANOS = 35_000_000_000L;

    /** A longer gap between two checks means that this process itself stood still. */
    private static final long FROZEN_NANOS = 5_000_000_000L;

    private final Log log;
    private CompletableFuture<?> asked = CompletableFuture.allOf();
    private long askedAt = System.nanoTime();
    private long looked = askedAt;
    private long silence;

    BrokerHealthCheck(Log log) {
        this.log = log;
    }

    /** Call it often, and from one thread. */
    boolean isLost() {
        long now = System.nanoTime();
        silence = asked.isDone() && !asked.isCompletedExceptionally()
                ? 0
                : silence + Math.min(now - looked, FROZEN_NANOS);
        looked = now;
        if (asked.isDone() && now - askedAt > EVERY_NANOS) {
            askedAt = now;
            asked = CompletableFuture.runAsync(
                    log::ping, task -> Workers.daemons("pulse").newThread(task).start());
        }
        return silence > LOST_NANOS;
    }
}
