package dev.marketloop.montecarlo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.estimation.Tracker;
import dev.marketloop.estimation.Update;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Value;
import dev.marketloop.montecarlo.MonteCarloResult.Score;
import dev.marketloop.montecarlo.MonteCarloResult.Statistics;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.Json;
import dev.marketloop.study.Study;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;

class MonteCarloTest {
    private static Study small(String... overrides) {
        return Fixtures.oligopoly(
                        "simulation.markets=10", "simulation.ticks=12", "estimators=[{structural: {steps: 2}}]")
                .with(List.of(overrides));
    }

    private static MonteCarloResult run(Study study, int replications, int threads, String... sweeps) {
        return new MonteCarlo(study, replications, List.of(sweeps), threads).run((done, total) -> {});
    }

    private static Score first(MonteCarloResult result) {
        return result.points().get(0).estimators().get(0);
    }

    private static Statistics of(Score score, String name) {
        return score.parameters().stream()
                .filter(one -> one.name().equals(name))
                .findFirst()
                .orElseThrow();
    }

    private static Study reseeded(Study study, long seed) {
        return study.with(List.of("simulation.seed=" + seed));
    }

    @Test
    void theStatisticsAreThoseOfSeparateFitsOnAnyThreadCount() {
        Study study = small();
        List<Estimate.Point> fits = IntStream.rangeClosed(1, 8)
                .mapToObj(r -> Fixtures.point(
                        Fixtures.fit(study, Fixtures.rows(Fixtures.play(reseeded(study, MonteCarlo.seed(1, r))))),
                        "utility.price"))
                .toList();
        double mean = fits.stream().mapToDouble(Estimate.Point::estimate).sum() / 8;
        double squares = fits.stream()
                .mapToDouble(fit -> Math.pow(fit.estimate() - mean, 2))
                .sum();
        MonteCarloResult result = run(study, 8, 1);
        Statistics price = of(first(result), "utility.price");
        assertThat(price.bias()).isCloseTo(mean + 1.5, within(1e-12));
        assertThat(price.spread()).isCloseTo(Math.sqrt(squares / 7), within(1e-12));
        assertThat(price.biasError()).isCloseTo(Math.sqrt(squares / 7 / 8), within(1e-12));
        assertThat(price.rmse()).isCloseTo(Math.sqrt(squares / 8 + Math.pow(mean + 1.5, 2)), within(1e-12));
        assertThat(price.meanSe())
                .isCloseTo(fits.stream().mapToDouble(Estimate.Point::se).sum() / 8, within(1e-12));
        assertThat(price.coverage())
                .isEqualTo((double) fits.stream()
                                .filter(fit -> fit.lower() <= -1.5 && -1.5 <= fit.upper())
                                .count()
                        / 8);
        assertThat(Json.line(run(study, 8, 11).toValue(true))).isEqualTo(Json.line(result.toValue(true)));
    }

    @Test
    void windowsAndOnlineEstimatorsEndAsInAStream() {
        Study study = small(
                "simulation.ticks=30",
                "estimators=[{late: {use: static, window: 4}}, {fast: {use: static, online: true, warmup: 5}}]");
        List<Trial> trials = PlayedExperiment.of(study).replicate(7, Workers.ALONE, Progress.NONE);
        for (int k = 0; k < 2; k++) {
            Update last = new Tracker(study.estimators().get(k), study.description(), Workers.ALONE, Progress.NONE)
                    .follow(Flux.fromIterable(Fixtures.play(reseeded(study, 7))))
                    .blockLast();
            assertThat(((Trial.Converged) trials.get(k)).parameters())
                    .isEqualTo(last.estimate().parameters());
        }
    }

    @Test
    void failuresAreCountedAndTheirSeedsRepeatThem() {
        Study study = small("simulation.markets=2", "simulation.ticks=5", "estimators=[structural]");
        Score score = first(run(study, 30, 2));
        assertThat(score.failed()).isPositive().isEqualTo(30 - score.converged());
        assertThat(score.parameters()).isNotEmpty().allMatch(one -> one.count() == score.converged());
        assertThat(score.warnings()).anyMatch(warning -> warning.contains("conditional on convergence"));
        MonteCarloResult.Example example = score.failures().get(0).examples().get(0);
        assertThat(Fixtures.fit(study, Fixtures.rows(Fixtures.play(reseeded(study, example.seed()))))
                        .message())
                .isEqualTo(example.message());
    }

    @Test
    void aGameThatThrowsIsAFailure() {
        MonteCarloResult result = run(small("parameters.cost.const=800", "simulation.entry=false"), 4, 2);
        assertThat(first(result).failures())
                .singleElement()
                .matches(one -> one.status().equals("game-failed") && one.count() == 4);
        assertThat(result.exitCode()).isEqualTo(3);
    }

    @Test
    void theTruthIsTheLastAndAMixtureIsFlagged() {
        List<Score> scores = run(
                        small(
                                "simulation.interventions=[{tick: 7, set: {utility.stay: 2}}, {tick: 99, set:"
                                        + " {utility.stay: 1}}]",
                                "estimators=[{all: {use: structural, steps: 1, changes: ignore}}, {late: {use: structural, steps: 1,"
                                        + " window: 6}}, {following: {use: structural, steps: 1}}]"),
                        3,
                        1)
                .points()
                .get(0)
                .estimators();
        assertThat(scores).allMatch(score -> of(score, "utility.stay").truth() == 2);
        assertThat(scores.get(0).warnings()).singleElement().asString().contains("utility.stay changes at tick 7");
        assertThat(scores.get(1).warnings()).isEmpty();
        assertThat(scores.get(2).warnings()).isEmpty();
        assertThat(of(scores.get(2), "utility.stay").bias()).isCloseTo(0, within(0.1));
    }

