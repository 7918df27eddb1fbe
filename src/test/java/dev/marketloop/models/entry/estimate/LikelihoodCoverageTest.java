package dev.marketloop.models.entry.estimate;

import static dev.marketloop.models.entry.EntrySamples.study;
import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Coverage;
import dev.marketloop.Fixtures;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Progress;
import dev.marketloop.model.estimate.ChiSquared;
import dev.marketloop.models.entry.EntrySamples;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.EquilibriumSelection;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.study.Study;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("slow")
@Timeout(2400)
class LikelihoodCoverageTest {

    private static Study design(boolean pricing, int firms, boolean common, int markets) {
        Study study = pricing
                ? study(EntrySamples.PRICING)
                : study(
                        EntrySamples.LINEAR,
                        "simulation.covariates.presence={normal: [0, 1]}",
                        "parameters={payoff.const: 0.6, payoff.presence: 0.8, rival.1: -0.9, rival.2: -0.5"
                                + (firms == 2 ? "}" : ", rival.3: -0.7, rival.4: -0.4, rival.5: -0.6}"));
        return study.with(Stream.concat(
                        Stream.of("simulation.firms=" + firms, "simulation.markets=" + markets),
                        common
                                ? Stream.of(
                                        "spec.common=true",
                                        pricing ? "parameters.sigma.market=0.4" : "parameters.rho.market=0.4")
                                : Stream.empty())
                .toList());
    }

    private static Estimate fit(Study design, int replication, boolean checks) {
        Study study = design.with(List.of("simulation.seed=" + (replication + 1)));
        return new LikelihoodEstimator(EntrySamples.payoffs(study), Setting.absent("", ""))
                .fit(Fixtures.rows(study), new Estimator.Fitting(Workers.ALONE, null, !checks, Progress.NONE));
    }

    @ParameterizedTest
    @CsvSource({
        "false, 2, false, 1000, 100",
        "false, 2, true, 1000, 60",
        "false, 5, false, 400, 30",
        "false, 5, true, 400, 24",
        "true, 2, false, 600, 40",
        "true, 2, true, 500, 16",
        "true, 5, false, 300, 20",
        "true, 5, true, 250, 12"
    })
    void intervalsCover(boolean pricing, int firms, boolean common, int markets, int replications) {
        Study design = design(pricing, firms, common, markets);
        Coverage coverage = new Coverage();
        for (int r = 0; r < replications; r++) {
            coverage.add(fit(design, r, false), design.parameters());
        }
        coverage.assertNominal(
                "entry's mle, " + (pricing ? "pricing, " : "linear, ") + firms + " firms" + (common ? ", common" : ""),
                0.90,
                0.99);
    }

    /** A bias from the draws would hide in the small samples above. */
    @ParameterizedTest
    @CsvSource({"false, 5, true, 15000", "true, 3, false, 40000", "true, 3, true, 20000"})
    void theScoreOfALargeSampleIsZeroAtTheTruth(boolean pricing, int firms, boolean common, int markets) {
        Study study = design(pricing, firms, common, markets);
        PayoffSpec spec = EntrySamples.payoffs(study);
        EntryMarkets rows = EntryMarkets.of(spec, Fixtures.rows(study));
        EntryLikelihood likelihood = new EntryLikelihood(spec, rows, 0, 1, markets, Workers.ALONE);
        double[] truth = study.parameters().get(spec.names(rows.names));
        Curvature sum = likelihood.sum(likelihood.at(truth, EquilibriumSelection.RANDOM, 0), true);
        double statistic = Matrices.dot(
                sum.gradient(),
                Matrices.times(Matrices.inverse(sum.information()).orElseThrow(), sum.gradient()));
        System.out.println("The score at the truth gives " + statistic + " for " + truth.length + " parameters");
        assertThat(ChiSquared.test(statistic, truth.length).number("p_value")).isGreaterThan(0.001);
    }

    @Test
    void theTestForACommonShockHasItsSize() {
        Study design = design(false, 2, false, 500);
        long rejections = IntStream.range(0, 200)
                .filter(r -> Fixtures.number(fit(design, r, true).statistics(), "common_shock_test/p_value") < 0.05)
                .count();
        System.out.println("The test for a common shock rejects " + rejections + " of 200 at 5%");
        assertThat(rejections).isBetween(2L, 21L);
    }
}
