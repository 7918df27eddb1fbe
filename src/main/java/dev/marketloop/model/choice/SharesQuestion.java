package dev.marketloop.model.choice;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Intervals;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Portable;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** Each alternative's mean probability, or the elasticities of those means. */
final class SharesQuestion implements Question {
    private final ChoiceSpec spec;
    private final boolean elasticities;
    private final Setting scaled;
    private final String column;
    private final double factor;

    SharesQuestion(ChoiceSpec spec, boolean elasticities, Setting keys) {
        this.spec = spec;
        this.elasticities = elasticities;
        Setting scale = keys.get("scale").allow("column", "alternative", "by");
        scaled = scale.get("alternative");
        column = elasticities || scale.given()
                ? (elasticities ? keys.get("of") : scale.get("column")).oneOf(spec.columns())
                : "";
        factor = scale.given() ? scale.get("by").number() : 1;
    }

    @Override
    public Set<String> varies() {
        return column.isEmpty() ? Set.of() : Set.of(column);
    }

    @Override
    public boolean needsData() {
        return true;
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        Design design = new Design(spec, inquiry.data().get());
        // How many times each regressor multiplies by the column: scaling the column scales it by that power.
        int[] powers = design.regressors.stream()
                .mapToInt(one -> Collections.frequency(
                        one.factors().stream().map(Table::plain).toList(), Table.plain(column)))
                .toArray();
        if (!column.isEmpty() && Arrays.stream(powers).sum() == 0) {
            throw design.situations.table.refuse(
                    Spelling.quote(column) + " is text, so it cannot be scaled", "Name a column of numbers");
        }
        int target = scaled.given() ? design.alternative(scaled) : -1;
        return Intervals.smooth(
                inquiry, parameters -> predict(design, design.coefficients(parameters), powers, target));
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {
        return answer.value().at("shares") instanceof Value.Fields shares
                ? List.of(new Exhibit.Bars(
                        "shares",
                        List.copyOf(shares.fields().keySet()),
                        shares.reals().toArray()))
                : List.of();
    }

    /** {@code target} is the alternative whose column is scaled, or -1 for all. */
    private Value predict(Design design, double[] coefficients, int[] powers, int target) {
        double[] changed = new double[coefficients.length];
        double[] slopes = new double[coefficients.length];
        Arrays.setAll(changed, k -> coefficients[k] * StrictMath.pow(factor, powers[k]));
        Arrays.setAll(slopes, k -> coefficients[k] * powers[k]);
        List<String> labels = design.situations.alternatives.labels();
        double[] demand = new double[labels.size()];
        double[][] response = new double[elasticities ? labels.size() : 0][labels.size()];
        int[] starts = design.starts;
        for (int s = 0; s < design.kept.length; s++) {
            double[] weights = IntStream.range(starts[s], starts[s + 1])
                    .mapToDouble(entry -> design.utility(
                            entry, target < 0 || design.alternativeOf(entry) == target ? changed : coefficients))
                    .toArray();
            double highest = Arrays.stream(weights).max().orElseThrow();
            Arrays.setAll(weights, i -> Portable.exp(weights[i] - highest));
            double total = Arrays.stream(weights).sum();
            double choosers = design.choosers(s);
            for (int k = 0; k < weights.length; k++) {
                demand[design.alternativeOf(starts[s] + k)] += choosers * weights[k] / total;
                double push = design.utility(starts[s] + k, slopes);
                for (int j = 0; elasticities && j < weights.length; j++) {
                    response[design.alternativeOf(starts[s] + j)][design.alternativeOf(starts[s] + k)] +=
                            choosers * weights[j] / total * ((j == k ? 1 : 0) - weights[k] / total) * push;
                }
            }
        }
        double everybody = Arrays.stream(demand).sum();
        return elasticities
                ? Value.fields()
                        .with(
                                "elasticities",
                                byAlternative(
                                        labels,
                                        j -> byAlternative(labels, k -> new Value.Real(response[j][k] / demand[j]))))
                : Value.fields().with("shares", byAlternative(labels, j -> new Value.Real(demand[j] / everybody)));
    }

    private static Value byAlternative(List<String> labels, IntFunction<Value> value) {
        Map<String, Value> map = new LinkedHashMap<>();
        labels.forEach(label -> map.put(label, value.apply(map.size())));
        return new Value.Fields(map);
    }
}
