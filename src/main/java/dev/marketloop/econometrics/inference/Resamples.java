package dev.marketloop.econometrics.inference;

import dev.marketloop.input.Setting;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.random.Draws;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.DoubleConsumer;
import java.util.function.IntFunction;

/**
 * Resamples of some units, with replacement or without. Each has its own draws, so none depends on which others are taken, in what
 * order, or on which thread.
 *
 * @param size the units in each, if they are drawn without replacement; else 0
 */
public record Resamples(long seed, int units, int size) {
    /** The fewest that give a 95% quantile. */
    private static final int FEWEST = 19;

    public static Resamples bootstrap(long seed, int units) {
        return new Resamples(seed, units, 0);
    }

    public static Resamples subsamples(long seed, int units, int size) {
        return new Resamples(seed, units, size);
    }

    /** Reads the option {@code resamples}. */
    public static int count(Setting option) {
        int count = option.integer(0, 100_000, 100);
        if (count > 0 && count < FEWEST) {
            throw option.refuse(
                    "so few cannot give a 95% interval", "Give " + FEWEST + " or more, or 0 to skip the intervals");
        }
        return count;
    }

    /** How often each unit is in a resample, which counts from 0. */
    public int[] counts(int resample) {
        Draws draws = Draws.of(seed, size == 0 ? "bootstrap" : "subsample").at(0, resample);
        int[] counts = new int[units];
        for (int i = 0; size == 0 && i < units; i++) {
            counts[(int) (draws.uniform(i) * units)]++;
        }
        // Floyd's method.
        for (int last = units - size; last < units; last++) {
            int unit = (int) (draws.uniform(last) * (last + 1));
            counts[counts[unit] == 0 ? unit : last] = 1;
        }
        return counts;
    }

    /**
     * What some work gives for each of these numbers of resamples, in parallel.
     *
     * @param progress hears the share that is done, from any thread, and may throw to end the work
     */
    public static <T> List<T> each(int count, Workers workers, DoubleConsumer progress, IntFunction<T> work) {
        AtomicInteger done = new AtomicInteger();
        return workers.map(count, resample -> {
            progress.accept((double) done.get() / count);
            T result = work.apply(resample);
            done.incrementAndGet();
            return result;
        });
    }

    /** The rank, from the least, of the value that a further one would stay below with at least this probability. */
    public static int rank(int count, double probability) {
        return Math.min(count, (int) Math.ceil(probability * (count + 1) - 1e-9));
    }

    /** The value of that {@link #rank}. */
    public static double quantile(double[] values, double probability) {
        double[] sorted = values.clone();
        Arrays.sort(sorted);
        return sorted[rank(sorted.length, probability) - 1];
    }
}
