package dev.marketloop.models.entry.estimate;

import dev.marketloop.bench.Bench;
import dev.marketloop.model.Parameters;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.Study;
import dev.marketloop.study.YamlText;
import dev.marketloop.table.Data;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;

/** One evaluation of the paper's closed-form criterion, against the simulated one. */
public final class BoundsSpeed {
    private static final String STUDY = """
        model: entry
        spec: {payoff: linear, profit: [const, presence], shocks: uniform}
        parameters: {payoff.const: 0.65, payoff.presence: 0.2, rival.1: -0.15, rival.2: -0.14, rival.3: -0.16,
          rival.4: -0.13, rival.5: -0.17}
        simulation: {markets: 10000, ticks: 1, firms: 5, covariates: {presence: {uniform: [0, 1]}}}
        """;

    private BoundsSpeed() {}

    public static void run() {
        compare("uniform shocks", List.of());
        compare(
                "normal shocks",
                List.of(
                        "spec.shocks=normal",
                        "parameters={payoff.const: 0.4, payoff.presence: 0.6, rival.1: -0.45, rival.2: -0.42, rival.3:"
                                + " -0.48, rival.4: -0.39, rival.5: -0.51}"));
    }

    private static void compare(String what, List<String> changes) {
        Study study = Study.parse(STUDY, "study", Path.of(""), changes);
        Data data = Bench.rows(study);
        PayoffSpec spec = PayoffSpec.parse(study.source().get("spec"));
        ToDoubleFunction<Parameters> closed = new BoundsEstimator(
                        spec, false, YamlText.parse("{cells: columns}", "options"))
                .evaluator(data, Workers.ALONE);
        ToDoubleFunction<Parameters> simulated = new BoundsEstimator(
                        spec, true, YamlText.parse("{cells: columns, draws: 100}", "options"))
                .evaluator(data, Workers.ALONE);
        double[] seconds = Bench.sideBySide(
                5, 9, () -> seconds(closed, study.parameters(), 200), () -> seconds(simulated, study.parameters(), 3));
        Bench.atLeast("simulated-bounds over bounds, with " + what, seconds[1] / seconds[0], 100);
        Bench.note(String.format(Locale.ROOT, "%.1f and %.2f ms an evaluation", 1e3 * seconds[1], 1e3 * seconds[0]));
    }

    private static double seconds(ToDoubleFunction<Parameters> criterion, Parameters at, int times) {
        long start = System.nanoTime();
        for (int i = 0; i < times; i++) {
            if (!(criterion.applyAsDouble(at) < 1e-3)) {
                throw new IllegalStateException("the criterion is not near 0 at the truth");
            }
        }
        return Bench.secondsSince(start) / times;
    }
}
