package dev.marketloop.numeric.optim;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Newton's method for a concave log likelihood of a linear index, which tells a maximum from a ridge or a runaway. */
public final class Newton {
    /** The test of convergence: the next step is shorter than this many standard errors. */
    public static final double TOLERANCE = 1e-8;

    private static final int MOST_ITERATIONS = 200;
    /** Where the likelihood has gone flat, a step that still moves the index this far is heading for infinity. */
    private static final double RUNAWAY = 1e-3;

    public enum Ending {
        CONVERGED,
        /** The culprit adds nothing to the columns before it. */
        COLLINEAR,
        /** The likelihood keeps rising as the culprit's coefficient grows. */
        SEPARATED,
        STALLED
    }

    /** {@code gradientNorm} is sqrt(g'H⁻¹g), the length of the next step in standard errors. */
    public record Result(
            Ending ending, int culprit, double[] point, Curvature top, int iterations, double gradientNorm) {}

    private Newton() {}

    /**
     * Climbs from {@code start}, or from 0 if there is none or it leads nowhere.
     *
     * @param spreads how far each column moves the index, at most, per unit of its coefficient
     */
    public static Result maximise(Function<double[], Curvature> function, double[] spreads, double @Nullable [] start) {
        if (start != null) {
            Result warm = climb(function, spreads, start);
            if (warm.ending() == Ending.CONVERGED) {
                return warm;
            }
        }
        return climb(function, spreads, new double[spreads.length]);
    }

    private static Result climb(Function<double[], Curvature> function, double[] spreads, double[] start) {
        double[] point = start;
        Curvature here = function.apply(point);
        double[] step = new double[point.length];
        double norm = Double.NaN;
        int iteration = 0;
        for (; iteration < MOST_ITERATIONS; iteration++) {
            int dependent = Matrices.firstDependent(here.information());
            if (dependent >= 0) {
                // Information that was there at the start is lost only as probabilities reach 0 or 1.
                return iteration == 0
                        ? new Result(Ending.COLLINEAR, dependent, point, here, iteration, norm)
                        : new Result(Ending.SEPARATED, fastest(step, spreads), point, here, iteration, norm);
            }
            step = Matrices.times(Matrices.inverse(here.information()).orElseThrow(), here.gradient());
            norm = Math.sqrt(Math.abs(Matrices.dot(step, here.gradient())));
            if (norm < TOLERANCE) {
                int fastest = fastest(step, spreads);
                boolean runaway = Math.abs(step[fastest]) * spreads[fastest] > RUNAWAY;
                return new Result(runaway ? Ending.SEPARATED : Ending.CONVERGED, fastest, point, here, iteration, norm);
            }
            // Near the top the gain is smaller than the sum's rounding error, so allow for that.
            double floor = here.value() - 1e-11 * (1 + Math.abs(here.value()));
            double length = 1;
            Curvature there = function.apply(Matrices.plus(point, length, step));
            while (!(there.value() >= floor) && length > 1e-12) {
                length /= 2;
                there = function.apply(Matrices.plus(point, length, step));
            }
            if (!(there.value() >= floor)) {
                break;
            }
            point = Matrices.plus(point, length, step);
            here = there;
        }
        return new Result(Ending.STALLED, fastest(step, spreads), point, here, iteration, norm);
    }

    private static int fastest(double[] step, double[] spreads) {
        int fastest = 0;
        for (int i = 1; i < step.length; i++) {
            if (Math.abs(step[i]) * spreads[i] > Math.abs(step[fastest]) * spreads[fastest]) {
                fastest = i;
            }
        }
        return fastest;
    }
}
