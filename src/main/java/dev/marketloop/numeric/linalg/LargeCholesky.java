package dev.marketloop.numeric.linalg;

import java.util.Arrays;

/**
 * Cholesky's factor of a matrix with thousands of rows, in the place of its lower half. It solves for a panel of {@link #WIDTH} vectors
 * at once, one in each vector lane. EJML would need the whole square, and ten times as long.
 */
public final class LargeCholesky {
    public static final int WIDTH = 256;

    /** So many rows of a panel stay in the processor's cache. */
    private static final int TILE = 96;

    /** Once factored, the entries off the diagonal have their signs reversed. */
    private final double[][] lower;

    private final int size;

    public LargeCholesky(double[][] lower) {
        this.lower = lower;
        size = lower.length;
    }

    /** Factors what the rows now hold. The result is that of {@link Matrices#firstDependent}. */
    public int factor() {
        double[][] panel = new double[size][WIDTH];
        for (int from = 0; from < size; from += WIDTH) {
            int to = Math.min(size, from + WIDTH);
            for (int k = 0; k < to; k++) {
                for (int lane = 0; lane < WIDTH; lane++) {
                    panel[k][lane] = from + lane < to && k <= from + lane ? lower[from + lane][k] : 0;
                }
            }
            forward(panel, 0, from);
            for (int i = from; i < to; i++) {
                for (int k = 0; k < i; k++) {
                    lower[i][k] = -panel[k][i - from];
                }
                Lanes.addRows(panel[i], lower[i], panel, 0, i);
                if (!(panel[i][i - from] > Matrices.COLLINEAR * lower[i][i])) {
                    return i;
                }
                lower[i][i] = Math.sqrt(panel[i][i - from]);
                Arrays.fill(panel[i], 0, i - from, 0);
                divide(panel[i], lower[i][i]);
            }
        }
        return -1;
    }

    public double[] solve(double[] vector) {
        double[] solution = new double[size];
        for (int i = 0; i < size; i++) {
            solution[i] = (vector[i] + Lanes.dot(lower[i], solution)) / lower[i][i];
        }
        for (int i = size - 1; i >= 0; i--) {
            double[] row = lower[i];
            double own = solution[i] / row[i];
            for (int k = 0; k < i; k++) {
                solution[k] += row[k] * own;
            }
            solution[i] = own;
        }
        return solution;
    }

    /** In place. The rows before {@code from} must be 0, and are not solved for. */
    public void solve(double[][] panel, int from) {
        forward(panel, from, size);
        double[] column = new double[size];
        for (int end = size; end > from; end -= TILE) {
            int tile = Math.max(from, end - TILE);
            for (int i = end - 1; i >= from; i--) {
                int after = Math.max(tile, i + 1);
                for (int k = after; k < end; k++) {
                    column[k] = lower[k][i];
                }
                Lanes.addRows(panel[i], column, panel, after, end);
                if (i >= tile) {
                    divide(panel[i], lower[i][i]);
                }
            }
        }
    }

    private void forward(double[][] panel, int from, int to) {
        for (int tile = from; tile < to; tile += TILE) {
            for (int i = tile; i < to; i++) {
                Lanes.addRows(panel[i], lower[i], panel, tile, Math.min(i, tile + TILE));
                if (i < tile + TILE) {
                    divide(panel[i], lower[i][i]);
                }
            }
        }
    }

    private static void divide(double[] row, double by) {
        for (int lane = 0; lane < row.length; lane++) {
            row[lane] /= by;
        }
    }
}
