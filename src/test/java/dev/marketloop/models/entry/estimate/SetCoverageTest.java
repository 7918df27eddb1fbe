package dev.marketloop.models.entry.estimate;

import static dev.marketloop.Fixtures.rows;
import static dev.marketloop.models.entry.EntrySamples.study;
import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Fixtures;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.models.entry.EntrySamples;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The truth must be in the confidence set itself, which is more than being within each parameter's ends. */
@Tag("slow")
@Timeout(2400)
class SetCoverageTest {
    /** Stops a fit once it knows its confidence set's tolerance, as the set's ends are not needed. */
    private static boolean covers(Study study, Data data) {
        BoundsEstimator estimator = new BoundsEstimator(EntrySamples.payoffs(study), false, Setting.absent("", ""));
        return estimator.objective(data, study.parameters(), Workers.ALONE)
                <= estimator.confidenceLevel(data, Workers.ALONE);
    }

    private static long count(int replications, IntPredicate test) {
        try (Workers workers = new Workers(Runtime.getRuntime().availableProcessors())) {
            return workers.map(replications, test::test).stream()
                    .filter(passed -> passed)
                    .count();
        }
    }

    @ParameterizedTest
    @CsvSource({
        "random, cells",
        "most-profitable, cells",
        "first-mover, cells",
        "random, splits",
        "most-profitable, splits",
        "first-mover, splits",
        "random, paper",
        "most-profitable, paper",
        "first-mover, paper",
        "random, sparse",
        "first-mover, sparse"
    })
    void linear(String selection, String design) {
        List<String> changes = switch (design) {
            case "splits" -> List.of("simulation.covariates.presence={normal: [0, 1]}");
            case "sparse" ->
                List.of(
                        "spec.rivals=common",
                        "simulation.firms=5",
                        "simulation.markets=1500",
                        "parameters={payoff.const: 0.6, payoff.presence: 0.8, rival.any: -0.4}");
            case "paper" ->
                List.of(
                        "spec={payoff: linear, profit: [const], shocks: uniform}",
                        "simulation.markets=10000",
                        "parameters={payoff.const: 0.75, rival.1: -0.25, rival.2: -0.25, rival.3: -0.25}");
            default -> List.of();
        };
        long covered = count(100, r -> {
            Study study = study(EntrySamples.LINEAR, "simulation.selection=" + selection, "simulation.seed=" + (r + 1))
                    .with(changes);
            return covers(study, rows(study));
        });
        System.out.println("Coverage of bounds, linear, " + design + ", " + selection + ": " + covered + " of 100");
        assertThat(covered).isGreaterThanOrEqualTo(design.equals("splits") ? 93 : 90);
    }

    /** Markets with two entrants are kept one time in ten, or else all are kept with very unequal weights. */
    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void samplingWeights(boolean byOutcome) {
        long covered = count(100, r -> {
            Study study = study(
                    EntrySamples.LINEAR,
                    "simulation.seed=" + (r + 1),
                    "simulation.markets=" + (byOutcome ? 3000 : 2000));
            Table table = rows(study).table("firms");
            double[] in = table.numbers("entered");
            Random random = new Random(7919L * (r + 1));
            double[] weights = new double[table.rows() / 3];
            Arrays.setAll(
                    weights,
                    m -> !byOutcome
                            ? Math.exp(1.5 * random.nextGaussian())
                            : in[3 * m] + in[3 * m + 1] + in[3 * m + 2] != 2 ? 1 : random.nextInt(10) == 0 ? 10 : 0);
            return covers(
                    study,
                    Data.of(UnselectedMarkets.with(table, "weight", row -> weights[row / 3])
                            .select(IntStream.range(0, table.rows())
                                    .filter(row -> weights[row / 3] > 0)
                                    .toArray())));
        });
        System.out.println(
                "Coverage of bounds with weights" + (byOutcome ? " by outcome: " : ": ") + covered + " of 100");
        assertThat(covered).isGreaterThanOrEqualTo(90);
    }

    @Test
    void pricing() {
        AtomicInteger exogenous = new AtomicInteger();
        long covered = count(20, r -> {
            Study study = study(EntrySamples.PRICING, "simulation.seed=" + (r + 1), "estimators=[exogenous]");
            Data data = rows(study);
            Estimate.Point price = Fixtures.point(Fixtures.fit(study, data), "utility.price");
            exogenous.addAndGet(price.lower() <= -1 && price.upper() >= -1 ? 1 : 0);
            return covers(study, data);
        });
        System.out.println("Coverage with pricing: bounds " + covered + " of 20, exogenous " + exogenous + " of 20");
        assertThat(covered).isGreaterThanOrEqualTo(17);
        assertThat(exogenous).hasValue(0);
    }
}
