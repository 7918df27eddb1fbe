package dev.marketloop.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.Followed;
import dev.marketloop.Marketloop;
import dev.marketloop.estimation.Tracker;
import dev.marketloop.log.Log;
import dev.marketloop.log.StoredRun;
import dev.marketloop.log.broker.ClientWatcher;
import dev.marketloop.model.Model;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Term;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Averages;
import dev.marketloop.runtime.archive.Archive;
import dev.marketloop.runtime.archive.Export;
import dev.marketloop.simulation.MarkupAgent;
import dev.marketloop.study.Study;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

@Timeout(300)
class ForkTest {
    private static final String PAST = "{tick: 5, set: {utility.stay: 3}, markets: [1]}";
    private static final String MERGER = "{tick: 275, merge: [1, 2]}";

    private static Study study(String... overrides) {
        return Fixtures.oligopoly(
                        "simulation.markets=3",
                        "simulation.consumers=100",
                        "parameters.fixed.const=2.7",
                        "simulation.ticks=285",
                        "simulation.interventions=[" + PAST + ", {tick: 280, bar: 3}]",
                        "estimators=[{quick: {use: static, online: true, changes: ignore}}, {recent: {use: structural, steps: 1, window: 10}}]")
                .with(List.of(overrides));
    }

    private static RunOptions played(Study study) {
        RunOptions options = Fixtures.options(2);
        Followed.of(Marketloop.run(study, options));
        return options;
    }

    private static Followed fork(RunOptions parent, int at, String... overrides) {
        return Followed.of(Marketloop.fork(parent.name(), at, parent.named(Fixtures.runName()), overrides));
    }

    private static void assertPlays(Followed fork, Study fresh) {
        assertThat(fork.result().run().fingerprint()).isEqualTo(Fixtures.fingerprint(Fixtures.play(fresh)));
    }

    @Test
    void aForkHoldsTheTicksThatItsEstimatorsReadAgain() {
        RunOptions parent = played(study("simulation.ticks=530", "estimators=[{static: {online: true}}]"));
        String name = fork(parent, 520, "simulation.ticks=522").result().run().name();

        try (Log log = Log.open(parent.kafka(), ClientWatcher.NONE)) {
            StoredRun fork = new StoredRun(log, name);
            MarketTick saved = fork.snapshots(3, false).readers().get(-1);
            // Any earlier tick would have to be played again from the first.
            assertThat(Tracker.firstNeeded(saved.tick(), saved.rows(), 0)).isBetween(fork.firstTick(), saved.tick());
            assertThat(fork.firstTick()).isGreaterThan(256);
        }
    }

    @Test
    @Tag("slow")
    void aForkIsTheFreshRunWithItsChangesAndOutlivesItsParent() throws IOException {
        RunOptions parent = Fixtures.options(2);
        Followed whole = Followed.of(Marketloop.run(study(), parent));
        Followed same = fork(parent, 270);
        assertThat(same.json()).isEqualTo(whole.json());
        assertThat(same.paths().get("recent").get(0).tick())
                .as("it reads only the ticks since the snapshots")
                .isGreaterThan(250);

        Followed merged = fork(parent, 270, "simulation.interventions=[" + MERGER + "]");
        Study fresh = study("simulation.interventions=[" + PAST + ", " + MERGER + "]");
        assertPlays(merged, fresh);
        assertThat(merged.notes()).anyMatch(note -> note.contains("'bar: 3' at tick 280 does not happen"));

        RunOptions child = parent.named(merged.result().run().name());
        Value compared = Marketloop.compare(parent.name(), child.name(), parent).toValue();
        int hhi = Term.names(fresh.description().outcomes()).indexOf("hhi");
        List<Tick> before = Fixtures.play(study());
        List<Tick> after = Fixtures.play(fresh);
        double[] differences = IntStream.range(0, 3)
                .mapToDouble(m -> IntStream.range(270, 285)
                        .mapToDouble(t -> after.get(t).markets().get(m).outcomes()[hhi]
                                - before.get(t).markets().get(m).outcomes()[hhi])
                        .average()
                        .orElseThrow())
                .toArray();
        assertThat(Fixtures.number(compared, "answers/outcomes/hhi/difference"))
                .isNotZero()
                .isCloseTo(Averages.mean(differences), within(1e-8));
        assertThat(Fixtures.number(compared, "answers/outcomes/hhi/se"))
                .isCloseTo(Averages.spread(differences) / Math.sqrt(2), within(1e-8));
        assertThat(Fixtures.number(compared, "answers/estimates/recent/utility.price/b"))
                .isEqualTo(Fixtures.point(merged.estimate("recent"), "utility.price")
                        .estimate());

        try (Archive archive = Marketloop.archive(parent)) {
            archive.delete(parent.name());
            assertThat(archive.verify(child.name()).logged())
                    .isEqualTo(merged.result().run().fingerprint());
            assertThat(archive.export(child.name(), new Export(Fixtures.folder(), Export.Format.CSV, false))
                            .from())
                    .isEqualTo(1);
        }
        assertThat(Followed.of(Marketloop.replay(Replay.of(child.name()), child))
                        .json())
                .isEqualTo(merged.json());
        assertPlays(
                Followed.of(Marketloop.resume(child.name(), List.of("simulation.ticks=290"), child)),
                fresh.with(List.of("simulation.ticks=290")));
        assertPlays(
                fork(child, 100, "simulation.ticks=110", "estimators=[static]", "parameters.utility.stay=2"),
                study(
                        "simulation.ticks=110",
                        "simulation.interventions=[" + PAST + ", {tick: 101, set: {utility.stay: 2}}]"));
    }

