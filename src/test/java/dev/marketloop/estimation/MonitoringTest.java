package dev.marketloop.estimation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.econometrics.inference.AlphaSpending;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Progress;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.study.Study;
import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;

/** The confidence sequence and the change alarm. Replications use the seeds 1, 2, 3 and so on. */
class MonitoringTest {
    private static List<Update> follow(Study study) {
        return new Tracker(study.estimators().get(0), study.description(), Workers.ALONE, Progress.NONE)
                .follow(Flux.fromIterable(Fixtures.play(study)))
                .collectList()
                .block();
    }

    private static boolean everMisses(
            List<Update> path, Parameters truth, BiFunction<Update, Estimate.Parameter, double[]> interval) {
        return path.stream()
                .anyMatch(update -> update.estimate().parameters().stream().anyMatch(parameter -> {
                    double[] ends = interval.apply(update, parameter);
                    return truth.get(parameter.name()) < ends[0] || truth.get(parameter.name()) > ends[1];
                }));
    }

    private static void assertSafe(String... overrides) {
        try (Workers workers = new Workers(2)) {
            List<boolean[]> faults = workers.map(200, index -> {
                Study study = Fixtures.oligopoly(
                        Stream.concat(Stream.of(overrides), Stream.of("simulation.seed=" + (index + 1)))
                                .toArray(String[]::new));
                List<Update> path = follow(study);
                Update last = path.get(path.size() - 1);
                assertThat(last.watch().halfWidths()).hasSize(11);
                return new boolean[] {
                    everMisses(
                            path,
                            study.parameters(),
                            (update, parameter) -> update.watch().sequence(parameter)),
                    !last.watch().changes().isEmpty(),
                    everMisses(path, study.parameters(), (update, parameter) ->
                            new double[] {parameter.lower(), parameter.upper()})
                };
            });
            long[] counts = IntStream.range(0, 3)
                    .mapToLong(k -> faults.stream().filter(fault -> fault[k]).count())
                    .toArray();
            System.out.printf(
                    "Watch, %s: of 200, the sequence missed in %d, the alarm was false in %d, a plain interval missed in %d%n",
                    List.of(overrides), counts[0], counts[1], counts[2]);
            assertThat(counts[0]).isLessThanOrEqualTo(10);
            assertThat(counts[1]).isLessThanOrEqualTo(10);
            assertThat(counts[2]).isGreaterThan(100);
        }
    }

    @Test
    @Tag("slow")
    void theSequenceAndTheAlarmAreSafeToWatch() {
        assertSafe("simulation.markets=20", "simulation.ticks=100");
    }

    @ParameterizedTest
    @org.junit.jupiter.api.Tag("slow")
    @CsvSource(
            delimiter = '|',
            value = {"5|200|structural", "20|100|{structural: {window: 30}}", "20|300|{structural: {online: true}}"})
    void soAreTheyOnFewMarketsInAWindowAndOnline(int markets, int ticks, String estimator) {
        assertSafe("simulation.markets=" + markets, "simulation.ticks=" + ticks, "estimators=[" + estimator + "]");
    }

    @ParameterizedTest
    @ValueSource(strings = {"{structural: {window: 40}}", "{structural: {steps: 1}}"})
    void theAlarmFindsPortabilityWithinTenTicks(String estimator) {
        List<Update> path =
                follow(Study.load("portability", List.of("changes=ignore", "estimators=[" + estimator + "]")));
        List<Monitoring.Change> changes = path.get(200).watch().changes();
        System.out.println("Watch, portability: " + changes);
        assertThat(changes).singleElement().matches(change -> change.tick() >= 100 && change.tick() < 110);
        assertThat(path.get(110).watch().alarm()).isTrue();
    }

    @Test
    void theAlarmFindsAChangeInCostsAndNamesIt() {
        List<Update> path = follow(Fixtures.oligopoly(
                "changes=ignore",
                "simulation.ticks=60",
                "simulation.interventions=[{tick: 40, set: {sigma.cost: 0.14}}]"));
        assertThat(path.get(60).watch().changes())
                .singleElement()
                .matches(change -> change.tick() >= 40 && change.parameter().equals("sigma.cost"));
    }

    @Test
    void theAlarmFindsAChangeInFixedCosts() {
        List<Update> path = follow(Study.load(
                "oligopoly",
                List.of(
                        "changes=ignore",
                        "simulation.ticks=80",
                        "simulation.interventions=[{tick: 50, set: {fixed.const: 6.2}}]")));
        assertThat(path.get(80).watch().changes())
                .singleElement()
                .matches(change -> change.tick() >= 50 && change.parameter().contains("fixed"));
    }

    @Test
    void aMergerIsNoChangeOfParameters() {
        assertThat(follow(Study.load("merger", List.of())).get(120).watch().changes())
                .isEmpty();
    }

    @Test
    void theErrorBudgetAddsUpToOne() {
        assertThat(LongStream.rangeClosed(1, 1_000_000)
                        .mapToDouble(AlphaSpending::share)
                        .sum())
                .isBetween(0.9999, 1.0);
        assertThat(ConfidenceSequence.quantile(0.05)).isCloseTo(Normal.Z95, within(1e-7));
    }
}
