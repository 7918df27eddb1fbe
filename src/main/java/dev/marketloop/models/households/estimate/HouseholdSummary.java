package dev.marketloop.models.households.estimate;

import dev.marketloop.models.households.data.HouseholdDesign;
import dev.marketloop.models.households.data.HouseholdSample;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * Sums over some households that do not depend on the parameters.
 *
 * @param size n, which alone counts the rows of no weight
 * @param counts the households with 0, 1 and 2 subscribers
 * @param reach the largest absolute value in each coefficient's column
 * @param utility Σ weight·xx', over both members
 * @param spillover Σ weight·zz'
 */
record HouseholdSummary(double size, double[] counts, double[] reach, DMatrixRMaj utility, DMatrixRMaj spillover) {
    static HouseholdSummary of(HouseholdSample sample) {
        HouseholdDesign design = sample.design();
        double[] counts = new double[3];
        for (int row = 0; row < sample.rows(); row++) {
            counts[sample.subscribers()[row]] += sample.frequencies()[row];
        }
        int betas = sample.terms().betas();
        double[] reach = new double[sample.terms().rho()];
        Arrays.setAll(
                reach,
                k -> k < betas
                        ? Math.max(Matrices.largest(design.first[k]), Matrices.largest(design.second[k]))
                        : Matrices.largest(design.shared[k - betas]));
        return new HouseholdSummary(
                sample.size(),
                counts,
                reach,
                squares(sample, design.first, design.second),
                squares(sample, design.shared));
    }

    HouseholdSummary plus(HouseholdSummary other) {
        return new HouseholdSummary(
                size + other.size,
                Matrices.plus(counts, 1, other.counts),
                Matrices.max(reach, other.reach),
                CommonOps_DDRM.add(utility, other.utility, null),
                CommonOps_DDRM.add(spillover, other.spillover, null));
    }

    private static DMatrixRMaj squares(HouseholdSample sample, double[][]... halves) {
        int size = halves[0].length;
        DMatrixRMaj squares = new DMatrixRMaj(size, size);
        double[] x = new double[size];
        for (double[][] columns : halves) {
            for (int row = 0; row < sample.rows(); row++) {
                for (int k = 0; k < size; k++) {
                    x[k] = columns[k][row];
                }
                Matrices.addOuter(squares, sample.weights()[row], x);
            }
        }
        return squares;
    }

    /** The households of positive weight. */
    long rows() {
        return (long) Arrays.stream(counts).sum();
    }
}
