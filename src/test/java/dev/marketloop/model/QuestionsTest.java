package dev.marketloop.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.marketloop.Fixtures;
import dev.marketloop.Marketloop;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.model.game.OutcomeMeans;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;

class QuestionsTest {
    private static final Data DATA = Fixtures.rows(Fixtures.play(Fixtures.oligopoly()));

    private static Result fit(String questions, String... more) {
        return Batch.fit(
                Fixtures.oligopoly(Stream.concat(Stream.of("questions=" + questions), Stream.of(more))
                        .toArray(String[]::new)),
                DATA,
                2);
    }

    @Test
    void waldOnOneParameterIsItsSquaredZ() {
        Result result = fit("[{name: t, ask: test, equal: {cost.wage: 0.5}}]");
        Estimate.Point wage =
                Fixtures.point(result.estimates().get("structural").estimate(), "cost.wage");
        double z = (wage.estimate() - 0.5) / wage.se();
        assertThat(Fixtures.number(result.toValue(), "answers/t/statistic")).isCloseTo(z * z, within(1e-9));
        assertThat(Fixtures.number(result.toValue(), "answers/t/p_value"))
                .isCloseTo(2 * Normal.cdf(-Math.abs(z)), within(1e-9));
    }

    @Test
    void theLikelihoodRatioCountsOnlyTheParametersOfTheLikelihood() {
        Value result = fit("[{name: t, ask: test, against: static}, {name: back, ask: test, estimator: static, against:"
                        + " structural}]")
                .toValue();
        double gain = Fixtures.number(result, "estimates/structural/objective")
                - Fixtures.number(result, "estimates/static/objective");
        assertThat(Fixtures.at(result, "answers/t/df")).isEqualTo(new Value.Count(1));
        assertThat(Fixtures.number(result, "answers/t/statistic")).isEqualTo(2 * gain);
        assertThat(Fixtures.at(result, "answers/back")).isEqualTo(Fixtures.at(result, "answers/t"));
    }

    @Test
    void aRatioOfModelsThatAreNotNestedIsRefusedAndTheEstimatesKept() {
        Result result = fit(
                "[{name: t, ask: test, against: other}]",
                "estimators=[static, {other: {use: structural, steps: 1, spec: {utility: [const]}}}]");
        assertThat(result.unanswered().get("t").reason()).contains("nested");
        assertThat(result.estimates()).hasSize(2);
        assertThat(result.exitCode()).isEqualTo(2);
    }

    @Test
    void theObjectiveAtTheEstimatesIsTheMaximum() {
        Value result = fit("[{name: top, ask: objective}]").toValue();
        // The fit adds up groups of markets, and the question blocks of rows, so their last bits may differ.
        double fitted = Fixtures.number(result, "estimates/structural/objective");
        assertThat(Fixtures.number(result, "answers/top/value"))
                .isBetween(fitted - 16 * Math.ulp(fitted), fitted + 16 * Math.ulp(fitted));
    }

    @Test
    void aWhatIfNamesADifferenceThatIsOnlyNoise() {
        // The two firms are alike, so no contract changes the first one's share.
        Study study = Study.load(
                "lockin-ban",
                List.of(
                        "simulation.consumers=200",
                        "questions=[{name: repeal, ask: what-if, interventions: [{tick: 40, regime: locked}]}]"));
        assertThat(Batch.solve(study, 2).answers().get("repeal").notes())
                .filteredOn(note -> note.contains("own noise"))
                .singleElement()
                .asString()
                .contains("share_first (standard error")
                .doesNotContain("price");
    }

    @Test
    void aWhatIfSharesItsDrawsWithTheBaseline() {
        Value answer = Batch.solve(
                        Fixtures.oligopoly(
                                "questions=[{name: w, ask: what-if, from: 11, interventions: [{tick: 11, set:"
                                        + " {utility.stay: 1}}]}]"),
                        2)
                .toValue();
        double[] path = Fixtures.at(answer, "answers/w/coverage/path").reals().toArray();
        assertThat(path).hasSize(30);
        assertThat(Arrays.copyOf(path, 10)).containsOnly(0);
        assertThat(Fixtures.number(answer, "answers/w/coverage/difference"))
                .isNotZero()
                .isCloseTo(Arrays.stream(path, 10, 30).average().orElseThrow(), within(1e-12));

        OutcomeMeans played = new OutcomeMeans(8);
        Fixtures.play(Fixtures.oligopoly()).subList(10, 30).forEach(played::add);
        assertThat(Fixtures.number(answer, "answers/w/coverage/baseline")).isEqualTo(played.means()[2]);
    }

    private static Value whatIf(String keys, String... more) {
        Study study = Fixtures.oligopoly(more)
                .with(List.of("simulation.markets=4", "questions=[{name: w, ask: what-if, " + keys + "}]"));
        return Batch.solve(study, 2).answers().get("w").value();
    }

