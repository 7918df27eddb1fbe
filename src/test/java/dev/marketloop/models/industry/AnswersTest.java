package dev.marketloop.models.industry;

import static dev.marketloop.Differences.assertNear;
import static dev.marketloop.models.industry.Industries.study;
import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Fixtures;
import dev.marketloop.Followed;
import dev.marketloop.Marketloop;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import dev.marketloop.models.industry.economics.Equilibria;
import dev.marketloop.models.industry.economics.LongRun;
import dev.marketloop.models.industry.economics.Strategies;
import dev.marketloop.models.industry.estimate.FittedGame;
import dev.marketloop.models.industry.estimate.IndustryEstimator;
import dev.marketloop.models.industry.estimate.OtherMaximum;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.runtime.Replay;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Which equilibrium an answer starts from, and which errors its intervals carry. */
class AnswersTest {
    /** Each market is seen twice, so the transition's error is large. */
    private static final Data SHORT = Fixtures.rows(study("simulation={markets: 500, ticks: 2}"));

    private static double error(Result result, String path) {
        double[] ends =
                Fixtures.at(result.answers().get("q").intervals(), path).reals().toArray();
        return (ends[1] - ends[0]) / 2 / Normal.Z95;
    }

    private static FittedGame fitted(Study study, Data rows, Estimate estimate) {
        return IndustryEstimator.fitted(new Question.Inquiry(
                study.parameters().at(estimate.names(), estimate.point()),
                study.estimators().get(0).estimator(),
                estimate,
                Map.of(),
                () -> rows,
                true,
                Workers.ALONE,
                Progress.NONE));
    }

    @Test
    void intervalsAndDrawsTakeInMaximaThatAreNearlyAsHigh() {
        Study study = Study.load(
                "industry-unstable",
                List.of(
                        "simulation={markets: 1000, ticks: 1, equilibrium: 3}",
                        "estimators=[{epl: {hold: {profit.scrap: 0.1}}}]",
                        "questions=[{name: q, ask: long-run, set: {profit.rivals: -1}}]"));
        Data rows = IntStream.rangeClosed(1, 20)
                .mapToObj(seed -> Fixtures.rows(study.with(List.of("simulation.seed=" + seed))))
                .filter(sample -> !Fixtures.fit(study, sample).warnings().isEmpty())
                .findFirst()
                .orElseThrow();
        Result result = Batch.fit(study, rows, 1);
        Estimate estimate = result.estimates().get("epl").estimate();
        FittedGame fitted = fitted(study, rows, estimate);
        OtherMaximum other = fitted.others().get(0);
        double[] changed = other.equilibrium().parameters.clone();
        changed[1] = -1;
        double there = LongRun.of(Equilibria.follow(other.equilibrium(), changed, other.equilibrium().allowed)
                        .equilibrium())
                .active()[0];
        double[] ends =
                result.answers().get("q").intervals().at("active", "a").reals().toArray();
        assertThat(there).isBetween(ends[0], ends[1]);
        assertThat(result.answers().get("q").notes()).anyMatch(note -> note.contains("nearly as high"));
        assertThat(IntStream.range(0, 100)
                        .mapToDouble(
                                r -> fitted.drawn(estimate, Draws.of(1, "test").at(0, r)).parameters[0]))
                .anyMatch(value ->
                        Math.abs(value - other.equilibrium().parameters[0]) < Math.abs(value - estimate.point()[0]));
    }

    @Test
    void drawsOfTheFitSpreadAsTheDeltaMethodSays() {
        Study study = study("spec.state.size={}", "questions=[{name: q, ask: long-run}]");
        Result result = Batch.fit(study, SHORT, 1);
        Estimate estimate = result.estimates().get("epl").estimate();
        FittedGame fitted = fitted(study, SHORT, estimate);
        List<Strategies> drawn = IntStream.range(0, 500)
                .mapToObj(r -> fitted.drawn(estimate, Draws.of(1, "test").at(0, r)))
                .toList();
        // A spread from 500 draws has an error of 3%.
        assertNear(
                spread(drawn, at -> Arrays.stream(LongRun.of(at).active()).sum()) / error(result, "active_firms"),
                1,
                0.1);
        assertNear(
                spread(drawn, at -> at.parameters[2])
                        / Fixtures.point(estimate, "profit.size").se(),
                1,
                0.1);
    }

    private static double spread(List<Strategies> drawn, ToDoubleFunction<Strategies> number) {
        return Averages.spread(drawn.stream().mapToDouble(number).toArray());
    }

