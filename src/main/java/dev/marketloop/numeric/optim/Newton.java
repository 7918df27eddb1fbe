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

    private static final double LAST_STEP = 1e-4;
    private static final int MOST_ITERATIONS = 200;
    /** Where the likelihood has gone flat, a step that still moves the index this far is heading for infinity. */
    private static final double RUNAWAY = 1e-3;

    /** Maximises a concave function without bounds from {@code start}, or from 0 if there is none or it leads nowhere. */
    public static Optimum maximise(
            Function<double[], Curvature> function, double[] spreads, double @Nullable [] start) {
        Newton newton = unbounded(spreads, TOLERANCE);
        Optimum warm = start == null ? null : newton.maximise(function, start);
        return warm != null && warm.converged() ? warm : newton.maximise(function, new double[spreads.length]);
    }

    /**
     * For a large sample, from near its maximum. Its last step is too short to change the value or the information, so it is taken
     * without another pass, and ends nearer than {@link #TOLERANCE}.
     */
    public static Optimum finish(Function<double[], Curvature> function, double[] spreads, double[] start) {
        Optimum end = unbounded(spreads, LAST_STEP).maximise(function, start);
        if (!end.converged()) {
            return maximise(function, spreads, null);
        }
        double[] zeros = new double[start.length];
        return new Optimum(
                end.ending(),
                end.culprit(),
                Matrices.plus(end.point(), 1, end.step()),
                Curvature.of(end.value() + end.gradientNorm() * end.gradientNorm() / 2, zeros)
                        .withInformation(end.curvature().information()),
                zeros,
                end.iterations(),
                end.gradientNorm());
    }

    /** Where to step, unless the information has a {@code dependent} column. */
    public record Step(double[] direction, int dependent) {
        public static Step along(double[] direction) {
            return new Step(direction, -1);
        }

        public static Step none(int dependent) {
            return new Step(new double[0], dependent);
        }
    }

    /** Without bounds, for a caller that solves for the steps itself. */
    public static Optimum maximise(
            Function<double[], Curvature> function,
            BiFunction<double[], Curvature, Step> steps,
            double[] spreads,
            double[] start) {
        return unbounded(spreads, TOLERANCE).search(function, steps, start);
    }

    private static Newton unbounded(double[] spreads, double tolerance) {
        return new Newton(spreads, Box.of(spreads.length, Range.ALL), tolerance, (point, here) -> here.information());
    }

    public Optimum maximise(Function<double[], Curvature> function, double[] start) {
        return search(function, this::step, start);
    }

    private Step step(double[] point, Curvature here) {
        DMatrixRMaj matrix = information.apply(point, here);
        int dependent = Matrices.firstDependent(matrix);
        return dependent < 0 ? Step.along(box.newtonStep(point, here.gradient(), matrix, 0)) : Step.none(dependent);
    }

    private Optimum search(
            Function<double[], Curvature> function, BiFunction<double[], Curvature, Step> steps, double[] start) {
        double[] point = start;
        Curvature here = function.apply(point);
        double[] step = new double[point.length];
        double norm = Double.NaN;
        for (int iteration = 0; ; iteration++) {
            Step solved = steps.apply(point, here);
            int dependent = solved.dependent();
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
            step = solved.direction();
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
