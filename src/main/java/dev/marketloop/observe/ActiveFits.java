package dev.marketloop.observe;

import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** The fits that are under way, by estimator. */
public final class ActiveFits {
    /** A fit is worth showing, and worth cutting short, once it has lasted this long. */
    private static final long LONG_NANOS = 1_000_000_000L;

    /** A refit at {@code tick}, or the final fit if {@code last}. {@code began} is by {@link System#nanoTime}. */
    public record Fit(int tick, boolean last, double share, long began) {
        public boolean isLong() {
            return System.nanoTime() - began >= LONG_NANOS;
        }

        public String label() {
            return last ? "final fit" : "refit at tick " + tick;
        }
    }

    private final Map<String, Fit> running = new ConcurrentHashMap<>();

    public Fit report(String estimator, int tick, boolean last, double share) {
        return running.merge(
                estimator,
                new Fit(tick, last, share, System.nanoTime()),
                (earlier, now) -> new Fit(tick, last, share, earlier.began()));
    }

    void end(String estimator) {
        running.remove(estimator);
    }

    /** The estimator's fit, if it is a long one. */
    public Optional<Fit> of(String estimator) {
        return Optional.ofNullable(running.get(estimator)).filter(Fit::isLong);
    }
}
