package dev.marketloop.numeric.linalg;

/** Weighted inner products of long rows. */
public final class Gram {
    /** From this many rows on, it pays to turn them into columns, along which sums are vectorised, even in a cold JVM. */
    public static final int WIDE = 64;

    /** So many columns stay in the nearest cache. */
    private static final int COLUMNS = 24;

    private Gram() {}

    /** The symmetric matrix of Σ weight · row j · row k. */
    public static double[][] of(double[][] rows, double[] weights) {
        return rows.length < WIDE ? byRows(rows, weights) : byColumns(rows, weights);
    }

    private static double[][] byColumns(double[][] rows, double[] weights) {
        int size = rows.length;
        double[][] lower = new double[size][];
        for (int j = 0; j < size; j++) {
            // Whole vectors leave no scalar remainder.
            lower[j] = new double[Math.min(size, (j | 7) + 1)];
        }
        double[][] columns = new double[COLUMNS][size];
        double[] factors = new double[COLUMNS];
        for (int from = 0; from < weights.length; from += COLUMNS) {
            int count = Math.min(COLUMNS, weights.length - from);
            transpose(rows, from, count, columns);
            for (int j = 0; j < size; j++) {
                weigh(factors, rows[j], weights, from, count);
                Lanes.addRows(lower[j], factors, columns, count);
            }
        }
        double[][] gram = new double[size][size];
        for (int j = 0; j < size; j++) {
            mirror(lower[j], j, gram);
        }
        return gram;
    }

    private static void weigh(double[] into, double[] row, double[] weights, int from, int count) {
        for (int i = 0; i < count; i++) {
            into[i] = row[from + i] * weights[from + i];
        }
    }

    private static void mirror(double[] lower, int j, double[][] gram) {
        for (int k = 0; k <= j; k++) {
            gram[j][k] = lower[k];
            gram[k][j] = lower[k];
        }
    }

    /** Writes {@code count} of the columns, starting at {@code from}, as the first rows of {@code into}. */
    public static void transpose(double[][] rows, int from, int count, double[][] into) {
        int last = count - 1;
        for (int i = 0; i < count; i += 4) {
            int b = Math.min(i + 1, last);
            int c = Math.min(i + 2, last);
            int d = Math.min(i + 3, last);
            gather(rows, from + i, into[i], from + b, into[b], from + c, into[c], from + d, into[d]);
        }
    }

    private static void gather(
            double[][] rows,
            int a,
            double[] first,
            int b,
            double[] second,
            int c,
            double[] third,
            int d,
            double[] fourth) {
        for (int j = 0; j < rows.length; j++) {
            double[] row = rows[j];
            first[j] = row[a];
            second[j] = row[b];
            third[j] = row[c];
            fourth[j] = row[d];
        }
    }

    /** Nine products are summed at once, so that each number that is loaded serves three. */
    private static double[][] byRows(double[][] rows, double[] weights) {
        int size = rows.length;
        int last = size - 1;
        double[][] gram = new double[size][size];
        double[][] left = new double[3][weights.length];
        double[] block = new double[9];
        for (int j = 0; j < size; j += 3) {
            for (int a = 0; a < 3; a++) {
                Lanes.multiply(left[a], rows[Math.min(j + a, last)], weights);
            }
            for (int k = 0; k <= j; k += 3) {
                block(left, rows[k], rows[Math.min(k + 1, last)], rows[Math.min(k + 2, last)], block);
                put(block, gram, j, k);
            }
        }
        return gram;
    }

    private static void put(double[] block, double[][] gram, int row, int column) {
        for (int j = row; j < Math.min(row + 3, gram.length); j++) {
            for (int k = column; k < column + 3 && k <= j; k++) {
                gram[j][k] = block[3 * (j - row) + k - column];
                gram[k][j] = gram[j][k];
            }
        }
    }

    private static void block(double[][] left, double[] x, double[] y, double[] z, double[] sums) {
        double[] a = left[0];
        double[] b = left[1];
        double[] c = left[2];
        double ax = 0;
        double ay = 0;
        double az = 0;
        double bx = 0;
        double by = 0;
        double bz = 0;
        double cx = 0;
        double cy = 0;
        double cz = 0;
        for (int i = 0; i < a.length; i++) {
            double p = x[i];
            double q = y[i];
            double r = z[i];
            double first = a[i];
            ax += first * p;
            ay += first * q;
            az += first * r;
            double second = b[i];
            bx += second * p;
            by += second * q;
            bz += second * r;
            double third = c[i];
            cx += third * p;
            cy += third * q;
            cz += third * r;
        }
        sums[0] = ax;
        sums[1] = ay;
        sums[2] = az;
        sums[3] = bx;
        sums[4] = by;
        sums[5] = bz;
        sums[6] = cx;
        sums[7] = cy;
        sums[8] = cz;
    }
}
