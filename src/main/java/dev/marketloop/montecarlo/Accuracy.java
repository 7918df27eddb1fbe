package dev.marketloop.montecarlo;

import dev.marketloop.model.Estimate;
import dev.marketloop.numeric.Portable;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.stream.DoubleStream;

/** One parameter's estimates over the replications, against its truth. A statistic that has no meaning is NaN. */
final class Accuracy {
    private static final double LEVEL = 0.95;
    private static final int MOST_BINS = 30;

    /** NaN for an experiment's effect, whose truth differs between replications. */
    private final double fixedTruth;

    private final DoubleSummaryStatistics truths = new DoubleSummaryStatistics();
    private final DoubleStream.Builder misses = DoubleStream.builder();
    private boolean effect;
    private int significant;
    private final DoubleStream.Builder estimates = DoubleStream.builder();
    private final DoubleSummaryStatistics errors = new DoubleSummaryStatistics();
    private final DoubleSummaryStatistics lows = new DoubleSummaryStatistics();
    private final DoubleSummaryStatistics highs = new DoubleSummaryStatistics();
    private final DoubleSummaryStatistics widths = new DoubleSummaryStatistics();
    private int count;
    private int covered;
    private int inSet;
    private int unbounded;

    /** {@code truth} is NaN if the study gives none. */
    Accuracy(double truth) {
        fixedTruth = truth;
    }

    static Accuracy ofEffect() {
        Accuracy accuracy = new Accuracy(Double.NaN);
        accuracy.effect = true;
        return accuracy;
    }

    void add(Estimate.Parameter parameter) {
        add(parameter, fixedTruth);
    }

    void add(Estimate.Parameter parameter, double truth) {
        count++;
        truths.accept(truth);
        if (Double.isFinite(parameter.estimate())) {
            estimates.add(parameter.estimate());
            misses.add(parameter.estimate() - truth);
        }
        if (parameter instanceof Estimate.Bounds set) {
            lows.accept(set.low());
            highs.accept(set.high());
            inSet += set.low() <= truth && truth <= set.high() ? 1 : 0;
            unbounded += set.unbounded() ? 1 : 0;
        } else if (parameter instanceof Estimate.Point point && !Double.isNaN(point.se())) {
            errors.accept(point.se());
        }
        if (!Double.isNaN(parameter.lower()) && !Double.isNaN(parameter.upper())) {
            widths.accept(parameter.upper() - parameter.lower());
            significant += parameter.lower() > 0 || parameter.upper() < 0 ? 1 : 0;
            covered += parameter.lower() <= truth && truth <= parameter.upper() ? 1 : 0;
        }
    }

    /** Call it once, after the last replication. */
    MonteCarloResult.Statistics finish(String name) {
        double[] values = estimates.build().toArray();
        double mean = Arrays.stream(values).average().orElse(Double.NaN);
        double spread = values.length < 2 ? Double.NaN : Math.sqrt(squares(values, mean) / (values.length - 1));
        boolean set = lows.getCount() > 0;
        double truth = effect ? mean(truths) : fixedTruth;
        // A set's centre is not an estimate of the truth, so it has no bias.
        double target = set ? Double.NaN : truth;
        double[] off = misses.build().toArray();
        double offSpread = effect ? Math.sqrt(squares(off, mean - truth) / (off.length - 1)) : spread;
        int intervals = (int) widths.getCount();
        double coverage = Double.isNaN(truth) ? Double.NaN : (double) covered / intervals;
        return new MonteCarloResult.Statistics(
                name,
                set,
                truth,
                count,
                mean,
                mean - target,
                Double.isNaN(target) ? Double.NaN : offSpread / Math.sqrt(values.length),
                spread,
                mean(errors),
                Math.sqrt((effect ? squares(off, 0) : squares(values, target)) / values.length),
                intervals,
                coverage,
                Math.sqrt(coverage * (1 - coverage) / intervals),
                coverageQuantile(intervals, 0.025),
                coverageQuantile(intervals, 0.975),
                mean(widths),
                mean(lows),
                mean(highs),
                set && !Double.isNaN(truth) ? (double) inSet / (double) lows.getCount() : Double.NaN,
                unbounded,
                effect ? (double) significant / intervals : Double.NaN,
                histogram(values));
    }

    /** A quantile of the share that covers, out of n intervals that each do so 95% of the time. */
    static double coverageQuantile(int n, double chance) {
        double logMass = n * Portable.log(1 - LEVEL);
        double below = Portable.exp(logMass);
        int k = 0;
        for (; k < n && below < chance; k++) {
            logMass += Portable.log((n - k) / (k + 1.0) * LEVEL / (1 - LEVEL));
            below += Portable.exp(logMass);
        }
        return (double) k / n;
    }

    private static MonteCarloResult.Histogram histogram(double[] values) {
        DoubleSummaryStatistics range = Arrays.stream(values).summaryStatistics();
        double span = range.getMax() - range.getMin();
        int[] counts = new int[span > 0 ? Math.min(MOST_BINS, (int) Math.ceil(1.5 * Math.sqrt(values.length))) : 1];
        for (double value : values) {
            counts[Math.min(counts.length - 1, (int) ((value - range.getMin()) / span * counts.length))]++;
        }
        return new MonteCarloResult.Histogram(
                range.getMin(), range.getMax(), Arrays.stream(counts).boxed().toList());
    }

    private static double squares(double[] values, double centre) {
        return Arrays.stream(values)
                .map(value -> (value - centre) * (value - centre))
                .sum();
    }

    private static double mean(DoubleSummaryStatistics values) {
        return values.getCount() == 0 ? Double.NaN : values.getAverage();
    }
}
