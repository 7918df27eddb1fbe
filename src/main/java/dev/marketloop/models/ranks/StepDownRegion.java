package dev.marketloop.models.ranks;

import dev.marketloop.econometrics.inference.Resamples;
import dev.marketloop.numeric.Workers;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.function.DoubleConsumer;
import java.util.stream.IntStream;

/** Romano and Shaikh's 95% region: the values whose score is within a critical value of the best, by subsampling markets. */
final class StepDownRegion {
    /** Subsamples are searched this many at a time, whatever the threads. */
    private static final int BATCH = 8;

    private final HyperplaneArrangement arrangement;
    private final RankedMarkets rankings;
    private final Resamples subsamples;
    private final Workers workers;
    private final DoubleConsumer progress;
    private final double[] highest;
    /** For each subsample, its best score less its worst over the region, or for one that cannot set the quantile an upper bound on that. */
    private final double[] falls;

    StepDownRegion(
            HyperplaneArrangement arrangement,
            RankedMarkets rankings,
            Resamples subsamples,
            int count,
            Workers workers,
            DoubleConsumer progress) {
        this.arrangement = arrangement;
        this.rankings = rankings;
        this.subsamples = subsamples;
        this.workers = workers;
        this.progress = progress;
        highest = Resamples.each(
                        count,
                        workers,
                        share -> progress.accept(0.1 * share),
                        b -> BestScore.score(arrangement, weights(b)))
                .stream()
                .mapToDouble(score -> score)
                .toArray();
        falls = highest.clone();
    }

    /** The least score in the region. */
    double level(double best) {
        double rate = StrictMath.cbrt((double) subsamples.units() / subsamples.size());
        double level = 0;
        for (int round = 0; ; round++) {
            double left = 0.9 * StrictMath.pow(0.7, round);
            double next = best
                    - Math.floor(rate * quantile(level, share -> progress.accept(1 - left * (1 - 0.3 * share))) + 1e-9);
            if (next <= level) {
                return level;
            }
            level = next;
        }
    }

    /** Only the largest few falls matter, and each can only shrink with the region, so most subsamples need no search. */
    private double quantile(double level, DoubleConsumer roundProgress) {
        int needed = falls.length - Resamples.rank(falls.length, 0.95) + 1;
        List<Integer> order = IntStream.range(0, falls.length)
                .boxed()
                .sorted(Comparator.comparingDouble(b -> -falls[b]))
                .toList();
        PriorityQueue<Double> largest = new PriorityQueue<>(Collections.nCopies(needed, 0.0));
        for (int first = 0; first < order.size() && falls[order.get(first)] > largest.element(); first += BATCH) {
            List<Integer> batch = order.subList(first, Math.min(order.size(), first + BATCH));
            double floor = largest.element();
            double done = (double) first / order.size();
            List<Double> found = Resamples.each(
                    batch.size(), workers, share -> roundProgress.accept(done), i -> fall(batch.get(i), level, floor));
            for (int i = 0; i < batch.size(); i++) {
                falls[batch.get(i)] = Math.min(falls[batch.get(i)], found.get(i));
                largest.add(found.get(i));
                largest.remove();
            }
        }
        return largest.element();
    }

    /** The subsample's fall over the region, or the floor if that is more. */
    private double fall(int subsample, double level, double floor) {
        double[] own = weights(subsample);
        double[] least = {highest[subsample] - floor};
        arrangement.search(level > 0 ? rankings.pairs.weights : own, own, new HyperplaneArrangement.Goal() {
            @Override
            public boolean enter(HyperplaneArrangement.Branch branch) {
                if (branch.sure() >= level) {
                    least[0] = Math.min(least[0], branch.otherSure() + branch.otherOpen());
                }
                return branch.sure() + branch.open() >= level && branch.otherSure() < least[0];
            }

            @Override
            public double priority(HyperplaneArrangement.Branch branch) {
                return -branch.otherSure() - branch.otherOpen() / 2;
            }
        });
        return highest[subsample] - least[0];
    }

    private double[] weights(int subsample) {
        return rankings.weights(subsamples.counts(subsample));
    }
}
