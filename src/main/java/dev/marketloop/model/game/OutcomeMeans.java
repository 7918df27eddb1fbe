package dev.marketloop.model.game;

import dev.marketloop.table.Memo;
import java.util.Arrays;

/** Means of the outcomes over markets and ticks with equal weights, leaving out those that are 0/0. */
public final class OutcomeMeans {
    private final double[] sums;
    private final long[] counts;

    public OutcomeMeans(int outcomes) {
        sums = new double[outcomes];
        counts = new long[outcomes];
    }

    public OutcomeMeans add(Tick tick) {
        tick.markets().forEach(this::add);
        return this;
    }

    public void add(MarketTick market) {
        // A stream has no outcomes.
        for (int k = 0; k < Math.min(sums.length, market.outcomes().length); k++) {
            if (!Double.isNaN(market.outcomes()[k])) {
                sums[k] += market.outcomes()[k];
                counts[k]++;
            }
        }
    }

    public double[] means() {
        double[] means = new double[sums.length];
        Arrays.setAll(means, k -> sums[k] / (double) counts[k]);
        return means;
    }

    public void save(Memo memo) {
        memo.put("outcome sums", sums)
                .put("outcome counts", Arrays.stream(counts).asDoubleStream().toArray());
    }

    public void restore(Memo memo) {
        double[] savedSums = memo.numbers("outcome sums");
        double[] savedCounts = memo.numbers("outcome counts");
        // An earlier version of the game may have had fewer outcomes.
        Arrays.setAll(sums, k -> k < savedSums.length ? savedSums[k] : 0);
        Arrays.setAll(counts, k -> k < savedCounts.length ? (long) savedCounts[k] : 0);
    }
}
