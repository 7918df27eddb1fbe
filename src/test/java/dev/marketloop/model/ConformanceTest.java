package dev.marketloop.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.Followed;
import dev.marketloop.Marketloop;
import dev.marketloop.Starters;
import dev.marketloop.input.InputException;
import dev.marketloop.model.game.Fingerprint;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.game.Tick;
import dev.marketloop.model.sums.SummedEstimator;
import dev.marketloop.montecarlo.MonteCarlo;
import dev.marketloop.montecarlo.MonteCarloResult;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.Replay;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongFunction;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What every model must do. A model joins by registering; its starter study is what gets played. */
@ParameterizedClass
@MethodSource("models")
class ConformanceTest {
    @org.junit.jupiter.params.Parameter
    String name;

    /** Finds the service file of the model that docs/extending.md builds, which no other test should see. */
    @BeforeAll
    static void registerTheExample() throws IOException {
        Thread.currentThread()
                .setContextClassLoader(new URLClassLoader(
                        new URL[] {Path.of("examples/model").toUri().toURL()}, ConformanceTest.class.getClassLoader()));
    }

    @AfterAll
    static void forgetTheExample() {
        Thread.currentThread().setContextClassLoader(ConformanceTest.class.getClassLoader());
    }

    /** All of them, or the one that {@code -Dmodel} names. */
    static Set<String> models() {
        String only = System.getProperty("model");
        return only == null ? Model.registered().keySet() : Set.of(only);
    }

    private Study study(String... overrides) {
        return Fixtures.starter(Marketloop.model(name), overrides);
    }

    private boolean hasGame() {
        return study().specification()
                .game(study().plan(), study().parameters())
                .isPresent();
    }

    /** Played by the game, or else drawn by the sampler with this seed. */
    private Data rows(Study study, long seed) {
        return hasGame()
                ? Fixtures.rows(Fixtures.play(study))
                : ((Specification.Sampling) study.specification())
                        .sample(((Model.HasStarterData) study.model()).starterData(), study.parameters(), seed);
    }

    @Test
    void aSamplerDependsOnItsSeedAndOnNothingElse() {
        Assumptions.assumeFalse(hasGame());
        LongFunction<List<String>> drawn =
                seed -> rows(study(), seed).tables().stream().map(Fixtures::csv).toList();
        assertThat(drawn.apply(1)).isEqualTo(drawn.apply(1)).isNotEqualTo(drawn.apply(2));
    }

    /** These need another study than the starter. {@link AnswerTableTest} or the model's own tests ask them. */
    private static final Set<String> ASKED_ELSEWHERE =
            Set.of("oligopoly collusion", "entry prices", "entry merger", "choice individuals", "contracts effects");

    @Test
    void everyKindOfQuestionIsAnsweredInLabelledTables(@TempDir Path folder) {
        Study study = Starters.askingAll(name, folder);
        assertThat(study.questions())
                .map(asked -> asked.setting().get("ask").text())
                .containsAll(Term.names(study.description().questions()).stream()
                        .filter(ask -> !ASKED_ELSEWHERE.contains(name + " " + ask))
                        .toList());
        Result result = Batch.fit(study, rows(study, 1), 2);
        assertThat(result.exitCode()).isZero();
        assertThat(result.answers()).hasSameSizeAs(study.questions());
        result.answers().forEach(AnswerTableTest::assertLabelled);
    }

    @Test
    void theRowsDependOnTheSeedAndOnNothingElse() {
        Assumptions.assumeTrue(hasGame());
        String fingerprint = Fixtures.fingerprint(Fixtures.play(study()));
        for (int cohort : new int[] {1, 37, 1_000_000}) {
            try (Workers workers = new Workers(2)) {
                Fingerprint again = new Fingerprint();
                PlainLoop.play(study("simulation.cohort=" + cohort).plannedGame(), workers, again::add);
                assertThat(again.hex()).isEqualTo(fingerprint);
            }
        }
        assertThat(Fixtures.fingerprint(Fixtures.play(study("simulation.seed=987"))))
                .isNotEqualTo(fingerprint);
    }

