package dev.marketloop.econometrics.gmm;

import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The moments g = Z'ξ/n and a weight for them, where ξ is linear in some columns. The instruments are held rotated so that the
 * weight is the identity, which keeps badly scaled columns exact.
 */
public final class LinearGmm {
    /** What to tell the user when {@link #reweighted} is empty. */
    public static final String NO_WEIGHT =
            "the moments' covariance is singular, so the second step has no weight. Use steps: 1, or fewer instruments";

    /** An instrument adds nothing when those before it leave less than this share of its length. */
    private static final double COLLINEAR = 1e-7;

    private final double[][] instruments;
    private final int[] clusters;
    private final List<Integer> dropped;

    private LinearGmm(double[][] instruments, int[] clusters, List<Integer> dropped) {
        this.instruments = instruments;
        this.clusters = clusters;
        this.dropped = dropped;
    }

    /**
     * With the first step's weight, (Z'Z/n)⁻¹.
     *
     * @param clusters each row's, from 0, or {@link ScoreVariance#ALONE}
     */
    public static LinearGmm of(double[][] candidates, int[] clusters) {
        List<double[]> kept = new ArrayList<>();
        List<Integer> dropped = new ArrayList<>();
        int rows = clusters.length;
        for (int k = 0; k < candidates.length; k++) {
            double[] left = candidates[k];
            // The second round takes out the rounding of the first.
            for (int round = 0; round < 2; round++) {
                for (double[] earlier : kept) {
                    left = Matrices.plus(left, -Matrices.dot(earlier, left) / rows, earlier);
                }
            }
            double squares = Matrices.dot(left, left);
            if (squares > COLLINEAR * COLLINEAR * Matrices.dot(candidates[k], candidates[k])) {
                kept.add(Matrices.times(Math.sqrt(rows / squares), left));
            } else {
                dropped.add(k);
            }
        }
        return new LinearGmm(kept.toArray(double[][]::new), clusters, List.copyOf(dropped));
    }

    /** The candidates that add nothing to those before them. */
    public List<Integer> dropped() {
        return dropped;
    }

    public int size() {
        return instruments.length;
    }

    /** With the second step's weight, the inverse of the centred covariance of z·ξ; empty if that is singular. */
    public Optional<LinearGmm> reweighted(double[] residuals) {
        DMatrixRMaj spread = variance(residuals);
        CommonOps_DDRM.scale(clusters.length, spread);
        return Matrices.firstDependent(spread) >= 0
                ? Optional.empty()
                : Matrices.inverse(spread).map(weight -> {
                    DMatrixRMaj root = Matrices.root(weight);
                    double[][] rotated = new double[size()][clusters.length];
                    for (int k = 0; k < size(); k++) {
                        for (int i = 0; i < size(); i++) {
                            rotated[k] = Matrices.plus(rotated[k], root.get(i, k), instruments[i]);
                        }
                    }
                    return new LinearGmm(rotated, clusters, dropped);
                });
    }

    /** Z'v/n. */
    public double[] moments(double[] column) {
        return Arrays.stream(instruments)
                .mapToDouble(z -> Matrices.dot(z, column) / column.length)
                .toArray();
    }

    /** Zc, for one number to each moment. */
    public double[] combined(double[] factors) {
        double[] sum = new double[clusters.length];
        for (int k = 0; k < size(); k++) {
            sum = Matrices.plus(sum, factors[k], instruments[k]);
        }
        return sum;
    }

    /** n · g'Wg. */
    public double objective(double[] residuals) {
        double[] moments = moments(residuals);
        return residuals.length * Matrices.dot(moments, moments);
    }

    /** The first column whose coefficient the moments cannot tell from those before it, or -1. */
    public int unidentified(double[][] columns) {
        int dependent = columns.length == 0
                ? -1
                : Matrices.firstDependent(
                        regression(columns, new double[size()]).gram());
        return dependent < 0 && columns.length > size() ? size() : dependent;
    }

    /** Those that minimise the objective of y less the columns. None may be {@link #unidentified}. */
    public double[] coefficients(double[][] columns, double[] y) {
        LeastSquares regression = regression(columns, moments(y));
        return regression.coefficients(regression.gram());
    }

    public static double[] residuals(double[][] columns, double[] y, double[] coefficients) {
        double[] left = y;
        for (int k = 0; k < columns.length; k++) {
            left = Matrices.plus(left, -coefficients[k], columns[k]);
        }
        return left;
    }

    /** (G'WG)⁻¹G'W: how the coefficients move with the moments. Around {@link #variance} it gives their covariance. */
    public DMatrixRMaj sensitivity(double[][] columns) {
        LeastSquares regression = regression(columns, new double[size()]);
        return CommonOps_DDRM.mult(
                Matrices.inverse(regression.gram()).orElseThrow(), new DMatrixRMaj(regression.columns()), null);
    }

    /** The variance of g, centred, and robust to unequal variances. */
    public DMatrixRMaj variance(double[] residuals) {
        double[] mean = moments(residuals);
        ScoreVariance variance = new ScoreVariance(size(), ScoreVariance.count(clusters));
        double[] score = new double[size()];
        for (int row = 0; row < residuals.length; row++) {
            for (int k = 0; k < score.length; k++) {
                score[k] = (instruments[k][row] * residuals[row] - mean[k]) / residuals.length;
            }
            variance.add(clusters[row], 1, score);
        }
        return variance.total();
    }

    private LeastSquares regression(double[][] columns, double[] target) {
        return new LeastSquares(
                Arrays.stream(columns).map(this::moments).toArray(double[][]::new),
                target,
                IntStream.range(0, size()).toArray());
    }
}
