package dev.marketloop.models.tariffs.estimate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Coverage;
import dev.marketloop.Fixtures;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Renewal;
import dev.marketloop.model.Status;
import dev.marketloop.model.game.Tick;
import dev.marketloop.models.tariffs.Telephones;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BillEstimatorTest {
    private static Data with(Data data, String column, int row, String text) {
        Table table = data.table("households");
        Column cells = table.column(column);
        return Data.of(
                data.table("plans"),
                table.with(
                        column,
                        new Column.Labels(
                                IntStream.range(0, table.rows()).toArray(),
                                IntStream.range(0, table.rows())
                                        .mapToObj(i -> i == row ? text : cells.text(i))
                                        .toList())));
    }

    @Test
    void refusalsNameTheHousehold() {
        Study study = Telephones.starter("simulation.ticks=1");
        Data data = Fixtures.rows(study);
        assertThatThrownBy(() -> Fixtures.fit(study, with(data, "plan", 6, "gold")))
                .hasMessageContainingAll("household '7'", "'gold'");
        assertThatThrownBy(() -> Fixtures.fit(study, with(data, "calls", 6, "-1")))
                .hasMessageContainingAll("'calls' is -1", "negative");
        assertThatThrownBy(() -> Fixtures.fit(study.with(List.of("estimators=[{mle: {sample: charged}}]")), data))
                .hasMessageContainingAll("household '", "charged");
        assertThatThrownBy(() -> Telephones.solve(study, data, "{ask: welfare, without_firms: [incumbent, rival]}"))
                .hasMessageContainingAll("household '1'", "no plan");
    }

    @ParameterizedTest
    @ValueSource(strings = {"0", "0.1"})
    void oneUnitPriceIdentifiesNoSlope(String price) {
        Study study = Telephones.starter(
                "simulation.spread=0",
                "simulation.plans=[{plan: a, firm: incumbent, fee: 7, calls_price: " + price
                        + "}, {plan: b, firm: rival, fee: 6, calls_price: " + price + "}]");
        Estimate estimate = Fixtures.fit(study, Fixtures.rows(study));
        assertThat(estimate.status()).isEqualTo(Status.NOT_IDENTIFIED);
        assertThat(estimate.message()).contains("prices do not vary", "slope.calls");
    }

    @Test
    void aFarOutlierDoesNotStopAFit() {
        Study study = Telephones.starter();
        Estimate estimate =
                Fixtures.fit(study, with(with(Fixtures.rows(study), "plan", 0, "metered"), "calls", 0, "20000"));
        assertThat(estimate.status()).as(estimate.message()).isEqualTo(Status.CONVERGED);
        assertThat(estimate.objective()).isFinite();
    }

    @Test
    void anOutlierThatStallsTheSearchIsNamed() {
        Study study = Telephones.starter("simulation.ticks=2", "spec.scale=estimate", "parameters.scale=1");
        Estimate estimate =
                Fixtures.fit(study, with(with(Fixtures.rows(study), "plan", 6, "metered"), "calls", 6, "1e9"));
        assertThat(estimate.status()).isEqualTo(Status.NOT_CONVERGED);
        assertThat(estimate.message()).contains("household '7' in market '1', tick 1");
    }

    @Test
    void aLimitedPlanIsTakenOnlyByThoseEligibleAndTheTruthIsRecovered() {
        Study study = Telephones.starter(
                "simulation.covariates.poor={bernoulli: 0.3}",
                "simulation.plans=[{plan: a, firm: incumbent, fee: 7, calls_price: 0.1}, {plan: b, firm: rival, fee:"
                        + " 18, calls_price: 0}, {plan: lifeline, firm: incumbent, fee: 5, calls_price: 0.1, eligible:"
                        + " poor}]");
        Data data = Fixtures.rows(study);
        Estimate.Point liking = Fixtures.point(Fixtures.fit(study, data), "rival.const");
        assertThat(liking.estimate()).isCloseTo(-1, within(3 * liking.se()));
        assertThatThrownBy(() -> Fixtures.fit(study, with(with(data, "plan", 0, "lifeline"), "poor", 0, "0")))
                .hasMessageContaining("not eligible");
    }

    private static Data with(Data data, String column, IntToDoubleFunction values) {
        return Fixtures.changed(
                data,
                "households",
                table -> table.with(
                        column,
                        new Column.Reals(IntStream.range(0, table.rows())
                                .mapToDouble(values)
                                .toArray())));
    }

    private static void assertSameErrors(Estimate one, Estimate other) {
        assertThat(one.observations()).isEqualTo(other.observations());
        assertThat(one.scores().orElseThrow().objective())
                .isCloseTo(other.scores().orElseThrow().objective(), within(1e-3));
        for (String name : other.names()) {
            double se = Fixtures.point(other, name).se();
            // A search takes its information up to 0.05 errors from where it ends.
            assertThat(Fixtures.point(one, name).se()).isCloseTo(se, within(5e-3 * se));
        }
    }

    @Test
    void weightsGiveTheSandwichAndAFrequencyRepeatsHouseholds() {
        Study study = Telephones.starter("simulation.ticks=1");
        Data data = Fixtures.rows(study);
        Data weighted = with(data, "weight", row -> 1300 * (1 + row % 4));
        assertSameErrors(
                Fixtures.fit(study, weighted),
                Fixtures.fit(
                        study.with(List.of("estimators=[{mle: {se: robust}}]")),
                        with(data, "weight", row -> 1 + row % 4)));
        Data repeated = Fixtures.changed(
                weighted,
                "households",
                table -> table.select(IntStream.range(0, table.rows())
                        .flatMap(row -> IntStream.range(0, row % 3).map(copy -> row))
                        .toArray()));
        assertSameErrors(
                Fixtures.fit(study, with(weighted, "frequency", row -> row % 3)),
                Fixtures.fit(study, with(repeated, "household", row -> row)));
    }

    @Test
    void aOneStepUpdateLandsNearTheExactFit() {
        Study study = Telephones.starter();
        List<Tick> ticks = Fixtures.play(study);
        Estimate early = Fixtures.fit(study, Fixtures.rows(ticks.subList(0, 12)));
        Renewal renewal = Estimator.Renewable.of(study.estimators().get(0).estimator())
                .orElseThrow()
                .over(early.names());
        double[] step = early.scores()
                .orElseThrow()
                .plus(
                        1,
                        renewal.score(Fixtures.rows(ticks.subList(12, 15)), early.point(), Workers.ALONE)
                                .scores())
                .step()
                .orElseThrow();
        Estimate exact = Fixtures.fit(study, Fixtures.rows(ticks));
        for (int k = 0; k < step.length; k++) {
            assertThat(early.point()[k] + step[k])
                    .isCloseTo(
                            exact.point()[k],
                            within(0.15
                                    * Fixtures.point(exact, exact.names().get(k))
                                            .se()));
        }
    }

    @Tag("slow")
    @ParameterizedTest
    @ValueSource(strings = {"full", "charged"})
    void intervalsCoverWithTwoServices(String sample) {
        Coverage coverage = new Coverage();
        for (int seed = 1; seed <= 100; seed++) {
            Study study = Telephones.study(
                    "simulation.seed=" + seed,
                    "simulation.sample=" + sample,
                    "estimators=[{mle: {sample: " + sample + "}}]",
                    "simulation.markets=2",
                    "simulation.consumers=500",
                    "simulation.covariates={}",
                    "spec.taste=[const]",
                    "spec.firm=[const]",
                    "simulation.spread=0.1",
                    "parameters={local.const: 5, regional.const: 2, slope.local: 500, slope.regional: 10, sigma.local:"
                            + " 0.47, sigma.regional: 0.8, rho.services: -0.22, att.const: -1}",
                    "simulation.costs={}",
                    "simulation.plans=[{plan: a, firm: incumbent, fee: 6, local_price: 0.12, regional_price: 0.6},"
                            + " {plan: b, firm: att, fee: 12, local_price: 0.05, regional_price: 0.15}, {plan: c, firm:"
                            + " incumbent, fee: 19, local_price: 0, regional_price: 0.4}]");
            coverage.add(Fixtures.fit(study, Fixtures.rows(study)), study.parameters());
        }
        coverage.assertNominal("tariffs, two services, " + sample, 0.90, 0.99);
    }

    @Tag("slow")
    @Test
    void chargedSamplingIsAllowedForByDefaultAndIgnoringItIsBiased() {
        Coverage naive = new Coverage();
        Coverage usual = new Coverage();
        for (int seed = 1; seed <= 20; seed++) {
            Study study =
                    Telephones.starter("simulation.seed=" + seed, "simulation.sample=charged", "simulation.ticks=8");
            Data data = Fixtures.rows(study);
            naive.add(
                    Fixtures.fit(study.with(List.of("estimators=[{mle: {sample: full}}]")), data), study.parameters());
            usual.add(Fixtures.fit(study, data), study.parameters());
        }
        assertThat(naive.rate("sigma.calls")).isLessThan(0.3);
        usual.assertNominal("tariffs, charged by default", 0.90, 0.99);
    }

    @Tag("slow")
    @Test
    void answersIntervalsCover() {
        Coverage coverage = new Coverage();
        List<String> questions = List.of(
                "{name: entry, ask: welfare, decompose: true}",
                "{name: menu, ask: best-menu, starts: 2, firm: rival, costs: {line: 4, calls: 0.03}, plans: {flat:"
                        + " {fee: [10, 30]}}}");
        for (int seed = 1; seed <= 100; seed++) {
            Study study = Telephones.starter(
                    "simulation.seed=" + seed,
                    "simulation.markets=2",
                    "simulation.ticks=1",
                    "simulation.consumers=500",
                    "questions=" + questions);
            Data data = Fixtures.rows(study);
            Result result = Batch.fit(study, data, 1);
            for (String path : List.of("entry/gain", "entry/parts/new_plans", "menu/profit", "menu/menu/flat/fee")) {
                double[] ends = Fixtures.at(result.toValue(), "intervals/" + path)
                        .reals()
                        .toArray();
                coverage.add(
                        path,
                        ends[0],
                        ends[1],
                        Fixtures.number(
                                Telephones.solve(study, data, questions.get(path.startsWith("entry") ? 0 : 1))
                                        .value(),
                                path.substring(path.indexOf('/') + 1)));
            }
        }
        coverage.assertNominal("tariffs' answers", 0.90, 0.99);
    }

    @ParameterizedTest
    @ValueSource(strings = {"fee", "calls_price", "calls", "income"})
    void aNumberThatWouldOverflowIsRefused(String column) {
        Study study = Telephones.starter("simulation.ticks=1");
        Data data = new Data(Fixtures.rows(study).tables().stream()
                .map(table -> {
                    if (!table.has(column)) {
                        return table;
                    }
                    double[] values = table.numbers(column, row -> false);
                    values[0] = 1e308;
                    return table.with(column, new Column.Reals(values));
                })
                .toList());
        assertThatThrownBy(() -> Fixtures.fit(study, data)).hasMessageContaining("'" + column + "' is too large");
    }

    @Test
    void holdingAtTheEstimateLeavesTheOthers() {
        Study study = Telephones.starter("simulation.ticks=4");
        Data data = Fixtures.rows(study);
        Estimate free = Fixtures.fit(study, data);
        Study holding =
                study.with(List.of("estimators=[{mle: {se: robust, start: {sigma.calls: 1}, hold: {slope.calls: "
                        + Fixtures.point(free, "slope.calls").estimate() + ", rival.const: "
                        + Fixtures.point(free, "rival.const").estimate() + "}}}]"));
        Estimate held = Fixtures.fit(holding, data);
        assertThat(held.point()).containsExactly(free.point(), within(1e-4));
        assertThat(Fixtures.point(held, "rival.const").se()).isNaN();
        assertThat(Fixtures.point(held, "sigma.calls").se()).isPositive();
        assertThat(holding.estimators().get(0).estimator().held()).containsOnlyKeys("slope.calls", "rival.const");
        assertThatThrownBy(() -> study.with(List.of("estimators=[{mle: {hold: {slope.cals: 1}}}]")))
                .hasMessageContaining("slope.calls");
        assertThatThrownBy(() -> Fixtures.fit(study.with(List.of("estimators=[{mle: {hold: {rivl.const: 1}}}]")), data))
                .hasMessageContaining("rival.const");
    }

    @Test
    void tyingIsTheSummedColumn() {
        Data data = Fixtures.rows(Telephones.starter("simulation.ticks=4"));
        Study study = Telephones.starter(
                "derive={rich: income > 4, both: income + rich}", "parameters={}", "simulation=null", "questions=[]");
        Estimate tied = Fixtures.fit(
                study.with(List.of(
                        "spec.taste=[const, income, rich]", "estimators=[{mle: {tie: [[calls.income, calls.rich]]}}]")),
                data);
        Estimate.Point both =
                Fixtures.point(Fixtures.fit(study.with(List.of("spec.taste=[const, both]")), data), "calls.both");
        assertThat(Fixtures.point(tied, "calls.rich").estimate()).isCloseTo(both.estimate(), within(1e-5));
        assertThat(Fixtures.point(tied, "calls.rich").se()).isCloseTo(both.se(), within(1e-3 * both.se()));
    }
}
