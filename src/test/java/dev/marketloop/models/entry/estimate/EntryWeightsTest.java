package dev.marketloop.models.entry.estimate;

import static dev.marketloop.Fixtures.rows;
import static dev.marketloop.models.entry.EntrySamples.LINEAR;
import static dev.marketloop.models.entry.EntrySamples.PRICING;
import static dev.marketloop.models.entry.EntrySamples.payoffs;
import static dev.marketloop.models.entry.EntrySamples.study;
import static dev.marketloop.models.entry.estimate.UnselectedMarkets.with;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Value;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class EntryWeightsTest {
    private static final Study SMALL = study(
            LINEAR,
            "simulation.markets=300",
            "spec={payoff: linear, profit: [const], rivals: common}",
            "parameters={payoff.const: 0.6, rival.any: -0.6}");

    private static final Study PRICED = study(PRICING, "simulation.markets=300");

    static Stream<Study> studies() {
        return Stream.of(
                SMALL,
                SMALL.with(List.of("simulation.markets=100")),
                SMALL.with(List.of("estimators=[{simulated-bounds: {draws: 3, resamples: 20}}]")),
                PRICED.with(List.of("estimators=[exogenous]")),
                PRICED.with(List.of("estimators=[exogenous-mle]")));
    }

    private static void assertSame(Estimate found, Estimate expected) {
        assertThat(expected.parameters()).isNotEmpty();
        assertThat(numbers(found)).doesNotContain(Double.NaN).containsExactly(numbers(expected), within(1e-6));
        assertThat(found.warnings()).isEqualTo(expected.warnings());
    }

    private static double[] numbers(Estimate estimate) {
        return DoubleStream.concat(
                        DoubleStream.of(estimate.observations(), estimate.objective()),
                        estimate.parameters().stream()
                                .flatMapToDouble(one -> DoubleStream.of(one.estimate(), one.lower(), one.upper())))
                .toArray();
    }

    private static Data marked(Study study, String role, IntToDoubleFunction byMarket) {
        return Data.of(with(rows(study).table("firms"), role, row -> byMarket.applyAsDouble(row / 3)));
    }

    @ParameterizedTest
    @MethodSource("studies")
    void theScaleOfTheWeightsChangesNothing(Study study) {
        assertSame(
                Fixtures.fit(study, marked(study, "weight", m -> 1300 * (1 + m % 3))),
                Fixtures.fit(study, marked(study, "weight", m -> 1 + m % 3)));
    }

    @ParameterizedTest
    @MethodSource("studies")
    void aFrequencyRepeatsItsMarket(Study study) {
        Table table = rows(study).table("firms");
        Table copies = table.select(IntStream.range(0, table.rows() / 3)
                .flatMap(m -> IntStream.range(0, 3 * (m % 4)).map(at -> 3 * m + at % 3))
                .toArray());
        assertSame(
                Fixtures.fit(study, marked(study, "frequency", m -> m % 4)),
                Fixtures.fit(study, Data.of(with(copies, "market", row -> 1 + row / 3))));
    }

    @Test
    void theLikelihoodRatioIsRaoAndScottsUnderUnequalWeights() {
        Study study = PRICED.with(List.of(
                "estimators=[exogenous-mle, {held: {use: exogenous-mle, hold: {cost.wage: 0.13}}}]",
                "questions=[{ask: test, against: held}]"));
        List<Value> tests = Stream.of(
                        rows(study),
                        marked(study, "weight", m -> 1300),
                        marked(study, "weight", m -> 1 + m % 3),
                        marked(study, "weight", m -> 1300 * (1 + m % 3)))
                .map(data -> Batch.fit(study, data, 1).answers().get("test").value())
                .toList();
        for (int i = 0; i < 4; i += 2) {
            assertThat(Fixtures.number(tests.get(i + 1), "statistic"))
                    .isPositive()
                    .isCloseTo(Fixtures.number(tests.get(i), "statistic"), within(1e-6));
        }
        assertThat(Fixtures.number(tests.get(3), "design_effect")).isPositive();
    }

    @Test
    void theObjectiveAtTheEstimateIsTheWeightedFits() {
        Study study = PRICED.with(List.of("estimators=[exogenous-mle]"));
        Data data = marked(study, "weight", m -> 1300 * (1 + m % 3));
        Estimate fit = Fixtures.fit(study, data);
        assertThat(study.estimators()
                        .get(0)
                        .estimator()
                        .objective(data, study.parameters().at(fit.names(), fit.point()), Workers.ALONE))
                .isCloseTo(fit.objective(), within(1e-6));
    }

    @Test
    void aFrequencyIsWholeAndLimitedUnlessItIsACovariate() {
        assertThatThrownBy(() -> EntryMarkets.of(payoffs(SMALL), marked(SMALL, "frequency", m -> 0.5)))
                .hasMessageContaining("not a whole number");
        assertThatThrownBy(() -> EntryMarkets.of(payoffs(SMALL), marked(SMALL, "frequency", m -> 1e12)))
                .hasMessageContaining("more than the limit");
        Study flights = study(LINEAR.replace("presence", "frequency"), "simulation.markets=300");
        assertThat(Fixtures.fit(flights, rows(flights)).observations()).isEqualTo(300);
    }
}
