package dev.marketloop.models.ranks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.estimation.Tracker;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;

class RanksTest {
    private static Study study(String... overrides) {
        return Fixtures.starter(new Ranks(), overrides);
    }

    private static Data rows(Study study) {
        return Fixtures.rows(Fixtures.play(study));
    }

    private static Estimate.Bounds national(Study study, Data data) {
        return (Estimate.Bounds) Fixtures.fit(study, data).parameters().get(0);
    }

    private static Data table(double[] rank, double[] price, double[] national) {
        return Data.of(new Table(
                RankedMarkets.TABLE,
                List.of("product", "rank", "price", "national", "data"),
                List.of(
                        new Column.Integers(IntStream.range(0, rank.length).toArray()),
                        new Column.Reals(rank),
                        new Column.Reals(price),
                        new Column.Reals(national),
                        new Column.Reals(new double[rank.length]))));
    }

    @ParameterizedTest
    @ValueSource(strings = {"normal", "mixture"})
    void theSetClosesOnTheTruth(String shocks) {
        double[] errors = new double[2];
        for (int seed = 1; seed <= 5; seed++) {
            Study study = study(
                    "simulation.shocks=" + shocks,
                    "simulation.consumers=50",
                    "simulation.ticks=200",
                    "simulation.seed=" + seed,
                    "estimators=[{maximum-score: {resamples: 0}}]");
            List<Tick> ticks = Fixtures.play(study);
            for (int i = 0; i < 2; i++) {
                Estimate.Bounds set = national(study, Fixtures.rows(ticks.subList(0, i == 0 ? 2 : 200)));
                errors[i] += Math.max(set.high() - 0.9, 0.9 - set.low()) / 5;
            }
        }
        assertThat(errors[1]).isLessThan(errors[0] / 2).isLessThan(0.08);
    }

    @Tag("slow")
    @ParameterizedTest
    @ValueSource(strings = {"normal", "mixture"})
    void theRegionCoversTheTruth(String shocks) {
        try (Workers workers = new Workers(2)) {
            long covered = workers
                    .map(200, r -> {
                        Study study = study(
                                "simulation.shocks=" + shocks,
                                "simulation.consumers=100",
                                "simulation.ticks=10",
                                "simulation.seed=" + (r + 1));
                        Data data = rows(study);
                        return study.estimators().get(0).estimator().objective(data, study.parameters(), Workers.ALONE)
                                >= ((Value.Count) Fixtures.fit(study, data)
                                                .statistics()
                                                .at("region_score"))
                                        .value();
                    })
                    .stream()
                    .filter(inside -> inside)
                    .count();
            System.out.println("Coverage of maximum score's region, " + shocks + ": " + covered + " of 200");
            assertThat(covered).isGreaterThanOrEqualTo(186);
        }
    }

    @Test
    void aSideThatNoPairBoundsIsUnboundedAndAnIdleColumnIsNamed() {
        Estimate estimate = Fixtures.fit(study(), table(new double[] {1, 2}, new double[] {3, 2}, new double[] {1, 0}));
        Estimate.Bounds national = (Estimate.Bounds) estimate.parameters().get(0);
        assertThat(national.low()).isCloseTo(1, within(1e-8));
        assertThat(national.high()).isInfinite();
        assertThat(((Estimate.Bounds) estimate.parameters().get(1)).low()).isInfinite();
        assertThat(estimate.warnings())
                .anyMatch(warning -> warning.contains("No pair differs in 'data'"))
                .anyMatch(warning -> warning.contains("no 95% region"));
    }

    @Test
    void equalLimitsHoldAValue() {
        Study study = study("estimators=[{maximum-score: {limits: {value.data: [0.4, 0.4]}}}]");
        Estimate estimate = Fixtures.fit(study, rows(study));
        assertThat(estimate.parameters().get(1)).isEqualTo(new Estimate.Bounds("value.data", 0.4, 0.4, 0.4, 0.4, 0.4));
        assertThat(estimate.objective())
                .isEqualTo(new RankedMarkets((RanksSpec) study.specification(), rows(study))
                        .pairs.score(estimate.point()));
    }

    @Test
    void aSearchThatRunsOutSaysThatItIsNotCertified() {
        Study study = study("estimators=[{maximum-score: {effort: 0.0000004}}]");
        Estimate estimate = Fixtures.fit(study, rows(study));
        assertThat(estimate.status()).isEqualTo(Status.NOT_CONVERGED);
        assertThat(estimate.message()).contains("not certified");
    }

    @Test
    void aProductListedTwiceIsRefused() {
        Table table = rows(study("simulation.ticks=1")).table(RankedMarkets.TABLE);
        Data twice = Data.of(Table.stack(List.of(table, table.select(new int[] {9}))));
        assertThatThrownBy(() -> Fixtures.fit(study(), twice))
                .isInstanceOf(InputException.class)
                .hasMessageContainingAll("'A2'", "twice", "market '2'");
    }

    @Test
    void aProductInTwoNestsOfAMarketIsRefused() {
        Table table = rows(study("simulation.ticks=1")).table(RankedMarkets.TABLE);
        Table moved = table.select(new int[] {9}).with(RankedMarkets.NEST, new Column.Labels(new int[1], List.of("B")));
        Data twice = Data.of(Table.stack(List.of(table, moved)));
        assertThatThrownBy(() -> Fixtures.fit(study(), twice))
                .isInstanceOf(InputException.class)
                .hasMessageContainingAll("'A2'", "twice", "market '2'");
    }

