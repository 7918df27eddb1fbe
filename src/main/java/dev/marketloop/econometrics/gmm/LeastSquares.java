package dev.marketloop.econometrics.gmm;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.function.UnaryOperator;
import org.ejml.data.DMatrixRMaj;

/** Least squares of {@code y} on the {@code columns}, over the listed {@code rows}. */
public record LeastSquares(double[][] columns, double[] y, int[] rows) {
    /** X'X, in which {@link Matrices#firstDependent} finds a collinear column. */
    public DMatrixRMaj gram() {
        DMatrixRMaj gram = new DMatrixRMaj(columns.length, columns.length);
        double[] x = new double[columns.length];
        for (int row : rows) {
            for (int k = 0; k < x.length; k++) {
                x[k] = columns[k][row];
            }
            Matrices.addOuter(gram, 1, x);
        }
        return gram;
    }

    public double[] coefficients(DMatrixRMaj gram) {
        return coefficients(gram, this::moments);
    }

    /** For rows that may lie anywhere, given their X'X and a way to their {@link #moments}. */
    public static double[] coefficients(DMatrixRMaj gram, UnaryOperator<double[]> moments) {
        double[] coefficients = new double[gram.numRows];
        if (coefficients.length == 0) {
            return coefficients;
        }
        DMatrixRMaj inverse = Matrices.inverse(gram).orElseThrow();
        // Later rounds regress the residuals, which wins back the digits that X'X loses.
        for (int round = 0; round < 3; round++) {
            coefficients = Matrices.plus(coefficients, 1, Matrices.times(inverse, moments.apply(coefficients)));
        }
        return coefficients;
    }

    /** X' times the residuals. */
    public double[] moments(double[] coefficients) {
        double[] moments = new double[columns.length];
        for (int row : rows) {
            double residual = residual(row, coefficients);
            for (int k = 0; k < moments.length; k++) {
                moments[k] += columns[k][row] * residual;
            }
        }
        return moments;
    }

    public double meanSquaredResidual(double[] coefficients) {
        return squaredResiduals(coefficients) / rows.length;
    }

    public double squaredResiduals(double[] coefficients) {
        double sum = 0;
        for (int row : rows) {
            double residual = residual(row, coefficients);
            sum += residual * residual;
        }
        return sum;
    }

    private double residual(int row, double[] coefficients) {
        double residual = y[row];
        for (int k = 0; k < columns.length; k++) {
            residual -= coefficients[k] * columns[k][row];
        }
        return residual;
    }
}
