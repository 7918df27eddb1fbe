package dev.marketloop.model.contracts;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.special.Softplus;
import java.util.Arrays;

/**
 * One type's best choices, found backwards from the last forecast tick: equations (1) to (3).
 *
 * <p>Those who leave a contract all face the same list, so a tick needs one log-sum and one step for each contract. Values are kept
 * relative to that log-sum, which keeps them small and exact.
 */
final class Plans {
    private static final double[] NONE = new double[0];

    final Offers offers;
    final Taste taste;
    /** The first tick that is planned. */
    final int from;
    /** By tick and contract, in the played ticks and the next: the odds of keeping it against signing anything. */
    final double[][] odds;
    /** By cell, the chance that one who signs picks it. The outside option's is by tick, and is also the odds of keeping it. */
    final double[] picked;

    final double[] pickedOutside;
    /** By tick and carrier, the sum of {@link #picked}. */
    final double[][] pickedCarrier;
    /**
     * By played cell, the discounted ticks for which its contract is held: from its signing, and after the played ticks for one who
     * still holds it then. They are empty unless asked for.
     */
    final double[] duration;

    final double[] laterDuration;

    private final Shelf shelf;
    private final double[] logSums;
    private final double[] relative;
    private final double[] lasting;
    private double relativeOutside;

    Plans(Offers offers, Taste taste, int from, boolean durations) {
        this.offers = offers;
        this.taste = taste;
        this.from = from;
        shelf = offers.shelf();
        int kept = shelf.start[shelf.played];
        odds = new double[shelf.played + 1][];
        Arrays.fill(odds, NONE);
        picked = new double[shelf.cells()];
        pickedOutside = new double[shelf.ticks];
        pickedCarrier = new double[shelf.ticks][shelf.carriers];
        logSums = new double[shelf.ticks + 1];
        relative = new double[shelf.cells()];
        lasting = new double[durations ? kept : 0];
        duration = lasting.clone();
        laterDuration = lasting.clone();
        double[] quality = new double[shelf.size(shelf.ticks - 1)];
        for (int t = shelf.ticks - 1; t >= from; t--) {
            if (t == shelf.played - 1) {
                System.arraycopy(lasting, 0, laterDuration, 0, lasting.length);
            }
            double logSum = sign(t);
            logSums[t] = logSum + offers.terms().discount() * logSums[t + 1];
            for (int j = 0; j < shelf.size(t); j++) {
                quality[j] = offers.delta()[shelf.start[t] + j] + taste.shift() - logSum;
            }
            if (t <= shelf.played) {
                odds[t] = new double[shelf.start[t]];
            }
            for (int signed = 0; signed < t; signed++) {
                if (t <= shelf.played || (durations && signed < shelf.played) || offers.owed(t - signed) > 0) {
                    weigh(t, signed, quality);
                } else {
                    weighFree(quality, shelf.size(signed), shelf.start[signed]);
                }
            }
        }
    }

    /** V_t of a contract, in the played ticks and the next. */
    double value(int tick, int signed, int j) {
        return tick == shelf.ticks
                ? 0
                : logSums[tick] + exit(tick, signed, j) + Portable.log(1 + odds[tick][shelf.start[signed] + j]);
    }

    /** V_1(o)/α. */
    double surplus() {
        return valueOutside(shelf.first) / taste.alpha();
    }

    double valueOutside(int tick) {
        return tick == shelf.ticks ? 0 : logSums[tick] + Portable.log(1 + pickedOutside[tick]);
    }

    /**
     * Under rental, the chance that one who leaves this contract picks among its own carrier's offers alone, since those are free of
     * the etf. The rest pick among all as anybody does.
     */
    double loyal(int tick, int signed, int j) {
        if (!offers.rental() || offers.owed(tick - signed) == 0) {
            return 0;
        }
        double own = pickedCarrier[tick][shelf.carrier[j]];
        double toll = Portable.exp(-penalty(tick, signed, j));
        return own * (1 - toll) / (toll * (1 - own) + own);
    }

    private double penalty(int tick, int signed, int j) {
        return taste.alpha() * offers.etf()[shelf.start[signed] + j] * offers.owed(tick - signed);
    }

    /** What the etf takes from the log-sum of signing. */
    private double exit(int tick, int signed, int j) {
        double penalty = penalty(tick, signed, j);
        if (!offers.rental() || penalty == 0) {
            return -penalty;
        }
        double own = pickedCarrier[tick][shelf.carrier[j]];
        return Portable.log(Portable.exp(-penalty) * (1 - own) + own);
    }

    /** Fills in what signers pick, and gives their log-sum less the next tick's, discounted. */
    private double sign(int t) {
        double discount = offers.terms().discount();
        double outside = discount * relativeOutside;
        double highest = outside;
        for (int cell = shelf.start[t]; cell < shelf.start[t + 1]; cell++) {
            picked[cell] = offers.delta()[cell]
                    + taste.shift()
                    - taste.alpha() * (offers.fee()[cell] + offers.handset()[cell])
                    + discount * relative[cell];
            highest = Math.max(highest, picked[cell]);
            if (cell < lasting.length) {
                duration[cell] = 1 + discount * lasting[cell];
            }
        }
        double nothing = Portable.exp(outside - highest);
        double sum = nothing;
        for (int cell = shelf.start[t]; cell < shelf.start[t + 1]; cell++) {
            picked[cell] = Portable.exp(picked[cell] - highest);
            sum += picked[cell];
        }
        for (int j = 0; j < shelf.size(t); j++) {
            picked[shelf.start[t] + j] /= sum;
            pickedCarrier[t][shelf.carrier[j]] += picked[shelf.start[t] + j];
        }
        pickedOutside[t] = nothing / sum;
        relativeOutside = Portable.log(1 + pickedOutside[t]);
        return highest + Portable.log(sum);
    }

    /** Keeping against leaving, for the contracts of one tick. */
    private void weigh(int t, int signed, double[] quality) {
        double discount = offers.terms().discount();
        for (int j = 0, cell = shelf.start[signed]; j < shelf.size(signed); j++, cell++) {
            double exit = exit(t, signed, j);
            double gain = quality[j] - taste.alpha() * offers.fee()[cell] + discount * relative[cell] - exit;
            relative[cell] = exit + Softplus.of(gain);
            if (t <= shelf.played || cell < lasting.length) {
                double keep = Portable.exp(Math.min(gain, 600));
                if (t <= shelf.played) {
                    odds[t][cell] = keep;
                }
                if (cell < lasting.length) {
                    lasting[cell] = keep / (1 + keep) * (1 + discount * lasting[cell]);
                }
            }
        }
    }

    /** The same where no etf is owed and only the value is needed, which is most of the work. */
    private void weighFree(double[] quality, int size, int first) {
        double discount = offers.terms().discount();
        double alpha = taste.alpha();
        double[] fee = offers.fee();
        double[] values = relative;
        for (int j = 0; j < size; j++) {
            values[first + j] = Softplus.of(quality[j] - alpha * fee[first + j] + discount * values[first + j]);
        }
    }
}
