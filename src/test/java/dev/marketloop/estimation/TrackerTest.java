package dev.marketloop.estimation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.marketloop.Fixtures;
import dev.marketloop.model.Description;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Status;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Flux;

class TrackerTest {
    private static List<Update> follow(Study study, List<Tick> ticks) {
        return follow(study.estimators().get(0), study, ticks);
    }

    private static List<Update> follow(EstimatorEntry choice, Study study, List<Tick> ticks) {
        return new Tracker(choice, study.description(), Workers.ALONE, Progress.NONE)
                .follow(Flux.fromIterable(ticks))
                .collectList()
                .block();
    }

    private static double errorsApart(Estimate estimate, Estimate exact) {
        assertThat(estimate.names()).isEqualTo(exact.names());
        return exact.names().stream()
                .mapToDouble(name -> Math.abs(Fixtures.point(estimate, name).estimate()
                                - Fixtures.point(exact, name).estimate())
                        / Fixtures.point(exact, name).se())
                .max()
                .orElseThrow();
    }

    @Test
    void onlineIsWithinATenthOfAnErrorOnTheDefaultScenario() {
        Study study =
                Study.load("oligopoly", List.of("estimators=[{structural: {online: true}}, {static: {online: true}}]"));
        List<Tick> ticks = Fixtures.play(study);
        Update last = follow(study, ticks).get(200);
        Estimate batch = Fixtures.fit(study, Fixtures.rows(ticks));
        System.out.println("Online against batch, in standard errors: " + errorsApart(last.estimate(), batch));
        assertThat(last.exact()).isFalse();
        assertThat(errorsApart(last.estimate(), batch)).isLessThan(0.1);
        assertThat(last.estimate().observations()).isEqualTo(batch.observations());
        assertThat(last.estimate().objective()).isCloseTo(batch.objective(), within(0.1));
        batch.names()
                .forEach(
                        name -> assertThat(Fixtures.point(last.estimate(), name).se())
                                .isCloseTo(Fixtures.point(batch, name).se(), withinPercentage(3)));

        Estimate naive = study.estimators()
                .get(1)
                .fitter()
                .fit(Fixtures.rows(ticks), Estimator.Fitting.cold(Workers.ALONE, Progress.NONE));
        System.out.println("The same for static: "
                + errorsApart(
                        follow(study.estimators().get(1), study, ticks).get(200).estimate(), naive));
    }

    @Test
    void refitsComeAsTheRowsDoubleAndUpdatesStayNearTheExactFit() {
        Study study = Fixtures.oligopoly();
        List<Tick> ticks = Fixtures.play(study);
        List<Update> updates = follow(study, ticks);
        assertThat(updates).hasSize(31);
        assertThat(updates.stream().filter(Update::exact).count()).isBetween(5L, 8L);
        assertThat(updates.get(29).exact()).isFalse();
        assertThat(errorsApart(updates.get(29).estimate(), updates.get(30).estimate()))
                .isLessThan(0.2);
        assertThat(updates.get(30).estimate().parameters())
                .isEqualTo(Fixtures.fit(study, Fixtures.rows(ticks)).parameters());
    }

    @Test
    void aWindowFollowsAChangeAndMatchesAFitOfItsTicks() {
        Study study = Fixtures.oligopoly(
                "simulation.ticks=70",
                "simulation.interventions=[{tick: 35, set: {utility.stay: 2}}]",
                "estimators=[{structural: {window: 20, steps: 1, changes: ignore}}]");
        List<Tick> ticks = Fixtures.play(study);
        List<Update> updates = follow(study, ticks);
        for (Update update : updates.subList(20, 71)) {
            assertThat(update.from()).isEqualTo(update.tick() - 19);
            assertThat(errorsApart(
                            update.estimate(),
                            Fixtures.fit(study, Fixtures.rows(ticks.subList(update.from() - 1, update.tick())))))
                    .isLessThan(0.2);
        }
        Estimate last = updates.get(70).estimate();
        assertThat(Fixtures.point(last, "utility.stay").estimate()).isCloseTo(2, within(0.03));
        assertThat(Batch.fit(study, Fixtures.rows(ticks), 1)
                        .estimates()
                        .get("structural")
                        .estimate()
                        .parameters())
                .isEqualTo(last.parameters());
    }

    @Test
    void anOnlineEstimatorThatNeverWarmsUpKeepsBoundedRowsAndSaysSo() {
        Study study = Fixtures.oligopoly(
                "simulation.entry=false",
                "simulation.record=individuals",
                "estimators=[{structural: {online: true, warmup: 10}}]");
        Update last = follow(study, Fixtures.play(study)).get(30);
        assertThat(last.from()).isEqualTo(21);
        assertThat(last.estimate().warnings()).singleElement().asString().contains("before 21");
    }

    @Test
    void anOnlineEstimateThatJumpsDrawsAWarning() {
        Study study = Fixtures.oligopoly(
                "simulation.interventions=[{tick: 25, set: {utility.stay: 1}}]",
                "estimators=[{structural: {online: true, steps: 1, changes: ignore}}]");
        assertThat(follow(study, Fixtures.play(study)).get(30).estimate().warnings())
                .singleElement()
                .asString()
                .contains("at tick 25");
    }

    @ParameterizedTest
    @CsvSource({
        "9 10 8, 10",
        "2024-09 2024-10 2023-12, 2024-10",
        "2024Q1 2023Q4, 2024Q1",
        "2024.25 2024.50, 2024.50",
        "2024-Sep 2024-Oct, 2024-Oct",
        "2024.9 2024.12, ",
        "1/2/2024 2/1/2024, "
    })
    void aWindowOnAFileTakesOnlyTicksThatSortInTime(String ticks, String latest) {
        List<String> labels = List.of(ticks.split(" ", -1));
        Data data = Data.of(new Table(
                "offers",
                List.of("tick"),
                List.of(new Column.Labels(IntStream.range(0, labels.size()).toArray(), labels))));
        Description model = Fixtures.oligopoly().description();
        if (latest == null) {
            assertThatThrownBy(() -> LastTicks.of(data, 1, model)).hasMessageContaining("order of the ticks");
        } else {
            assertThat(LastTicks.of(data, 1, model)
                            .table("offers")
                            .column("tick")
                            .text(0))
                    .isEqualTo(latest);
        }
    }

    @Test
    void anOnlineStepThatLosesItsFootingIsDroppedAndNotGuessed() {
        Study study = Fixtures.oligopoly("estimators=[{structural: {online: true, warmup: 10}}]");
        List<Tick> ticks = new ArrayList<>(Fixtures.play(study).subList(0, 29));
        ticks.add(Fixtures.play(Fixtures.oligopoly("simulation.policies={1: {markup: 0}}"))
                .get(29));
        Estimate last = follow(study, ticks).get(30).estimate();
        assertThat(last.status()).isEqualTo(Status.NOT_CONVERGED);
        assertThat(last.message()).contains("not positive");
        assertThat(last.names()).contains("utility.stay").doesNotContain("cost.wage");
    }

    @Test
    void ticksAreTakenOnlyOnDemand() {
        Study study = Fixtures.oligopoly();
        AtomicInteger taken = new AtomicInteger();
        Flux<Tick> ticks = Flux.fromIterable(Fixtures.play(study)).hide().doOnNext(tick -> taken.incrementAndGet());
        assertThat(new Tracker(study.estimators().get(0), study.description(), Workers.ALONE, Progress.NONE)
                        .follow(ticks)
                        .take(3, true)
                        .count()
                        .block())
                .isEqualTo(3);
        assertThat(taken).hasValue(3);
    }
}