    @Test
    void aWhatIfCarriesAnEstimatedTransitionsError() {
        Study given = study(
                "simulation={markets: 500, ticks: 1}",
                "questions=[{name: q, ask: what-if, interventions: [{tick: 1, bar: south}]}]");
        assertThat(error(Batch.fit(given.with(List.of("spec.state.size={}")), SHORT, 1), "active_firms/baseline"))
                .isGreaterThan(1.5 * error(Batch.fit(given, SHORT, 1), "active_firms/baseline"));
    }

    @Test
    void aSharesIntervalEndsAtZero() {
        Value shares = Batch.fit(
                        study("questions=[{name: q, ask: long-run, set: {profit.size: -2}}]"),
                        Fixtures.rows(study("simulation={markets: 60, ticks: 1}")),
                        1)
                .answers()
                .get("q")
                .intervals();
        assertThat(shares.at("active").reals().min()).hasValue(0);
        assertThat(shares.at("difference", "active").reals().max().orElseThrow())
                .isNegative();
    }

    /** The estimates may have other equilibria than the truth, and so other numbers for them. */
    @Test
    void theNumberThatMadeSimulatedRowsIsNotUsedAgain(@TempDir Path folder) throws IOException {
        Study study = Study.load(
                "industry-unstable",
                List.of(
                        "simulation={markets: 200, ticks: 10, equilibrium: 5}",
                        "estimators=[{epl: {hold: {profit.scrap: 0.1}}}]",
                        "questions=[{name: q, ask: what-if, intervals: false, interventions: [{tick: 1, bar: a}]}]"));
        Data rows = Fixtures.rows(study);
        Study other = study.with(List.of("simulation.equilibrium=2"));
        assertThat(Batch.fit(other, rows, 1).answers().get("q").notes())
                .anyMatch(note -> note.contains(FittedGame.PLAYED));
        Path file = Files.writeString(folder.resolve("firms.csv"), Fixtures.csv(rows.table("firms")));
        assertThat(Batch.fit(other.with(List.of("data.firms=" + file)), 1)
                        .answers()
                        .get("q")
                        .notes())
                .anyMatch(note -> note.contains("equilibrium 2 of"));
    }

    @Test
    void aRunsResultSaysThatAnEquilibriumVanishedInSomeMarkets() {
        Result result = Fixtures.live(
                Study.load(
                        "industry-unstable",
                        List.of(
                                "spec.profit=[]",
                                "spec.by_firm=[const]",
                                "parameters={a.const: 1.2, b.const: 1.2, profit.rivals: -2.4, profit.new: -0.2, profit.scrap: 0.1}",
                                "simulation={markets: 20, ticks: 4, equilibrium: 1, interventions: [{tick: 3, set: {a.const: 0.5}, markets: [2]}]}",
                                "estimators=[{two-step: {hold: {profit.scrap: 0.1}}}]",
                                "questions=[]")),
                1);
        assertThat(result.estimates().get("two-step").estimate().warnings()).contains(Equilibria.VANISHED);
    }

    @Test
    void anOnlineEstimatorAnswersFromItsCounts() {
        Result result = Fixtures.live(
                study(
                        "simulation={markets: 50, ticks: 6}",
                        "estimators=[{all: {use: epl, spec: {state: {size: {}}}}}, {counts: {use: epl, online: true, spec: {state: {size: {}}}}}]",
                        "questions=[{name: a, ask: long-run, estimator: all}, {name: q, ask: long-run, estimator: counts}]"),
                1);
        Value intervals = result.answers().get("a").intervals();
        assertThat(result.answers().get("q").intervals()).isNotNull().isEqualTo(intervals);
    }

    @Test
    @Tag("slow")
    void aResumedRunEndsAsTheUnbrokenOneAndReplaysSo() {
        Study study = Study.load(
                "industry-unstable",
                List.of(
                        "simulation={markets: 20, ticks: 260, equilibrium: 1, interventions: [{tick: 20, set: {profit.new: -0.5}},"
                                + " {tick: 240, bar: a}, {tick: 270, admit: a}]}",
                        "estimators=[{epl: {online: true, starts: 2, hold: {profit.scrap: 0.1}}}]",
                        "questions=[{name: q, ask: long-run}]"));
        RunOptions options = Fixtures.options(2);
        Followed.of(Marketloop.run(study, options));
        Followed longer = Followed.of(Marketloop.resume(options.name(), List.of("simulation.ticks=280"), options));
        assertThat(longer.result().answers()).containsKey("q");
        assertThat(longer.json())
                .isEqualTo(Followed.of(Marketloop.run(study.with(List.of("simulation.ticks=280")), Fixtures.options(1)))
                        .json())
                .isEqualTo(Followed.of(Marketloop.replay(Replay.of(options.name()), options))
                        .json());
    }
}
