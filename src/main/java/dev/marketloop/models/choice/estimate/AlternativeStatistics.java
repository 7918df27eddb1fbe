package dev.marketloop.models.choice.estimate;

import dev.marketloop.model.EarlierFit;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Value;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.data.DesignColumn;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** What the choices that were used show of each alternative, from which a market can be calibrated. */
final class AlternativeStatistics {
    private AlternativeStatistics() {}

    static Estimate added(Estimate estimate, ChoiceSpec spec, ChoiceDesign design) {
        int count = design.situations.alternatives.size();
        double[] chosen = new double[count];
        double[] offered = new double[count];
        double[] choosers = new double[design.rows.length];
        for (int s = 0; s < design.kept.length; s++) {
            Arrays.fill(choosers, design.starts[s], design.starts[s + 1], design.choosers(s));
        }
        for (int entry = 0; entry < choosers.length; entry++) {
            chosen[design.alternativeOf(entry)] += design.count(entry);
            offered[design.alternativeOf(entry)] += choosers[entry];
        }
        Value.Fields means = Value.fields();
        for (int k = 0; k < design.size(); k++) {
            DesignColumn column = design.regressors.get(k);
            if (column.factors().size() == 1
                    && column.name()
                            .equals(ChoiceSpec.PREFIX + column.factors().get(0).column())) {
                double[] values = column.values(design.rows, 0, choosers.length);
                double[] sums = new double[count];
                for (int entry = 0; entry < values.length; entry++) {
                    sums[design.alternativeOf(entry)] += choosers[entry] * values[entry];
                }
                means = means.with(
                        column.factors().get(0).column(), byBrand(design, offered, j -> sums[j] / offered[j]));
            }
        }
        double all = Arrays.stream(chosen).sum();
        Estimate described = estimate.withStatistic(EarlierFit.SHARES, byBrand(design, offered, j -> chosen[j] / all))
                .withStatistic(EarlierFit.MEANS, means);
        if (!spec.variation().tastesVary()) {
            return described;
        }
        Map<String, Value> tastes = new LinkedHashMap<>();
        spec.variation()
                .meanTastes(spec, Parameters.of("", Map.of()).at(estimate.names(), estimate.point()))
                .forEach((name, mean) -> tastes.put(name, new Value.Real(mean)));
        return described.withStatistic(EarlierFit.MEAN_TASTES, new Value.Fields(tastes));
    }

    private static Value byBrand(ChoiceDesign design, double[] offered, IntToDoubleFunction value) {
        Map<String, Value> map = new LinkedHashMap<>();
        IntStream.range(0, offered.length)
                .filter(j -> offered[j] > 0)
                .forEach(j -> map.put(
                        design.situations.alternatives.labels().get(j), new Value.Real(value.applyAsDouble(j))));
        return new Value.Fields(map);
    }
}
