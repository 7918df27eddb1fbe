package dev.marketloop.models.oligopoly.game;

import dev.marketloop.model.Failure;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.random.Draws;
import java.util.Arrays;

/**
 * The consumers' choice in one market and tick (equation 1). A consumer with Gumbel shocks picks each option with a
 * probability in proportion to e^u, so one uniform draw against the running total of its own weights makes the same choice.
 */
public final class Switching {
    /** The top bits of a draw pick a bucket. Most buckets lie within one option, and need no search. */
    private static final int BUCKET_BITS = 8;

    private static final int DRAW_BITS = 53;
    private static final int BUCKET_SHIFT = DRAW_BITS - BUCKET_BITS;

    /** Each option's number, once for every bucket. Copying a run is several times faster than filling one. */
    private static final byte[] RUNS = new byte[(Byte.MAX_VALUE + 1) << BUCKET_BITS];

    static {
        for (int option = 0; option <= Byte.MAX_VALUE; option++) {
            Arrays.fill(RUNS, option << BUCKET_BITS, (option + 1) << BUCKET_BITS, (byte) option);
        }
    }

    private final int options;
    /** For a customer of h, the draws below the entry at h·options + j choose j or an earlier option. */
    private final long[] thresholds;
    /** The option of a whole bucket, or else the complement of the first option that it touches. */
    private final byte[] guide;

    private double logSum;

    public Switching(MarketState market) {
        options = market.firms + 1;
        thresholds = new long[options * options];
        guide = new byte[options << BUCKET_BITS];
        double[] weights = new double[options];
        double highest = 0;
        for (int j = 0; j < market.firms; j++) {
            weights[j + 1] = market.active[j]
                    ? market.quality[j] - market.primitives.alpha() * market.price[j]
                    : Double.NEGATIVE_INFINITY;
            highest = market.active[j] && !Double.isFinite(weights[j + 1])
                    ? Double.NaN
                    : Math.max(highest, weights[j + 1]);
        }
        if (!Double.isFinite(highest)) {
            throw new Failure("a price or a utility is too large to compute with. Check the parameters.");
        }
        for (int j = 0; j < options; j++) {
            weights[j] = j == 0 || market.active[j - 1] ? Portable.exp(weights[j] - highest) : 0;
        }
        double bonus = Portable.exp(market.primitives.stay());
        int unattached = market.consumers;
        for (int h = options - 1; h >= 0; h--) {
            int customers = h == 0 ? unattached : market.base[h - 1];
            unattached -= customers;
            if (customers > 0) {
                logSum += customers * (highest + Portable.log(lay(h, weights, h == 0 ? 1 : bonus)));
            }
        }
    }

    /** Σ_h n_h ln D_h. */
    public double logSum() {
        return logSum;
    }

    /** Moves each consumer of a cohort to its new provider, and counts the moves as {@link MarketState#moves} does. */
    public int[] choose(byte[] providers, int first, Draws draws) {
        int[] counts = new int[options * options];
        long[] bits = new long[Draws.BATCH];
        for (int from = 0; from < providers.length; from += bits.length) {
            Draws.fill(draws.key(), (long) first + from, bits);
            move(providers, from, bits, counts);
        }
        return counts;
    }

    private void move(byte[] providers, int from, long[] bits, int[] counts) {
        int count = Math.min(bits.length, providers.length - from);
        for (int i = 0; i < count; i++) {
            int held = providers[from + i];
            int choice = guide[(held << BUCKET_BITS) + (int) (bits[i] >>> (Long.SIZE - BUCKET_BITS))];
            if (choice < 0) {
                choice = search(held, ~choice, bits[i] >>> (Long.SIZE - DRAW_BITS));
            }
            providers[from + i] = (byte) choice;
            counts[held * options + choice]++;
        }
    }

    private int search(int held, int from, long draw) {
        int choice = from;
        while (draw >= thresholds[held * options + choice]) {
            choice++;
        }
        return choice;
    }

    /** Lays the options of h's customers along the range of draws, and returns their total weight. */
    private double lay(int h, double[] weights, double bonus) {
        double total = 0;
        for (int j = 0; j < options; j++) {
            total += j == h ? weights[j] * bonus : weights[j];
        }
        double running = 0;
        int start = h << BUCKET_BITS;
        int bucket = 0;
        for (int j = 0; j < options; j++) {
            running += j == h ? weights[j] * bonus : weights[j];
            // The last option with any weight repeats the total exactly, so no draw lies beyond it.
            long threshold = (long) (running / total * (1L << DRAW_BITS));
            thresholds[h * options + j] = threshold;
            int last = (int) (threshold >>> BUCKET_SHIFT);
            if (last >= bucket) {
                System.arraycopy(RUNS, j << BUCKET_BITS, guide, start + bucket, last - bucket);
                if (last < 1 << BUCKET_BITS) {
                    guide[start + last] = (byte) ~j;
                }
                bucket = last + 1;
            }
        }
        return total;
    }
}
