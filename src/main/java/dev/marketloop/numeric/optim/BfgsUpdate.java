package dev.marketloop.numeric.optim;

import dev.marketloop.numeric.linalg.Matrices;
import org.ejml.data.DMatrixRMaj;

/** Broyden, Fletcher, Goldfarb and Shanno's update of a curvature matrix. */
public final class BfgsUpdate {
    private BfgsUpdate() {}

    /** The matrix that maps this step to this fall in the gradient. Powell's damping keeps it positive definite. */
    public static DMatrixRMaj update(DMatrixRMaj curvature, double[] step, double[] fall) {
        double[] expected = Matrices.times(curvature, step);
        double predicted = Matrices.dot(step, expected);
        double found = Matrices.dot(step, fall);
        if (!(predicted > 0) || !Double.isFinite(found)) {
            return curvature;
        }
        double[] damped = found >= 0.2 * predicted
                ? fall
                : Matrices.plus(expected, 0.8 * predicted / (predicted - found), Matrices.plus(fall, -1, expected));
        DMatrixRMaj updated = curvature.copy();
        Matrices.addOuter(updated, -1 / predicted, expected);
        Matrices.addOuter(updated, 1 / Matrices.dot(step, damped), damped);
        return updated;
    }
}
