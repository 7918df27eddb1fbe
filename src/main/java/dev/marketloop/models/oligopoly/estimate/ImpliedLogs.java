package dev.marketloop.models.oligopoly.estimate;

import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * A logarithm that earlier steps imply for each row of offers, with its derivatives by their parameters.
 *
 * @param logs NaN where a row has none
 * @param derivatives {@code width} derivatives for each row
 */
record ImpliedLogs(double[] logs, int width, double[] derivatives) {
    /** Cells per block of parallel work. */
    static final int BLOCK = 256;

    static ImpliedLogs blank(int rows, int width) {
        double[] logs = new double[rows];
        Arrays.fill(logs, Double.NaN);
        return new ImpliedLogs(logs, width, new double[Math.multiplyExact(rows, width)]);
    }

    /** The rows that have a logarithm. */
    int[] rows() {
        return IntStream.range(0, logs.length)
                .filter(row -> !Double.isNaN(logs[row]))
                .toArray();
    }
}
