package dev.marketloop.models.contracts.economics;

import dev.marketloop.models.contracts.data.OfferGrid;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.special.Softplus;
import java.util.Arrays;

/**
 * One type's value function and choice probabilities, by backward induction from the last forecast tick: equations (1) to (3).
 *
 * <p>Those who leave a contract all face the same list, so a tick needs one log-sum and one step for each contract. Values are kept
 * relative to that log-sum, which keeps them small and exact.
 */
public final class ConsumerValues {
    private static final double[] NONE = new double[0];

    public final Offers offers;
    public final ConsumerType taste;
    /** The first tick that is planned. */
    final int from;
    /** By tick and contract, in the played ticks and the next: the odds of keeping it against signing anything. */
    public final double[][] odds;
    /** By cell, the probability that one who signs picks it. The outside option's is by tick, and is also the odds of keeping it. */
    public final double[] probability;

    public final double[] outsideProbability;
    /** By tick and carrier, the sum of {@link #probability}. */
    final double[][] carrierProbability;
    /**
     * By played cell, the discounted ticks for which its contract is held: from its signing, and after the played ticks for one who
     * still holds it then. They are empty unless asked for.
     */
    public final double[] duration;

    final double[] laterDuration;

    private final OfferGrid grid;
    private final double[] logSums;
    private final double[] relative;
    private final double[] lasting;
    private double relativeOutside;

    public ConsumerValues(Offers offers, ConsumerType taste, int from, boolean durations) {
        this.offers = offers;
        this.taste = taste;
        this.from = from;
        grid = offers.grid();
        int kept = grid.start[grid.played];
        odds = new double[grid.played + 1][];
        Arrays.fill(odds, NONE);
        probability = new double[grid.cells()];
        outsideProbability = new double[grid.ticks];
        carrierProbability = new double[grid.ticks][grid.carriers];
        logSums = new double[grid.ticks + 1];
        relative = new double[grid.cells()];
        lasting = new double[durations ? kept : 0];
        duration = lasting.clone();
        laterDuration = lasting.clone();
        double[] quality = new double[grid.size(grid.ticks - 1)];
        for (int t = grid.ticks - 1; t >= from; t--) {
            if (t == grid.played - 1) {
                System.arraycopy(lasting, 0, laterDuration, 0, lasting.length);
            }
            double logSum = sign(t);
            logSums[t] = logSum + offers.terms().discount() * logSums[t + 1];
            for (int j = 0; j < grid.size(t); j++) {
                quality[j] = offers.delta()[grid.start[t] + j] + taste.shift() - logSum;
            }
            if (t <= grid.played) {
                odds[t] = new double[grid.start[t]];
            }
            for (int signed = 0; signed < t; signed++) {
                if (t <= grid.played || (durations && signed < grid.played) || offers.owed(t - signed) > 0) {
                    updateValues(t, signed, quality);
                } else {
                    updateFreeValues(quality, grid.size(signed), grid.start[signed]);
                }
            }
        }
    }

    /** V_t of a contract, in the played ticks and the next. */
    public double value(int tick, int signed, int j) {
        return tick == grid.ticks
                ? 0
                : logSums[tick] + exit(tick, signed, j) + Portable.log(1 + odds[tick][grid.start[signed] + j]);
    }

    /** V_1(o)/α. */
    public double surplus() {
        return valueOutside(grid.first) / taste.alpha();
    }

    public double valueOutside(int tick) {
        return tick == grid.ticks ? 0 : logSums[tick] + Portable.log(1 + outsideProbability[tick]);
    }

    /**
     * Under rental, the probability that one who leaves this contract picks among its own carrier's offers alone, since those are free of
     * the etf. The rest pick among all as anybody does.
     */
    double loyal(int tick, int signed, int j) {
        if (!offers.rental() || offers.owed(tick - signed) == 0) {
            return 0;
        }
        double own = carrierProbability[tick][grid.carrier[j]];
        double feeFactor = Portable.exp(-penalty(tick, signed, j));
        return own * (1 - feeFactor) / (feeFactor * (1 - own) + own);
    }

    private double penalty(int tick, int signed, int j) {
        return taste.alpha() * offers.etf()[grid.start[signed] + j] * offers.owed(tick - signed);
    }

    /** What the etf takes from the log-sum of signing. */
    private double exit(int tick, int signed, int j) {
        double penalty = penalty(tick, signed, j);
        if (!offers.rental() || penalty == 0) {
            return -penalty;
        }
        double own = carrierProbability[tick][grid.carrier[j]];
        return Portable.log(Portable.exp(-penalty) * (1 - own) + own);
    }

    /** Fills in the signers' choice probabilities. It returns their log-sum, less the next tick's discounted one. */
    private double sign(int t) {
        double discount = offers.terms().discount();
        double outside = discount * relativeOutside;
        double highest = outside;
        for (int cell = grid.start[t]; cell < grid.start[t + 1]; cell++) {
            probability[cell] = offers.delta()[cell]
                    + taste.shift()
                    - taste.alpha() * (offers.fee()[cell] + offers.handset()[cell])
                    + discount * relative[cell];
            highest = Math.max(highest, probability[cell]);
            if (cell < lasting.length) {
                duration[cell] = 1 + discount * lasting[cell];
            }
        }
        double nothing = Portable.exp(outside - highest);
        double sum = nothing;
        for (int cell = grid.start[t]; cell < grid.start[t + 1]; cell++) {
            probability[cell] = Portable.exp(probability[cell] - highest);
            sum += probability[cell];
        }
        for (int j = 0; j < grid.size(t); j++) {
            probability[grid.start[t] + j] /= sum;
            carrierProbability[t][grid.carrier[j]] += probability[grid.start[t] + j];
        }
        outsideProbability[t] = nothing / sum;
        relativeOutside = Portable.log(1 + outsideProbability[t]);
        return highest + Portable.log(sum);
    }

    /** The Bellman update, keeping against leaving, for the contracts signed in one tick. */
    private void updateValues(int t, int signed, double[] quality) {
        double discount = offers.terms().discount();
        for (int j = 0, cell = grid.start[signed]; j < grid.size(signed); j++, cell++) {
            double exit = exit(t, signed, j);
            double gain = quality[j] - taste.alpha() * offers.fee()[cell] + discount * relative[cell] - exit;
            relative[cell] = exit + Softplus.of(gain);
            if (t <= grid.played || cell < lasting.length) {
                double keep = Portable.exp(Math.min(gain, 600));
                if (t <= grid.played) {
                    odds[t][cell] = keep;
                }
                if (cell < lasting.length) {
                    lasting[cell] = keep / (1 + keep) * (1 + discount * lasting[cell]);
                }
            }
        }
    }

    /** The same where no etf is owed and only the value is needed, which is most of the work. */
    private void updateFreeValues(double[] quality, int size, int first) {
        double discount = offers.terms().discount();
        double alpha = taste.alpha();
        double[] fee = offers.fee();
        double[] values = relative;
        for (int j = 0; j < size; j++) {
            values[first + j] = Softplus.of(quality[j] - alpha * fee[first + j] + discount * values[first + j]);
        }
    }
}
