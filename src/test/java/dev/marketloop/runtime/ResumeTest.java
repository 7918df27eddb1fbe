package dev.marketloop.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.Followed;
import dev.marketloop.Marketloop;
import dev.marketloop.log.Log;
import dev.marketloop.log.broker.ClientWatcher;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.game.Tick;
import dev.marketloop.runtime.archive.Archive;
import dev.marketloop.simulation.Ending;
import dev.marketloop.study.Study;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(240)
class ResumeTest {
    private static Study study(String... overrides) {
        return Fixtures.oligopoly(
                        "simulation.markets=6",
                        "simulation.consumers=300",
                        "parameters.fixed.const=3.8",
                        "simulation.cohort=128",
                        "simulation.interventions=[{tick: 90, merge: [1, 2]}, {tick: 400, set: {utility.stay: 3.7}}, {tick: 560, bar: 3}]")
                .with(List.of(overrides));
    }

    private static Followed run(Study study, RunOptions options) {
        return Followed.of(Marketloop.run(study, options));
    }

    private static Followed resume(RunOptions options, String... overrides) {
        return Followed.of(Marketloop.resume(options.name(), List.of(overrides), options));
    }

    /** Each path must be the end of the unbroken run's. */
    private static void assertContinues(Followed resumed, Followed unbroken) {
        assertThat(resumed.json()).isEqualTo(unbroken.json());
        unbroken.paths()
                .forEach((name, path) ->
                        assertThat(path).endsWith(resumed.paths().get(name).toArray(Followed.Step[]::new)));
    }

    @Test
    @Tag("slow")
    void aLongerRunGoesOnFromItsSnapshotsAndReadsOnlyItsLastTicks() {
        Study study = study(
                "simulation.ticks=540",
                "estimators=[{recent: {use: structural, window: 30}}, {quick: {use: structural, online: true}}]");
        RunOptions options = Fixtures.options(2);
        run(study, options);
        Followed longer = resume(options, "simulation.ticks=600");
        assertContinues(longer, run(study.with(List.of("simulation.ticks=600")), Fixtures.options(1)));
        assertThat(longer.paths())
                .hasSize(2)
                .allSatisfy(
                        (name, path) -> assertThat(path.get(0).tick()).as(name).isGreaterThanOrEqualTo(512));
        assertThat(longer.result().estimates().get("quick").last().watch().earlier())
                .isNotEmpty();

        assertThat(resume(options).json()).isEqualTo(longer.json());
        assertThat(Followed.of(Marketloop.replay(Replay.of(options.name()), options))
                        .json())
                .isEqualTo(longer.json());
        try (Archive archive = Marketloop.archive(options)) {
            List<String> logged = new ArrayList<>();
            archive.estimates(options.name(), OptionalInt.empty(), OptionalInt.empty(), logged::add);
            assertThat(logged.stream().filter(line -> line.contains("\"final\":false")))
                    .hasSize(2 * 600)
                    .doesNotHaveDuplicates();
        }
        assertThatThrownBy(() -> resume(options, "simulation.ticks=100")).hasMessageContaining("has 600 ticks already");
        assertThatThrownBy(() -> resume(options, "simulation.seed=2")).hasMessageContaining("'replay' takes");
    }

    @Test
    void aTrimmedRunEndsAsTheUnbrokenOneDoes() {
        Study study = study(
                "simulation.ticks=200",
                "simulation.keep=20",
                "simulation.pace=150",
                "estimators=[structural, {recent: {use: static, window: 10}}]");
        RunOptions options = Fixtures.options(2);
        run(study, options);
        Followed rest = Followed.of(Marketloop.replay(Replay.of(options.name()), options));
        assertThat(rest.result().run().from()).isBetween(2, 181);
        assertThat(rest.estimate("structural").warnings()).anyMatch(warning -> warning.contains("trimmed"));
        assertThatThrownBy(() ->
                        Followed.of(Marketloop.replay(Replay.of(options.name()).between(1, 9), options)))
                .hasMessageContaining("trimmed");

        Followed longer = resume(options, "simulation.ticks=230");
        assertContinues(
                longer,
                run(
                        study.with(List.of("simulation.ticks=230", "simulation.keep=", "simulation.pace=")),
                        Fixtures.options(2)));
        try (Archive archive = Marketloop.archive(options)) {
            assertThat(archive.verify(options.name()).logged())
                    .isEqualTo(longer.result().run().fingerprint());
        }
    }

    /** The log as a kill leaves it: ticks that are granted, one with an intervention made by hand, but not all played. */
    @Test
    void halfWrittenTicksAreFinishedWithTheirLoggedInterventions() {
        Study study = study(
                "simulation.ticks=20",
                "simulation.interventions=[]",
                "questions=[{name: w, ask: what-if, intervals: false, interventions: [{tick: 1, bar: 1}]}]");
        Study steered = study.with(List.of("simulation.interventions=[{tick: 9, bar: 2}]"));
        RunOptions options = Fixtures.options(2);
        try (Log log = Log.open(Fixtures.broker(), ClientWatcher.NONE)) {
            RunWriter writer = log.create(
                            Manifest.of(
                                    options.name(), study, study.plannedGame().game()),
                            null)
                    .orElseThrow();
            for (Tick tick : Fixtures.play(steered).subList(0, 12)) {
                writer.write(new Grant(tick.number(), 6, tick.interventions(), null))
                        .join();
                tick.markets().stream()
                        .filter(own -> own.tick() <= 4 + own.market())
                        .forEach(own -> writer.write(own).join());
            }
        }
        Followed resumed = resume(options);
        assertThat(resumed.notes()).contains("Going on after tick 5.");
        assertContinues(resumed, run(steered, Fixtures.options(2)));
    }

    @Test
    void aRunThatStopsOnPrecisionStopsThereAgainUnlessItIsMadeLonger() {
        Study study = study(
                "simulation.ticks=500",
                "simulation.interventions=[]",
                "estimators=[{structural: {steps: 1}}]",
                "simulation.until={utility.price: 0.1}");
        RunOptions options = Fixtures.options(2);
        Followed first = run(study, options);
        int ticks = first.result().run().ending().ticks();
        assertThat(first.result().run().ending().reason()).isEqualTo(Ending.Reason.PRECISE);
        assertThat(resume(options).json()).isEqualTo(first.json());
        assertThat(resume(options, "simulation.ticks=" + (ticks + 5))
                        .result()
                        .run()
                        .ending()
                        .ticks())
                .isEqualTo(ticks + 5);
    }

    @Test
    void aRunFromDataNeedsNoFilesToGoOn(@TempDir Path folder) throws IOException {
        for (Table table :
                Fixtures.rows(Fixtures.play(study("simulation.ticks=5"))).tables()) {
            Files.writeString(folder.resolve(table.name() + ".csv"), Fixtures.csv(table));
        }
        Study study = Study.parse(
                Marketloop.model("oligopoly").starter(),
                "starter",
                folder,
                List.of(
                        "questions=[]",
                        "simulation={start: data, ticks: 10}",
                        "data={offers: offers.csv, choices: choices.csv}"));
        Followed unbroken = run(study.with(List.of("simulation.ticks=15")), Fixtures.options(2));
        RunOptions options = Fixtures.options(2);
        run(study, options);
        Files.delete(folder.resolve("offers.csv"));
        assertContinues(resume(options, "simulation.ticks=15"), unbroken);
    }
}
