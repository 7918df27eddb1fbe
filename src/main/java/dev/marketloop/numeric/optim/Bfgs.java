package dev.marketloop.numeric.optim;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * BFGS within bounds, for a function that gives its gradient but no Hessian.
 *
 * @param tolerance a gain that is not worth a step: the square of {@link Optimum#gradientNorm}
 * @param noise a fall that may be the function's own error
 * @param kinks whether the gradient jumps. Then a weak Wolfe search learns the curvature that the kinks add (Lewis and
 *     Overton), and as the gradient need not vanish at the maximum, the test is on the gain of the last few steps.
 */
public record Bfgs(Box box, double tolerance, double noise, int mostSteps, boolean kinks) {
    private static final LineSearch SMOOTH = new LineSearch(1.0 / 3, 13);
    private static final LineSearch KINKED = new LineSearch(0.3, 25);
    private static final int PATIENCE = 4;
    /** Keeps the step finite where the first guess at the information is singular. */
    private static final double RIDGE = 1e-12;

    /** With no guess at the information, so that the first step moves no parameter by more than 0.1. */
    public Optimum maximise(Function<double[], Curvature> function, double[] start) {
        Curvature here = function.apply(start);
        DMatrixRMaj guess = CommonOps_DDRM.identity(start.length);
        CommonOps_DDRM.scale(Math.max(tolerance, 10 * Matrices.largest(here.gradient())), guess);
        return maximise(function, start, here.withInformation(guess));
    }

    /** {@code first} is the function at the start, with a guess at the information. The function's own is not read. */
    public Optimum maximise(Function<double[], Curvature> function, double[] start, Curvature first) {
        double[] point = start;
        Curvature here = first;
        List<Double> values = new ArrayList<>();
        for (int steps = 0; ; steps++) {
            values.add(here.value());
            double[] step = box.newtonStep(point, here.gradient(), here.information(), RIDGE);
            double promised = Matrices.dot(step, here.gradient());
            boolean settled = kinks
                    ? promised <= 1e-3 * tolerance
                            || (steps >= PATIENCE && here.value() - values.get(steps - PATIENCE) < tolerance)
                    : Math.abs(promised) < tolerance;
            boolean tried = !settled && steps < mostSteps && Double.isFinite(promised);
            LineSearch.Trial next = tried ? along(function, point, here, step) : null;
            if (next == null) {
                double[] units = new double[step.length];
                Arrays.fill(units, 1);
                return new Optimum(
                        settled || (kinks && tried) ? Optimum.Ending.CONVERGED : Optimum.Ending.STALLED,
                        Optimum.fastest(step, units),
                        point,
                        here,
                        step,
                        steps,
                        Math.sqrt(Math.abs(promised)));
            }
            double[] taken = Matrices.plus(next.point(), -1, point);
            double[] fall = Matrices.plus(here.gradient(), -1, next.curvature().gradient());
            here = next.curvature()
                    .withInformation(
                            kinks
                                    ? update(here.information(), taken, fall, 1e-4)
                                    : dampedUpdate(here.information(), taken, fall));
            point = next.point();
        }
    }

    private LineSearch.@Nullable Trial along(
            Function<double[], Curvature> function, double[] point, Curvature here, double[] step) {
        double promised = Matrices.dot(step, here.gradient());
        return (kinks ? KINKED : SMOOTH)
                .bracket(
                        length -> Optional.of(LineSearch.Trial.of(function, box.moved(point, length, step)))
                                .filter(trial -> trial.curvature().finite()
                                        && trial.curvature().value()
                                                >= here.value() + 1e-4 * length * promised - noise),
                        trial -> kinks
                                && Matrices.dot(trial.curvature().gradient(), step) > 0.9 * promised
                                && !blocked(trial.point(), step))
                .orElse(null);
    }

    private boolean blocked(double[] point, double[] step) {
        return IntStream.range(0, point.length)
                .anyMatch(k -> step[k] != 0
                        && point[k]
                                == (step[k] > 0
                                        ? box.ranges().get(k).most()
                                        : box.ranges().get(k).least()));
    }

    /** The matrix that maps this step to this fall in the gradient; the old one if that shows under {@code least} of its curvature. */
    static DMatrixRMaj update(DMatrixRMaj information, double[] step, double[] fall, double least) {
        double[] expected = Matrices.times(information, step);
        double predicted = Matrices.dot(step, expected);
        double found = Matrices.dot(step, fall);
        if (!(predicted > 0 && found > least * predicted && Double.isFinite(found))) {
            return information;
        }
        DMatrixRMaj updated = information.copy();
        Matrices.addOuter(updated, -1 / predicted, expected);
        Matrices.addOuter(updated, 1 / found, fall);
        return updated;
    }

    /** The update with Powell's damping, which learns from every step and keeps the matrix positive definite. */
    static DMatrixRMaj dampedUpdate(DMatrixRMaj information, double[] step, double[] fall) {
        double[] expected = Matrices.times(information, step);
        double predicted = Matrices.dot(step, expected);
        double found = Matrices.dot(step, fall);
        double[] damped = found >= 0.2 * predicted
                ? fall
                : Matrices.plus(expected, 0.8 * predicted / (predicted - found), Matrices.plus(fall, -1, expected));
        return update(information, step, damped, 0);
    }
}
