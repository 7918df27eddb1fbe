package dev.marketloop.models.entry.estimate;

import dev.marketloop.model.Estimate;
import dev.marketloop.models.entry.data.Entrants;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;

/** The statistics that every pricing estimator reports: medians over the entrants, by their markets' weights. */
final class MarketPower {
    private MarketPower() {}

    /** The own-price elasticity is negative, and the markup is price less cost, in the units of price. */
    static Estimate added(Estimate estimate, Entrants entrants, double alpha) {
        if (entrants.count == 0 || !(alpha > 0)) {
            return estimate;
        }
        double[] markups = entrants.each(i -> entrants.markup(i, alpha));
        return estimate.withStatistic(
                        "median_elasticity",
                        median(entrants.each(i -> -entrants.price[i] / markups[i]), entrants.weight))
                .withStatistic("median_markup", median(markups, entrants.weight));
    }

    private static double median(double[] values, double[] weights) {
        int[] order = IntStream.range(0, values.length)
                .boxed()
                .sorted(Comparator.comparingDouble(i -> values[i]))
                .mapToInt(i -> i)
                .toArray();
        double half = Arrays.stream(weights).sum() / 2;
        int at = 0;
        double below = weights[order[0]];
        while (below < half * (1 - 1e-12)) {
            below += weights[order[++at]];
        }
        return below > half * (1 + 1e-12) ? values[order[at]] : (values[order[at]] + values[order[at + 1]]) / 2;
    }
}