    @Test
    void actorsAndKafkaGiveTheLoopsRowsAndTheBatchEstimates() {
        Assumptions.assumeTrue(hasGame());
        List<Tick> ticks = Fixtures.play(study());
        Result batch = Batch.fit(study(), Fixtures.rows(ticks), 1);
        for (Result live : List.of(Fixtures.live(study(), 1), Fixtures.live(study("simulation.cohort=97"), 2))) {
            assertThat(live.run().fingerprint()).isEqualTo(Fixtures.fingerprint(ticks));
            assertThat(live.run().rows()).isEqualTo(Fixtures.rows(ticks).rows());
            batch.estimates()
                    .forEach((estimator, fit) -> assertThat(
                                    live.estimates().get(estimator).estimate().parameters())
                            .isNotEmpty()
                            .isEqualTo(fit.estimate().parameters()));
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {5, 19})
    void sumsOverPartsThatAreLostAndRemadeGiveTheSameBits(int markets) {
        Assumptions.assumeTrue(hasGame());
        List<Estimator> estimators = study().estimators().stream()
                .map(EstimatorEntry::estimator)
                .filter(estimator -> SummedEstimator.sumsOf(estimator).isPresent())
                .toList();
        Assumptions.assumeFalse(estimators.isEmpty());
        List<Tick> ticks = Fixtures.play(study("simulation.markets=" + markets));
        for (Estimator estimator : estimators) {
            Estimate early = ForgetfulParts.fitAlike(estimator, ticks.subList(0, (ticks.size() + 1) / 2), null);
            assertThat(ForgetfulParts.fitAlike(estimator, ticks, early).parameters())
                    .isNotEmpty();
        }
    }

    @Test
    void filesGiveTheSameEstimates(@TempDir Path folder) throws IOException {
        Data data = rows(study(), 1);
        Result fromFiles = Batch.fit(saved(data, folder), 2);
        assertThat(fromFiles.toValue()).isEqualTo(Batch.fit(study(), data, 1).toValue());
    }

    @Test
    void theDefaultEstimatorRecoversTheTruth() {
        Estimate estimate = Fixtures.fit(study(), rows(study(), 1));
        assertThat(estimate.status()).isEqualTo(Status.CONVERGED);
        assertThat(estimate.parameters()).isNotEmpty();
        for (Estimate.Parameter parameter : estimate.parameters()) {
            assertThat(parameter.upper() - parameter.lower())
                    .as(parameter.name())
                    .isFinite();
            // Twice the interval: four standard errors for a point estimate.
            double half = (parameter.upper() - parameter.lower()) / 2;
            assertThat(study().parameters().get(parameter.name()))
                    .as(parameter.name())
                    .isBetween(parameter.lower() - half, parameter.upper() + half);
        }
    }

    @Test
    void aSetLiesInItsConfidenceSetAndItsPointsBeginWithItsEnds() {
        Estimate estimate = Fixtures.fit(study(), rows(study(), 1));
        if (!(estimate.uncertainty() instanceof Estimate.Region region)) {
            assertThat(estimate.parameters()).allMatch(Estimate.Point.class::isInstance);
            return;
        }
        int ends = 2 * estimate.parameters().size();
        for (int k = 0; k < ends / 2; k++) {
            int own = k;
            Estimate.Bounds set = (Estimate.Bounds) estimate.parameters().get(k);
            assertThat(new double[] {set.lower(), set.low(), set.estimate(), set.high(), set.upper()})
                    .isSorted();
            assertThat(region.set().subList(0, ends))
                    .extracting(point -> point[own])
                    .contains(set.low(), set.high());
            assertThat(region.confidence().subList(0, ends))
                    .extracting(point -> point[own])
                    .contains(set.lower(), set.upper());
            assertThat(region.set()).allMatch(point -> set.low() <= point[own] && point[own] <= set.high());
        }
    }

    @Test
    void aReplayRepeatsTheRunsPath() {
        Assumptions.assumeTrue(hasGame());
        RunOptions options = Fixtures.options(2);
        replays(Followed.of(Marketloop.run(study("simulation.ticks=12"), options)), options);
    }

    @Test
    void aStreamOfFilesEndsAtTheirFitAndReplays(@TempDir Path folder) throws IOException {
        Study study = saved(rows(study("simulation.ticks=12"), 1), folder);
        RunOptions options = Fixtures.options(2);
        Followed streamed = Followed.of(Marketloop.stream(study, options));
        Batch.fit(study, 1)
                .estimates()
                .forEach((estimator, fit) -> assertThat(
                                streamed.estimate(estimator).point())
                        .isNotEmpty()
                        .containsExactly(fit.estimate().point(), within(1e-8)));
        replays(streamed, options);
    }

    private static void replays(Followed first, RunOptions options) {
        Followed again = Followed.of(Marketloop.replay(Replay.of(options.name()), options));
        assertThat(again.result().run().fingerprint())
                .isEqualTo(first.result().run().fingerprint());
        assertThat(again.paths()).isNotEmpty().isEqualTo(first.paths());
    }

    @Test
    void solveGivesTheFitsObjectiveAtItsEstimates(@TempDir Path folder) throws IOException {
        Study study = saved(rows(study(), 1), folder);
        // The question uses GMM's first weight, since the second depends on a fit.
        if (study.description().estimators().get(0).name().equals("gmm")) {
            study = study.with(List.of("estimators=[{gmm: {steps: 1}}]"));
        }
        Estimate estimate = Fixtures.fit(study, rows(study(), 1));
        List<String> overrides = new ArrayList<>(List.of("questions=[{ask: objective}]"));
        estimate.parameters().forEach(one -> overrides.add("parameters." + one.name() + "=" + one.estimate()));
        Result solved = Batch.solve(study.with(overrides), 2);
        assertThat(Fixtures.number(solved.toValue(), "answers/objective/value"))
                .isCloseTo(estimate.objective(), within(1e-9 * Math.abs(estimate.objective()) + 1e-15));
    }

    @Test
    void monteCarloScoresEveryParameterAlikeOnAnyThreads(@TempDir Path folder) throws IOException {
        Study study = hasGame() ? study() : saved(rows(study(), 1), folder);
        MonteCarloResult result = new MonteCarlo(study, 2, List.of(), 2).run((done, total) -> {});
        assertThat(result.toValue())
                .isEqualTo(new MonteCarlo(study, 2, List.of(), 1)
                        .run((done, total) -> {})
                        .toValue());
        MonteCarloResult.Score score = result.points().get(0).estimators().get(0);
        assertThat(score.converged()).isEqualTo(2);
        assertThat(score.parameters()).isNotEmpty().allMatch(one -> one.intervals() == 2 && one.coverage() >= 0);
    }

    @Test
    void theGameWritesTheTablesThatTheModelDeclares() {
        Assumptions.assumeTrue(hasGame());
        Study study = study();
        Data blank = Tick.blank(study.plannedGame().game());
        Tick first = Fixtures.play(study).get(0);
        // Each firm's terms follow the market's outcomes, and then its policy if any has an unusual one.
        int firms = PlainLoop.reportedFirms(study.plannedGame().game()).size();
        int declared = study.description().outcomes().size() + firms * Game.FirmOutcomes.TERMS.size();
        assertThat(first.markets().get(0).outcomes().length).isIn(declared, declared + firms);
        for (TableSchema schema : study.description().tables()) {
            if (schema.presence() != TableSchema.Presence.OPTIONAL) {
                List<String> columns = first.rows().table(schema.name()).names();
                assertThat(columns).isEqualTo(blank.table(schema.name()).names());
                assertThat(schema.roles())
                        .allMatch(role ->
                                columns.contains(role) || schema.optional().contains(role));
            }
        }
    }

    @Test
    void aSavedMarketPlaysOnAsTheOriginalDoes() {
        Assumptions.assumeTrue(hasGame());
        playsOn(study().plannedGame());
    }

    private static <M, F, C> void playsOn(PlannedGame<M, F, C> plannedGame) {
        PlainLoop<M, F, C> original = PlainLoop.open(plannedGame, 1);
        for (int tick = 1; tick <= 3; tick++) {
            original.tick(tick, List.of(), true);
        }
        PlainLoop<M, F, C> copy = PlainLoop.restore(plannedGame, 1, original.save(), plannedGame.parameters());
        for (int tick = 4; tick <= 6; tick++) {
            MarketTick expected = original.tick(tick, List.of(), true);
            MarketTick actual = copy.tick(tick, List.of(), true);
            assertThat(actual.rows().tables().stream().map(Fixtures::csv))
                    .containsExactlyElementsOf(
                            expected.rows().tables().stream().map(Fixtures::csv).toList());
            assertThat(Arrays.toString(actual.outcomes())).isEqualTo(Arrays.toString(expected.outcomes()));
        }
    }

    @Test
    void anEstimatorWaitsWhileThereAreNoRows() {
        for (EstimatorEntry choice : study().estimators()) {
            Estimate estimate = choice.fitter()
                    .fit(
                            new Data(rows(study(), 1).tables().stream()
                                    .map(table -> table.select(new int[0]))
                                    .toList()),
                            Estimator.Fitting.cold(Workers.ALONE, Progress.NONE));
            assertThat(estimate.status()).isEqualTo(Status.WAITING);
            assertThat(estimate.message()).isNotBlank();
        }
    }

    @Test
    void emptyAndBrokenTablesAreRefused(@TempDir Path folder) throws IOException {
        Data data = rows(study("simulation.ticks=3"), 1);
        Study study = saved(data, folder);
        for (TableSchema schema : study.description().tables()) {
            if (data.find(schema.name()).isEmpty() && schema.presence() == TableSchema.Presence.OPTIONAL) {
                continue;
            }
            Table table = data.table(schema.name());
            Path file = folder.resolve(table.name() + ".csv");
            Map<String, String> faults = new LinkedHashMap<>();
            faults.put("", "empty");
            faults.put(Fixtures.csv(table.select(new int[0])), "no rows");
            faults.put(Fixtures.csv(table) + "1,2\n", "line " + (table.rows() + 2));
            for (String role : schema.roles()) {
                if (table.has(role)
                        && (hasGame() || !List.of(Table.MARKET, Table.TICK).contains(role))) {
                    Column words = new Column.Labels(
                            new int[table.rows()], List.of(schema.values().contains(role) ? "oops" : ""));
                    if (schema.values().contains(role) || !schema.optional().contains(role)) {
                        faults.put(Fixtures.csv(table.with(role, words)), role);
                    }
                    if (!schema.optional().contains(role)) {
                        faults.put(Fixtures.csv(table).replaceFirst("\\b" + role + "\\b", "renamed"), role);
                    }
                }
            }
            for (Map.Entry<String, String> fault : faults.entrySet()) {
                Files.writeString(file, fault.getKey());
                assertThatThrownBy(() -> Batch.fit(study, 1), "%s: %s", table.name(), fault.getValue())
                        .isInstanceOf(InputException.class)
                        .hasMessageContaining(file.toString())
                        .hasMessageContaining(fault.getValue());
            }
            Files.writeString(file, Fixtures.csv(table));
        }
    }

    private Study saved(Data data, Path folder) throws IOException {
        List<String> files = new ArrayList<>();
        for (Table table : data.tables()) {
            files.add("data." + table.name() + "="
                    + Files.writeString(folder.resolve(table.name() + ".csv"), Fixtures.csv(table)));
        }
        return study(files.toArray(String[]::new));
    }
}
