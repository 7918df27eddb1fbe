package dev.marketloop.models.entry.estimate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Question;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.models.entry.EntrySamples;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class SetAnswersTest {
    private static final String SMALL = """
        model: entry
        spec: {payoff: linear, profit: [const], shocks: uniform}
        parameters: {payoff.const: 0.75, rival.1: -0.25, rival.2: -0.25, rival.3: -0.25}
        simulation: {markets: 10000, ticks: 1, firms: 3}
        questions: [{name: chances, ask: bounds, firms: [{firm: 1}, {firm: 2}, {firm: 3}]}]
        """;

    /** The probability that all enter is a frequency in the data, so sampling error leaves room on both sides of it. */
    @ParameterizedTest
    @ValueSource(strings = {"simulation.seed=1", "where=market <= 9000"})
    void aRangeReachesTheAnswersOwnEnds(String option) {
        Study study = EntrySamples.study(SMALL, option);
        Result result = Batch.fit(study, Fixtures.rows(study), 1);
        Question.Answer answer = result.answers().get("chances");
        double[] point = answer.value().reals().toArray();
        double[] ends = answer.intervals().reals().toArray();
        int allIn = 7;
        double error = Math.sqrt(point[allIn] / 10_000);
        assertThat(ends[2 * allIn]).isLessThan(point[allIn] - 2 * error);
        assertThat(ends[2 * allIn + 1]).isGreaterThan(point[allIn] + 2 * error);
    }

    @Test
    void theEndsOfAnAnswerAreInTheConfidenceSet() {
        Study study = EntrySamples.study(EntrySamples.LINEAR);
        Data rows = Fixtures.rows(study);
        Estimator estimator = study.estimators().get(0).estimator();
        Estimate fit = estimator.fit(rows, Estimator.Fitting.cold(Workers.ALONE, Progress.NONE));
        List<double[]> ends = ((Estimator.SearchesSet) estimator)
                .answerEnds(
                        () -> rows,
                        fit,
                        values -> new double[] {Arrays.stream(values).sum()},
                        Workers.ALONE,
                        Progress.NONE);
        double tolerance = fit.statistics().number("confidence_tolerance");
        assertThat(ends)
                .hasSize(2)
                .allSatisfy(end -> assertThat(
                                estimator.objective(rows, study.parameters().at(fit.names(), end), Workers.ALONE)
                                        - fit.objective())
                        .isBetween(0.9 * tolerance, 1.02 * tolerance));
    }

    static Stream<Study> refitted() {
        Study pricing = EntrySamples.study(EntrySamples.PRICING, "simulation.markets=1000", "simulation.firms=2");
        String held = pricing.parameters().values().entrySet().stream()
                .filter(one -> !one.getKey().equals("fixed.const"))
                .map(one -> one.getKey() + ": " + one.getValue())
                .collect(Collectors.joining(", "));
        return Stream.of(
                EntrySamples.study(EntrySamples.LINEAR),
                EntrySamples.study(
                        EntrySamples.LINEAR,
                        "simulation.markets=500",
                        "simulation.firms=2",
                        "spec={payoff: linear, profit: [const], rivals: common}",
                        "parameters={payoff.const: 0.6, rival.any: -0.8}",
                        "estimators=[{simulated-bounds: {draws: 20}}]"),
                pricing.with(List.of("estimators=[{bounds: {draws: 7, resamples: 20, hold: {" + held + "}}}]")));
    }

    @ParameterizedTest
    @MethodSource("refitted")
    void aRefitInMidRunGivesBothSetsOfAFit(Study study) {
        Estimator estimator = study.estimators().get(0).estimator();
        BiFunction<Study, Estimate, Estimate> refit = (drawn, start) ->
                estimator.fit(Fixtures.rows(drawn), new Estimator.Fitting(Workers.ALONE, start, true, Progress.NONE));
        Estimate warm = refit.apply(study, refit.apply(study.with(List.of("simulation.markets=250")), null));
        Estimate fit = Fixtures.fit(study, Fixtures.rows(study));
        assertThat(warm.objective())
                .isCloseTo(fit.objective(), within(fit.statistics().number("tolerance") / 10));
        for (int k = 0; k < fit.parameters().size(); k++) {
            Estimate.Bounds expected = (Estimate.Bounds) fit.parameters().get(k);
            Estimate.Bounds found = (Estimate.Bounds) warm.parameters().get(k);
            assertThat(new double[] {found.low(), found.high()})
                    .containsExactly(
                            new double[] {expected.low(), expected.high()},
                            within(0.05 * (expected.high() - expected.low())));
            assertThat(new double[] {found.lower(), found.upper()})
                    .containsExactly(
                            new double[] {expected.lower(), expected.upper()},
                            within(0.05 * (expected.upper() - expected.lower())));
        }
    }

    @Test
    void rangesOfPricingBoundsOverASetAreNotCalledIntervals() {
        Study study = EntrySamples.study(
                EntrySamples.PRICING,
                "questions=[{ask: bounds, size: 900, draws: 50, firms: [{firm: 1, quality: 1, wage: 0, rent: 0}]}]");
        Estimate set = new Estimate(
                Status.CONVERGED,
                null,
                100,
                0,
                List.of(new Estimate.Bounds("fixed.const", 5.5, 5, 6, Double.NaN, Double.NaN)),
                new Estimate.Region(List.of(new double[] {5}, new double[] {6}), List.of()),
                Value.fields(),
                List.of());
        Question.Answer answer = study.questions()
                .get(0)
                .question()
                .answer(new Question.Inquiry(
                        study.parameters(),
                        study.estimators().get(0).estimator(),
                        set,
                        Map.of(),
                        Data::of,
                        true,
                        Workers.ALONE,
                        Progress.NONE));
        assertThat(answer.brackets()).isEqualTo(Question.Brackets.OVER_SET);
        assertThat(answer.intervals().reals().toArray()).hasSize(8);
    }

    @Test
    void aPricingRefitWaitsForEnoughMarkets() {
        Study study = EntrySamples.study(EntrySamples.PRICING, "simulation.markets=200");
        Estimate refit = study.estimators()
                .get(0)
                .fitter()
                .fit(Fixtures.rows(study), new Estimator.Fitting(Workers.ALONE, null, true, Progress.NONE));
        assertThat(refit.status()).isEqualTo(Status.WAITING);
        assertThat(refit.message()).contains("1000 markets");
    }

    @Test
    void solvePlaysAMergerInTheSimulationsMarketsWhenThereAreNoFiles(@TempDir Path folder) throws IOException {
        Study study = EntrySamples.study(
                EntrySamples.PRICING,
                "simulation.markets=300",
                "questions=[{name: deal, ask: merger, firms: [1, 2], draws: 1}]");
        Path file = Files.writeString(
                folder.resolve("firms.csv"), Fixtures.csv(Fixtures.rows(study).table("firms")));
        Question.Answer simulated = Batch.solve(study, 1).answers().get("deal");
        assertThat(simulated.value())
                .isEqualTo(Batch.solve(study.with(List.of("data.firms=" + file)), 1)
                        .answers()
                        .get("deal")
                        .value());
        assertThat(simulated.notes()).anyMatch(note -> note.contains("markets of its simulation"));
    }
}
