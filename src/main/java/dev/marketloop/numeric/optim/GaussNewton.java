package dev.marketloop.numeric.optim;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.Optional;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * Minimises a sum of squared moments. Their own curvature, which Gauss-Newton leaves out, comes from a BFGS update along the
 * last step. As with the other optimisers the result is a maximum: that of minus half the sum.
 *
 * @param tolerance the search ends when its next step moves no parameter by more than this share of its scale
 * @param trusted a step shorter than this share is taken on trust, since its gain is lost in the moments' rounding
 */
public record GaussNewton(double tolerance, double trusted, int mostSteps) {
    private static final LineSearch LINE_SEARCH = new LineSearch(0.5, 9);

    public interface Moments {
        /** The weighted moments at a trial point; empty if they cannot be computed there. */
        Optional<double[]> at(double[] point);

        /** Asked for at the start, and then at each point that is accepted, which is always the last one tried. */
        Linearisation linearise(double[] point);
    }

    /**
     * The moments around one point.
     *
     * @param jacobian a row for each moment, and a column for each parameter
     * @param scales each parameter's standard error, roughly
     * @param box where the next step may lead
     */
    public record Linearisation(double[] moments, DMatrixRMaj jacobian, double[] scales, Box box) {
        Curvature curvature() {
            Curvature sum = new Curvature(scales.length);
            sum.add(-Matrices.dot(moments, moments) / 2);
            double[] slopes = Matrices.times(CommonOps_DDRM.transpose(jacobian, null), moments);
            Arrays.setAll(sum.gradient(), k -> -slopes[k]);
            CommonOps_DDRM.multTransA(jacobian, jacobian, sum.information());
            return sum;
        }

        /** The furthest that a step moves a parameter, in its scale. */
        double length(double[] step) {
            double[] shares = step.clone();
            Arrays.setAll(shares, k -> step[k] / scales[k]);
            return Matrices.largest(shares);
        }
    }

    public Optimum minimise(Moments moments, double[] start) {
        double[] point = start;
        double[] taken = new double[start.length];
        double[] gradient = new double[start.length];
        for (int steps = 0; ; steps++) {
            Linearisation linear = moments.linearise(point);
            Curvature here = linear.curvature();
            int dependent = Matrices.firstDependent(here.information());
            if (dependent >= 0) {
                return new Optimum(
                        Optimum.Ending.FLAT, dependent, point, here, new double[start.length], steps, Double.NaN);
            }
            DMatrixRMaj information =
                    Bfgs.update(here.information(), taken, Matrices.plus(gradient, -1, here.gradient()), 0.2);
            gradient = here.gradient();
            double[] step = linear.box().newtonStep(point, gradient, information, 0);
            boolean settled = linear.length(step) <= tolerance;
            double[] next = settled || steps == mostSteps ? null : along(moments, linear, point, step);
            if (next == null) {
                double[] units =
                        Arrays.stream(linear.scales()).map(scale -> 1 / scale).toArray();
                return new Optimum(
                        settled ? Optimum.Ending.CONVERGED : Optimum.Ending.STALLED,
                        Optimum.fastest(step, units),
                        point,
                        here,
                        step,
                        steps,
                        Math.sqrt(Math.abs(Matrices.dot(step, gradient))));
            }
            taken = Matrices.plus(next, -1, point);
            point = next;
        }
    }

    private double @Nullable [] along(Moments moments, Linearisation linear, double[] point, double[] step) {
        double squares = Matrices.dot(linear.moments(), linear.moments());
        return LINE_SEARCH
                .backtrack(length -> {
                    double[] next = linear.box().moved(point, length, step);
                    return moments.at(next)
                            .filter(there -> linear.length(step) < trusted || Matrices.dot(there, there) < squares)
                            .map(there -> next);
                })
                .orElse(null);
    }
}
