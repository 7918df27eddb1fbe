package dev.marketloop.model.contracts;

import java.util.Arrays;
import java.util.List;

/**
 * Newton's step for δ in a simpler model, in which all of a product's holders are alike. That model's Jacobian can be inverted in one
 * sweep forwards and one backwards, and is near enough to the true one that mixing soon learns the rest.
 *
 * <p>Write y for the change in a product's value to its chooser, against the log-sum of signing. Forwards, each tick's y is what moves
 * its shares by the amounts that are wanted, given the last tick's moves. Backwards, δ makes up what later ticks' y do not supply.
 */
final class InversionStep {
    private final Shelf shelf;
    private final double discount;
    private final double[] share;
    private final double[] signed;
    private final double[] wavering;
    private final double[] signers;
    private final double[] outsideOdds;
    /** By cell: the chance that one who holds the product, or has just signed it, keeps it in the next tick. */
    private final double[] keptNext;

    private final double[] y;
    private final double[] yOutside;

    private InversionStep(List<Flows> types) {
        Offers offers = types.get(0).plans.offers;
        shelf = offers.shelf();
        discount = offers.terms().discount();
        share = Flows.total(types, type -> type.share);
        signed = Flows.total(types, type -> type.signed);
        wavering = Flows.total(types, type -> type.wavering);
        signers = Flows.total(types, type -> type.signers);
        outsideOdds = Flows.total(types, type -> type.plans.pickedOutside);
        keptNext = Flows.total(types, this::keptNext);
        Arrays.setAll(keptNext, cell -> keptNext[cell] / share[cell]);
        y = new double[share.length];
        yOutside = new double[shelf.played];
    }

    /** The change in the observed cells' δ that would close these gaps in the logarithms of their shares. */
    static double[] of(List<Flows> types, Forecast delta, double[] gaps) {
        InversionStep step = new InversionStep(types);
        double[] wanted = step.shelf.spread(gaps);
        for (int t = step.shelf.first; t < step.shelf.played; t++) {
            step.forwards(t, wanted);
        }
        return step.shelf.gather(step.backwards(delta));
    }

    private double[] keptNext(Flows type) {
        double[] kept = new double[share.length];
        for (int t = shelf.first; t < shelf.played; t++) {
            if (t + 1 < shelf.played) {
                for (int j = 0, cell = shelf.start[t + 1]; j < shelf.size(t); j++, cell++) {
                    kept[shelf.start[t] + j] = type.share[cell] - type.signed[cell];
                }
            } else if (shelf.ticks > shelf.played) {
                double[] odds = type.plans.odds[t + 1];
                double[] held = type.before[t + 1].contracts();
                for (int when = 0; when <= t; when++) {
                    for (int j = 0, cell = shelf.start[when]; j < shelf.size(when); j++, cell++) {
                        kept[shelf.start[t] + j] += held[cell] * odds[cell] / (1 + odds[cell]);
                    }
                }
            }
        }
        return kept;
    }

    /** A carried product moves as it did when last seen, and the outside option takes up whatever the products shed. */
    private void forwards(int t, double[] wanted) {
        int now = shelf.start[t];
        double stay = outsideOdds[t] / (1 + outsideOdds[t]);
        double outside = 1;
        double[] inherited = new double[shelf.size(t)];
        double restWanted = 0;
        double restSigned = signers[t] * outsideOdds[t];
        double restResponse = restSigned;
        double pull = 0;
        double weight = 0;
        for (int j = 0, cell = now; j < inherited.length; j++, cell++) {
            int earlier = t > 0 && j < shelf.size(t - 1) ? shelf.start[t - 1] + j : -1;
            double response = wavering[cell] + signed[cell];
            if (earlier >= 0) {
                outside -= share[earlier];
                inherited[j] = (share[cell] - signed[cell]) * wanted[earlier];
                restWanted += stay * share[earlier] * wanted[earlier];
            }
            if (shelf.seen(t, j)) {
                y[cell] = share[cell] * wanted[cell] - inherited[j];
                restWanted -= share[cell] * wanted[cell];
                pull += signed[cell] * y[cell] / response;
                weight += signed[cell] * signed[cell] / response;
            } else {
                y[cell] = y[earlier] - yOutside[t - 1];
                restWanted -= inherited[j] + response * y[cell];
                restSigned += signed[cell];
                restResponse += response;
                pull += signed[cell] * y[cell];
            }
        }
        restResponse += Math.max(0, outside) * stay * (1 - stay);
        // The relative change in the number of signers that leaves their log-sum as it is.
        double growth =
                (pull + restSigned * restWanted / restResponse) / (weight + restSigned * restSigned / restResponse);
        yOutside[t] = (restWanted - restSigned * growth) / restResponse;
        for (int j = 0, cell = now; j < inherited.length; j++, cell++) {
            double response = wavering[cell] + signed[cell];
            if (shelf.seen(t, j)) {
                y[cell] = (y[cell] - signed[cell] * growth) / response;
            } else {
                y[cell] += yOutside[t];
                wanted[cell] = (inherited[j] + response * y[cell] + signed[cell] * growth) / share[cell];
            }
        }
    }

    private double[] backwards(Forecast delta) {
        double[] means = new double[shelf.carriers];
        double[] counts = new double[shelf.carriers];
        for (int t = shelf.first; t < shelf.played; t++) {
            for (int j = 0; j < shelf.size(t); j++) {
                means[shelf.carrier[j]] += y[shelf.start[t] + j];
                counts[shelf.carrier[j]]++;
            }
        }
        double meanOutside = Arrays.stream(yOutside).reduce(0, Double::sum) / (shelf.played - shelf.first);
        double[] step = new double[share.length];
        for (int t = shelf.first; t < shelf.played; t++) {
            double stay = t + 1 < shelf.ticks ? outsideOdds[t + 1] / (1 + outsideOdds[t + 1]) : 0;
            for (int j = 0, cell = shelf.start[t]; j < shelf.size(t); j++, cell++) {
                int carrier = shelf.carrier[j];
                double lasts = delta.persistence(carrier);
                boolean last = t + 1 == shelf.played;
                double next = last
                        ? lasts * y[cell] + (1 - lasts) * means[carrier] / counts[carrier]
                        : y[shelf.start[t + 1] + j];
                double nextOutside = last ? lasts * yOutside[t] + (1 - lasts) * meanOutside : yOutside[t + 1];
                step[cell] = y[cell] - yOutside[t] - discount * (keptNext[cell] * next - stay * nextOutside);
            }
        }
        return step;
    }
}
