package dev.marketloop.numeric.optim;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.function.UnaryOperator;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * A local maximum in the unit cube, by secant updates and a quadratic step between the bounds.
 *
 * @param settled whether the next step promised less than the tolerance
 */
public record Bfgs(double[] point, double value, double[] gradient, DMatrixRMaj curvature, boolean settled) {
    private static final int MOST_STEPS = 300;
    private static final double LONGEST = 0.25;

    /**
     * Climbs from a start.
     *
     * @param function gives its value, followed by its gradient
     * @param curvature a guess at minus the Hessian, if there is one
     * @param tolerance a gain that is not worth a step
     * @param noise a fall that may be the function's own error
     */
    public static Bfgs from(
            UnaryOperator<double[]> function,
            double[] start,
            @Nullable DMatrixRMaj curvature,
            double tolerance,
            double noise) {
        int size = start.length;
        double[] point = start;
        double[] here = function.apply(point);
        DMatrixRMaj bend = curvature == null ? cautious(slope(here), tolerance) : curvature;
        boolean settled = false;
        for (int steps = 0; steps < MOST_STEPS; steps++) {
            double[] step = new BoxQuadratic(size)
                    .minimise(
                            bend.data,
                            tolerance,
                            Arrays.stream(slope(here)).map(g -> -g).toArray(),
                            Arrays.stream(point)
                                    .map(x -> Math.max(-LONGEST, -x))
                                    .toArray(),
                            Arrays.stream(point)
                                    .map(x -> Math.min(LONGEST, 1 - x))
                                    .toArray());
            double promised = Matrices.dot(step, slope(here));
            settled = promised < tolerance;
            double length = 1;
            double[] next = point;
            double[] there = here;
            for (; !settled && length > 1e-6; length /= 3) {
                next = Arrays.stream(Matrices.plus(point, length, step))
                        .map(x -> x < 1e-12 ? 0 : x > 1 - 1e-12 ? 1 : x)
                        .toArray();
                there = function.apply(next);
                if (there[0] >= here[0] + 1e-4 * length * promised - noise) {
                    break;
                }
            }
            if (settled || length <= 1e-6) {
                break;
            }
            bend = BfgsUpdate.update(
                    bend, Matrices.plus(next, -1, point), Matrices.plus(slope(here), -1, slope(there)));
            point = next;
            here = there;
        }
        return new Bfgs(point, here[0], slope(here), bend, settled);
    }

    private static double[] slope(double[] evaluated) {
        return Arrays.copyOfRange(evaluated, 1, evaluated.length);
    }

    /** The first step goes a tenth of the way across. */
    private static DMatrixRMaj cautious(double[] gradient, double least) {
        DMatrixRMaj curvature = CommonOps_DDRM.identity(gradient.length);
        CommonOps_DDRM.scale(Math.max(least, 10 * Matrices.largest(gradient)), curvature);
        return curvature;
    }
}
