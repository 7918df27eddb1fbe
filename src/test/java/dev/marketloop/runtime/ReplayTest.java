package dev.marketloop.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.Followed;
import dev.marketloop.Marketloop;
import dev.marketloop.input.InputException;
import dev.marketloop.log.Log;
import dev.marketloop.log.broker.ClientWatcher;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.Tick;
import dev.marketloop.runtime.archive.Archive;
import dev.marketloop.runtime.archive.Export;
import dev.marketloop.runtime.archive.Verification;
import dev.marketloop.simulation.Ending;
import dev.marketloop.study.Study;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(180)
class ReplayTest {
    private static final Study STUDY = Fixtures.oligopoly(
            "simulation.markets=10",
            "simulation.ticks=60",
            "simulation.interventions=[{tick: 5, set: {utility.stay: 3}}, {tick: 40, merge: [1, 2]}]",
            "estimators=[structural, {recent: {use: structural, window: 12}}, {quick: {use: static, online: true, warmup: 5}}]",
            "questions=[{name: w, ask: what-if, ticks: 5, draws: 2, interventions: [{tick: 1, bar: 1}]}]");
    private static RunOptions options;
    private static Followed live;

    @BeforeAll
    static void play() {
        options = Fixtures.options(2);
        live = Followed.of(Marketloop.run(STUDY, options));
    }

    private static Followed replay(Replay replay) {
        return Followed.of(Marketloop.replay(replay, options.threads(1)));
    }

    private static Replay whole() {
        return Replay.of(options.name());
    }

    @Test
    void theSameStudyGivesTheWholePathBitForBit() {
        Followed again = replay(whole());
        assertThat(live.paths().values()).hasSize(3).allMatch(path -> path.size() == 61);
        assertThat(again.paths()).isEqualTo(live.paths());
        assertThat(again.json()).isEqualTo(live.json()).contains("difference");
    }

    @Test
    void aStretchOfTicksGivesTheFitOfThoseRowsAndTheirTruth() {
        Followed part = replay(whole().between(35, 50));
        Estimate direct = Fixtures.fit(STUDY, Fixtures.rows(Fixtures.play(STUDY).subList(34, 50)));
        assertThat(part.estimate("structural").parameters())
                .isEqualTo(direct.parameters())
                .isNotEmpty();
        assertThat(part.result().estimates().get("structural").truth()).containsEntry("utility.stay", 3.0);
        assertThat(part.result().estimates().get("quick").last().from()).isEqualTo(35);
        assertThat(part.result().estimates().get("quick").approximate()).isTrue();
        assertThat(part.result().run().from()).isEqualTo(35);
        assertThat(part.result().run().ending().ticks()).isEqualTo(50);
        assertThatThrownBy(() -> replay(whole().between(5, 61)))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("last tick is 60");
    }

    @Test
    void anotherSpecIsFittedAndTheTruthStaysTheRuns(@TempDir Path folder) throws IOException {
        Followed narrow = replay(whole().with("spec.utility=[const]", "parameters.utility.price=-9", "questions=[]"));
        assertThat(narrow.estimate("structural").names())
                .contains("utility.const")
                .doesNotContain("utility.quality");
        assertThat(narrow.result().estimates().get("structural").truth()).containsEntry("utility.price", -1.5);
        assertThat(narrow.notes()).anyMatch(note -> note.contains("truth stay the run's"));

        Path other = Files.writeString(folder.resolve("other.yaml"), "estimators: [static]");
        Followed changed = replay(new Replay(
                options.name(), other.toString(), List.of(), OptionalInt.empty(), OptionalInt.empty(), 1000, false));
        assertThat(changed.result().estimates()).containsOnlyKeys("static");
        assertThatThrownBy(() -> replay(whole().with("model=choice")))
                .hasMessageContaining("the run's model is oligopoly");
        assertThatThrownBy(() -> replay(whole().with("spec.utility=[colour]", "questions=[]")))
                .hasMessageContaining("colour");
        assertThatThrownBy(() -> replay(Replay.of("no-such"))).hasMessageContaining("no run of this name");
    }

