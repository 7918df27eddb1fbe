package dev.marketloop.numeric.linalg;

import static org.ejml.dense.row.CommonOps_DDRM.mult;
import static org.ejml.dense.row.CommonOps_DDRM.multTransB;

import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.MatrixFeatures_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;

/** Small dense algebra on EJML. Systems are scaled to a unit diagonal first, so that a column's unit does not matter. */
public final class Matrices {
    /** A column counts as collinear when the earlier ones leave less than this share of its sum of squares. */
    static final double COLLINEAR = 1e-12;

    private Matrices() {}

    /** The inverse of a matrix with a positive diagonal; empty if it has none. */
    public static Optional<DMatrixRMaj> inverse(DMatrixRMaj matrix) {
        if (matrix.numRows == 0) {
            return Optional.of(matrix);
        }
        double[] scales = scales(matrix);
        DMatrixRMaj unit = scaled(matrix, scales);
        if (MatrixFeatures_DDRM.hasUncountable(unit)
                || !CommonOps_DDRM.invert(unit)
                || MatrixFeatures_DDRM.hasUncountable(unit)) {
            return Optional.empty();
        }
        return Optional.of(scaled(unit, scales));
    }

    /** The first column of a symmetric matrix at which it stops being clearly positive definite, or -1. */
    public static int firstDependent(DMatrixRMaj matrix) {
        DMatrixRMaj unit = scaled(matrix, scales(matrix));
        int size = unit.numRows;
        double[][] rows = new double[size][];
        // Cholesky's elimination, written out because EJML does not say where it broke down.
        for (int k = 0; k < size; k++) {
            double[] row = new double[k + 1];
            for (int j = 0; j < k; j++) {
                row[j] = (unit.get(k, j) - Lanes.dot(rows[j], row)) / rows[j][j];
            }
            double pivot = unit.get(k, k) - Lanes.dot(row, row);
            if (!(pivot > COLLINEAR)) {
                return k;
            }
            row[k] = Math.sqrt(pivot);
            rows[k] = row;
        }
        return -1;
    }

    /** R with RR' = covariance. It may be singular, as it is with fewer clusters than parameters. */
    public static DMatrixRMaj root(DMatrixRMaj covariance) {
        // A parameter that is held has no variance.
        double[] scales = Arrays.stream(scales(covariance))
                .map(scale -> Double.isInfinite(scale) ? 1 : scale)
                .toArray();
        DMatrixRMaj unit = scaled(covariance, scales);
        var eigen = DecompositionFactory_DDRM.eig(unit.numRows, true, true);
        if (!eigen.decompose(unit)) {
            throw new ArithmeticException("the covariance of the estimates has no eigenvalues");
        }
        DMatrixRMaj root = covariance.createLike();
        for (int k = 0; k < root.numCols; k++) {
            double spread = Math.sqrt(Math.max(0, eigen.getEigenvalue(k).real));
            for (int i = 0; i < root.numRows; i++) {
                double along = Objects.requireNonNull(eigen.getEigenVector(k)).get(i);
                root.set(i, k, covariance.get(i, i) == 0 ? 0 : along * spread / scales[i]);
            }
        }
        return root;
    }

    /** bread · meat · bread'. */
    public static DMatrixRMaj sandwich(DMatrixRMaj bread, DMatrixRMaj meat) {
        return multTransB(mult(bread, meat, null), bread, null);
    }

    public static double[] times(DMatrixRMaj matrix, double[] vector) {
        return mult(matrix, DMatrixRMaj.wrap(vector.length, 1, vector), null).data;
    }

    /** The square block on the diagonal from {@code from} up to {@code to}. */
    public static DMatrixRMaj block(DMatrixRMaj matrix, int from, int to) {
        return from == to ? new DMatrixRMaj(0, 0) : CommonOps_DDRM.extract(matrix, from, to, from, to);
    }

    /** The square block of these rows and columns. */
    public static DMatrixRMaj block(DMatrixRMaj matrix, int[] at) {
        return CommonOps_DDRM.extract(matrix, at, at.length, at, at.length, null);
    }

    /** The larger of each pair of entries. */
    public static double[] max(double[] a, double[] b) {
        double[] larger = new double[a.length];
        Arrays.setAll(larger, k -> Math.max(a[k], b[k]));
        return larger;
    }

    /** Adds weight · v v'. */
    public static void addOuter(DMatrixRMaj sum, double weight, double[] vector) {
        for (int i = 0; i < vector.length; i++) {
            double left = weight * vector[i];
            for (int j = 0; left != 0 && j < vector.length; j++) {
                sum.data[i * sum.numCols + j] += left * vector[j];
            }
        }
    }

    public static double dot(double[] a, double[] b) {
        double sum = 0;
        for (int i = 0; i < a.length; i++) {
            sum += a[i] * b[i];
        }
        return sum;
    }

    /** a + factor · b. */
    public static double[] plus(double[] a, double factor, double[] b) {
        double[] sum = new double[a.length];
        for (int i = 0; i < sum.length; i++) {
            sum[i] = a[i] + factor * b[i];
        }
        return sum;
    }

    public static double[] times(double factor, double[] vector) {
        return plus(new double[vector.length], factor, vector);
    }

    /** x'b for one row of some columns, b being the entries of {@code point} from {@code from} on. */
    public static double index(double[][] columns, int row, double[] point, int from) {
        double sum = 0;
        for (int k = 0; k < columns.length; k++) {
            sum += columns[k][row] * point[from + k];
        }
        return sum;
    }

    private static double[] scales(DMatrixRMaj matrix) {
        double[] scales = new double[matrix.numRows];
        Arrays.setAll(scales, i -> 1 / Math.sqrt(matrix.get(i, i)));
        return scales;
    }

    private static DMatrixRMaj scaled(DMatrixRMaj matrix, double[] scales) {
        DMatrixRMaj result = matrix.copy();
        CommonOps_DDRM.multRows(scales, result);
        CommonOps_DDRM.multCols(result, scales);
        return result;
    }

    /** The largest entry in size, or NaN if there is one. */
    public static double largest(double[] vector) {
        double largest = 0;
        for (double entry : vector) {
            // The branch is seldom taken, and so is quicker than a chain of maxima.
            if (!(Math.abs(entry) <= largest)) {
                largest = Math.max(largest, Math.abs(entry));
            }
        }
        return largest;
    }

    /** The entries at these rows. */
    public static double[] pick(double[] column, int[] rows) {
        double[] picked = new double[rows.length];
        Arrays.setAll(picked, j -> column[rows[j]]);
        return picked;
    }

    public static int[] pick(int[] column, int[] rows) {
        int[] picked = new int[rows.length];
        for (int j = 0; j < picked.length; j++) {
            picked[j] = column[rows[j]];
        }
        return picked;
    }

    public static double[][] pick(double[][] columns, int[] rows) {
        return Arrays.stream(columns).map(column -> pick(column, rows)).toArray(double[][]::new);
    }

    /** These vectors, end to end. */
    public static double[] concat(double[]... parts) {
        return Arrays.stream(parts).flatMapToDouble(Arrays::stream).toArray();
    }
}
