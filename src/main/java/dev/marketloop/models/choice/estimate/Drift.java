package dev.marketloop.models.choice.estimate;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * How a person's draws follow the parameters away from the anchor. A long history pins their tastes down, so the normals behind those
 * tastes must move when the parameters do. Draws that stayed put would soon miss the posterior, and would give derivatives that are
 * small differences of large, noisy terms.
 *
 * <p>With the indices m + Fx, and A the {@link Proposal#drift}, a draw x₀ goes to the x that solves x = x₀ + A(Δm + ΔF·x). That is a change
 * of variables, so it leaves the integral as it was.
 *
 * @param stretch (I − AΔF)⁻¹
 * @param offset where 0 goes
 * @param velocity the drift at the present point: stretch · A
 * @param logVolume the log of the stretch's determinant
 */
record Drift(DMatrixRMaj stretch, double[] offset, DMatrixRMaj velocity, double logVolume) {
    static Drift of(DMatrixRMaj drift, RandomCoefficients spreads, double[] move) {
        DMatrixRMaj stretch = CommonOps_DDRM.identity(drift.numRows);
        CommonOps_DDRM.multAdd(-1, drift, spreads.factor(move), stretch);
        // It is NaN, which rules the point out, if the move is so long that it turns the draws inside out.
        double logVolume = -Portable.log(CommonOps_DDRM.det(stretch));
        CommonOps_DDRM.invert(stretch);
        DMatrixRMaj velocity = CommonOps_DDRM.mult(stretch, drift, null);
        return new Drift(stretch, Matrices.times(velocity, Arrays.copyOf(move, spreads.size)), velocity, logVolume);
    }

    double[] moved(double[] draw) {
        return Matrices.plus(offset, 1, Matrices.times(stretch, draw));
    }

    /** Adds the log of the volume, with its derivatives. */
    void addVolume(Curvature sum, RandomCoefficients spreads) {
        sum.add(logVolume);
        int count = sum.gradient().length;
        for (int p = spreads.size; p < count; p++) {
            sum.gradient()[p] += velocity.get(spreads.dimension[p], spreads.coefficient[p]);
            for (int q = spreads.size; q < count; q++) {
                double there = velocity.get(spreads.dimension[p], spreads.coefficient[q]);
                sum.information().add(p, q, -there * velocity.get(spreads.dimension[q], spreads.coefficient[p]));
            }
        }
    }
}
