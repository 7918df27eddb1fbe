package dev.marketloop.models.households.question;

import dev.marketloop.formula.Dependence;
import dev.marketloop.model.Value;
import dev.marketloop.models.households.data.HouseholdDesign;
import dev.marketloop.models.households.data.HouseholdSample;
import dev.marketloop.models.households.data.HouseholdTerms;
import dev.marketloop.models.households.economics.Probability;
import dev.marketloop.models.households.economics.SubscriberProbabilities;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Each column's mean effect on the probability that a member subscribes, once both have replied. It is a derivative; or the
 * change from the base to a label, or from 0 to 1. A member column moves for both members, and all that is derived follows.
 *
 * <p>The paper's table 4 gives two channels apart, each with the partner's choice held still. The direct one is the change in Φ(v). The other
 * moves g alone, and is the change in the marginal effect Φ(v + g) − Φ(v).
 *
 * @param both the share of two-equilibrium households that reach "both", which stays as it is
 */
record CovariateEffects(HouseholdSample sample, double[] point, double both) {
    private static final int BLOCK = 2048;

    /**
     * One effect. Each array holds, for the design's columns that move, their values in the table's rows.
     *
     * @param from null if {@code to} holds derivatives
     */
    private record Change(String name, int[] moved, double @Nullable [][] from, double[][] to) {}

    /** Adds the fields {@code covariates} and {@code channels}. */
    Value.Fields addTo(Value.Fields fields, Workers workers) {
        List<Change> changes = new ArrayList<>();
        sample.terms().covariates().forEach((name, headers) -> changes.addAll(changes(name, headers)));
        double[][] units = IntStream.range(0, sample.design().columns.length)
                .mapToObj(this::unit)
                .toArray(double[][]::new);
        double[] sums = workers.blocks(sample.rows(), BLOCK, (from, to) -> sums(changes, units, from, to)).stream()
                .reduce((one, other) -> Matrices.plus(one, 1, other))
                .orElseThrow();
        List<String> names = changes.stream().map(Change::name).toList();
        double[] means = Arrays.stream(sums).map(sum -> sum / sample.size()).toArray();
        return fields.with("covariates", Value.named(names, k -> new Value.Real(means[3 * k])))
                .with(
                        "channels",
                        Value.named(
                                names,
                                k -> Value.fields()
                                        .with("direct", means[3 * k + 1])
                                        .with("spillover", means[3 * k + 2])));
    }

    private List<Change> changes(String name, List<String> headers) {
        HouseholdTerms terms = sample.terms();
        Table table = sample.table();
        List<String> columns = terms.columns();
        List<Dependence> halves = headers.stream()
                .map(header -> terms.formulas().dependence(header, columns))
                .toList();
        List<String> following = columns.stream()
                .filter(column -> halves.stream().anyMatch(half -> half.moves(column)))
                .toList();
        int[] moved = terms.positions(following);
        Function<String, double[][]> at = cell -> {
            Table changed = table;
            for (Dependence half : halves) {
                changed = half.at(changed, cell);
            }
            return following.stream().map(changed::numbers).toArray(double[][]::new);
        };
        List<String> labels = halves.get(0).labels(table);
        if (!labels.isEmpty()) {
            double[][] base = at.apply(labels.get(0));
            return labels.stream()
                    .skip(1)
                    .map(label -> new Change(name + "_" + label, moved, base, at.apply(label)))
                    .toList();
        }
        if (headers.stream()
                .map(table::numbers)
                .allMatch(values ->
                        Arrays.stream(sample.origins()).allMatch(row -> values[row] == 0 || values[row] == 1))) {
            return List.of(new Change(name, moved, at.apply("0"), at.apply("1")));
        }
        double[][] gradient = new double[moved.length][table.rows()];
        for (Dependence half : halves) {
            double[][] own = half.finiteDerivatives(table, following);
            Arrays.setAll(gradient, k -> Matrices.plus(gradient[k], 1, own[k]));
        }
        return List.of(new Change(name, moved, null, gradient));
    }

    /** How far v₁, v₂ and g move with a column of the design. They are linear, so a household with a single 1 shows it. */
    private double[] unit(int column) {
        double[][] pair = new double[sample.design().columns.length][2];
        pair[column][1] = 1;
        HouseholdDesign unit = new HouseholdDesign(sample.terms(), pair, 2);
        return Matrices.plus(indices(unit, 1), -1, indices(unit, 0));
    }

    private double[] indices(HouseholdDesign design, int row) {
        return new double[] {design.utility(0, row, point), design.utility(1, row, point), design.spillover(row, point)
        };
    }

    /** For each change: its whole effect, its direct one, and that on the spillover. */
    private double[] sums(List<Change> changes, double[][] units, int from, int to) {
        double[] sums = new double[3 * changes.size()];
        SubscriberProbabilities smooth =
                new SubscriberProbabilities(point[point.length - 2], SubscriberProbabilities.Order.GRADIENT);
        SubscriberProbabilities plain =
                new SubscriberProbabilities(point[point.length - 2], SubscriberProbabilities.Order.VALUE);
        Probability derivative = new Probability(false);
        Probability level = new Probability(false);
        for (int row = from; row < to; row++) {
            double[] indices = indices(sample.design(), row);
            penetration(smooth, indices, derivative);
            double[] alone = {Normal.density(indices[0]), Normal.density(indices[1])};
            double beside = Normal.density(indices[0] + indices[2]) + Normal.density(indices[1] + indices[2]);
            double weight = sample.weights()[row];
            for (int k = 0; k < changes.size(); k++) {
                Change change = changes.get(k);
                if (change.from != null) {
                    double[] low = setTo(change.from, change.moved, units, indices, row);
                    double[] high = setTo(change.to, change.moved, units, indices, row);
                    sums[3 * k] += weight * (penetration(plain, high, level) - penetration(plain, low, level));
                    for (int who = 0; who < 2; who++) {
                        sums[3 * k + 1] += weight * (Normal.cdf(high[who]) - Normal.cdf(low[who])) / 2;
                        sums[3 * k + 2] +=
                                weight * (Normal.cdf(indices[who] + high[2]) - Normal.cdf(indices[who] + low[2])) / 2;
                    }
                } else {
                    for (int c = 0; c < change.moved.length; c++) {
                        double[] unit = units[change.moved[c]];
                        double move = weight * change.to[c][sample.origins()[row]];
                        sums[3 * k] += move * Matrices.dot(unit, derivative.gradient);
                        sums[3 * k + 1] += move * (unit[0] * alone[0] + unit[1] * alone[1]) / 2;
                        sums[3 * k + 2] += move * unit[2] * beside / 2;
                    }
                }
            }
        }
        return sums;
    }

    private double[] setTo(double[][] values, int[] moved, double[][] units, double[] indices, int row) {
        double[] changed = indices;
        for (int c = 0; c < moved.length; c++) {
            changed = Matrices.plus(
                    changed,
                    values[c][sample.origins()[row]] - sample.design().columns[moved[c]][row],
                    units[moved[c]]);
        }
        return changed;
    }

    /** The probability that a member subscribes: 1 − P0 − P1/2. */
    private double penetration(SubscriberProbabilities probabilities, double[] indices, Probability into) {
        probabilities.at(indices[0], indices[1], indices[2]);
        return into.constant(1).add(-1, probabilities.selected(0, both)).add(-0.5, probabilities.one()).value;
    }
}
