package dev.marketloop.econometrics.gmm;

import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Instruments Z for the moments g = Z'ξ/n. They are held orthonormal, so that the weight (Z'Z/n)⁻¹ is the identity, which
 * keeps badly scaled columns exact.
 */
public final class LinearGmm {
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
     * By Gram-Schmidt, leaving out the collinear candidates.
     *
     * @param clusters each row's, from 0, or {@link ScoreVariance#ALONE}
     */
    public static LinearGmm of(double[][] candidates, int[] clusters) {
        List<double[]> kept = new ArrayList<>();
        List<Integer> dropped = new ArrayList<>();
        int rows = clusters.length;
        for (int k = 0; k < candidates.length; k++) {
            double[] left = candidates[k].clone();
            // The second round takes out the rounding of the first.
            for (int round = 0; round < 2; round++) {
                for (double[] earlier : kept) {
                    Lanes.addRow(left, -Lanes.dot(earlier, left) / rows, earlier);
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

    int rows() {
        return clusters.length;
    }

    int[] clusters() {
        return clusters;
    }

    /** z·ξ, by instrument and then by row. */
    public double[][] contributions(double[] residuals) {
        double[][] products = new double[size()][residuals.length];
        for (int k = 0; k < size(); k++) {
            Lanes.multiply(products[k], instruments[k], residuals);
        }
        return products;
    }

    /** Z'v/n. */
    public double[] moments(double[] column) {
        double[] moments = new double[size()];
        for (int k = 0; k < moments.length; k++) {
            moments[k] = Lanes.dot(instruments[k], column) / column.length;
        }
        return moments;
    }

    /** What a regression on these instruments leaves of a column. */
    public double[] unexplained(double[] column) {
        return Matrices.plus(column, -1, combined(moments(column)));
    }

    /** Zc, for one number to each moment. */
    double[] combined(double[] factors) {
        double[] sum = new double[clusters.length];
        Lanes.addRows(sum, factors, instruments, size());
        return sum;
    }

    /** The columns' projections on these instruments, as instruments themselves. */
    public LinearGmm projected(double[][] columns) {
        return of(
                Arrays.stream(columns).map(column -> combined(moments(column))).toArray(double[][]::new), clusters);
    }

    /** What these candidates add to the instruments, as instruments themselves. */
    public LinearGmm beyond(double[][] candidates) {
        double[][] all = of(
                        Stream.of(instruments, candidates)
                                .flatMap(Arrays::stream)
                                .toArray(double[][]::new),
                        clusters)
                .instruments;
        return new LinearGmm(Arrays.copyOfRange(all, size(), all.length), clusters, List.of());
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

    private LeastSquares regression(double[][] columns, double[] target) {
        return new LeastSquares(
                Arrays.stream(columns).map(this::moments).toArray(double[][]::new),
                target,
                IntStream.range(0, size()).toArray());
    }
}
