package dev.marketloop.models.choice.estimate;

import dev.marketloop.econometrics.gmm.TwoStageLeastSquares;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.input.Decimals;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.models.choice.data.FirstStage;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Tests each nonlinear parameter for weak identification. Its F is the square of its {@link LogitForm#yardstick} over its standard error:
 * the Wald statistic with which the data would detect a change of that size. Below 10, the likelihood is far from quadratic within the
 * interval.
 */
final class Identification {
    private Identification() {}

    /** With each F, and with any warning before all others. */
    static Estimate tested(Estimate estimate, LogitForm form, StandardErrors errors) {
        if (estimate.status() != Status.CONVERGED) {
            return estimate;
        }
        Map<String, Value> strengths = new LinkedHashMap<>();
        List<String> weak = new ArrayList<>();
        for (int k = 0; k < estimate.parameters().size(); k++) {
            Estimate.Point one = (Estimate.Point) estimate.parameters().get(k);
            double ratio = form.yardstick(k, one.estimate()) / one.se();
            if (!Double.isNaN(ratio)) {
                strengths.put(one.name(), new Value.Real(ratio * ratio));
            }
            if (ratio * ratio < TwoStageLeastSquares.WEAK) {
                weak.add(one.name() + " (F is " + Decimals.rounded(ratio * ratio, 3) + ")");
            }
        }
        List<String> warnings = new ArrayList<>();
        if (!weak.isEmpty()) {
            warnings.add("Weakly identified, with an F below 10: " + String.join(", ", weak)
                    + ". These estimates and all answers may be far off, and their intervals too narrow. Add data, 'hold' them, or use a"
                    + " plainer spec.");
        }
        Estimate measured = strengths.isEmpty()
                ? estimate
                : estimate.withStatistic("identification_f", new Value.Fields(strengths));
        FirstStage stage = form.kernel().design.firstStage;
        if (stage != null) {
            boolean first = true;
            for (Map.Entry<String, Double> column :
                    stage.strengths(errors.cluster()).entrySet()) {
                measured = measured.withStatistic(
                        TwoStageLeastSquares.STRENGTH + (first ? "" : "_" + column.getKey()), column.getValue());
                TwoStageLeastSquares.weak(column.getValue(), "the taste for " + column.getKey())
                        .ifPresent(warnings::add);
                first = false;
            }
        }
        warnings.addAll(estimate.warnings());
        return new Estimate(
                measured.status(),
                measured.message(),
                measured.observations(),
                measured.objective(),
                measured.parameters(),
                measured.uncertainty(),
                measured.statistics(),
                List.copyOf(warnings));
    }
}
