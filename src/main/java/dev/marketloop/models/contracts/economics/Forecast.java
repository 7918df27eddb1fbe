package dev.marketloop.models.contracts.economics;

import dev.marketloop.models.contracts.data.OfferGrid;
import java.util.Arrays;
import java.util.OptionalInt;
import java.util.stream.IntStream;

/**
 * One variable in every cell, the ticks after the data included.
 *
 * @param slopes each carrier's AR(1) slope; NaN where the variable stays as it is. The path uses the nearest in [−1, 1], so that
 *     a search can pass through worse ones
 */
public record Forecast(double[] path, double[] slopes) {
    /** A spread below this share of the values is rounding. */
    private static final double STILL = 1e-10;

    /** From its values in the observed cells. */
    public static Forecast of(OfferGrid grid, double[] values, boolean ar1) {
        double[] path = grid.spread(values);
        double[] slopes = new double[grid.carriers];
        double[] constants = new double[grid.carriers];
        Arrays.fill(slopes, Double.NaN);
        if (ar1) {
            fit(grid, path, slopes, constants);
        }
        for (int t = grid.played; t < grid.ticks; t++) {
            for (int j = 0; j < grid.size(t); j++) {
                double before = path[grid.start[t - 1] + j];
                double slope = slopes[grid.carrier[j]];
                path[grid.start[t] + j] =
                        Double.isNaN(slope) ? before : constants[grid.carrier[j]] + bounded(slope) * before;
            }
        }
        return new Forecast(path, slopes);
    }

    /** The share of a change in the last tick that lasts into the next. */
    double persistence(int carrier) {
        return Double.isNaN(slopes[carrier]) ? 1 : bounded(slopes[carrier]);
    }

    /** The first carrier whose slope is outside (−1, 1). */
    public OptionalInt explosive() {
        return IntStream.range(0, slopes.length)
                .filter(c -> Math.abs(slopes[c]) >= 1 - 1e-12)
                .findFirst();
    }

    private interface Pair {
        void add(int carrier, double before, double after);
    }

    private static void fit(OfferGrid grid, double[] path, double[] slopes, double[] constants) {
        double[][] sums = new double[grid.carriers][6];
        pairs(grid, path, (c, before, after) -> {
            sums[c][0]++;
            sums[c][1] += before;
            sums[c][2] += after;
        });
        pairs(grid, path, (c, before, after) -> {
            double centred = before - sums[c][1] / sums[c][0];
            sums[c][3] += centred * centred;
            sums[c][4] += centred * (after - sums[c][2] / sums[c][0]);
            sums[c][5] += (after - before) * (after - before);
        });
        for (int c = 0; c < grid.carriers; c++) {
            double[] sum = sums[c];
            double noise = STILL * STILL * (sum[3] + sum[1] * sum[1] / sum[0]);
            if (sum[3] > noise && sum[5] > noise) {
                slopes[c] = sum[4] / sum[3];
                constants[c] = (sum[2] - bounded(slopes[c]) * sum[1]) / sum[0];
            }
        }
    }

    private static void pairs(OfferGrid grid, double[] path, Pair pair) {
        for (int t = grid.first + 1; t < grid.played; t++) {
            for (int j = 0; j < grid.size(t - 1); j++) {
                if (grid.seen(t - 1, j) && grid.seen(t, j)) {
                    pair.add(grid.carrier[j], path[grid.start[t - 1] + j], path[grid.start[t] + j]);
                }
            }
        }
    }

    private static double bounded(double slope) {
        return Math.max(-1, Math.min(1, slope));
    }
}