    @Test
    void theEffectOfTheSimulationsOwnInterventionIsThatOfAddingIt() {
        String merger = "[{tick: 11, merge: [1, 2]}]";
        assertThat(whatIf("effect_of: 11", "simulation.interventions=" + merger))
                .isEqualTo(whatIf("from: 11, interventions: " + merger));
        assertThatThrownBy(() -> whatIf("effect_of: 12", "simulation.interventions=" + merger))
                .hasMessageContainingAll("no intervention at tick 12", "[11]");
    }

    @Test
    void aWhatIfBeginsAtTheSimulationsLastInterventionUnlessChangesAreIgnored() {
        String own = "simulation.interventions=[{tick: 11, merge: [1, 2]}]";
        String asked = "interventions: [{tick: 1, bar: 3}]";
        assertThat(whatIf(asked, own)).isEqualTo(whatIf("from: 11, " + asked, own));
        assertThat(whatIf(asked, own, "changes=ignore"))
                .isEqualTo(whatIf("from: 1, " + asked, own))
                .isNotEqualTo(whatIf(asked, own));
    }

    @Test
    void theFirmsOfAWhatIfAddUpToTheMarket() {
        String firms = "simulation.firms=[a, b, c]";
        Value answer = whatIf("interventions: [{tick: 1, bar: b}]", firms);
        for (String version : List.of("baseline", "changed")) {
            Map.of("share", "coverage", "profit", "profit")
                    .forEach((part, whole) -> assertThat(Stream.of("a", "b", "c")
                                    .mapToDouble(firm ->
                                            Fixtures.number(answer, "by_firm/" + firm + "/" + part + "/" + version))
                                    .sum())
                            .isCloseTo(Fixtures.number(answer, whole + "/" + version), withinPercentage(1e-9)));
        }
        assertThat(Fixtures.number(answer, "by_firm/b/share/changed")).isZero();
        Table offers = Fixtures.rows(Fixtures.play(Fixtures.oligopoly("simulation.markets=4", firms)))
                .table("offers");
        assertThat(Fixtures.number(answer, "by_firm/c/price/baseline"))
                .isCloseTo(
                        IntStream.range(0, offers.rows())
                                .filter(row -> offers.column("firm").number(row) == 3
                                        && offers.column("active").number(row) == 1)
                                .mapToDouble(offers.column("price")::number)
                                .average()
                                .orElseThrow(),
                        within(1e-12));
    }

    @Test
    void aQuestionOnARunTakesTheTicksSinceItsLastIntervention() {
        Study study = Fixtures.starter(
                Marketloop.model("shares"),
                "simulation.interventions=[{tick: 7, merge: [1, 2]}]",
                "questions=[{name: last, ask: merger, owners: {3: 1}}, {name: all, ask: merger, owners: {3: 1}, ticks: all}]");
        Result result = Fixtures.live(study, 2);
        Estimate fit = result.estimates().get("gmm").estimate();
        Study fitted = study.with(fit.parameters().stream()
                .map(one -> "parameters." + one.name() + "=" + one.estimate())
                .toList());
        List<Tick> ticks = Fixtures.play(study);
        Map.of("last", ticks.subList(6, 12), "all", ticks)
                .forEach((name, rows) -> assertThat(result.answers().get(name).value())
                        .isEqualTo(fitted.questions()
                                .get(0)
                                .answer(Fixtures.inquiry(fitted, Fixtures.rows(rows)))
                                .value()));
        assertThat(result.answers().get("last").notes()).anyMatch(note -> note.contains("last 6 ticks"));

        Map<String, Question.Answer> solved = Batch.solve(study, 2).answers();
        Map.of("last", ticks.subList(6, 12), "all", ticks)
                .forEach((name, rows) -> assertThat(solved.get(name).value())
                        .isEqualTo(study.questions()
                                .get(0)
                                .answer(Fixtures.inquiry(study, Fixtures.rows(rows)))
                                .value()));
        assertThat(solved.get("last").presentation().basis()).contains("last 6 ticks");
    }

    @Test
    void aWhatIfSaysWhichParametersItBorrowed() {
        Result result = fit(
                "[{name: w, ask: what-if, draws: 4, interventions: [{tick: 1, bar: 1}]}]",
                "estimators=[{structural: {steps: 2}}]");
        assertThat(result.answers().get("w").intervals()).isNull();
        assertThat(result.answers().get("w").warnings())
                .anyMatch(note ->
                        note.contains("not estimated") && note.contains("fixed.new") && !note.contains("cost.wage"));
    }

    @Test
    void anUnfinishedEstimatorNeverBorrowsTheTruth() {
        Study study = Fixtures.oligopoly(
                "simulation.entry=false", "questions=[{name: w, ask: what-if, interventions: [{tick: 1, bar: 1}]}]");
        Result result = Batch.fit(study, Fixtures.rows(Fixtures.play(study)), 1);
        assertThat(result.answers()).isEmpty();
        assertThat(result.unanswered().get("w").reason()).contains("waiting");
        assertThat(result.exitCode()).isEqualTo(3);
    }

