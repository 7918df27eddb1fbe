package dev.marketloop.econometrics.gmm;

import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.input.Decimals;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * Weighted two-stage least squares, with every column holding one number for each observation. With no endogenous
 * column it is plain least squares. An instrument that adds nothing to the columns before it is left out.
 */
public final class TwoStageLeastSquares {
    /** Staiger and Stock's rule of thumb for the first stage's F. */
    public static final double WEAK = 10;
    /** The name under which estimators report that F. */
    public static final String STRENGTH = "first_stage_f";

    private final double[] weights;
    private final int[] rows;
    private final int included;

    // All three are scaled by the roots of the weights.
    private final double[][] regressors;
    private final double[][] instruments;
    private final double[][] fitted;

    /** The coefficients come in this order: the exogenous columns, then the endogenous ones. */
    public TwoStageLeastSquares(double[][] exogenous, double[][] endogenous, double[][] excluded, double[] weights) {
        this.weights = weights;
        rows = IntStream.range(0, weights.length).toArray();
        regressors = Stream.of(exogenous, endogenous)
                .flatMap(Arrays::stream)
                .map(this::scaled)
                .toArray(double[][]::new);
        List<double[]> kept = new ArrayList<>();
        Arrays.stream(regressors, 0, exogenous.length).forEach(column -> keepIfNew(kept, column));
        included = kept.size();
        Arrays.stream(excluded).forEach(column -> keepIfNew(kept, scaled(column)));
        instruments = kept.toArray(double[][]::new);
        fitted = regressors.clone();
        for (int k = exogenous.length; k < fitted.length; k++) {
            fitted[k] = projection(regressors[k]);
        }
    }

    /** A warning, if the first stage's F is low. */
    public static Optional<String> weak(double strength, String parameter) {
        return strength >= WEAK
                ? Optional.empty()
                : Optional.of("The instruments are weak (first-stage F is " + Decimals.rounded(strength, 3)
                        + ", below 10), so " + parameter + " may be far off, and its interval too narrow.");
    }

    public static TwoStageLeastSquares plain(double[][] columns, double[] weights) {
        return new TwoStageLeastSquares(columns, new double[0][], new double[0][], weights);
    }

    /** The first regressor whose coefficient the data cannot tell from those before it, or -1. */
    public int unidentified() {
        int dependent = Matrices.firstDependent(information());
        int most = instruments.length < fitted.length ? instruments.length : -1;
        return dependent >= 0 ? dependent : most;
    }

    /** The instruments that count, the exogenous regressors among them. */
    public int instruments() {
        return instruments.length;
    }

    /** Only when nothing is {@link #unidentified}. */
    public double[] coefficients(double[] y) {
        return solve(fitted, scaled(y));
    }

    /** Minus the Jacobian of the summed scores. */
    public DMatrixRMaj information() {
        return gram(fitted);
    }

    /** One observation's term in the normal equations, given its residual. */
    public double[] score(int row, double residual) {
        return across(fitted, row, Math.sqrt(weights[row]) * residual);
    }

    /** What the coefficients minimise: the weighted mean square of the part of the residuals that the instruments explain. */
    public double criterion(double[] residuals) {
        double[] explained = projection(scaled(residuals));
        return Matrices.dot(explained, explained) / Arrays.stream(weights).sum();
    }

    /**
     * The effective F of Montiel Olea and Pflueger for one endogenous regressor. It allows for unequal variances and
     * clusters, and with one excluded instrument it is the robust F.
     *
     * @param clusters each observation's, from 0, or {@link ScoreVariance#ALONE}
     */
    public double firstStageF(int regressor, int[] clusters) {
        int size = instruments.length;
        ScoreVariance meat = new ScoreVariance(size, ScoreVariance.count(clusters));
        for (int row : rows) {
            meat.add(clusters[row], 1, across(instruments, row, regressors[regressor][row] - fitted[regressor][row]));
        }
        DMatrixRMaj bread = Matrices.inverse(gram(instruments)).orElseThrow();
        DMatrixRMaj variance = Matrices.block(Matrices.sandwich(bread, meat.total()), included, size);
        DMatrixRMaj spread =
                Matrices.inverse(Matrices.block(bread, included, size)).orElseThrow();
        double[] slopes = Arrays.copyOfRange(solve(instruments, regressors[regressor]), included, size);
        double freedom = (rows.length - size) / (double) rows.length;
        return freedom
                * Matrices.dot(slopes, Matrices.times(spread, slopes))
                / CommonOps_DDRM.trace(CommonOps_DDRM.mult(variance, spread, null));
    }

    private void keepIfNew(List<double[]> kept, double[] column) {
        kept.add(column);
        if (Matrices.firstDependent(gram(kept.toArray(double[][]::new))) >= 0) {
            kept.remove(kept.size() - 1);
        }
    }

    private double[] projection(double[] column) {
        double[] slopes = solve(instruments, column);
        return Arrays.stream(rows)
                .mapToDouble(row -> Matrices.dot(across(instruments, row, 1), slopes))
                .toArray();
    }

    private double[] solve(double[][] columns, double[] y) {
        LeastSquares regression = new LeastSquares(columns, y, rows);
        return regression.coefficients(regression.gram());
    }

    private DMatrixRMaj gram(double[][] columns) {
        return new LeastSquares(columns, weights, rows).gram();
    }

    private double[] scaled(double[] column) {
        return Arrays.stream(rows)
                .mapToDouble(row -> Math.sqrt(weights[row]) * column[row])
                .toArray();
    }

    private static double[] across(double[][] columns, int row, double factor) {
        double[] values = new double[columns.length];
        Arrays.setAll(values, k -> factor * columns[k][row]);
        return values;
    }
}