    @Test
    void aParameterWithNoTruthHasNoBiasOrCoverage() {
        Score score = first(run(small("estimators=[{static: {spec: {utility: [const, quality, wage]}}}]"), 3, 1));
        Statistics wage = of(score, "utility.wage");
        assertThat(List.of(wage.truth(), wage.bias(), wage.rmse(), wage.coverage()))
                .allMatch(value -> value.isNaN());
        assertThat(wage.spread()).isPositive();
    }

    @Test
    void aSetHasEndsAndCoverageButNoBias() {
        Accuracy accuracy = new Accuracy(1);
        accuracy.add(new Estimate.Bounds("a", 1, 0, 2, -1, 3));
        accuracy.add(new Estimate.Bounds("a", 4, 2, 6, 1.5, 7));
        Value.Fields numbers = accuracy.finish("a").numbers();
        assertThat(Stream.of("mean_low", "mean_high", "mean_width", "coverage", "mean_interval_width")
                        .map(numbers::number))
                .containsExactly(1.0, 4.0, 3.0, 0.5, 4.75);
        assertThat(numbers.number("bias")).isNaN();
    }

    @Test
    void theBandIsTheBinomials() {
        assertThat(Stream.of(100, 1000)
                        .flatMap(n -> Stream.of(0.025, 0.975).map(chance -> Accuracy.coverageQuantile(n, chance))))
                .containsExactly(0.90, 0.99, 0.936, 0.963);
    }

    @Test
    void nearbyStudySeedsShareNoReplication() {
        assertThat(LongStream.range(0, 50)
                        .flatMap(seed -> IntStream.rangeClosed(1, 1000).mapToLong(r -> MonteCarlo.seed(seed, r)))
                        .distinct()
                        .count())
                .isEqualTo(50_000);
    }

    @Test
    void aStopGivesWhatAShorterStudyWould() {
        MonteCarlo study = new MonteCarlo(small(), 1000, List.of("simulation.ticks=12,13"), 2);
        MonteCarloResult stopped = study.run((done, total) -> {
            if (done == 3) {
                study.stop();
            }
        });
        assertThat(stopped.interrupted()).isTrue();
        assertThat(stopped.points()).hasSize(1);
        assertThat(first(stopped)).isEqualTo(first(run(small(), 3, 1)));
    }

    @Test
    void aSweepIsAGridThatIsCheckedFirst() {
        assertThat(Sweep.grid(List.of("a=[1, 2],{b: \"x,]\"}", "c=it's, 'y,z'")).stream()
                        .map(Sweep::overrides))
                .containsExactly(
                        List.of("a=[1, 2]", "c=it's"),
                        List.of("a=[1, 2]", "c='y,z'"),
                        List.of("a={b: \"x,]\"}", "c=it's"),
                        List.of("a={b: \"x,]\"}", "c='y,z'"));
        Map.of(
                        "parameters.utility.price=-1,1",
                        "is not negative",
                        "simulation.ticks=5,forever",
                        "needs an end",
                        "simulation.markets=5,10000000",
                        "needs a heap",
                        "simulation.ticks=5,,6",
                        "list of values",
                        "simulation.ticks=5,5",
                        "repeats")
                .forEach((sweep, message) -> assertThatThrownBy(
                                () -> new MonteCarlo(small("simulation.ticks=5000"), 5, List.of(sweep), 1))
                        .isInstanceOf(InputException.class)
                        .hasMessageContaining(message));
    }

    /** The data always choose a, so any trace of their own choices would show as bias. */
    @ParameterizedTest
    @ValueSource(strings = {"single", "counts", "wide"})
    void choicesAreDrawnOverTheData(String form, @TempDir Path folder) throws IOException {
        Random random = new Random(1);
        int people = form.equals("counts") ? 25 : 1;
        StringBuilder csv = new StringBuilder(
                form.equals("wide") ? "pick,price.a,price.b\n" : "situation,alternative,chosen,price\n");
        for (int s = 0; s < 400; s++) {
            double a = 2 * random.nextDouble();
            double b = 2 * random.nextDouble();
            csv.append(
                    form.equals("wide")
                            ? "a," + a + "," + b + "\n"
                            : s + ",a," + people + "," + a + "\n" + s + ",b,0," + b + "\n");
        }
        Files.writeString(folder.resolve("c.csv"), csv);
        Study study = Study.parse(
                "{model: choice, data: {choices: c.csv}, spec: {utility: [price]}, parameters: {utility.price: -1}}",
                "study",
                folder,
                form.equals("wide") ? List.of("spec.wide={choice: pick}") : List.of());
        Statistics price = of(first(run(study, 200, 2)), "utility.price");
        assertThat(price.count()).isEqualTo(200);
        assertThat(Math.abs(price.bias())).isLessThan(4 * price.biasError());
        assertThat(price.coverage()).isBetween(0.89, 0.995);
        // A situation's information is about p(1 - p) times the variance of the price gap.
        assertThat(price.spread() * Math.sqrt(400.0 * people)).isBetween(2.2, 3.8);
    }
}
