package dev.marketloop.model.households;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * What some households hold, whatever the parameters.
 *
 * @param size n, which alone counts the rows of no weight
 * @param counts the households with 0, 1 and 2 subscribers
 * @param reach the largest size of each coefficient's column
 * @param utility Σ weight·xx', over both members
 * @param spillover Σ weight·zz'
 */
record Census(double size, double[] counts, double[] reach, DMatrixRMaj utility, DMatrixRMaj spillover) {
    static Census of(Sample sample) {
        Design design = sample.design();
        double[] counts = new double[3];
        for (int count : sample.subscribers()) {
            counts[count]++;
        }
        int betas = sample.terms().betas();
        double[] reach = new double[sample.terms().rho()];
        Arrays.setAll(
                reach,
                k -> k < betas
                        ? Math.max(Matrices.largest(design.first[k]), Matrices.largest(design.second[k]))
                        : Matrices.largest(design.shared[k - betas]));
        return new Census(
                sample.size(),
                counts,
                reach,
                squares(sample, design.first, design.second),
                squares(sample, design.shared));
    }

    Census plus(Census other) {
        return new Census(
                size + other.size,
                Matrices.plus(counts, 1, other.counts),
                Matrices.max(reach, other.reach),
                CommonOps_DDRM.add(utility, other.utility, null),
                CommonOps_DDRM.add(spillover, other.spillover, null));
    }

    private static DMatrixRMaj squares(Sample sample, double[][]... halves) {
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
