package dev.marketloop.runtime.archive;

import dev.marketloop.model.Value;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.Tick;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.commons.statistics.distribution.TDistribution;

/** Two runs' mean outcomes over the same ticks. Markets are paired by number, and a difference's error is clustered by them. */
final class PairedOutcomes {
    /** A longer path has a mean for each block of ticks. */
    private static final int MOST_POINTS = 1000;

    private final int first;
    private final int last;
    private final int block;

    // By run and outcome, and then by market or by block.
    private final double[][][] sums;
    private final double[][][] counts;
    private final double[][][] pathSums;
    private final double[][][] pathCounts;

    PairedOutcomes(int outcomes, int markets, int first, int last) {
        this.first = first;
        this.last = last;
        block = (last - first) / MOST_POINTS + 1;
        sums = new double[2][outcomes][markets];
        counts = new double[2][outcomes][markets];
        pathSums = new double[2][outcomes][(last - first) / block + 1];
        pathCounts = new double[2][outcomes][(last - first) / block + 1];
    }

    /** {@code run} is 0 or 1. An outcome that is 0/0 is left out. */
    void add(int run, Tick tick) {
        int point = (tick.number() - first) / block;
        for (MarketTick record : tick.markets()) {
            for (int k = 0; k < Math.min(sums[run].length, record.outcomes().length); k++) {
                if (!Double.isNaN(record.outcomes()[k])) {
                    sums[run][k][record.market() - 1] += record.outcomes()[k];
                    counts[run][k][record.market() - 1]++;
                    pathSums[run][k][point] += record.outcomes()[k];
                    pathCounts[run][k][point]++;
                }
            }
        }
    }

    /** The last tick of each point of a path. */
    double[] ticks() {
        return IntStream.rangeClosed(1, (last - first) / block + 1)
                .mapToDouble(point -> Math.min(last, first - 1.0 + (double) point * block))
                .toArray();
    }

    double[] path(int run, int outcome) {
        double[] means = pathSums[run][outcome].clone();
        Arrays.setAll(means, point -> means[point] / pathCounts[run][outcome][point]);
        return means;
    }

    Value.Fields numbers(int outcome) {
        return Value.fields()
                .with("a", mean(0, outcome))
                .with("b", mean(1, outcome))
                .with("difference", mean(1, outcome) - mean(0, outcome))
                .with("se", se(outcome));
    }

    Value.Fields interval(int outcome) {
        double difference = mean(1, outcome) - mean(0, outcome);
        double width = se(outcome)
                * TDistribution.of(Math.max(1, markets(outcome) - 1)).inverseCumulativeProbability(0.975);
        return Value.fields().with("difference", Value.list(difference - width, difference + width));
    }

    private double mean(int run, int outcome) {
        return Arrays.stream(sums[run][outcome]).sum()
                / Arrays.stream(counts[run][outcome]).sum();
    }

    private double markets(int outcome) {
        return (double) IntStream.range(0, counts[0][outcome].length)
                .filter(market -> counts[0][outcome][market] + counts[1][outcome][market] > 0)
                .count();
    }

    private double se(int outcome) {
        double[] a = scores(0, outcome);
        double[] b = scores(1, outcome);
        double squares = IntStream.range(0, a.length)
                .mapToDouble(m -> (b[m] - a[m]) * (b[m] - a[m]))
                .sum();
        return markets(outcome) < 2 ? Double.NaN : Math.sqrt(squares * markets(outcome) / (markets(outcome) - 1));
    }

    /** Each market's pull on a run's mean. */
    private double[] scores(int run, int outcome) {
        double mean = mean(run, outcome);
        double total = Arrays.stream(counts[run][outcome]).sum();
        double[] scores = new double[sums[run][outcome].length];
        Arrays.setAll(scores, market -> (sums[run][outcome][market] - mean * counts[run][outcome][market]) / total);
        return scores;
    }
}
