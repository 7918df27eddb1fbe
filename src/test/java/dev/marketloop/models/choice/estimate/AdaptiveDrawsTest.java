package dev.marketloop.models.choice.estimate;

import static dev.marketloop.Differences.assertDerivatives;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Coverage;
import dev.marketloop.Fixtures;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Specification;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.models.choice.Choice;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.MixingDistribution;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The mixed logit when the study gives no {@code draws}. */
class AdaptiveDrawsTest {
    private static Study study(String x, String z, boolean correlated, String... more) {
        return Fixtures.starter(
                        new Choice(),
                        "questions=[]",
                        "spec={utility: [x, z, w], random: {x: " + x + ", z: " + z + "}, correlated: " + correlated
                                + "}",
                        "parameters={utility.x: -0.5, utility.z: 1, utility.w: 0.5, sigma.x: 1.2, sigma.z: 3"
                                + (correlated ? ", rho.x_z: 0.5}" : "}"))
                .with(List.of(more));
    }

    /** Two alternatives a situation. */
    private static Data sample(Study study, int people, int each, long seed) {
        int rows = 2 * people * each;
        Random random = new Random(seed);
        Function<IntUnaryOperator, Column> whole =
                value -> new Column.Integers(IntStream.range(0, rows).map(value).toArray());
        Table table = new Table(
                "choices",
                List.of("person", "situation", "alternative", "chosen", "x", "z", "w"),
                List.of(
                        whole.apply(row -> row / (2 * each)),
                        whole.apply(row -> row / 2),
                        whole.apply(row -> row % 2),
                        whole.apply(row -> row % 2),
                        new Column.Reals(random.doubles(rows, -2, 2).toArray()),
                        whole.apply(row -> row % 2),
                        new Column.Reals(random.doubles(rows, -2, 2).toArray())));
        return ((Specification.Sampling) study.specification()).sample(Data.of(table), study.parameters(), seed);
    }

    private static MaximumLikelihood estimator(Study study) {
        return (MaximumLikelihood) study.estimators().get(0).estimator();
    }

    private static MixedLogit form(Study study, ChoiceDesign design) {
        return (MixedLogit) LogitForm.of(estimator(study).spec().variation(), design, 0, Workers.ALONE);
    }

    private static ChoiceDesign design(Study study, Data data) {
        return new ChoiceDesign(estimator(study).spec(), data);
    }

    private static double statistic(Estimate estimate, String name) {
        return Fixtures.at(estimate.statistics(), name) instanceof Value.Count count
                ? (double) count.value()
                : Fixtures.number(estimate.statistics(), name);
    }

    @ParameterizedTest
    @CsvSource({
        "normal, normal, true, 8",
        "negative-lognormal, lognormal, true, 8",
        "triangular, normal, false, 8",
        "lognormal, uniform, false, 8",
        "negative-lognormal, normal, true, 1"
    })
    void derivativesMatchFiniteDifferencesAwayFromTheAnchor(String x, String z, boolean correlated, int each) {
        Study study = study(x, z, correlated, "parameters.sigma.z=0.8");
        MixedLogit form = form(study, design(study, sample(study, 4, each, 1)));
        double[] anchor = form.coordinates(study.parameters());
        MixedLogit centred = form.centred(anchor, 128, Workers.ALONE);
        assertDerivatives(
                at -> centred.at(at, Workers.ALONE),
                IntStream.range(0, anchor.length)
                        .mapToDouble(p -> anchor[p] + (p % 2 == 0 ? 0.2 : -0.1))
                        .toArray(),
                1e-6);
    }