    @Test
    void itFollowsARunThatIsStillGoing() {
        RunOptions own = Fixtures.options(2);
        Study endless = Fixtures.oligopoly("simulation.markets=5", "simulation.ticks=forever", "simulation.pace=50");
        CompletableFuture<Integer> begun = new CompletableFuture<>();
        LiveRun run = Marketloop.run(endless, own);
        CompletableFuture<Followed> played = CompletableFuture.supplyAsync(
                () -> Followed.of(run, update -> begun.complete(update.tick())), task -> new Thread(task).start());
        begun.join();
        assertThatThrownBy(() -> Followed.of(Marketloop.resume(own.name(), List.of(), own)))
                .hasMessageContaining("still going");
        try (Archive archive = Marketloop.archive(own)) {
            assertThatThrownBy(() -> archive.delete(own.name())).hasMessageContaining("still going");
        }
        Followed followed = Followed.of(Marketloop.replay(Replay.of(own.name()), own), update -> {
            if (update.tick() == 150 && update.estimator().equals("static") && !update.last()) {
                run.stop();
            }
        });
        assertThat(followed.paths()).isEqualTo(played.join().paths());
        assertThat(followed.json()).isEqualTo(played.join().json());
    }

    @Test
    void aPacedReplayStopsAllItsEstimatorsOnOneTick() {
        LiveRun run = Marketloop.replay(
                new Replay(options.name(), null, List.of(), OptionalInt.empty(), OptionalInt.empty(), 4, false),
                options);
        Followed cut = Followed.of(run, update -> {
            if (update.tick() == 3 && update.estimator().equals("quick") && !update.last()) {
                run.stop();
            }
        });
        Ending ending = cut.result().run().ending();
        assertThat(ending.reason()).isEqualTo(Ending.Reason.INTERRUPTED);
        assertThat(cut.result().estimates().values()).allMatch(fit -> fit.last().tick() == ending.ticks());
        assertThat(cut.result().run().fingerprint())
                .isEqualTo(Fixtures.fingerprint(Fixtures.play(STUDY).subList(0, ending.ticks())));
    }

    @ParameterizedTest
    @EnumSource(Export.Format.class)
    void anExportFitsAsTheRunDid(Export.Format format, @TempDir Path folder) {
        try (Archive archive = Marketloop.archive(options)) {
            Export.Saved saved = archive.export(options.name(), new Export(folder, format));
            Result fitted = Marketloop.fit(Study.load(saved.study().toString(), List.of()), 2);
            for (String name : List.of("structural", "recent")) {
                assertThat(fitted.estimates().get(name).estimate().parameters())
                        .isEqualTo(live.estimate(name).parameters())
                        .isNotEmpty();
            }
            assertThat(fitted.answers().get("w").value())
                    .isEqualTo(live.result().answers().get("w").value());
            assertThat(saved.rows()).hasSize(3);
            assertThatThrownBy(() -> archive.export(options.name(), new Export(folder, format)))
                    .hasMessageContaining("already");
        }
    }

    @Test
    void verifyingFindsTheTickThatTheManifestDoesNotPlay() {
        String name = Fixtures.runName();
        List<Tick> ticks = Fixtures.play(STUDY).subList(0, 3);
        try (Log log = Log.open(Fixtures.broker(), ClientWatcher.NONE);
                Archive archive = Marketloop.archive(options)) {
            Verification sound = archive.verify(options.name());
            assertThat(sound.difference()).isNull();
            assertThat(sound.played())
                    .isEqualTo(sound.logged())
                    .isEqualTo(live.result().run().fingerprint());

            RunWriter writer = log.create(
                            Manifest.of(name, STUDY, STUDY.plannedGame().game()), null)
                    .orElseThrow();
            for (Tick tick : ticks) {
                writer.write(new Grant(tick.number(), 10, List.of(), null)).join();
                tick.markets()
                        .forEach(own -> writer.write(
                                        own.market() == 7 && own.tick() == 2
                                                ? new MarketTick(
                                                        7,
                                                        2,
                                                        tick.markets().get(0).rows(),
                                                        own.outcomes())
                                                : own)
                                .join());
            }
            assertThat(archive.verify(name).difference()).startsWith("market 7 in tick 2");
            assertThatThrownBy(() -> Followed.of(Marketloop.resume(name, List.of(), options)))
                    .hasMessageContaining("cannot go on: market 7 in tick 2");
            assertThat(replay(Replay.of(name)).result().run().ending().reason()).isEqualTo(Ending.Reason.UNFINISHED);

            writer.write(Grant.stop(4, "finished")).join();
            assertThatThrownBy(() -> replay(Replay.of(name))).hasMessageContaining("gap: the grant of tick 4");

            archive.delete(name);
            assertThat(archive.runs())
                    .noneMatch(run -> run.at("name").equals(new Value.Text(name)))
                    .isNotEmpty();
            assertThatThrownBy(() -> archive.delete(name)).hasMessageContaining("no run of this name");
            assertThat(Followed.of(Marketloop.run(STUDY.with(List.of("simulation.ticks=2")), options.named(name)))
                            .result()
                            .run()
                            .rows())
                    .isPositive();
        }
    }
}
