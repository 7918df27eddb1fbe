package dev.marketloop.models.contracts.economics;

import dev.marketloop.models.contracts.data.OfferGrid;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;

/** The flows of one type's consumers under their optimal choices, as shares of that type: equation (4). */
public final class Flows {
    public final ConsumerValues plans;
    /** By tick, the holdings as it begins. */
    public final Holdings[] before;
    /** By cell: the product's share, the part of it that signed in this tick, and the sum of mass · P(keep) · P(leave) over its contracts. */
    public final double[] share;

    public final double[] signed;
    final double[] keepVariance;
    /** By tick, the mass that signs anything, the outside option included. */
    public final double[] signers;
    /** By tick and carrier: the mass that leaves it, and the termination fees paid to it. */
    final double[][] lost;

    public final double[][] etfRevenue;

    private final OfferGrid grid;

    public Flows(ConsumerValues plans, Holdings opening) {
        this.plans = plans;
        grid = plans.offers.grid();
        before = new Holdings[grid.played + 1];
        Arrays.fill(before, opening);
        share = new double[grid.start[grid.played]];
        signed = share.clone();
        keepVariance = share.clone();
        signers = new double[grid.played];
        lost = new double[grid.played][grid.carriers];
        etfRevenue = new double[grid.played][grid.carriers];
        for (int t = plans.from; t < grid.played; t++) {
            before[t + 1] = play(t);
        }
    }

    /** Every type's flows from the first tick, in which all hold the outside option. */
    public static List<Flows> of(Offers offers, List<ConsumerType> tastes, boolean durations) {
        return tastes.stream()
                .map(taste -> new Flows(new ConsumerValues(offers, taste, 0, durations), Holdings.NOBODY))
                .toList();
    }

    /** The sum over types of an array, by their weights. */
    public static double[] total(List<Flows> types, Function<Flows, double[]> part) {
        double[] sum = new double[part.apply(types.get(0)).length];
        for (Flows type : types) {
            sum = Matrices.plus(sum, type.plans.taste.weight(), part.apply(type));
        }
        return sum;
    }

    private Holdings play(int t) {
        double[] held = before[t].contracts();
        double[] next = new double[grid.start[t + 1]];
        double[] odds = plans.odds[t];
        double[] carriers = plans.carrierProbability[t];
        double[] loyal = new double[grid.carriers];
        int now = grid.start[t];
        double stillOutside = before[t].outside() * plans.outsideProbability[t] / (1 + plans.outsideProbability[t]);
        double open = before[t].outside() - stillOutside;
        for (int when = 0; when < t; when++) {
            double owed = plans.offers.owed(t - when);
            for (int j = 0, cell = grid.start[when]; j < grid.size(when); j++, cell++) {
                int carrier = grid.carrier[j];
                double leave = 1 / (1 + odds[cell]);
                double leaving = held[cell] * leave;
                double tied = owed == 0 ? 0 : leaving * plans.loyal(t, when, j);
                double gone = (leaving - tied) * (1 - carriers[carrier]);
                next[cell] = leaving * odds[cell];
                share[now + j] += next[cell];
                keepVariance[now + j] += next[cell] * leave;
                open += leaving - tied;
                loyal[carrier] += tied;
                lost[t][carrier] += gone;
                etfRevenue[t][carrier] += owed * plans.offers.etf()[cell] * (plans.offers.rental() ? gone : leaving);
            }
        }
        for (int j = 0; j < grid.size(t); j++) {
            int carrier = grid.carrier[j];
            signed[now + j] = plans.probability[now + j]
                    * (open + (loyal[carrier] == 0 ? 0 : loyal[carrier] / carriers[carrier]));
            next[now + j] = signed[now + j];
            share[now + j] += signed[now + j];
        }
        signers[t] = open + Arrays.stream(loyal).reduce(0, Double::sum);
        return new Holdings(next, stillOutside + open * plans.outsideProbability[t]);
    }
}
