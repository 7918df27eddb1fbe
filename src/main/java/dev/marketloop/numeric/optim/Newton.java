package dev.marketloop.numeric.optim;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * Newton's method with a line search, for a log likelihood that is concave or has a positive definite stand-in for its
 * information. It tells a maximum from a ridge or a runaway.
 *
 * @param spreads how far each parameter moves the index, at most, per unit; 0 leaves it out of the test for a runaway
 * @param tolerance the search ends when its next step is shorter than this many standard errors
 * @param information the matrix to step by, from a point that was accepted and the function there
 */
public record Newton(
        double[] spreads, Box box, double tolerance, BiFunction<double[], Curvature, DMatrixRMaj> information) {
    public static final double TOLERANCE = 1e-8;

    private static final int MOST_ITERATIONS = 200;
    /** Where the likelihood has gone flat, a step that still moves the index this far is heading for infinity. */
    private static final double RUNAWAY = 1e-3;

    /** Maximises a concave function without bounds from {@code start}, or from 0 if there is none or it leads nowhere. */
    public static Optimum maximise(
            Function<double[], Curvature> function, double[] spreads, double @Nullable [] start) {
        Newton newton =
                new Newton(spreads, Box.of(spreads.length, Range.ALL), TOLERANCE, (point, here) -> here.information());
        Optimum warm = start == null ? null : newton.maximise(function, start);
        return warm != null && warm.converged() ? warm : newton.maximise(function, new double[spreads.length]);
    }

    public Optimum maximise(Function<double[], Curvature> function, double[] start) {
        double[] point = start;
        Curvature here = function.apply(point);
        double[] step = new double[point.length];
        double norm = Double.NaN;
        for (int iteration = 0; ; iteration++) {
            DMatrixRMaj matrix = information.apply(point, here);
            int dependent = Matrices.firstDependent(matrix);
            if (dependent >= 0) {
                // Information that was there at the start is lost only as probabilities reach 0 or 1.
                return iteration == 0
                        ? new Optimum(Optimum.Ending.FLAT, dependent, point, here, step, iteration, norm)
                        : new Optimum(
                                Optimum.Ending.RUNAWAY,
                                Optimum.fastest(step, spreads),
                                point,
                                here,
                                step,
                                iteration,
                                norm);
            }
            step = box.newtonStep(point, here.gradient(), matrix, 0);
            norm = Math.sqrt(Math.abs(Matrices.dot(step, here.gradient())));
            int fastest = Optimum.fastest(step, spreads);
            if (norm < tolerance) {
                boolean runaway = step.length > 0 && Math.abs(step[fastest]) * spreads[fastest] > RUNAWAY;
                return new Optimum(
                        runaway ? Optimum.Ending.RUNAWAY : Optimum.Ending.CONVERGED,
                        fastest,
                        point,
                        here,
                        step,
                        iteration,
                        norm);
            }
            LineSearch.Trial next = iteration < MOST_ITERATIONS ? along(function, point, here.value(), step) : null;
            if (next == null) {
                return new Optimum(Optimum.Ending.STALLED, fastest, point, here, step, iteration, norm);
            }
            point = next.point();
            here = next.curvature();
        }
    }

    private LineSearch.@Nullable Trial along(
            Function<double[], Curvature> function, double[] point, double value, double[] step) {
        return LineSearch.HALVING
                .backtrack(length -> Optional.of(LineSearch.Trial.of(function, box.moved(point, length, step)))
                        .filter(trial -> LineSearch.noLower(trial.curvature().value(), value)))
                .orElse(null);
    }
}
