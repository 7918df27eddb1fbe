package dev.marketloop.models.choice.estimate;

import dev.marketloop.econometrics.likelihood.LogitBlock;
import dev.marketloop.model.EarlierFit;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Value;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.data.DesignColumn;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** What the choices that were used show of each alternative, from which a market can be calibrated. */
final class AlternativeStatistics {
    private AlternativeStatistics() {}

    static Estimate added(Estimate estimate, ChoiceSpec spec, ChoiceDesign design, Workers workers) {
        List<DesignColumn> plain = design.regressors.stream()
                .filter(column -> column.factors().size() == 1
                        && column.name()
                                .equals(ChoiceSpec.PREFIX
                                        + column.factors().get(0).column()))
                .toList();
        double[][] sums = new double[2 + plain.size()][design.situations.alternatives.size()];
        for (double[][] part : workers.blocks(
                design.kept.length,
                Math.max(4096, design.kept.length / 16),
                (from, to) -> sums(design, plain, from, to))) {
            Arrays.setAll(sums, k -> Matrices.plus(sums[k], 1, part[k]));
        }
        double[] chosen = sums[0];
        double[] offered = sums[1];
        Value.Fields means = Value.fields();
        for (int k = 0; k < plain.size(); k++) {
            double[] own = sums[2 + k];
            means = means.with(
                    plain.get(k).factors().get(0).column(), byBrand(design, offered, j -> own[j] / offered[j]));
        }
        double all = Arrays.stream(chosen).sum();
        Estimate described = estimate.withStatistic(EarlierFit.SHARES, byBrand(design, offered, j -> chosen[j] / all))
                .withStatistic(EarlierFit.MEANS, means);
        if (!spec.variation().tastesVary() || spec.variation().wtp().given()) {
            return described;
        }
        Map<String, Value> tastes = new LinkedHashMap<>();
        new Population(spec, () -> design)
                .means(Parameters.of("", Map.of()).at(estimate.names(), estimate.point()))
                .forEach((name, mean) -> {
                    if (spec.termOf(name).isPresent()) {
                        tastes.put(ChoiceSpec.PREFIX + name, new Value.Real(mean));
                    }
                });
        return described.withStatistic(EarlierFit.MEAN_TASTES, new Value.Fields(tastes));
    }

    /** By alternative: its choices, the choosers that it was offered to, and their sum of each column. */
    private static double[][] sums(ChoiceDesign design, List<DesignColumn> columns, int from, int to) {
        double[][] sums = new double[2 + columns.size()][design.situations.alternatives.size()];
        for (int s = from; s < to; s += LogitBlock.SITUATIONS) {
            int end = Math.min(to, s + LogitBlock.SITUATIONS);
            int[] rows = Arrays.copyOfRange(design.rows, design.starts[s], design.starts[end]);
            int[] alternatives = Matrices.pick(design.situations.alternative, rows);
            double[] values = design.counts(s, end);
            add(sums[0], alternatives, values);
            double[] choosers = totals(values, design.starts, s, end);
            add(sums[1], alternatives, choosers);
            for (int k = 0; k < columns.size(); k++) {
                columns.get(k).read(values, rows, 0);
                Lanes.multiply(values, values, choosers);
                add(sums[2 + k], alternatives, values);
            }
        }
        return sums;
    }

    /** For each entry, the total over its situation. */
    private static double[] totals(double[] values, int[] starts, int from, int to) {
        double[] totals = new double[values.length];
        for (int s = from; s < to; s++) {
            double total = 0;
            for (int entry = starts[s]; entry < starts[s + 1]; entry++) {
                total += values[entry - starts[from]];
            }
            Arrays.fill(totals, starts[s] - starts[from], starts[s + 1] - starts[from], total);
        }
        return totals;
    }

    private static void add(double[] sums, int[] places, double[] values) {
        for (int i = 0; i < values.length; i++) {
            sums[places[i]] += values[i];
        }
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
