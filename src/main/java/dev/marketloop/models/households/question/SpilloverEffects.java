package dev.marketloop.models.households.question;

import dev.marketloop.model.Value;
import dev.marketloop.models.households.data.HouseholdSample;
import dev.marketloop.models.households.economics.SubscriberProbabilities;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.special.Normal;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The numbers of the question {@code effects} at one point.
 *
 * @param none step 1's estimate for each row, under {@code two-step}; else null, and the point's selection holds
 * @param point its selection is {@link #UNKNOWN} if the counts themselves are to show it
 * @param groups each table row's code among the {@code labels}; both are empty without {@code by}
 */
public record SpilloverEffects(
        HouseholdSample sample, double @Nullable [] none, double[] point, int[] groups, List<String> labels) {
    static final double UNKNOWN = Double.NaN;
    static final String POSITIVE = "positive_share";

    private static final int BLOCK = 2048;

    /** Weighted sums over households. */
    private static final class Tally {
        double weight;
        double effect;
        double squares;
        double multiple;
        double positive;
        double coordinated;
        double uncoordinated;

        double coordination() {
            return multiple > 0 ? Math.max(0, Math.min(1, coordinated / multiple)) : Double.NaN;
        }

        void add(double factor, Tally other) {
            weight += factor * other.weight;
            effect += factor * other.effect;
            squares += factor * other.squares;
            multiple += factor * other.multiple;
            positive += factor * other.positive;
            coordinated += factor * other.coordinated;
            uncoordinated += factor * other.uncoordinated;
        }
    }

    /** Φ(v + g) − Φ(v) for member 0 or 1. */
    double marginal(int who, int row) {
        double utility = sample.design().utility(who, row, point);
        return Normal.cdf(utility + sample.design().spillover(row, point)) - Normal.cdf(utility);
    }

    /** Every number that gets an interval. */
    public Value.Fields measured(Workers workers) {
        Tally[] tallies = tallies(workers);
        Tally all = tallies[labels.size()];
        double both = both(all);
        Value.Fields fields = new CovariateEffects(sample, point, both).addTo(fields(all), workers);
        return withGroups(fields, group -> fields(tallies[group]));
    }

    private boolean measuresCoordination() {
        return none != null || Double.isNaN(point[point.length - 1]);
    }

    private double both(Tally all) {
        return !measuresCoordination() ? point[point.length - 1] : all.multiple > 0 ? all.coordination() : 0;
    }

    /** The same question of other households, at the β, γ and ρ with which this point starts. */
    SpilloverEffects on(HouseholdSample others, double @Nullable [] theirNone, double[] estimated) {
        double[] moved = Arrays.copyOf(estimated, point.length);
        moved[point.length - 1] = UNKNOWN;
        return new SpilloverEffects(others, theirNone, moved, groups, labels);
    }

    /** {@link #measured} with {@code positive_share} alone, which takes no integral. */
    Value.Fields positiveShares() {
        double[] positive = new double[labels.size() + 1];
        double[] weight = new double[labels.size() + 1];
        for (int row = 0; row < sample.rows(); row++) {
            int group = labels.isEmpty() ? 0 : groups[sample.origins()[row]];
            weight[group] += sample.weights()[row];
            positive[group] += sample.design().spillover(row, point) > 0 ? sample.weights()[row] : 0;
        }
        return withGroups(
                Value.fields()
                        .with(
                                POSITIVE,
                                Arrays.stream(positive).sum()
                                        / Arrays.stream(weight).sum()),
                group -> Value.fields().with(POSITIVE, positive[group] / weight[group]));
    }

    private Value.Fields withGroups(Value.Fields whole, IntFunction<Value> ofGroup) {
        Map<String, Value> parts = new LinkedHashMap<>();
        for (int group = 0; group < labels.size(); group++) {
            parts.put(labels.get(group), ofGroup.apply(group));
        }
        return labels.isEmpty() ? whole : whole.with("groups", new Value.Fields(parts));
    }

    /** One for each group, and then one for all. */
    private Tally[] tallies(Workers workers) {
        List<Tally[]> blocks = workers.blocks(sample.rows(), BLOCK, (from, to) -> {
            Tally[] tallies =
                    Stream.generate(Tally::new).limit(labels.size() + 1L).toArray(Tally[]::new);
            SubscriberProbabilities probabilities =
                    new SubscriberProbabilities(point[point.length - 2], SubscriberProbabilities.Order.VALUE);
            for (int row = from; row < to; row++) {
                Tally own = household(probabilities, row);
                tallies[labels.size()].add(sample.weights()[row], own);
                if (!labels.isEmpty()) {
                    tallies[groups[sample.origins()[row]]].add(sample.weights()[row], own);
                }
            }
            return tallies;
        });
        Tally[] total = blocks.get(0);
        for (Tally[] block : blocks.subList(1, blocks.size())) {
            for (int group = 0; group < total.length; group++) {
                total[group].add(1, block[group]);
            }
        }
        return total;
    }

    private Tally household(SubscriberProbabilities probabilities, int row) {
        Tally own = new Tally();
        own.weight = 1;
        for (int who = 0; who < 2; who++) {
            double effect = marginal(who, row);
            own.effect += effect / 2;
            own.squares += effect * effect / 2;
        }
        double upper = probabilities.at(sample.design(), row, point).noneUpper().value;
        double one = probabilities.one().value;
        own.uncoordinated = 1 - upper - one / 2;
        if (sample.design().spillover(row, point) > 0) {
            own.positive = 1;
            own.multiple = probabilities.box();
            own.coordinated = none == null
                    ? counted(sample.subscribers()[row], upper, one, own.multiple)
                    : Math.max(0, Math.min(own.multiple, upper - none[row]));
        }
        return own;
    }

    /**
     * A term whose mean is P0U − P0 under any selection. It is half the box, corrected by how far the count departs from the
     * split between 0 and 2 that an even selection would give.
     */
    private static double counted(int subscribers, double upper, double one, double box) {
        double nobody = one < 1 ? Math.max(0, Math.min(1, (upper - box / 2) / (1 - one))) : 0.5;
        return box / 2 + (subscribers == 1 ? 0 : subscribers == 0 ? nobody - 1 : nobody);
    }

    private Value.Fields fields(Tally sum) {
        double mean = sum.effect / sum.weight;
        Value.Fields fields = Value.fields()
                .with("marginal_effect", mean)
                .with("marginal_effect_sd", Math.sqrt(Math.max(0, sum.squares / sum.weight - mean * mean)))
                .with("multiplier", 1 + mean)
                .with(POSITIVE, sum.positive / sum.weight)
                .with("multiple", sum.multiple / sum.weight);
        if (measuresCoordination()) {
            fields = fields.with("coordination", sum.coordination());
        }
        return fields.with(
                "penetration",
                Value.fields()
                        .with("full", (sum.uncoordinated + sum.multiple) / sum.weight)
                        .with("no", sum.uncoordinated / sum.weight));
    }

    /** For each actual count, the share of households whose likeliest count it is; and that share over all. */
    Value.Fields hitRates(Value.Fields measured) {
        double rate = measuresCoordination() ? measured.number("coordination") : point[point.length - 1];
        double[] hits = new double[3];
        double[] totals = new double[3];
        SubscriberProbabilities probabilities =
                new SubscriberProbabilities(point[point.length - 2], SubscriberProbabilities.Order.VALUE);
        for (int row = 0; row < sample.rows(); row++) {
            probabilities.at(sample.design(), row, point);
            double nobody = (none == null
                            ? probabilities.selected(0, Double.isNaN(rate) ? 0 : rate)
                            : probabilities.clipped(0, none[row]))
                    .value;
            double one = probabilities.one().value;
            double both = 1 - nobody - one;
            int likeliest = nobody >= one && nobody >= both ? 0 : one >= both ? 1 : 2;
            int actual = sample.subscribers()[row];
            totals[actual] += sample.weights()[row];
            hits[actual] += likeliest == actual ? sample.weights()[row] : 0;
        }
        Value.Fields rates = Value.fields();
        for (int count = 0; count <= 2; count++) {
            rates = rates.with(Integer.toString(count), hits[count] / totals[count]);
        }
        return rates.with("overall", Arrays.stream(hits).sum() / sample.size());
    }
}
