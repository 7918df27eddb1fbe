package dev.marketloop.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Fixtures;
import dev.marketloop.Followed;
import dev.marketloop.Marketloop;
import dev.marketloop.log.broker.EmbeddedBroker;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.model.Model;
import dev.marketloop.model.Specification;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.game.Tick;
import dev.marketloop.montecarlo.MonteCarlo;
import dev.marketloop.montecarlo.MonteCarloResult;
import dev.marketloop.runtime.LiveRun;
import dev.marketloop.runtime.Replay;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.archive.Archive;
import dev.marketloop.simulation.MarkupAgent;
import dev.marketloop.study.Json;
import dev.marketloop.study.Study;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

@Tag("slow")
@Timeout(600)
class ThreeWorkersTest {
    private static TrialCluster cluster;

    @BeforeAll
    static void start() {
        cluster = new TrialCluster(3);
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    static Set<String> models() {
        return Model.registered().keySet();
    }

    static Stream<String> games() {
        return models().stream().filter(name -> {
            Study study = Fixtures.starter(Marketloop.model(name));
            return study.specification().game(study.plan(), study.parameters()).isPresent();
        });
    }

    @ParameterizedTest
    @MethodSource("games")
    void everyGameGivesTheResultAndThePathOfOneProcess(String model) {
        Study study = Fixtures.starter(Marketloop.model(model));
        double sums = cluster.sum("sums_total");
        Followed spread = Followed.of(Marketloop.run(study, cluster.options()));
        Followed alone = Followed.of(Marketloop.run(study, Fixtures.options(2)));
        assertThat(spread.result().run().ending().trouble()).isEmpty();
        assertThat(spread.result().exitCode()).as(spread.json()).isZero();
        assertThat(spread.json()).isEqualTo(alone.json());
        assertThat(spread.paths()).isEqualTo(alone.paths());
        assertThat(cluster.sum("sums_total") > sums)
                .isEqualTo(study.estimators().stream()
                        .anyMatch(choice -> choice.keepsEverything()
                                && choice.fitter().marketSums().isPresent()));
    }

    /** With snapshots every 5 ticks, and markets that move twice. */
    @ParameterizedTest
    @MethodSource("games")
    void everyGameRecoversOnAnotherWorker(String model) {
        Model own = Marketloop.model(model);
        boolean trims = own.description().tables().stream()
                .noneMatch(table -> own.description().timeless(table.name()));
        Study study = trims ? Fixtures.starter(own, "simulation.keep=5") : Fixtures.starter(own);
        List<Tick> ticks = Fixtures.play(study);
        int half = (ticks.size() + 1) / 2;
        Assumptions.assumeTrue(ticks.size() > 1);
        RunOptions options = Fixtures.options(2);
        LiveRun first =
                Marketloop.run(study.with(List.of("simulation.pace=" + Math.max(2, ticks.size() / 4))), options);
        int stopped = Followed.of(first, update -> {
                    if (update.tick() == half && !update.last()) {
                        first.stop();
                    }
                })
                .result()
                .run()
                .ending()
                .ticks();
        Followed resumed = Followed.of(
                Marketloop.resume(options.name(), List.of("simulation.pace="), options.on(cluster.guest())));
        assertThat(resumed.result().run().fingerprint())
                .as("after tick " + stopped)
                .isEqualTo(Fixtures.fingerprint(ticks));
    }

    /** The workers find the moves in the log: those of a run that they take over, and those that are still being made. */
    @Test
    void workersNeedNoAgent() {
        Study study = Fixtures.oligopoly(
                "simulation.markets=6",
                "simulation.consumers=100",
                "simulation.ticks=50",
                "parameters.fixed.const=2.8");
        RunOptions options = Fixtures.options(2).agent("2", MarkupAgent.command());
        Followed.of(Marketloop.run(study, options));
        Followed resumed = Followed.of(
                Marketloop.resume(options.name(), List.of("simulation.ticks=100"), options.on(cluster.guest())));
        assertThat(resumed.result().run().fingerprint())
                .isEqualTo(Fixtures.fingerprint(Fixtures.play(
                        study.with(List.of("simulation.ticks=100", "simulation.policies={2: {markup: 0.3}}")))));
    }

    @Test
    void someMarketsAreTreatedAndARunIsForkedAsInOneProcess() {
        Study study = Fixtures.oligopoly(
                "simulation.markets=8",
                "simulation.consumers=100",
                "parameters.fixed.const=2.7",
                "simulation.ticks=270",
                "simulation.interventions=[{tick: 100, set: {utility.stay: 2}, markets: {share: 0.5}}]",
                "estimators=[static, {structural: {steps: 1}}]",
                "questions=[{ask: experiment, outcome: churn}]");
        RunOptions parent = Fixtures.options(2);
        Followed alone = Followed.of(Marketloop.run(study, parent));
        assertThat(Followed.of(Marketloop.run(study, cluster.options())).json()).isEqualTo(alone.json());
        assertThat(Followed.of(Marketloop.fork(
                                parent.name(),
                                260,
                                parent.named(Fixtures.runName()).on(cluster.guest())))
                        .json())
                .isEqualTo(alone.json());
    }

    @Test
    void workersJoinAndLeaveInMidRunAndAnInterventionByHandReachesThem() {
        String[] keys = {
            "simulation.markets=24",
            "simulation.consumers=100",
            "simulation.ticks=10000",
            "simulation.pace=60",
            "estimators=[structural]"
        };
        RunOptions options = cluster.options();
        AtomicInteger tick = new AtomicInteger();
        LiveRun run = Marketloop.run(Fixtures.oligopoly(keys), options);
        CompletableFuture<Followed> followed = CompletableFuture.supplyAsync(
                () -> Followed.of(run, update -> tick.set(update.tick())), task -> new Thread(task).start());
        TrialCluster.until(() -> tick.get() > 20 || followed.getNow(null) != null);
        Marketloop.steer(options.home(), options.name(), "set", List.of("utility.stay=2"));
        TrialCluster.until(() -> tick.get() > PlannedGame.SNAPSHOT_TICKS + 20);

        TrialCluster.Member late = cluster.add(Fixtures.options(1));
        TrialCluster.until(() -> cluster.members().stream().allMatch(member -> member.meter("markets") == 6));
        assertThat(late.meter("recoveries_total")).isGreaterThanOrEqualTo(6);
        Marketloop.steer(options.home(), options.name(), "merge", List.of("1", "2"));
        late.leave();
        int left = tick.get();
        TrialCluster.until(() -> tick.get() > left + 2 * Grant.LEAD && cluster.sum("markets") == 24);
        run.stop();

        Followed spread = followed.join();
        assertThat(spread.result().run().ending().trouble()).isEmpty();
        Followed replayed = Followed.of(Marketloop.replay(Replay.of(options.name()), options.on(null)));
        assertThat(spread.paths()).isEqualTo(replayed.paths());
        try (Archive archive = Marketloop.archive(options.on(null))) {
            assertThat(archive.verify(options.name()).difference()).isNull();
        }
        // A finished run leaves nothing behind.
        TrialCluster.until(() -> cluster.sum("markets") == 0 && cluster.sum("rows_held") == 0);
    }

    @Test
    void aReplayIsFittedOnTheWorkers() {
        RunOptions options = Fixtures.options(2);
        Followed live = Followed.of(Marketloop.run(Fixtures.oligopoly(), options));
        double sums = cluster.sum("sums_total");
        Followed again = Followed.of(Marketloop.replay(Replay.of(options.name()), options.on(cluster.guest())));
        assertThat(again.paths()).isEqualTo(live.paths());
        assertThat(cluster.sum("sums_total")).isGreaterThan(sums);
    }

    @Test
    void aGameThatFailsOnAWorkerNamesTheMarketTheFirmAndTheTick() {
        Study study = Fixtures.oligopoly("simulation.interventions=[{tick: 12, set: {utility.const: 1e9}}]");
        Followed spread = Followed.of(Marketloop.run(study, cluster.options()));
        assertThat(spread.result().run().ending().ticks()).isEqualTo(11);
        assertThat(spread.result().run().ending().failure())
                .hasMessageMatching("market \\d+, tick 12, entry, firm \\d: there is no price equilibrium.*");
        assertThat(spread.paths())
                .isEqualTo(
                        Followed.of(Marketloop.run(study, Fixtures.options(2))).paths());
    }

    @Test
    void aWorkerOnAnotherBrokerStopsTheRunAndIsNamed() {
        try (EmbeddedBroker other = EmbeddedBroker.start(Fixtures.folder())) {
            TrialCluster.Member stray = cluster.add(Fixtures.options(1).broker(other.connection()));
            try {
                Result result = Followed.of(Marketloop.run(
                                Fixtures.oligopoly("simulation.ticks=1000", "simulation.pace=5"), cluster.options()))
                        .result();
                assertThat(result.exitCode()).isEqualTo(1);
                assertThat(result.run().ending().failure())
                        .hasMessageMatching(
                                "the worker 127.0.0.1:\\d+ cannot take part: .* Give every node the same --kafka.");
            } finally {
                stray.leave();
            }
        }
    }

    @ParameterizedTest
    @MethodSource("models")
    void replicationsGiveTheResultOfOneProcess(String name) throws IOException {
        Model model = Marketloop.model(name);
        Study study = Fixtures.starter(model);
        if (games().noneMatch(name::equals)) {
            Path folder = Fixtures.folder().toAbsolutePath();
            for (Table table : ((Specification.Sampling) study.specification())
                    .sample(((Model.HasStarterData) model).starterData(), study.parameters(), 1)
                    .tables()) {
                study = study.with(List.of("data." + table.name() + "="
                        + Files.writeString(folder.resolve(table.name() + ".csv"), Fixtures.csv(table))));
            }
        }
        List<String> sweep = name.equals("oligopoly") ? List.of("simulation.ticks=1,12") : List.of();
        double before = cluster.sum("replications_total");
        MonteCarloResult spread = new MonteCarlo(study, 2, sweep, 1)
                .run((done, total) -> {}, cluster.guest(), Fixtures.options(1), said -> {});
        assertThat(Json.pretty(spread.toValue()))
                .isEqualTo(Json.pretty(new MonteCarlo(study, 2, sweep, 2)
                        .run((done, total) -> {})
                        .toValue()));
        assertThat(cluster.sum("replications_total")).isGreaterThanOrEqualTo(before + 2);
    }
}
