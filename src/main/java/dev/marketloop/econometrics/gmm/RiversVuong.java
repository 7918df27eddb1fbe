package dev.marketloop.econometrics.gmm;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;

/**
 * Rivers and Vuong's (2002) test of which of two models' residuals is nearer to being orthogonal to the instruments, with the variance and
 * the effective F of Duarte, Magnolfi, Sølvsten and Sullivan (2024). The instruments and both residuals are net of the regressors.
 */
public record RiversVuong(LinearGmm instruments, double[] first, double[] second) {
    /** g'Wg, which is lower for the better model. */
    public static double lackOfFit(LinearGmm instruments, double[] residuals) {
        return instruments.objective(residuals) / residuals.length;
    }

    /** That of the first's lack of fit less the second's, where the residuals are known. */
    public double standardError() {
        double[] one = Matrices.plus(first, -1, instruments.unexplained(first));
        double[] other = Matrices.plus(second, -1, instruments.unexplained(second));
        double[] influence = new double[first.length];
        // The squares allow for the weight, which is estimated too.
        Arrays.setAll(
                influence, row -> one[row] * (2 * first[row] - one[row]) - other[row] * (2 * second[row] - other[row]));
        return Math.sqrt(GmmPoint.varianceOfMean(new double[][] {influence}, instruments.clusters())
                .get(0, 0));
    }

    /** It is low where the instruments can hardly tell the models apart. */
    public double effectiveF() {
        double[] sum = Matrices.plus(first, 1, second);
        double[] difference = Matrices.plus(first, -1, second);
        int size = instruments.size();
        DMatrixRMaj variance = GmmPoint.varianceOfMean(
                Stream.of(sum, difference)
                        .flatMap(column -> Arrays.stream(instruments.contributions(instruments.unexplained(column))))
                        .toArray(double[][]::new),
                instruments.clusters());
        double ofSum = 0;
        double ofDifference = 0;
        double across = 0;
        for (int k = 0; k < size; k++) {
            ofSum += variance.get(k, k);
            ofDifference += variance.get(size + k, size + k);
            across += variance.get(k, size + k);
        }
        // In the sum and the difference, the paper's factor 1 − ρ² cancels the determinant of the two models'
        // covariance.
        double[] a = instruments.moments(sum);
        double[] b = instruments.moments(difference);
        return (ofDifference * Matrices.dot(a, a) + ofSum * Matrices.dot(b, b) - 2 * across * Matrices.dot(a, b))
                / (2 * ofSum * ofDifference);
    }
}
