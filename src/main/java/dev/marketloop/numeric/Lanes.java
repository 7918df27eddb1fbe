package dev.marketloop.numeric;

/**
 * Arithmetic on rows of numbers, whose common length is a multiple of {@link #STRIDE}. Both forms do the same exactly rounded
 * operations in the same order, so they give the same bits.
 */
public interface Lanes {
    int STRIDE = 16;

    /** With vector instructions, if this JVM and processor have them. */
    static Lanes fastest() {
        return LaneChoice.FASTEST;
    }

    static Lanes scalar() {
        return new ScalarLanes();
    }

    /** Adds the first {@code count} of the rows, each times its factor. */
    void addRows(double[] sum, double[] factors, double[][] rows, int count);

    /** Takes left · right from each number. */
    void subtractProduct(double[] sum, double[] left, double[] right);

    double dot(double[] left, double[] right);

    /** In place. Arguments are held within ±708, so that no result is 0 or infinite. */
    void exp(double[] values);
}