    /** By the trapezoid rule over the two normals: the person's likelihood, and their mean taste for z. */
    private static double[] quadrature(
            ChoiceDesign design, People.Person person, List<MixingDistribution> shapes, double[] point) {
        double[][] losses = Arrays.stream(person.situations())
                .mapToObj(s -> Matrices.times(
                        design.count(2 * s) > 0 ? 1 : -1,
                        Matrices.plus(design.columns(s)[1], -1, design.columns(s)[0])))
                .toArray(double[][]::new);
        double step = 0.1;
        double[] nodes =
                IntStream.rangeClosed(-55, 55).mapToDouble(i -> i * step).toArray();
        double[][] draws = shapes.stream()
                .map(shape -> Arrays.stream(nodes)
                        .map(node -> shape.gaussian() ? node : shape.draw(Normal.cdf(node)))
                        .toArray())
                .toArray(double[][]::new);
        double total = 0;
        double sum = 0;
        for (int i = 0; i < nodes.length; i++) {
            for (int j = 0; j < nodes.length; j++) {
                double index = point[0] + point[3] * draws[0][i];
                double[] tastes = {
                    shapes.get(0).sign == 0 ? index : shapes.get(0).sign * Math.exp(index),
                    point[1] + point[4] * draws[1][j] + (point.length > 5 ? point[5] * draws[0][i] : 0),
                    point[2]
                };
                double chance = Normal.density(nodes[i]) * Normal.density(nodes[j]) * step * step;
                for (double[] loss : losses) {
                    chance /= 1 + Math.exp(Matrices.dot(loss, tastes));
                }
                total += chance;
                sum += chance * tastes[1];
            }
        }
        return new double[] {total, sum / total};
    }

    @ParameterizedTest
    @CsvSource({
        "normal, normal, true, 30",
        "negative-lognormal, normal, true, 15",
        "triangular, uniform, false, 15",
        "normal, triangular, false, 1"
    })
    void theIntegralAndPeoplesTastesMatchQuadrature(String x, String z, boolean correlated, int each) {
        Study study = study(x, z, correlated);
        Data data = sample(study, 3, each, 2);
        ChoiceDesign design = design(study, data);
        MixedLogit form = form(study, design);
        double[] point = form.coordinates(study.parameters());
        List<MixingDistribution> shapes = new RandomCoefficients(
                        form.kernel(), estimator(study).spec().variation().random(), correlated)
                .shapes;
        List<double[]> exact = form.people().all.stream()
                .map(person -> quadrature(design, person, shapes, point))
                .toList();
        double value = exact.stream().mapToDouble(one -> Math.log(one[0])).sum();
        assertThat(estimator(study).objective(data, study.parameters(), Workers.ALONE))
                .isCloseTo(value, within(0.02));
        // Draws that were placed for another point must give the same integral.
        assertThat(form.centred(Matrices.times(1.15, point), 4096, Workers.ALONE)
                        .at(point, Workers.ALONE)
                        .value())
                .isCloseTo(value, within(0.02));
        assertThat(form.individuals(point, Workers.ALONE).numbers("utility.z"))
                .containsExactly(exact.stream().mapToDouble(one -> one[1]).toArray(), within(0.03));
    }

    /** People's draws follow from their labels, so new labels give a new replicate of the whole fit. */
    @Tag("slow")
    @Test
    void theReportedErrorIsThreeDeviationsOfFitsWithOtherDraws() {
        Study study = study("normal", "normal", true);
        Table table = sample(study, 100, 20, 3).table("choices");
        List<Estimate> fits = IntStream.range(0, 30)
                .mapToObj(n -> Fixtures.fit(
                        study,
                        Data.of(table.with(
                                "person",
                                new Column.Integers(IntStream.range(0, table.rows())
                                        .map(row -> 1000 * n + row / 40)
                                        .toArray())))))
                .toList();
        double worst = fits.get(0).names().stream()
                .mapToDouble(name -> deviation(fits.stream()
                                .mapToDouble(fit -> Fixtures.point(fit, name).estimate())
                                .toArray())
                        / Fixtures.point(fits.get(0), name).se())
                .max()
                .orElseThrow();
        Function<String, Double> reported = name ->
                fits.stream().mapToDouble(fit -> statistic(fit, name)).average().orElseThrow();
        assertThat(3 * worst / reported.apply("integration_error")).isBetween(0.6, 1.6);
        assertThat(3
                        * deviation(
                                fits.stream().mapToDouble(Estimate::objective).toArray())
                        / reported.apply("objective_error"))
                .isBetween(0.6, 1.6);
    }

    private static double deviation(double[] values) {
        double mean = Arrays.stream(values).average().orElseThrow();
        return Math.sqrt(Arrays.stream(values).map(v -> (v - mean) * (v - mean)).sum() / (values.length - 1));
    }