    @Test
    void anOnlineEstimatorKeepsOnlyDistinctPairsAndFindsTheSameSet() {
        Study study = study(
                "simulation.cost_spread=0",
                "simulation.consumers=30",
                "simulation.ticks=100",
                "estimators=[{maximum-score: {online: true}}]");
        List<Tick> ticks = Fixtures.play(study);
        Tracker tracker = new Tracker(study.estimators().get(0), study.description(), Workers.ALONE, Progress.NONE);
        Estimate.Bounds online = (Estimate.Bounds) tracker.follow(Flux.fromIterable(ticks))
                .blockLast()
                .estimate()
                .parameters()
                .get(0);
        Estimate.Bounds exact = national(study, Fixtures.rows(ticks));
        assertThat(new double[] {online.low(), online.high()})
                .containsExactly(new double[] {exact.low(), exact.high()}, within(1e-12));
        assertThat(tracker.rows().rows()).isLessThan(250);
    }

    @Test
    void anOnlineEstimatorAppliesDeriveAndWhereOnce() {
        Study study =
                study("derive={data: data * 2 + 1}", "where=data < 7", "estimators=[{maximum-score: {online: true}}]");
        List<Tick> ticks = Fixtures.play(study);
        Estimate online = new Tracker(study.estimators().get(0), study.description(), Workers.ALONE, Progress.NONE)
                .follow(Flux.fromIterable(ticks))
                .blockLast()
                .estimate();
        Estimate exact = Fixtures.fit(study, Fixtures.rows(ticks));
        assertThat(online.observations()).isEqualTo(exact.observations());
        assertThat(online.objective()).isEqualTo(exact.objective());
        assertThat(online.point()).containsExactly(exact.point(), within(1e-9));
        assertThat(online.warnings()).noneMatch(warning -> warning.contains("left out nothing"));
    }

    @Test
    void aProductWithNoRivalIsNamed() {
        Table table = table(new double[] {1, 2, 3}, new double[] {3, 2, 1}, new double[] {1, 0, 0})
                .table(RankedMarkets.TABLE)
                .with(Table.MARKET, new Column.Labels(new int[] {0, 0, 1}, List.of("east", "eats")));
        assertThat(Fixtures.fit(study(), Data.of(table)).warnings())
                .anyMatch(warning -> warning.contains("1 of 3") && warning.contains("'2' in market eats"));
    }

    @Test
    void theReportsPlotPeaksOnTheSet() {
        Study study = study("questions=[{ask: score}]");
        Result result = Batch.fit(study, rows(study), 1);
        Estimate estimate = result.estimates().get("maximum-score").estimate();
        assertThat(result.answers().get("score").plots()).hasSize(2).allSatisfy(plot -> {
            for (Exhibit.Regions.Area area : ((Exhibit.Regions) plot).areas()) {
                assertThat(Arrays.stream(area.y()).max().orElseThrow() == estimate.objective())
                        .isEqualTo(area.label().equals("the set"));
            }
        });
    }

    @Test
    void theRowsChangeOnlyWithTheVersion() {
        Study study = study(
                "simulation.ticks=4",
                "simulation.shocks=mixture",
                "simulation.interventions=[{tick: 3, set: {value.data: 1}}]");
        assertThat(study.plannedGame().game().version() + " " + Fixtures.fingerprint(Fixtures.play(study)))
                .isEqualTo("1 30c3c207a511c7957bfd8311b5f1b807026d4cc38aba7cc266b05c73a9130bbd");
    }

    @Test
    void aNumberThatWouldOverflowIsRefused() {
        double[] usual = {1, 2, 3};
        double[] huge = {1, -1e308, 3};
        assertThatThrownBy(() -> Fixtures.fit(study(), table(usual, huge, usual)))
                .hasMessageContaining("'price' is too large");
        assertThatThrownBy(() -> Fixtures.fit(study(), table(usual, usual, huge)))
                .hasMessageContaining("'national' is too large");
    }

    @Test
    void holdIsEqualLimitsAndTieIsTheSummedColumn() {
        Data data = rows(study());
        assertThat(Fixtures.fit(study("estimators=[{maximum-score: {hold: {value.data: 0.4}}}]"), data)
                        .parameters())
                .isEqualTo(Fixtures.fit(study("estimators=[{maximum-score: {limits: {value.data: [0.4, 0.4]}}}]"), data)
                        .parameters());
        Estimate tied =
                Fixtures.fit(study("estimators=[{maximum-score: {tie: [[value.data, value.national]]}}]"), data);
        Estimate summed = Fixtures.fit(
                study("derive={both: national + data}", "spec.value=[both]", "parameters={value.both: 1}"), data);
        assertThat(tied.objective()).isEqualTo(summed.objective());
        Estimate.Bounds both = (Estimate.Bounds) summed.parameters().get(0);
        assertThat(tied.parameters()).hasSize(2).allSatisfy(parameter -> {
            Estimate.Bounds set = (Estimate.Bounds) parameter;
            assertThat(new double[] {set.low(), set.high(), set.lower(), set.upper()})
                    .containsExactly(new double[] {both.low(), both.high(), both.lower(), both.upper()}, within(1e-9));
        });
        assertThatThrownBy(() -> study("estimators=[{maximum-score: {start: {value.data: 1}}}]"))
                .hasMessageContaining("no 'start'");
    }
}
