package dev.marketloop.econometrics.gmm;

import dev.marketloop.input.Decimals;
import dev.marketloop.numeric.linalg.Gram;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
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
        double[][] candidates = Stream.concat(
                        Arrays.stream(regressors, 0, exogenous.length),
                        Arrays.stream(excluded).map(this::scaled))
                .toArray(double[][]::new);
        int[] kept = independent(gram(candidates));
        included = (int) Arrays.stream(kept).filter(k -> k < exogenous.length).count();
        instruments = Arrays.stream(kept).mapToObj(k -> candidates[k]).toArray(double[][]::new);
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
     * @param clusters each observation's, from 0, or all {@link ScoreVariance#ALONE}
     */
    public double firstStageF(int regressor, int[] clusters) {
        int size = instruments.length;
        double[] residuals = Matrices.plus(regressors[regressor], -1, fitted[regressor]);
        double[][] scores = new double[size][rows.length];
        for (int k = 0; k < size; k++) {
            Lanes.multiply(scores[k], instruments[k], residuals);
        }
        DMatrixRMaj meat = GmmPoint.varianceOfMean(scores, clusters);
        CommonOps_DDRM.scale((double) rows.length * rows.length, meat);
        DMatrixRMaj bread = Matrices.inverse(gram(instruments)).orElseThrow();
        DMatrixRMaj variance = Matrices.block(Matrices.sandwich(bread, meat), included, size);
        DMatrixRMaj spread =
                Matrices.inverse(Matrices.block(bread, included, size)).orElseThrow();
        double[] slopes = Arrays.copyOfRange(solve(instruments, regressors[regressor]), included, size);
        double freedom = (rows.length - size) / (double) rows.length;
        return freedom
                * Matrices.dot(slopes, Matrices.times(spread, slopes))
                / CommonOps_DDRM.trace(CommonOps_DDRM.mult(variance, spread, null));
    }

    /** The columns that add something to those before them. */
    private static int[] independent(DMatrixRMaj gram) {
        int[] kept = {};
        for (int k = 0; k < gram.numRows; k++) {
            int[] more = Arrays.copyOf(kept, kept.length + 1);
            more[kept.length] = k;
            kept = Matrices.firstDependent(Matrices.block(gram, more)) < 0 ? more : kept;
        }
        return kept;
    }

    private double[] projection(double[] column) {
        double[] sum = new double[rows.length];
        Lanes.addRows(sum, solve(instruments, column), instruments, instruments.length);
        return sum;
    }

    private double[] solve(double[][] columns, double[] y) {
        return LeastSquares.coefficients(gram(columns), slopes -> {
            double[] residuals = y.clone();
            Lanes.addRows(residuals, Matrices.times(-1, slopes), columns, columns.length);
            return Arrays.stream(columns)
                    .mapToDouble(column -> Lanes.dot(column, residuals))
                    .toArray();
        });
    }

    private DMatrixRMaj gram(double[][] columns) {
        double[] ones = new double[rows.length];
        Arrays.fill(ones, 1);
        return columns.length == 0 ? new DMatrixRMaj(0, 0) : new DMatrixRMaj(Gram.of(columns, ones));
    }

    private double[] scaled(double[] column) {
        double[] scaled = new double[rows.length];
        for (int row = 0; row < scaled.length; row++) {
            scaled[row] = Math.sqrt(weights[row]) * column[row];
        }
        return scaled;
    }

    private static double[] across(double[][] columns, int row, double factor) {
        double[] values = new double[columns.length];
        Arrays.setAll(values, k -> factor * columns[k][row]);
        return values;
    }
}
