package dev.marketloop.runtime.live;

import dev.marketloop.estimation.Tracker;
import dev.marketloop.estimation.Update;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Consumer;

/** Watches one estimator for signs of life, so that one which hangs is named, and can be given up. */
final class Watchdog {
    private static final long MENTION_NANOS = 30_000_000_000L;

    /** An estimator that heeds a stop does so within this time. */
    private static final long HEED_NANOS = 5_000_000_000L;

    private final String estimator;
    private final Tracker tracker;
    private volatile long lastSign = System.nanoTime();
    private long impatientSince;
    private boolean wasImpatient;
    private boolean mentioned;

    Watchdog(String estimator, Tracker tracker) {
        this.estimator = estimator;
        this.tracker = tracker;
    }

    /** It has begun a step, or has got on with one. */
    void sign() {
        lastSign = System.nanoTime();
    }

    /** Gives the estimator's result, if it is to be given up. Call it from one thread. */
    Optional<Update> look(boolean impatient, Optional<Duration> timeout, Consumer<String> say) {
        long now = System.nanoTime();
        impatientSince = wasImpatient ? impatientSince : now;
        wasImpatient = impatient;
        long silence = tracker.working() ? now - lastSign : 0;
        String place = tracker.finishing() ? "in its final fit" : "at tick " + tracker.tick();
        if (silence > MENTION_NANOS && !mentioned) {
            mentioned = true;
            say.accept(estimator + " has shown no progress for " + MENTION_NANOS / 1_000_000_000 + " seconds, " + place
                    + ". The others go on. Ctrl-C twice gives up on it, as --estimator-timeout would.");
        }
        if (silence <= timeout.map(Duration::toNanos).orElse(Long.MAX_VALUE)
                && Math.min(silence, now - impatientSince) <= HEED_NANOS) {
            return Optional.empty();
        }
        return Optional.of(
                tracker.giveUp("it was given up " + place + ", as it showed no progress. 'replay' tries it again"));
    }
}
