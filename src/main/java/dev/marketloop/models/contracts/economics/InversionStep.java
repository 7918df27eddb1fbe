package dev.marketloop.models.contracts.economics;

import dev.marketloop.models.contracts.data.OfferGrid;
import java.util.Arrays;
import java.util.List;

/**
 * Newton's step for δ in a simpler model, in which all of a product's holders are alike. That model's Jacobian can be inverted in one
 * sweep forwards and one backwards, and is near enough to the true one that Anderson acceleration corrects the rest.
 *
 * <p>Write y for the change in a product's value to its chooser, against the log-sum of signing. Forwards, each tick's y is what moves
 * its shares by the amounts that are wanted, given the last tick's moves. Backwards, δ makes up what later ticks' y do not supply.
 */
final class InversionStep {
    private final OfferGrid grid;
    private final double discount;
    private final double[] share;
    private final double[] signed;
    private final double[] keepVariance;
    private final double[] signers;
    private final double[] outsideOdds;
    /** By cell: the probability that one who holds the product, or has just signed it, keeps it in the next tick. */
    private final double[] keptNext;

    private final double[] y;
    private final double[] yOutside;

    private InversionStep(List<Flows> types) {
        Offers offers = types.get(0).plans.offers;
        grid = offers.grid();
        discount = offers.terms().discount();
        share = Flows.total(types, type -> type.share);
        signed = Flows.total(types, type -> type.signed);
        keepVariance = Flows.total(types, type -> type.keepVariance);
        signers = Flows.total(types, type -> type.signers);
        outsideOdds = Flows.total(types, type -> type.plans.outsideProbability);
        keptNext = Flows.total(types, this::keptNext);
        Arrays.setAll(keptNext, cell -> keptNext[cell] / share[cell]);
        y = new double[share.length];
        yOutside = new double[grid.played];
    }

    /** The change in the observed cells' δ that would close these gaps in the logarithms of their shares. */
    static double[] of(List<Flows> types, Forecast delta, double[] gaps) {
        InversionStep step = new InversionStep(types);
        double[] wanted = step.grid.spread(gaps);
        for (int t = step.grid.first; t < step.grid.played; t++) {
            step.forwards(t, wanted);
        }
        return step.grid.gather(step.backwards(delta));
    }

    private double[] keptNext(Flows type) {
        double[] kept = new double[share.length];
        for (int t = grid.first; t < grid.played; t++) {
            if (t + 1 < grid.played) {
                for (int j = 0, cell = grid.start[t + 1]; j < grid.size(t); j++, cell++) {
                    kept[grid.start[t] + j] = type.share[cell] - type.signed[cell];
                }
            } else if (grid.ticks > grid.played) {
                double[] odds = type.plans.odds[t + 1];
                double[] held = type.before[t + 1].contracts();
                for (int when = 0; when <= t; when++) {
                    for (int j = 0, cell = grid.start[when]; j < grid.size(when); j++, cell++) {
                        kept[grid.start[t] + j] += held[cell] * odds[cell] / (1 + odds[cell]);
                    }
                }
            }
        }
        return kept;
    }

    /** A carried product moves as it did when last seen, and the outside option gains whatever share the products lose. */
    private void forwards(int t, double[] wanted) {
        int now = grid.start[t];
        double stay = outsideOdds[t] / (1 + outsideOdds[t]);
        double outside = 1;
        double[] inherited = new double[grid.size(t)];
        double restWanted = 0;
        double restSigned = signers[t] * outsideOdds[t];
        double restResponse = restSigned;
        double adjoint = 0;
        double weight = 0;
        for (int j = 0, cell = now; j < inherited.length; j++, cell++) {
            int earlier = t > 0 && j < grid.size(t - 1) ? grid.start[t - 1] + j : -1;
            double response = keepVariance[cell] + signed[cell];
            if (earlier >= 0) {
                outside -= share[earlier];
                inherited[j] = (share[cell] - signed[cell]) * wanted[earlier];
                restWanted += stay * share[earlier] * wanted[earlier];
            }
            if (grid.seen(t, j)) {
                y[cell] = share[cell] * wanted[cell] - inherited[j];
                restWanted -= share[cell] * wanted[cell];
                adjoint += signed[cell] * y[cell] / response;
                weight += signed[cell] * signed[cell] / response;
            } else {
                y[cell] = y[earlier] - yOutside[t - 1];
                restWanted -= inherited[j] + response * y[cell];
                restSigned += signed[cell];
                restResponse += response;
                adjoint += signed[cell] * y[cell];
            }
        }
        restResponse += Math.max(0, outside) * stay * (1 - stay);
        // The relative change in the number of signers that leaves their log-sum as it is.
        double growth =
                (adjoint + restSigned * restWanted / restResponse) / (weight + restSigned * restSigned / restResponse);
        yOutside[t] = (restWanted - restSigned * growth) / restResponse;
        for (int j = 0, cell = now; j < inherited.length; j++, cell++) {
            double response = keepVariance[cell] + signed[cell];
            if (grid.seen(t, j)) {
                y[cell] = (y[cell] - signed[cell] * growth) / response;
            } else {
                y[cell] += yOutside[t];
                wanted[cell] = (inherited[j] + response * y[cell] + signed[cell] * growth) / share[cell];
            }
        }
    }

    private double[] backwards(Forecast delta) {
        double[] means = new double[grid.carriers];
        double[] counts = new double[grid.carriers];
        for (int t = grid.first; t < grid.played; t++) {
            for (int j = 0; j < grid.size(t); j++) {
                means[grid.carrier[j]] += y[grid.start[t] + j];
                counts[grid.carrier[j]]++;
            }
        }
        double meanOutside = Arrays.stream(yOutside).reduce(0, Double::sum) / (grid.played - grid.first);
        double[] step = new double[share.length];
        for (int t = grid.first; t < grid.played; t++) {
            double stay = t + 1 < grid.ticks ? outsideOdds[t + 1] / (1 + outsideOdds[t + 1]) : 0;
            for (int j = 0, cell = grid.start[t]; j < grid.size(t); j++, cell++) {
                int carrier = grid.carrier[j];
                double lasts = delta.persistence(carrier);
                boolean last = t + 1 == grid.played;
                double next = last
                        ? lasts * y[cell] + (1 - lasts) * means[carrier] / counts[carrier]
                        : y[grid.start[t + 1] + j];
                double nextOutside = last ? lasts * yOutside[t] + (1 - lasts) * meanOutside : yOutside[t + 1];
                step[cell] = y[cell] - yOutside[t] - discount * (keptNext[cell] * next - stay * nextOutside);
            }
        }
        return step;
    }
}
