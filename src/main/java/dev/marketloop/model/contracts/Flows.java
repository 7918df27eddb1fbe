package dev.marketloop.model.contracts;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;

/** Where one type's consumers go when they follow their plans, as shares of that type: equation (4). */
final class Flows {
    final Plans plans;
    /** By tick, the holdings as it begins. */
    final Holdings[] before;
    /** By cell: the product's share, the part of it that signed in this tick, and the sum of mass · P(keep) · P(leave) over its contracts. */
    final double[] share;

    final double[] signed;
    final double[] wavering;
    /** By tick, the mass that signs anything, the outside option included. */
    final double[] signers;
    /** By tick and carrier: the mass that leaves it, and the termination fees paid to it. */
    final double[][] lost;

    final double[][] etfRevenue;

    private final Shelf shelf;

    Flows(Plans plans, Holdings opening) {
        this.plans = plans;
        shelf = plans.offers.shelf();
        before = new Holdings[shelf.played + 1];
        Arrays.fill(before, opening);
        share = new double[shelf.start[shelf.played]];
        signed = share.clone();
        wavering = share.clone();
        signers = new double[shelf.played];
        lost = new double[shelf.played][shelf.carriers];
        etfRevenue = new double[shelf.played][shelf.carriers];
        for (int t = plans.from; t < shelf.played; t++) {
            before[t + 1] = play(t);
        }
    }

    /** Every type's flows from the first tick, in which all hold the outside option. */
    static List<Flows> of(Offers offers, List<Taste> tastes, boolean durations) {
        return tastes.stream()
                .map(taste -> new Flows(new Plans(offers, taste, 0, durations), Holdings.NOBODY))
                .toList();
    }

    /** The sum over types of an array, by their weights. */
    static double[] total(List<Flows> types, Function<Flows, double[]> part) {
        double[] sum = new double[part.apply(types.get(0)).length];
        for (Flows type : types) {
            sum = Matrices.plus(sum, type.plans.taste.weight(), part.apply(type));
        }
        return sum;
    }

    private Holdings play(int t) {
        double[] held = before[t].contracts();
        double[] next = new double[shelf.start[t + 1]];
        double[] odds = plans.odds[t];
        double[] carriers = plans.pickedCarrier[t];
        double[] loyal = new double[shelf.carriers];
        int now = shelf.start[t];
        double stillOutside = before[t].outside() * plans.pickedOutside[t] / (1 + plans.pickedOutside[t]);
        double open = before[t].outside() - stillOutside;
        for (int when = 0; when < t; when++) {
            double owed = plans.offers.owed(t - when);
            for (int j = 0, cell = shelf.start[when]; j < shelf.size(when); j++, cell++) {
                int carrier = shelf.carrier[j];
                double leave = 1 / (1 + odds[cell]);
                double leaving = held[cell] * leave;
                double tied = owed == 0 ? 0 : leaving * plans.loyal(t, when, j);
                double gone = (leaving - tied) * (1 - carriers[carrier]);
                next[cell] = leaving * odds[cell];
                share[now + j] += next[cell];
                wavering[now + j] += next[cell] * leave;
                open += leaving - tied;
                loyal[carrier] += tied;
                lost[t][carrier] += gone;
                etfRevenue[t][carrier] += owed * plans.offers.etf()[cell] * (plans.offers.rental() ? gone : leaving);
            }
        }
        for (int j = 0; j < shelf.size(t); j++) {
            int carrier = shelf.carrier[j];
            signed[now + j] =
                    plans.picked[now + j] * (open + (loyal[carrier] == 0 ? 0 : loyal[carrier] / carriers[carrier]));
            next[now + j] = signed[now + j];
            share[now + j] += signed[now + j];
        }
        signers[t] = open + Arrays.stream(loyal).reduce(0, Double::sum);
        return new Holdings(next, stillOutside + open * plans.pickedOutside[t]);
    }
}
