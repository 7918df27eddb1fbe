package dev.marketloop.numeric.optim;

import java.util.Optional;
import java.util.function.DoubleFunction;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * Finds how far to go along a step.
 *
 * @param shrink the share of a refused length that is tried next
 */
public record LineSearch(double shrink, int mostTrials) {
    /** Halves the step, down to about 1e-12 of it. */
    public static final LineSearch HALVING = new LineSearch(0.5, 41);

    /** Backtracks from the whole step. A trial gives what it found at a length, or nothing to refuse that length. */
    public <T> Optional<T> backtrack(DoubleFunction<Optional<T>> trial) {
        return bracket(trial, found -> false);
    }

    /** The same, but it goes further from a length that is too short, as the weak Wolfe conditions ask. */
    <T> Optional<T> bracket(DoubleFunction<Optional<T>> trial, Predicate<T> tooShort) {
        Optional<T> best = Optional.empty();
        double low = 0;
        double high = Double.POSITIVE_INFINITY;
        double length = 1;
        for (int count = 0; count < mostTrials; count++) {
            Optional<T> found = trial.apply(length);
            if (found.isEmpty()) {
                high = length;
            } else if (tooShort.test(found.get())) {
                best = found;
                low = length;
            } else {
                return found;
            }
            length = high == Double.POSITIVE_INFINITY ? 2 * length : low + (high - low) * (low == 0 ? shrink : 0.5);
        }
        return best;
    }

    /** Whether a value is no lower than another, allowing for the rounding that hides a gain near a maximum. */
    public static boolean noLower(double value, double than) {
        return Double.isFinite(value) && value >= than - rounding(than);
    }

    static double rounding(double sum) {
        return 1e-11 * (1 + Math.abs(sum));
    }

    /** A point that was tried, and the function there. */
    public record Trial(double[] point, Curvature curvature) {
        public static Trial of(Function<double[], Curvature> function, double[] point) {
            return new Trial(point, function.apply(point));
        }
    }
}
