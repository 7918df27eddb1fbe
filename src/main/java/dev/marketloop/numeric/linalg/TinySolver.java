package dev.marketloop.numeric.linalg;

/**
 * Gaussian elimination for systems of a handful of unknowns, reusing its storage. The price solver calls it millions
 * of times, where a general library's set-up costs more than the solve.
 */
public final class TinySolver {
    private final int stride;
    private final double[] cells;
    private final int[] swaps;
    private int size;

    public TinySolver(int capacity) {
        stride = capacity;
        cells = new double[capacity * capacity];
        swaps = new int[capacity];
    }

    public void set(int row, int column, double value) {
        cells[row * stride + column] = value;
    }

    /** Factors the leading block, and says whether its determinant is positive. */
    public boolean factor(int unknowns) {
        size = unknowns;
        boolean positive = true;
        for (int k = 0; k < size; k++) {
            int best = k;
            for (int i = k + 1; i < size; i++) {
                if (Math.abs(cells[i * stride + k]) > Math.abs(cells[best * stride + k])) {
                    best = i;
                }
            }
            swaps[k] = best;
            if (best != k) {
                positive = !positive;
                for (int j = 0; j < size; j++) {
                    swap(cells, k * stride + j, best * stride + j);
                }
            }
            double inverse = 1 / cells[k * stride + k];
            positive ^= inverse < 0;
            cells[k * stride + k] = inverse;
            for (int i = k + 1; i < size; i++) {
                double factor = cells[i * stride + k] * inverse;
                cells[i * stride + k] = factor;
                for (int j = k + 1; j < size; j++) {
                    cells[i * stride + j] -= factor * cells[k * stride + j];
                }
            }
        }
        return positive;
    }

    /** Overwrites the right-hand side with the solution, which is not finite if the system is singular. */
    public void solve(double[] values) {
        for (int i = 0; i < size; i++) {
            swap(values, i, swaps[i]);
            double sum = values[i];
            for (int j = 0; j < i; j++) {
                sum -= cells[i * stride + j] * values[j];
            }
            values[i] = sum;
        }
        for (int i = size - 1; i >= 0; i--) {
            double sum = values[i];
            for (int j = i + 1; j < size; j++) {
                sum -= cells[i * stride + j] * values[j];
            }
            values[i] = sum * cells[i * stride + i];
        }
    }

    private static void swap(double[] values, int a, int b) {
        double kept = values[a];
        values[a] = values[b];
        values[b] = kept;
    }
}
