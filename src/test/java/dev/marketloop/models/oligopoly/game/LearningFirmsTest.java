package dev.marketloop.models.oligopoly.game;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Fixtures;
import dev.marketloop.Marketloop;
import dev.marketloop.cli.Main;
import dev.marketloop.log.Log;
import dev.marketloop.log.StoredRun;
import dev.marketloop.log.broker.ClientWatcher;
import dev.marketloop.model.Progress;
import dev.marketloop.model.game.GameState;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.LiveRun;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.study.Json;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Firms with state: snapshots keep what they have learnt, and what interventions did to them. */
class LearningFirmsTest {
    private static final Study STUDY = Fixtures.oligopoly(
            "simulation.markets=3",
            "simulation.firms=3",
            "simulation.consumers=200",
            "simulation.cohort=64",
            "parameters.fixed.const=2",
            "simulation.keep=10",
            "simulation.entry=false",
            "simulation.rounds=200",
            "simulation.policies={1: accountant, 3: {q-learning: {prices: 5, decay: 1e-3}}}",
            "simulation.interventions=[{tick: 4, policy: {2: {accountant: {markup: 0.7}}}}, {tick: 7, price: {1: 2.5}},"
                    + " {tick: 8, rounds: 150}, {tick: 13, price: {1: free}}]",
            "estimators=[{static: {window: 5}}]");

    private static List<Tick> play(GameState<?, ?, ?> world, int ticks) {
        return Stream.generate(() -> world.next(Workers.ALONE)).limit(ticks).toList();
    }

    @Test
    void aSnapshotKeepsWhatTheFirmsHaveLearnt() {
        PlannedGame<?, ?, ?> plannedGame = STUDY.plannedGame();
        GameState<?, ?, ?> unbroken = new GameState<>(plannedGame);
        play(unbroken, 10);
        List<MarketTick> snapshot = IntStream.rangeClosed(1, 3)
                .mapToObj(market ->
                        new MarketTick(market, 10, unbroken.market(market).save(), new double[0]))
                .toList();
        assertThat(snapshot.get(0).rows().tables())
                .extracting(Table::name)
                .contains("firm 1/memory", "firm 2/memory", "firm 3/q");
        assertThat(Fixtures.fingerprint(play(GameState.restore(plannedGame, snapshot), 8)))
                .isEqualTo(Fixtures.fingerprint(play(unbroken, 8)));

        // A worker that takes a market over recovers it like this.
        Data recovered = GameState.recover(plannedGame, 2, Optional.of(snapshot.get(1)), 18, Progress.NONE)
                .save();
        assertThat(recovered.tables().stream().map(Fixtures::csv))
                .containsExactlyElementsOf(unbroken.market(2).save().tables().stream()
                        .map(Fixtures::csv)
                        .toList());
    }

    @Test
    void firmsWithoutStateAddNothingToASnapshot() {
        assertThat(new GameState<>(Fixtures.oligopoly().plannedGame())
                        .market(1)
                        .save()
                        .tables())
                .extracting(Table::name)
                .containsExactly("firms", "consumers");
    }

    @Test
    @Tag("slow")
    @Timeout(240)
    void aRunThatIsKilledResumesToTheUnbrokenFingerprint() throws Exception {
        RunOptions options = Fixtures.options(2);
        Path folder = Fixtures.folder().toAbsolutePath();
        Study endless = STUDY.with(List.of("simulation.ticks=forever", "simulation.pace=40"));
        Files.writeString(folder.resolve("study.yaml"), Json.line(endless.source()));
        Process child = new ProcessBuilder(
                        ProcessHandle.current().info().command().orElseThrow(),
                        "-XX:TieredStopAtLevel=1",
                        "-cp",
                        System.getProperty("java.class.path"),
                        Main.class.getName(),
                        "run",
                        folder.resolve("study.yaml").toString(),
                        "--name",
                        options.name(),
                        "--home",
                        folder.toString(),
                        "--port",
                        "0",
                        "--kafka-config",
                        Fixtures.brokerConfig().toString())
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve("output").toFile())
                .start();
        int ticks;
        try (Log log = Log.open(Fixtures.broker(), ClientWatcher.NONE)) {
            // Ticks are trimmed only behind a whole snapshot.
            while (!Files.readString(folder.resolve("output")).contains("http:")
                    || new StoredRun(log, options.name()).firstTick() <= 1) {
                assertThat(child.waitFor(300, TimeUnit.MILLISECONDS))
                        .as(Files.readString(folder.resolve("output")))
                        .isFalse();
            }
            child.destroyForcibly().waitFor();
            StoredRun killed = new StoredRun(log, options.name());
            assertThat(killed.stop()).isEmpty();
            assertThat(killed.snapshots(3, true).tick()).isPositive();
            ticks = killed.lastTick() + 40;
        } finally {
            child.destroyForcibly();
        }

        try (LiveRun resumed = Marketloop.resume(options.name(), List.of("simulation.ticks=" + ticks), options)) {
            assertThat(resumed.result().run().fingerprint())
                    .isEqualTo(Fixtures.fingerprint(play(new GameState<>(STUDY.plannedGame()), ticks)));
        }
    }
}