    @Tag("slow")
    @Test
    void restrictionsStartsAndTestsWorkWithIt() {
        Study study =
                study("normal", "normal", true, "estimators=[mle, {many: {use: mle, starts: 3, start: {sigma.z: 8}}}]");
        Data data = sample(study, 40, 10, 4);
        Result result = Batch.fit(study, data, 2);
        Estimate free = result.estimates().get("mle").estimate();
        Estimate many = result.estimates().get("many").estimate();
        assertThat(statistic(many, "optima/0/starts")).isEqualTo(4);
        assertThat(Fixtures.fit(study.with(List.of("estimators=[mle]")), data).parameters())
                .isEqualTo(free.parameters());
        // Held at its own estimate, the correlation costs nothing, though other draws may make it seem to gain.
        Result tested = Batch.fit(
                study.with(List.of(
                        "estimators=[mle, {held: {use: mle, hold: {rho.x_z: "
                                + Fixtures.point(free, "rho.x_z").estimate() + "}}}]",
                        "questions=[{name: t, ask: test, against: held}]")),
                data,
                1);
        assertThat(Fixtures.number(tested.toValue(), "answers/t/statistic")).isBetween(0.0, 0.2);
        for (Estimate other : List.of(many, tested.estimates().get("held").estimate())) {
            assertThat(statistic(other, "integration_error")).isStrictlyBetween(0.0, 0.15);
            free.names()
                    .forEach(name -> assertThat(Fixtures.point(other, name).estimate())
                            .isCloseTo(
                                    Fixtures.point(free, name).estimate(),
                                    within(0.15 * Fixtures.point(free, name).se())));
        }
    }

    @Tag("slow")
    @Test
    void aFitThatRunsOutOfDrawsSaysSoAndAnInterimOneStaysRough() {
        Study study = study("uniform", "uniform", false, "parameters.sigma.x=4", "parameters.sigma.z=6");
        ChoiceDesign design = design(study, sample(study, 20, 400, 5));
        MixedLogit form = form(study, design);
        LogitFormFit fit = new LogitFormFit(
                design,
                form,
                ParameterLayout.of(form.slots(), estimator(study).options()),
                estimator(study).errors(),
                true);
        double[] logit = design.fit(null, Workers.ALONE).point();
        Estimate capped = fit.estimate(logit, 1, Estimator.Fitting.cold(Workers.ALONE, Progress.NONE), 256);
        assertThat(capped.status()).isEqualTo(Status.NOT_CONVERGED);
        assertThat(capped.message()).contains("even at 256 draws");
        assertThat(statistic(capped, "integration_error")).isGreaterThan(0.15);
        Estimate interim = fit.estimate(logit, 1, new Estimator.Fitting(Workers.ALONE, null, true, Progress.NONE));
        assertThat(interim.status()).isEqualTo(Status.CONVERGED);
        assertThat(statistic(interim, "draws")).isLessThanOrEqualTo(512);
    }

    @Test
    void fixedDrawsGiveTheNumbersOfEarlierReleases() {
        Study study = study("negative-lognormal", "normal", true, "estimators=[{mle: {draws: 300}}]");
        Estimate estimate = Fixtures.fit(study, sample(study, 30, 10, 6));
        assertThat(estimate.statistics().at("integration_error")).isEqualTo(Value.none());
        // Only the order of the sums has changed.
        assertThat(estimate.objective()).isCloseTo(-128.5979057715083, within(1e-12));
    }

    @Tag("slow")
    @Test
    void intervalsCoverOnALongPanelWithLargeSpreads() {
        Study study = study("normal", "normal", false, "parameters.sigma.x=2", "parameters.sigma.z=4");
        Coverage coverage = new Coverage();
        try (Workers workers = new Workers(2)) {
            workers.map(100, seed -> Fixtures.fit(study, sample(study, 100, 40, seed + 1)))
                    .forEach(estimate -> {
                        assertThat(statistic(estimate, "integration_error")).isLessThan(0.15);
                        coverage.add(estimate, study.parameters());
                    });
        }
        coverage.assertNominal("choice, mixed on a long panel", 0.90, 0.99);
    }
}
