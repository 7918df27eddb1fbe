package dev.marketloop.numeric.linalg;

/**
 * Arithmetic on rows of numbers, whose common length is a multiple of {@link #STRIDE}. Both forms do the same exactly rounded
 * operations in the same order, so they give the same bits. The static loops need only one form, as the compiler vectorises them itself.
 */
public interface Lanes {
    int STRIDE = 16;

    /** The faster form at this moment. Ask again for each block of work. */
    static Lanes fastest() {
        return LaneChoice.fastest();
    }

    /** With vector instructions, if this JVM and processor have them. */
    static Lanes widest() {
        return LaneChoice.widest();
    }

    static Lanes scalar() {
        return new ScalarLanes();
    }

    /** Adds the first {@code count} of the rows, each times its factor. */
    static void addRows(double[] sum, double[] factors, double[][] rows, int count) {
        int k = 0;
        for (; k + 3 <= count; k += 3) {
            addThree(sum, factors[k], rows[k], factors[k + 1], rows[k + 1], factors[k + 2], rows[k + 2]);
        }
        for (; k < count; k++) {
            addRow(sum, factors[k], rows[k]);
        }
    }

    static void addRow(double[] sum, double factor, double[] row) {
        for (int i = 0; i < sum.length; i++) {
            sum[i] += row[i] * factor;
        }
    }

    private static void addThree(
            double[] sum, double a, double[] first, double b, double[] second, double c, double[] third) {
        for (int i = 0; i < sum.length; i++) {
            sum[i] = sum[i] + first[i] * a + second[i] * b + third[i] * c;
        }
    }

    /** Takes left · right from each number. */
    static void subtractProduct(double[] sum, double[] left, double[] right) {
        for (int i = 0; i < sum.length; i++) {
            sum[i] -= left[i] * right[i];
        }
    }

    double dot(double[] left, double[] right);

    /** In place. Arguments are held within ±708, so that no result is 0 or infinite. */
    void exp(double[] values);
}