    @Test
    void anUnchangedForkIsItsParentAndThePastCannotChange() {
        Study study = study("simulation.ticks=12", "estimators=[static]");
        RunOptions parent = played(study);
        assertPlays(fork(parent, 8), study);
        assertThatThrownBy(() -> fork(parent, 13)).hasMessageContaining("has 12 whole ticks");
        assertThatThrownBy(() -> fork(parent, 8, "simulation.seed=2"))
                .hasMessageContaining("keeps its parent's markets");
        assertThatThrownBy(() -> fork(parent, 8, "simulation.ticks=7")).hasMessageContaining("whole length");
        assertThatThrownBy(() -> fork(parent, 8, "simulation.interventions=[{tick: 7, bar: 1}]"))
                .hasMessageContaining("--at 7");
        assertThatThrownBy(() -> fork(parent, 8, "simulation.interventions.0.tick=9"))
                .hasMessageContaining("Fork before");
        assertThatThrownBy(() -> fork(parent, 8, "parameters.utility.sty=1")).hasMessageContaining("utility.stay");
        // One at the fork's own tick makes it part a tick sooner.
        String both = "simulation.interventions=[{tick: 1, bar: 1}, " + PAST + "]";
        assertPlays(fork(parent, 1, both), study.with(List.of(both)));
    }

    @Test
    void aForkOfAForkIsComparedWithItsGrandparentFromWhereTheyPart() {
        RunOptions parent = played(study("simulation.ticks=12", "estimators=[static]"));
        RunOptions child = parent.named(fork(parent, 6).result().run().name());
        String grandchild =
                fork(child, 9, "parameters.utility.stay=1").result().run().name();
        assertThat(Marketloop.compare(parent.name(), grandchild, parent)
                        .answers()
                        .get("outcomes")
                        .presentation()
                        .basis())
                .startsWith("From ticks 7 to 12");
    }

    @Test
    void snapshotsThatOutweighTheTicksAreKeptWithinAGigabyte() {
        assertThat(study().plannedGame().snapshotHistory()).isEqualTo(Plan.MOST_TICKS);
        PlannedGame<?, ?, ?> learners = study(
                        "simulation.firms=3",
                        "simulation.entry=false",
                        "simulation.interventions=[]",
                        "simulation.policies={all: {q-learning: {prices: 20}}}")
                .plannedGame();
        long snapshot = 3 * learners.game().footprint().state();
        assertThat(learners.snapshotHistory() / PlannedGame.SNAPSHOT_TICKS * snapshot)
                .isBetween(1_000_000_000 - snapshot, 1_000_000_000L);
    }

