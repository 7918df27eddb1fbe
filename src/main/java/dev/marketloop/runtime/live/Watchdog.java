package dev.marketloop.runtime.live;

import dev.marketloop.estimation.Tracker;
import dev.marketloop.estimation.Update;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Consumer;

/** Watches one estimator for signs of life, so that one which hangs is named, and can be given up. */
final class Watchdog {
    private static final long WARN_NANOS = 30_000_000_000L;

    /** After an urgent stop, an estimator is given up if it shows no progress for this long. */
    private static final long GRACE_NANOS = 5_000_000_000L;

    private final String estimator;
    private final Tracker tracker;
    private volatile long lastHeartbeat = System.nanoTime();
    private long urgentSince;
    private boolean wasUrgent;
    private boolean warned;

    Watchdog(String estimator, Tracker tracker) {
        this.estimator = estimator;
        this.tracker = tracker;
    }

    /** The estimator has begun a step, or has made progress in one. */
    void heartbeat() {
        lastHeartbeat = System.nanoTime();
    }

    /** Gives the estimator's result, if it is to be given up. Call it from one thread. */
    Optional<Update> check(boolean urgent, Optional<Duration> timeout, Consumer<String> say) {
        long now = System.nanoTime();
        urgentSince = wasUrgent ? urgentSince : now;
        wasUrgent = urgent;
        long silence = tracker.working() ? now - lastHeartbeat : 0;
        String place = tracker.finishing() ? "in its final fit" : "at tick " + tracker.tick();
        if (silence > WARN_NANOS && !warned) {
            warned = true;
            say.accept(estimator + " has shown no progress for " + WARN_NANOS / 1_000_000_000 + " seconds, " + place
                    + ". The others go on. Ctrl-C twice gives up on it, as --estimator-timeout would.");
        }
        if (silence <= timeout.map(Duration::toNanos).orElse(Long.MAX_VALUE)
                && Math.min(silence, now - urgentSince) <= GRACE_NANOS) {
            return Optional.empty();
        }
        return Optional.of(
                tracker.giveUp("it was given up " + place + ", as it showed no progress. 'replay' tries it again"));
    }
}
