package dev.marketloop.estimation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Coverage;
import dev.marketloop.Fixtures;
import dev.marketloop.Followed;
import dev.marketloop.Marketloop;
import dev.marketloop.cli.render.ResultText;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.Replay;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;

/** Estimators follow a change of the truth. Replications use the seeds 1, 2, 3 and so on. */
class RegimesTest {
    private static final String LOWER_STAY = "simulation.interventions=[{tick: 31, set: {utility.stay: 2}}]";

    private static Tracker tracker(Study study) {
        return new Tracker(study.estimators().get(0), study.description(), Workers.ALONE, Progress.NONE);
    }

    private static List<Update> follow(Study study, List<Tick> ticks) {
        return tracker(study).follow(Flux.fromIterable(ticks)).collectList().block();
    }

    private static Update last(Study study, List<Tick> ticks) {
        return follow(study, ticks).get(ticks.size());
    }

    /** The same rows as a stream would bring them. */
    private static List<Tick> unlogged(List<Tick> ticks) {
        return ticks.stream()
                .map(tick -> new Tick(tick.number(), List.of(), tick.markets()))
                .toList();
    }

    private static Study shares(String... overrides) {
        return Fixtures.starter(Marketloop.model("shares"), overrides);
    }

    private static List<String> spans(Update update) {
        return update.regimes().stream()
                .map(regime -> regime.from() + "-" + regime.to() + " " + regime.end())
                .toList();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void eachRegimeIsTheExactFitOfItsOwnTicks(boolean logged) {
        Study study = Fixtures.oligopoly("simulation.ticks=60", LOWER_STAY);
        List<Tick> ticks = Fixtures.play(study);
        Update last = last(study, logged ? ticks : unlogged(ticks));
        assertThat(spans(last)).containsExactly(logged ? "1-30 SET" : "1-30 ALARM", "31-60 OPEN");
        assertThat(last.watch().changes())
                .extracting(Monitoring.Change::since)
                .isEqualTo(logged ? List.of() : List.of(31));
        for (RegimeEstimate regime : last.regimes()) {
            assertThat(regime.estimate().parameters())
                    .hasSize(11)
                    .isEqualTo(Fixtures.fit(study, Fixtures.rows(ticks.subList(regime.from() - 1, regime.to())))
                            .parameters());
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"online: true", "window: 20"})
    void anEstimatorThatDropsRowsEndsARegimeOnItsLastEstimateBeforeTheChange(String option) {
        Study study = Fixtures.oligopoly(
                "simulation.ticks=45", LOWER_STAY, "estimators=[{structural: {steps: 2, " + option + "}}]");
        List<Tick> ticks = unlogged(Fixtures.play(study));
        List<Update> path = follow(study, ticks);
        Update last = path.get(45);
        assertThat(last.regimes().get(0).estimate().parameters())
                .isEqualTo(path.get(29).estimate().parameters());
        assertThat(last.from()).isEqualTo(31);
        assertThat(last.estimate().parameters())
                .isEqualTo(Fixtures.fit(study, Fixtures.rows(ticks.subList(30, 45)))
                        .parameters());
    }

    @ParameterizedTest
    @ValueSource(strings = {"online: true, warmup: 8", "window: 12"})
    void aSnapshotAtAnyTickLeadsToTheSameRegimes(String option) {
        Study study = Fixtures.oligopoly(
                "simulation.ticks=56",
                "simulation.markets=4",
                "simulation.interventions=[{tick: 21, set: {utility.stay: 2}}, {tick: 42, set: {utility.stay: 3}}]",
                "estimators=[{structural: {steps: 1, " + option + "}}]");
        List<Tick> played = Fixtures.play(study);
        List<Tick> ticks = Stream.concat(
                        unlogged(played.subList(0, 30)).stream(),
                        played.stream().skip(30))
                .toList();
        Tracker unbroken = tracker(study);
        Map<Integer, Data> snapshots = new TreeMap<>();
        Update expected = unbroken.follow(Flux.fromIterable(ticks))
                .doOnNext(update -> unbroken.save().ifPresent(state -> snapshots.putIfAbsent(update.tick(), state)))
                .blockLast();
        assertThat(expected.regimes()).extracting(RegimeEstimate::to).containsExactly(20, 41, 56);
        assertThat(snapshots).hasSizeGreaterThan(10);
        snapshots.forEach((tick, state) -> {
            Tracker resumed = tracker(study);
            assertThat(resumed.restore(tick, state)).isTrue();
            Update last = resumed.follow(Flux.fromIterable(ticks).skip(resumed.firstWanted() - 1L))
                    .blockLast();
            assertThat(last.regimes()).as("from tick %d", tick).isEqualTo(expected.regimes());
            assertThat(last.watch()).as("from tick %d", tick).isEqualTo(expected.watch());
        });
    }

    @Test
    void aSetOfWhatItDoesNotEstimateStartsNoRegime() {
        Study study = Fixtures.oligopoly(
                "simulation.interventions=[{tick: 15, set: {cost.const: 0.2}}]",
                "estimators=[{structural: {steps: 1}}]");
        assertThat(spans(last(study, Fixtures.play(study)))).containsExactly("1-30 OPEN");
    }

    @ParameterizedTest
    @ValueSource(strings = {"changes=ignore", "estimators=[{structural: {changes: ignore}}]"})
    void ignorePoolsAllTicksAndStillRaisesTheAlarm(String setting) {
        Study study = Fixtures.oligopoly("simulation.ticks=45", LOWER_STAY, setting);
        List<Tick> ticks = Fixtures.play(study);
        Update last = last(study, ticks);
        assertThat(spans(last)).containsExactly("1-45 OPEN");
        assertThat(last.watch().changes()).hasSize(1);
        assertThat(last.estimate().parameters())
                .isEqualTo(Fixtures.fit(study, Fixtures.rows(ticks)).parameters());
        assertThatThrownBy(() -> Fixtures.oligopoly("changes=pool")).hasMessageContaining("ignore");
    }

    @Test
    void aChangeInTheLastTicksIsPointedOut() {
        Study study = Fixtures.oligopoly("simulation.ticks=32", LOWER_STAY);
        assertThat(last(study, unlogged(Fixtures.play(study))).estimate().warnings())
                .anyMatch(warning -> warning.contains("from 31 on, disagree sharply"));
    }

    @Test
    void sharesFindsTwoChangesAtItsRefits() {
        Study study = shares(
                "simulation.ticks=62",
                "simulation.interventions=[{tick: 34, set: {utility.price: -2}}, {tick: 50, set: {utility.quality: 1.6}}]");
        Update last = last(study, unlogged(Fixtures.play(study)));
        assertThat(spans(last)).containsExactly("1-33 ALARM", "34-49 ALARM", "50-62 OPEN");
    }

    @Test
    void aRunReportsEachRegimeBesideItsTruthAndReplaysTheSame() {
        Study study = Fixtures.oligopoly("simulation.ticks=60", LOWER_STAY, "estimators=[structural]");
        RunOptions options = Fixtures.options(2);
        Followed run = Followed.of(Marketloop.run(study, options));
        Value fit = run.result().toValue().at("estimates").at("structural");
        List<Value> regimes = ((Value.Items) fit.at("regimes")).items();
        assertThat(regimes)
                .extracting(regime -> Fixtures.number(regime, "parameters/utility.stay/truth"))
                .containsExactly(4.0, 2.0);
        assertThat(Fixtures.number(regimes.get(0), "parameters/utility.stay/estimate"))
                .isCloseTo(4, within(0.05));
        assertThat(Fixtures.number(fit, "parameters/utility.stay/estimate")).isCloseTo(2, within(0.05));
        assertThat(run.estimate("structural").warnings()).noneMatch(warning -> warning.contains("mix"));
        assertThat(ResultText.of(run.result())).containsPattern("ticks +1 to 30 +31 to 60");
        assertThat(Followed.of(Marketloop.replay(Replay.of(options.name()), options))
                        .json())
                .isEqualTo(run.json());
    }

    /** Sums of shocks that a tick's rows share, or that persist in each unit, are wider than the rows alone suggest. */
    @ParameterizedTest
    @CsvSource({"0, 0", "0.5, 0", "0, 0.8"})
    void sharedAndPersistentShocksRaiseFewFalseAlarms(double shared, double persistence) {
        int units = 30;
        int[] ticks =
                IntStream.range(0, 100 * units).map(row -> row / units + 1).toArray();
        long alarms = IntStream.rangeClosed(1, 200)
                .filter(seed -> {
                    SplittableRandom random = new SplittableRandom(seed);
                    double[] common = DoubleStream.generate(random::nextGaussian)
                            .limit(101)
                            .toArray();
                    double[] own = new double[ticks.length];
                    Arrays.setAll(
                            own, row -> random.nextGaussian() + (row < units ? 0 : persistence * own[row - units]));
                    double[] scores = IntStream.range(0, own.length)
                            .mapToDouble(row -> own[row] + shared * common[ticks[row]])
                            .toArray();
                    ChangeAlarm alarm = new ChangeAlarm(true);
                    return RecursiveResiduals.of(
                                    new Estimator.ObservationScores(
                                            List.of("a"),
                                            new double[][] {scores},
                                            new Column.Integers(ticks),
                                            IntStream.range(0, ticks.length)
                                                    .map(row -> row % units)
                                                    .toArray()),
                                    ticks)
                            .stream()
                            .anyMatch(innovation ->
                                    alarm.observe(innovation, List.of("a"), 1).isPresent());
                })
                .count();
        assertThat(alarms).isLessThanOrEqualTo(10);
    }

    /** {@code change} names a parameter and its new value, and comes unlogged at a tick drawn from 6 to 50 of 60. */
    @ParameterizedTest
    @Tag("slow")
    @CsvSource({"oligopoly, 20, utility.stay, 2", "shares, 8, utility.price, -2"})
    void theLastRegimeCoversAfterAChangeAtARandomTick(String model, int markets, String parameter, double value) {
        Coverage coverage = new Coverage();
        try (Workers workers = new Workers(2)) {
            workers.map(100, index -> {
                Study study = Fixtures.starter(
                        Marketloop.model(model),
                        "simulation.seed=" + (index + 1),
                        "simulation.markets=" + markets,
                        "simulation.ticks=60",
                        "simulation.interventions=[{tick: " + new SplittableRandom(index + 1).nextInt(6, 51)
                                + ", set: {" + parameter + ": " + value + "}}]");
                Estimate estimate = last(study, unlogged(Fixtures.play(study))).estimate();
                coverage.add(estimate, study.parameters().at(List.of(parameter), new double[] {value}));
                return estimate;
            });
        }
        coverage.assertNominal(model + " after a change of " + parameter, 0.90, 0.99);
    }

    @Test
    @Tag("slow")
    void sharesRaisesFewFalseAlarmsThoughFirmsMerge() {
        try (Workers workers = new Workers(2)) {
            List<Boolean> alarmed = workers.map(100, index -> {
                Study study = shares(
                        "simulation.seed=" + (index + 1),
                        "simulation.ticks=40",
                        "simulation.interventions=[{tick: 20, merge: [1, 2]}]");
                return !last(study, Fixtures.play(study)).watch().changes().isEmpty();
            });
            System.out.println("False alarms of shares, in 100 runs: " + Collections.frequency(alarmed, true));
            assertThat(Collections.frequency(alarmed, true)).isLessThanOrEqualTo(5);
        }
    }
}