    @Test
    @Tag("slow")
    void anyTickOfALongOrATrimmedRunWillDo() {
        for (String keep : List.of("", "20")) {
            Study study =
                    study("simulation.ticks=1100", "simulation.keep=" + keep, "estimators=[{static: {online: true}}]");
            RunOptions parent = played(study);
            for (int at : new int[] {256, 511, 600, 1100}) {
                Followed fork = fork(parent, at, "simulation.ticks=" + (at + 3));
                assertPlays(fork, study.with(List.of("simulation.ticks=" + (at + 3))));
                if (keep.isEmpty()) {
                    assertThat(fork.paths().get("static").get(0).tick()).isGreaterThan(at - PlannedGame.SNAPSHOT_TICKS);
                }
            }
        }
    }

    @Test
    @Tag("slow")
    void learnersKeepWhatTheyLearntAndPoliciesChange() {
        Study study = study(
                "simulation.firms=3",
                "simulation.entry=false",
                "simulation.rounds=20",
                "simulation.ticks=266",
                "simulation.policies={3: {q-learning: {prices: 5, decay: 1e-3}}}",
                "simulation.interventions=[]",
                "estimators=[{static: {window: 5}}]");
        RunOptions parent = played(study);
        assertPlays(fork(parent, 260), study);
        for (String policy : List.of("{markup: 0.3}", "{q-learning: {prices: 5}}", "accountant")) {
            assertPlays(
                    fork(parent, 256, "simulation.policies.2=" + policy),
                    study.with(List.of("simulation.interventions=[{tick: 257, policy: {2: " + policy + "}}]")));
        }
        String held = "simulation.interventions=[{tick: 262, price: {1: 2.5}, markets: [2]}]";
        Followed fork = fork(parent, 260, held);
        assertPlays(fork, study.with(List.of(held)));
        assertThat(Fixtures.number(
                        Marketloop.compare(parent.name(), fork.result().run().name(), parent)
                                .toValue(),
                        "answers/outcomes/by_firm/1/price/difference"))
                .isNotZero();
    }

    @Test
    @Tag("slow")
    void anAgentsMovesAreKeptUpToTheFork() {
        Study study = study("simulation.ticks=266", "simulation.interventions=[]", "estimators=[static]");
        RunOptions plain = Fixtures.options(2);
        RunOptions withAgent = plain.agent("2", MarkupAgent.command());
        Followed whole = Followed.of(Marketloop.run(study, withAgent));
        assertThat(fork(withAgent, 260).json()).isEqualTo(whole.json());
        assertThatThrownBy(() -> fork(plain, 260)).hasMessageContaining("--agent 2=none");
        Followed without = fork(plain.agent("2", "none"), 260);
        assertPlays(
                without,
                study.with(List.of(
                        "simulation.policies={2: {markup: 0.3}}",
                        "simulation.interventions=[{tick: 261, policy: {2: nash}}]")));
        assertThat(Followed.of(Marketloop.replay(
                                Replay.of(without.result().run().name()), plain))
                        .json())
                .isEqualTo(without.json());
    }

    static Stream<String> games() {
        return Model.registered().keySet().stream().filter(name -> {
            Study study = Fixtures.starter(Marketloop.model(name));
            return study.specification().game(study.plan(), study.parameters()).isPresent();
        });
    }

    @ParameterizedTest
    @MethodSource("games")
    @Tag("slow")
    void everyGameForksToItsParentsResult(String model) {
        Study study = Fixtures.starter(Marketloop.model(model));
        RunOptions parent = Fixtures.options(2);
        Followed whole = Followed.of(Marketloop.run(study, parent));
        Followed fork = fork(parent, (study.plan().ticks().orElseThrow() + 1) / 2);
        assertThat(fork.json()).isEqualTo(whole.json());
        Result compared = Marketloop.compare(parent.name(), fork.result().run().name(), parent);
        assertThat(study.description().outcomes())
                .allSatisfy(outcome -> assertThat(compared.answers()
                                .get("outcomes")
                                .value()
                                .at(outcome.name(), "difference")
                                .reals())
                        .allMatch(difference -> difference == 0 || difference.isNaN()));
    }
}
