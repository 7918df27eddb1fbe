package dev.marketloop.models.industry;

import static dev.marketloop.Differences.assertNear;
import static dev.marketloop.Differences.moved;
import static dev.marketloop.models.industry.Industries.answers;
import static dev.marketloop.models.industry.Industries.fit;
import static dev.marketloop.models.industry.Industries.study;
import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Differences;
import dev.marketloop.Fixtures;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.study.StudyEstimator;
import dev.marketloop.table.Data;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleFunction;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class EstimatorsTest {
    private static final String ESTIMATED = "spec.state.size={}";
    private static final Data ROWS = Fixtures.rows(study("simulation={markets: 100, ticks: 8}"));

    private static DMatrixRMaj covariance(Estimate estimate) {
        return ((Estimate.Covariance) estimate.uncertainty()).matrix();
    }

    @ParameterizedTest
    @ValueSource(strings = {"logit", "normal"})
    void eplIsTheLikelihoodsMaximumWithItsObservedInformation(String shocks) {
        Study study = study("spec.shocks=" + shocks);
        Data few = Fixtures.rows(study.with(List.of("simulation.ticks=3")));
        Estimate estimate = Fixtures.fit(study, few);
        ToDoubleFunction<double[]> objective = point -> study.estimators()
                .get(0)
                .estimator()
                .objective(few, study.parameters().at(estimate.names(), point), Workers.ALONE);
        double[] best = estimate.point();
        assertNear(Differences.gradient(objective, best), new double[best.length], 1e-3);
        DMatrixRMaj information = Matrices.inverse(covariance(estimate)).orElseThrow();
        for (int k = 0; k < best.length; k++) {
            double[] step = moved(moved(new double[best.length], k, 2e-3), (k + 2) % best.length, -1e-3);
            double fall = 2 * estimate.objective()
                    - objective.applyAsDouble(Matrices.plus(best, 1, step))
                    - objective.applyAsDouble(Matrices.plus(best, -1, step));
            assertNear(fall / Matrices.dot(step, Matrices.times(information, step)), 1, 1e-4);
        }
    }

    /** The delta method by brute force: refit with each count of the transition changed a little. */
    @ParameterizedTest
    @CsvSource({"epl, 1e-3", "npl, 0.1", "two-step, 0.15"})
    void errorsCarryAnEstimatedTransitions(String name, double tolerance) {
        String[] asked = {"estimators=[" + name + "]", "questions=[{name: q, ask: long-run}]"};
        Study study = study(asked).with(List.of(ESTIMATED));
        Estimate estimate = Fixtures.fit(study, ROWS);
        double[][] counts = ((Value.Items) estimate.statistics().at("state", "size", "transition"))
                .items().stream()
                        .map(row -> ((Value.Items) row)
                                .items().stream()
                                        .mapToDouble(count -> (double) ((Value.Count) count).value())
                                        .toArray())
                        .toArray(double[][]::new);
        Study given = study(asked).with(List.of("spec.state.size.transition=" + Arrays.deepToString(counts)));
        double[] centre = numbers(given);
        double[] added = new double[2];
        for (int at = 0; at < 9; at++) {
            double[][] changed = counts.clone();
            changed[at / 3] = moved(counts[at / 3], at % 3, 0.01);
            double[] there = numbers(given.with(List.of(
                    "spec.state.size.transition=" + Arrays.deepToString(changed), "questions.0.intervals=false")));
            for (int k = 0; k < 2; k++) {
                added[k] += counts[at / 3][at % 3] * Math.pow((there[k] - centre[k]) / 0.01, 2);
            }
        }
        assertNear(estimate.point()[2], centre[0], 1e-9);
        assertNear(
                (covariance(estimate).get(2, 2)
                                - covariance(Fixtures.fit(given, ROWS)).get(2, 2))
                        / added[0],
                1,
                tolerance);
        assertNear((answerVariance(study) - answerVariance(given)) / added[1], 1, Math.max(0.01, tolerance));
    }

    /** The coefficient of size, and the long run's number of firms. */
    private static double[] numbers(Study study) {
        var result = Batch.fit(study, ROWS, 1);
        return new double[] {
            result.estimates().values().iterator().next().estimate().point()[2],
            Fixtures.number(result.toValue(), "answers/q/active_firms")
        };
    }

    private static double answerVariance(Study study) {
        double[] ends = Batch.fit(study, ROWS, 1)
                .answers()
                .get("q")
                .intervals()
                .at("active_firms")
                .reals()
                .toArray();
        return Math.pow((ends[1] - ends[0]) / 2 / 1.959964, 2);
    }

    @ParameterizedTest
    @ValueSource(strings = {"robust", "{cluster: market}"})
    void aSandwichAgreesWithTheInformationWhereTheModelIsRight(String se) {
        Estimate plain = fit(ROWS, ESTIMATED);
        Estimate sandwich = fit(ROWS, ESTIMATED, "estimators=[{epl: {se: " + se + "}}]");
        plain.names()
                .forEach(name -> assertThat(Fixtures.point(sandwich, name).se()
                                / Fixtures.point(plain, name).se())
                        .isBetween(0.8, 1.25)
                        .isNotEqualTo(1));
    }

    @ParameterizedTest
    @ValueSource(strings = {"epl", "npl", "two-step", "myopic"})
    void startHoldAndTieWork(String name) {
        Estimate free = fit(ROWS, "estimators=[" + name + "]");
        assertNear(
                fit(ROWS, "estimators=[{" + name + ": {start: {profit.rivals: -3, profit.new: 0}}}]")
                        .point(),
                free.point(),
                1e-5);
        double rivals = Fixtures.point(free, "profit.rivals").estimate();
        Estimate held = fit(ROWS, "estimators=[{" + name + ": {hold: {profit.rivals: " + rivals + "}}}]");
        assertNear(held.point(), free.point(), 1e-5);
        assertThat(Fixtures.point(held, "profit.size").se())
                .isLessThan(Fixtures.point(free, "profit.size").se());
        Estimate tied = fit(ROWS, "estimators=[{" + name + ": {tie: [[north.const, south.const]]}}]");
        Estimate shared =
                fit(ROWS, "estimators=[" + name + "]", "parameters={}", "spec.by_firm=[]", "spec.profit=[const, size]");
        assertNear(Arrays.copyOfRange(tied.point(), 1, 5), shared.point(), 1e-6);
    }

    @Test
    void myopicIsEplWithNoDiscountInItsAnswersToo() {
        String asked =
                "questions=[{name: q, ask: long-run}, {name: w, ask: what-if, ticks: 3, intervals: false, interventions: [{tick: 1, bar: 1}]}]";
        Value myopic = answers(study("estimators=[myopic]", asked), ROWS);
        Value flat = answers(study("spec.discount=0", asked), ROWS);
        assertThat(myopic.reals().toArray()).isNotEmpty().isEqualTo(flat.reals().toArray());
    }

    @ParameterizedTest
    @ValueSource(strings = {"profit.new: -30", "profit.rivals: 40", "north.const: -500"})
    void anAbsurdHoldEndsInAStatus(String hold) {
        Estimate estimate = fit(ROWS, "spec.discount=0.9999", "estimators=[{epl: {starts: 3, hold: {" + hold + "}}}]");
        assertThat(estimate.status() != Status.CONVERGED
                        || estimate.objective() < fit(ROWS).objective())
                .isTrue();
    }

    @Test
    void theScrapValueNeedsOneOfThreeHeld() {
        Estimate loose = fit(ROWS, "spec.scrap=true");
        assertThat(loose.status()).isEqualTo(Status.NOT_IDENTIFIED);
        assertThat(loose.message()).contains("'hold' one");
        assertNear(
                fit(ROWS, "spec.scrap=true", "estimators=[{epl: {hold: {profit.scrap: 2}}}]")
                        .objective(),
                fit(ROWS).objective(),
                1e-7);
    }

    @ParameterizedTest
    @ValueSource(strings = {"columns={}", "columns={was_active: null}", "spec.state.size={bins: 2}"})
    void condensedRowsGiveTheSameFit(String change) {
        StudyEstimator fitter =
                study(ESTIMATED, "spec.firms=null", change).estimators().get(0).fitter();
        List<Tick> ticks = Fixtures.play(study("simulation={markets: 100, ticks: 8}"));
        Data kept = Data.of();
        for (Tick tick : ticks) {
            kept = fitter.condensed(Data.stack(List.of(kept, tick.rows())));
        }
        Study study = study(ESTIMATED, "spec.firms=null", change);
        assertThat(kept.rows()).isLessThan(ROWS.rows() / 5);
        assertThat(Fixtures.fit(study, kept).parameters())
                .isNotEmpty()
                .isEqualTo(Fixtures.fit(study, ROWS).parameters());
    }

    @Test
    void ticksWithABarredFirmAreLeftOut() {
        Estimate estimate = fit(
                Fixtures.rows(study("simulation={markets: 100, ticks: 12, interventions: [{tick: 9, bar: north}]}")));
        assertThat(estimate.parameters()).isEqualTo(fit(ROWS).parameters());
        assertThat(estimate.warnings()).singleElement().asString().contains("400 market-ticks");
    }

    @Test
    void questionsAreAboutTheEquilibriumThatTheDataPlay() {
        Study played = Study.load("industry-unstable", List.of("simulation={markets: 200, ticks: 20, equilibrium: 5}"));
        Value answers = answers(
                played.with(
                        List.of(
                                "simulation={markets: 200, ticks: 20}",
                                "questions=[{name: q, ask: long-run}, {name: w, ask: what-if, draws: 2, interventions: [{tick: 1, set: {profit.new: -0.21}}]}]")),
                Fixtures.rows(played));
        assertNear(Fixtures.number(answers, "q/active/b"), 0.7675, 0.03);
        // Best replies from even odds would give 1.16.
        assertNear(Fixtures.number(answers, "w/active_firms/baseline"), 1.0256, 0.04);
    }
}
