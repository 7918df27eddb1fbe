package dev.marketloop.econometrics;

import dev.marketloop.numeric.Draws;
import java.util.Arrays;

/** Resamples with replacement. Each has its own draws, so none depends on which others are taken, or in what order. */
public record Bootstrap(long seed, int units) {
    /** How often each unit is in a resample, which counts from 0. */
    public int[] counts(int resample) {
        Draws draws = Draws.of(seed, "bootstrap").at(0, resample);
        int[] counts = new int[units];
        for (int i = 0; i < units; i++) {
            counts[(int) (draws.uniform(i) * units)]++;
        }
        return counts;
    }

    /** The value that a further one would stay below with at least this probability, or the largest if there are too few. */
    public static double quantile(double[] values, double probability) {
        double[] sorted = values.clone();
        Arrays.sort(sorted);
        return sorted[Math.min(sorted.length, (int) Math.ceil(probability * (sorted.length + 1) - 1e-9)) - 1];
    }
}