    @Test
    void aWhatIfOnMarketsUnlikeTheDatasDrawsAWarning() {
        String question = "[{name: w, ask: what-if, ticks: 2, intervals: false, interventions: [{tick: 1, bar: 1}]}]";
        assertThat(fit(question).answers().get("w").warnings()).isEmpty();
        assertThat(fit(question, "simulation.consumers=2000").answers().get("w").warnings())
                .singleElement()
                .asString()
                .contains("2,000", "500");
    }

    @Test
    void aWhatIfThatTheSimulationUndoesDrawsAWarning() {
        Result result = Batch.solve(
                Fixtures.oligopoly(
                        "simulation.interventions=[{tick: 2, set: {utility.stay: 4}}]",
                        "questions=[{name: w, ask: what-if, ticks: 3, interventions: [{tick: 1, set: {utility.stay:"
                                + " 0}}]}]"),
                1);
        assertThat(result.answers().get("w").warnings())
                .singleElement()
                .asString()
                .contains("utility.stay at tick 2");
    }

    @Test
    void aShortWhatIfDrawsOnEveryMarket() {
        assertThat(fit("[{name: w, ask: what-if, ticks: 2, interventions: [{tick: 2, merge: [1, 2]}]}]")
                        .answers()
                        .get("w")
                        .notes())
                .anyMatch(note -> note.contains("first 40 markets"));
    }

    @Test
    void fewerClustersThanParametersStillGiveAnswers() {
        Study study = Fixtures.oligopoly(
                "simulation.markets=8",
                "estimators=[{structural: {se: {cluster: market}}}]",
                "questions=[{name: e, ask: equilibrium, unattached: 9, firms: [{firm: a, cost: 1, quality: 0}]}]");
        Result result = Batch.fit(study, Fixtures.rows(Fixtures.play(study)), 1);
        assertThat(Fixtures.at(result.toValue(), "intervals/e/prices").reals().toArray())
                .hasSize(2)
                .isSorted();
        DMatrixRMaj covariance = ((Estimate.Covariance)
                        result.estimates().get("structural").estimate().uncertainty())
                .matrix();
        assertThat(Matrices.sandwich(Matrices.root(covariance), CommonOps_DDRM.identity(11)).data)
                .containsExactly(covariance.data, within(1e-12));
    }

    @Test
    void aSetGivesTheRangeOverItsPoints() {
        Estimate set = new Estimate(
                Status.CONVERGED,
                null,
                1,
                0,
                List.of(new Estimate.Bounds("a", 2, 1, 3, 0, 4)),
                new Estimate.Region(List.of(new double[] {0}, new double[] {4}), List.of()),
                Value.fields(),
                List.of());
        Question.Inquiry inquiry = new Question.Inquiry(
                Parameters.of("test", Map.of("a", 2.0)),
                Fixtures.oligopoly().estimators().get(0).estimator(),
                set,
                Map.of(),
                null,
                true,
                Workers.ALONE,
                Progress.NONE);
        Question.Answer answer = Intervals.smooth(
                inquiry,
                at -> Value.fields().with("square", at.get("a") * at.get("a")).withCount("rows", 3));
        assertThat(answer.intervals()).isEqualTo(Value.fields().with("square", Value.list(0, 16)));
        assertThat(answer.warnings()).singleElement().asString().contains("no confidence set");
    }

    @Test
    void aDrawnAnswerTakesTheEndsFirstAndNoMorePointsThanItsDraws() {
        List<double[]> points = new ArrayList<>(List.of(new double[] {-5}, new double[] {9}));
        IntStream.range(0, 200).forEach(i -> points.add(new double[] {i / 100.0}));
        Estimate set = new Estimate(
                Status.CONVERGED,
                null,
                1,
                0,
                List.of(new Estimate.Bounds("a", 2, 1, 3, -5, Double.POSITIVE_INFINITY)),
                new Estimate.Region(List.of(new double[] {1}, new double[] {3}), points),
                Value.fields(),
                List.of());
        Question.Inquiry inquiry = new Question.Inquiry(
                Parameters.of("test", Map.of("a", 2.0)), null, set, Map.of(), null, true, Workers.ALONE, Progress.NONE);
        List<Double> played = new ArrayList<>();
        Question.Answer answer = Intervals.drawn(new Value.Real(2), set, inquiry, 4, 1, at -> {
            played.add(at.get("a"));
            return new Value.Real(at.get("a"));
        });
        assertThat(played).containsExactly(2.0, -5.0, 9.0, 0.0, 1.0).hasSize(Intervals.plays(set, 4));
        assertThat(answer.intervals()).isEqualTo(Value.list(-5, 9));
        assertThat(answer.notes()).singleElement().asString().contains("4 points", "95% confidence set");
        assertThat(answer.warnings()).singleElement().asString().contains("unbounded in a");
    }
}
