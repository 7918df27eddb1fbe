package dev.marketloop.model.households;

import dev.marketloop.model.PartAnswers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Memo;
import java.util.Arrays;
import java.util.List;
import org.ejml.data.DMatrixRMaj;

/**
 * What some households hold, whatever the parameters.
 *
 * @param size n, which alone counts the rows of no weight
 * @param counts the households with 0, 1 and 2 subscribers
 * @param reach the largest size of each coefficient's column
 * @param utility Σ weight·xx', over both members
 * @param spillover Σ weight·zz'
 */
record Census(Terms terms, double size, double[] counts, double[] reach, DMatrixRMaj utility, DMatrixRMaj spillover) {
    private static final String SIZE = "size";
    private static final String COUNTS = "counts";
    private static final String REACH = "reach";
    private static final String UTILITY = "utility";
    private static final String SPILLOVER = "spillover";

    static Census of(Sample sample) {
        return of(sample.terms(), new PartAnswers(List.of(answer(sample))));
    }

    static Census of(Terms terms, PartAnswers answers) {
        return new Census(
                terms,
                answers.sum(SIZE),
                answers.sums(COUNTS),
                answers.largest(REACH),
                answers.matrix(UTILITY),
                answers.matrix(SPILLOVER));
    }

    /** One part's share. */
    static Memo answer(Sample sample) {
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
        return new Memo()
                .put(SIZE, sample.size())
                .put(COUNTS, counts)
                .put(REACH, reach)
                .put(UTILITY, squares(sample, design.first, design.second))
                .put(SPILLOVER, squares(sample, design.shared));
    }

    private static double[] squares(Sample sample, double[][]... halves) {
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
        return squares.data;
    }

    /** The households of positive weight. */
    long rows() {
        return (long) Arrays.stream(counts).sum();
    }
}
