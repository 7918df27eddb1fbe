package dev.marketloop.models.households;

import dev.marketloop.bench.Bench;
import dev.marketloop.bench.WholeFit;
import dev.marketloop.models.households.data.HouseholdSample;
import dev.marketloop.models.households.data.HouseholdTerms;
import dev.marketloop.models.households.estimate.KernelRegression;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The kernel step against the plain double loop, and a whole bootstrapped fit of the paper's design. */
public final class HouseholdsSpeed {
    private static final int HOUSEHOLDS = 100_000;
    /** The double loop takes the same time for every row, so it is timed on one in this many. */
    private static final int EVERY = 50;

    private HouseholdsSpeed() {}

    public static void kernel() {
        for (int members : new int[] {1, 2}) {
            List<String> own = IntStream.range(0, members)
                    .mapToObj(k -> k == 0 ? "age" : "other" + k)
                    .toList();
            List<String> overrides =
                    new ArrayList<>(List.of("simulation.ticks=" + HOUSEHOLDS / 100, "spec.member=" + own));
            for (String column : own.subList(1, members)) {
                overrides.add("simulation.covariates." + column + "={normal: [0, 1]}");
                overrides.add("parameters.utility." + column + "=0.5");
            }
            HouseholdSample sample = HouseholdSample.of(
                    paper(overrides),
                    new HouseholdTerms(List.of("const", "income"), own, List.of("const", "children")));
            KernelRegression[] fast = new KernelRegression[1];
            double[] plain = new double[HOUSEHOLDS / EVERY];
            double[] seconds = Bench.sideBySide(0, 1, () -> doubleLoop(sample, plain), () -> {
                long start = System.nanoTime();
                fast[0] = KernelRegression.of(sample, 0, Workers.ALONE);
                return Bench.secondsSince(start);
            });
            DoubleSummaryStatistics gaps = IntStream.range(0, plain.length)
                    .mapToDouble(i -> Math.abs(plain[i] - fast[0].none()[i * EVERY]))
                    .summaryStatistics();
            Bench.atLeast(
                    "the double loop over the tree, with " + sample.design().columns.length + " columns",
                    seconds[0] / seconds[1],
                    10);
            Bench.atMost("its largest error, over the stated one", gaps.getMax() / KernelRegression.MOST_ERROR, 1);
            Bench.note(String.format(
                    Locale.ROOT,
                    "%.1f s against %.0f s; mean error %.5f, largest %.5f, reported %.5f",
                    seconds[1],
                    seconds[0],
                    gaps.getAverage(),
                    gaps.getMax(),
                    fast[0].error()));
        }
    }

    /** The seconds that all rows would take. */
    private static double doubleLoop(HouseholdSample sample, double[] estimates) {
        KernelRegression.ScaledRows scaled = KernelRegression.ScaledRows.of(sample, 0);
        long start = System.nanoTime();
        for (int i = 0; i < estimates.length; i++) {
            double none = 0;
            double all = 0;
            for (int other = 0; other < HOUSEHOLDS; other++) {
                double distance = 0;
                for (double[] column : scaled.places()) {
                    double gap = column[other] - column[i * EVERY];
                    distance += gap * gap;
                }
                double kernel = scaled.weights()[other] * Portable.exp(-distance);
                all += kernel;
                none += scaled.none()[other] ? kernel : 0;
            }
            estimates[i] = none / all;
        }
        return EVERY * Bench.secondsSince(start);
    }

    public static void bootstrap() {
        String study = """
            model: households
            spec: {household: [const, income], member: [age], spillover: [const, children]}
            estimators: [two-step]
            """;
        Bench.atMost(
                "seconds to fit 3,500 households with 100 resamples",
                WholeFit.seconds(study, paper(List.of()), "512m", 0, 3),
                30);
    }

    private static Data paper(List<String> overrides) {
        return Bench.rows(Study.load(
                "households-paper",
                Stream.concat(Stream.of("questions=[]"), overrides.stream()).toList()));
    }
}
