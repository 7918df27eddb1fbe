package dev.marketloop.models.entry.estimate;

import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.CommonShock;
import dev.marketloop.numeric.Tape;
import java.util.Arrays;
import java.util.function.Supplier;

/**
 * Adds the events "at least n firms enter" to another kernel's. Where all rivals do the same harm, every equilibrium has the same number
 * of entrants, so both bounds of such an event are its probability: that n firms would each profit beside n − 1 others.
 */
final class CountKernel implements BoundsKernel {
    private final BoundsKernel outcomes;
    private final EntryMarkets markets;
    private final BoundedEvents events;
    private final CommonShock common;
    private final double[] units;
    private final double[][] columns;
    private final int width;

    private final Tape tape = new Tape();
    private final PrivateShock shock;
    private final int unit;
    private final int loading;

    private CountKernel(
            BoundsKernel outcomes,
            PayoffSpec spec,
            EntryMarkets markets,
            BoundedEvents events,
            ParameterBox limits,
            double[] point,
            int width) {
        this.outcomes = outcomes;
        this.markets = markets;
        this.events = events;
        this.width = width;
        common = spec.commonShock() ? CommonShock.of(16) : CommonShock.none(1);
        units = limits.units;
        columns = markets.columns(spec.profit());
        shock = new PrivateShock(tape, spec.uniform());
        Arrays.stream(limits.natural(point)).forEach(tape::of);
        int rho = spec.commonShock() ? point.length - 1 : tape.of(0);
        unit = tape.over(tape.of(1), tape.sqrt(tape.affine(1, -1, rho)));
        loading = tape.value(rho) == 0 ? tape.of(0) : tape.sqrt(rho);
        tape.keep();
    }

    static Maker maker(Maker inner, PayoffSpec spec, EntryMarkets markets, BoundedEvents events, ParameterBox limits) {
        double cost =
                inner.cost() + 5.0 * markets.firms * markets.firms * markets.firms * (spec.commonShock() ? 16 : 1);
        return new Maker(inner.exact(), cost, (point, width) -> {
            Supplier<BoundsKernel> kernels = inner.kernels().at(point, width);
            return () -> new CountKernel(kernels.get(), spec, markets, events, limits, point, width);
        });
    }

    @Override
    public void addBounds(int market, double weight, double[] sums) {
        outcomes.addBounds(market, weight, sums);
        for (int event = events.starts[events.outcomes.length]; event < events.count(); event++) {
            tape.rewind();
            int chance = atLeast(market, events.leastEntrants(event));
            double[] slopes = width > 1 ? tape.gradient(chance, units.length) : units;
            for (int k = 0; k < width; k++) {
                double part = weight * (k == 0 ? tape.value(chance) : slopes[k - 1] * units[k - 1]);
                sums[2 * event * width + k] += part;
                sums[(2 * event + 1) * width + k] -= part;
            }
        }
    }

    private int atLeast(int market, int count) {
        int[] index = new int[markets.firms];
        Arrays.setAll(
                index, j -> tape.plus(tape.index(columns, market * markets.firms + j, 0), count - 1, columns.length));
        int none = tape.of(0);
        int sum = none;
        // At n, the chance that n or more of the firms so far would profit.
        int[] reached = new int[count + 1];
        reached[0] = tape.of(1);
        for (int r = 0; r < common.nodes().length; r++) {
            Arrays.fill(reached, 1, count + 1, none);
            for (int j = 0; j < index.length; j++) {
                int chance = shock.chance(tape.times(tape.plus(index[j], common.nodes()[r], loading), unit), true);
                for (int n = Math.min(count, j + 1); n >= Math.max(1, count - (index.length - 1 - j)); n--) {
                    reached[n] = tape.plusProduct(reached[n], chance, tape.plus(reached[n - 1], -1, reached[n]));
                }
            }
            sum = tape.plus(sum, common.weights()[r], reached[count]);
        }
        return sum;
    }

    @Override
    public void addOutcome(int market, double weight, double[] sums) {
        outcomes.addOutcome(market, weight, sums);
        for (int event = events.starts[events.outcomes.length]; event < events.count(); event++) {
            if (Integer.bitCount(markets.outcome[market]) >= events.leastEntrants(event)) {
                sums[2 * event * width] -= weight;
                sums[(2 * event + 1) * width] += weight;
            }
        }
    }
}
