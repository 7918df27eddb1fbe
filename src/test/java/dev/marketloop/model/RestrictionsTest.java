package dev.marketloop.model;

import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.Marketloop;
import dev.marketloop.input.InputException;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Json;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The options start, hold and tie, and the covariance in a result. */
class RestrictionsTest {
    private static Study study(String model, String... overrides) {
        return Fixtures.starter(Marketloop.model(model), overrides);
    }

    private static Study estimating(String model, String estimator, String options) {
        return study(model, "estimators=[{" + estimator + ": {" + options + "}}]");
    }

    private static Estimate fit(String model, String estimator, String options, Data rows) {
        Estimate estimate = Fixtures.fit(estimating(model, estimator, options), rows);
        assertThat(estimate.status()).as(estimate.message()).isEqualTo(Status.CONVERGED);
        return estimate;
    }

    private static DMatrixRMaj covariance(Estimate estimate) {
        return ((Estimate.Covariance) estimate.uncertainty()).matrix();
    }

    @ParameterizedTest
    @CsvSource({"lockin, mle", "households, selection", "households, cooperative"})
    void holdingAParameterAtItsEstimateLeavesTheOthersWithTheirConditionalErrors(String model, String estimator) {
        Data rows = Fixtures.rows(study(model));
        Estimate free = fit(model, estimator, "", rows);
        DMatrixRMaj whole = covariance(free);
        for (int k = 0; k < whole.numRows; k++) {
            String name = free.names().get(k);
            Estimate held = fit(model, estimator, "hold: {" + name + ": " + free.point()[k] + "}", rows);
            assertNear(held.point(), free.point(), 1e-5);
            assertThat(Fixtures.point(held, name).se()).isNaN();
            for (int l = 0; l < whole.numRows; l++) {
                double conditional = whole.get(l, l) - whole.get(k, l) * whole.get(k, l) / whole.get(k, k);
                assertNear(covariance(held).get(l, l) / whole.get(l, l), conditional / whole.get(l, l), 1e-4);
            }
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = ';',
            value = {
                "lockin; mle; se: robust; discount.consumer; discount.firm",
                "households; cooperative; se: robust; utility.const; spillover.const",
                "households; two-step; resamples: 20; utility.const; spillover.const"
            })
    void tiedParametersShareTheBestValueAndOneError(
            String model, String estimator, String options, String one, String other) {
        Study study = estimating(model, estimator, options);
        Data rows = Fixtures.rows(study);
        Estimate tied = fit(model, estimator, options + ", tie: [[" + one + ", " + other + "]]", rows);
        assertThat(Fixtures.point(tied, one))
                .usingRecursiveComparison()
                .ignoringFields("name")
                .isEqualTo(Fixtures.point(tied, other));
        assertThat(Fixtures.point(tied, one).se()).isPositive();
        Parameters best = study.parameters().at(tied.names(), tied.point());
        Estimator plain = study.estimators().get(0).estimator();
        assertNear(plain.objective(rows, best, Workers.ALONE), tied.objective(), 1e-6);
        for (double step : new double[] {-0.005, 0.005}) {
            double value = best.get(one) + step;
            assertThat(plain.objective(rows, best.at(List.of(one, other), new double[] {value, value}), Workers.ALONE))
                    .isLessThan(tied.objective());
        }
    }

    @ParameterizedTest
    @CsvSource({"lockin, mle, travel: 30", "households, selection, rho.members: -0.9"})
    void aPoorStartEndsAtTheSameMaximum(String model, String estimator, String start) {
        Data rows = Fixtures.rows(study(model));
        assertNear(
                fit(model, estimator, "start: {" + start + "}", rows).point(),
                fit(model, estimator, "", rows).point(),
                1e-6);
    }

    @Test
    void holdingAParameterIdentifiesAnotherAndFreeingItDoesNot() {
        Data rows = Fixtures.rows(study("lockin", "simulation.regimes=[locked]"));
        Parameters truth = study("lockin").parameters();
        String travel = "travel: " + truth.get("travel");
        Estimate.Point found = Fixtures.point(
                fit("lockin", "mle", "hold: {" + travel + ", discount.firm: 0}", rows), "discount.consumer");
        assertNear(found.estimate(), truth.get("discount.consumer"), 4 * found.se());
        Estimate loose = Fixtures.fit(estimating("lockin", "mle", "hold: {" + travel + "}"), rows);
        assertThat(loose.status()).isEqualTo(Status.NOT_IDENTIFIED);
        assertThat(loose.message()).contains("'discount.firm' once");
    }

    @Test
    void consumersWhoAreHeldToIgnoreTheFutureRevealNoFirmsPatience() {
        Data rows = Fixtures.rows(study("lockin"));
        Estimate loose = Fixtures.fit(estimating("lockin", "mle", "hold: {discount.consumer: 0}"), rows);
        assertThat(loose.status()).isEqualTo(Status.NOT_IDENTIFIED);
        Estimate both = fit("lockin", "mle", "hold: {discount.consumer: 0, discount.firm: 0}", rows);
        assertThat(Fixtures.point(both, "travel").se()).isPositive();
    }

    @Test
    void testsCountRestrictionsAndRefuseFitsThatAreNotNested() {
        Study study = study(
                "households",
                "estimators=[cooperative, {one: {use: cooperative, hold: {rho.members: 0.1}}},"
                        + " {two: {use: cooperative, hold: {rho.members: 0.1}, tie: [[utility.const, spillover.const]]}},"
                        + " {other: {use: cooperative, hold: {rho.members: 0.2, utility.const: 0}}}]",
                "questions=[{name: a, ask: test, against: two}, {name: b, ask: test, estimator: one, against: two},"
                        + " {name: c, ask: test, estimator: one, against: other},"
                        + " {name: d, ask: test, estimator: one, equal: {rho.members: 0}}]");
        Result result = Batch.fit(study, Fixtures.rows(study), 1);
        assertThat(Fixtures.at(result.toValue(), "answers/a/df")).isEqualTo(new Value.Count(2));
        assertThat(Fixtures.at(result.toValue(), "answers/b/df")).isEqualTo(new Value.Count(1));
        assertThat(result.unanswered().get("c").reason()).contains("nested");
        assertThat(result.unanswered().get("d").reason()).contains("holds it");
        double se = Fixtures.number(result.toValue(), "estimates/two/parameters/utility.const/se");
        assertNear(
                Fixtures.number(result.toValue(), "estimates/two/covariance/utility.const/spillover.const"),
                se * se,
                1e-15);
        assertThat(Fixtures.number(result.toValue(), "estimates/two/covariance/rho.members/rho.members"))
                .isZero();
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = ';',
            value = {
                "hold: {travell: 1}; no parameter 'travell'",
                "hold: {discount.firm: 1}; between 0 and 1",
                "start: {travel: 0}; above 0",
                "hold: {travel: 1}, start: {travel: 2}; already held at 1",
                "hold: {travel: 1, discount.firm: 0.5}, tie: [[discount.firm, discount.consumer]]; nothing to estimate",
                "tie: [[travel, discount.firm]]; range differs",
                "tie: [discount.consumer, discount.firm]; two or more",
                "hold: {travel: 1}, online: true; cannot hold"
            })
    void badOptionsAreRefused(String options, String words) {
        assertThatThrownBy(() -> estimating("lockin", "mle", options))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(words);
    }

    @Test
    void aLargeCovarianceDoesNotStopAStudyFromReadingTheFit(@TempDir Path folder) throws IOException {
        List<String> names = IntStream.range(0, 600).mapToObj(k -> "term" + k).toList();
        Value fit = Value.fields()
                .with("status", "converged")
                .with("covariance", Value.named(names, k -> Value.named(names, new double[600])))
                .with("parameters", Value.fields().with("travel", Value.fields().with("estimate", 2.5)));
        Files.writeString(
                folder.resolve("r.json"),
                Json.line(Value.fields()
                        .withCount("format", 1)
                        .with("model", "lockin")
                        .with("estimates", Value.fields().with("mle", fit))));
        assertThat(Study.parse("model: lockin\nsimulation: {from: r.json}", "s", folder, List.of())
                        .parameters()
                        .get("travel"))
                .isEqualTo(2.5);
    }
}
