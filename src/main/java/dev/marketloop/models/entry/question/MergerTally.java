package dev.marketloop.models.entry.question;

import dev.marketloop.model.Value;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleBinaryOperator;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The effects of one version of a merger at one point, gathered over markets. */
final class MergerTally {
    private final List<MergerEffect> effects;
    private final RangedMean[] means;
    private double counted;
    private double unsettled;

    MergerTally(List<MergerEffect> effects) {
        this.effects = effects;
        means = Stream.generate(RangedMean::new).limit(effects.size()).toArray(RangedMean[]::new);
    }

    /**
     * Adds a market with these equilibria before and after. One that has none on either side is only counted.
     *
     * @param inStep whether entry is unchanged, so that the two lists pair up by index
     */
    void add(ScenarioMarket.Result[] before, ScenarioMarket.Result[] after, boolean inStep, double weight) {
        if (before.length == 0 || after.length == 0) {
            unsettled += weight;
            return;
        }
        counted += weight;
        for (int k = 0; k < means.length; k++) {
            if (inStep) {
                effects.get(k).addInStep(before, after, weight, means[k]);
            } else {
                effects.get(k).addAnyPair(before, after, weight, means[k]);
            }
        }
    }

    void add(MergerTally other) {
        counted += other.counted;
        unsettled += other.unsettled;
        for (int k = 0; k < means.length; k++) {
            means[k].add(other.means[k]);
        }
    }

    double error(int effect) {
        return means[effect].error();
    }

    Ranges ranges() {
        double share = unsettled / (counted + unsettled);
        return new Ranges(ends(RangedMean::low, share), ends(RangedMean::high, share));
    }

    private double[] ends(ToDoubleFunction<RangedMean> end, double last) {
        return Matrices.concat(Arrays.stream(means).mapToDouble(end).toArray(), new double[] {last});
    }

    /** The ends of each effect, and last those of the share of markets with no pure equilibrium. NaN is no market at all. */
    record Ranges(double[] low, double[] high) {
        static final String UNSETTLED = "no_equilibrium";

        Ranges union(Ranges other) {
            return new Ranges(outer(low, other.low, Math::min), outer(high, other.high, Math::max));
        }

        private static double[] outer(double[] one, double[] other, DoubleBinaryOperator pick) {
            return IntStream.range(0, one.length)
                    .mapToDouble(k -> Double.isNaN(one[k])
                            ? other[k]
                            : Double.isNaN(other[k]) ? one[k] : pick.applyAsDouble(one[k], other[k]))
                    .toArray();
        }

        double mostUnsettled() {
            return high[high.length - 1];
        }

        Value.Fields toValue(List<MergerEffect> effects) {
            Value.Fields value = Value.fields();
            for (int k = 0; k < effects.size(); k++) {
                value = put(value, effects.get(k).path(), range(k));
            }
            return value.with(UNSETTLED, range(effects.size()));
        }

        private Value range(int k) {
            return Double.isNaN(low[k]) ? Value.none() : Value.list(low[k], high[k]);
        }

        private static Value.Fields put(Value.Fields map, List<String> path, Value leaf) {
            Value.Fields inner = map.at(path.get(0)) instanceof Value.Fields known ? known : Value.fields();
            return map.with(path.get(0), path.size() == 1 ? leaf : put(inner, path.subList(1, path.size()), leaf));
        }
    }
}
