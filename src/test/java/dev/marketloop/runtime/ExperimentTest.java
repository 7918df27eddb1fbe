package dev.marketloop.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.Followed;
import dev.marketloop.Marketloop;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Term;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.AnswerTable;
import dev.marketloop.model.answer.ExperimentQuestion;
import dev.marketloop.model.answer.Readout;
import dev.marketloop.montecarlo.MonteCarloResult;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.study.Study;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(600)
class ExperimentTest {
    private static final String MERGER = "{tick: 8, merge: [1, 2, 3], markets: {share: 0.5}}";

    private static Study study(String... overrides) {
        return Fixtures.oligopoly(
                        "simulation.markets=12",
                        "simulation.consumers=200",
                        "parameters.fixed.const=3.4",
                        "simulation.ticks=16",
                        "simulation.interventions=[" + MERGER + "]",
                        "estimators=[static]",
                        "questions=[{ask: experiment, outcome: profit}]")
                .with(List.of(overrides));
    }

    private static double at(Result result, String path) {
        return Fixtures.number(result.toValue(), "answers/" + path);
    }

    private static Result fromFile(String csv, String keys, String... overrides) throws IOException {
        Path folder = Fixtures.folder();
        Files.writeString(folder.resolve("stores.csv"), csv);
        return Marketloop.fit(Study.parse(
                "{model: oligopoly, questions: [{ask: experiment, data: stores.csv, outcome: y" + keys + "}]}",
                "study",
                folder,
                List.of(overrides)));
    }

    @Test
    void theTruthIsTheWhatIfInTheTreatedMarkets() {
        Result result =
                Marketloop.solve(study("questions=[{ask: experiment, outcome: profit}, {ask: what-if, effect_of: 8}]"));
        assertThat(at(result, "experiment/truth"))
                .isNotZero()
                .isCloseTo(2 * at(result, "what-if/profit/difference"), within(1e-9));
        assertThat(result.answers().get("what-if").notes()).anyMatch(note -> note.startsWith("Only 6 of"));
    }

    @Test
    void aRunAResumeAReplayAndAPanelOfItsOutcomesAgree() throws IOException {
        Study study = study("simulation.keep=5");
        Result solved = Marketloop.solve(study);
        RunOptions options = Fixtures.options(2);
        Followed.of(Marketloop.run(study.with(List.of("simulation.ticks=11")), options));
        Result resumed = Followed.of(Marketloop.resume(options.name(), List.of("simulation.ticks=16"), options))
                .result();
        Result replayed = Followed.of(Marketloop.replay(Replay.of(options.name()), options))
                .result();
        assertThat(List.of(resumed, replayed))
                .allSatisfy(
                        result -> assertThat(result.answers().get("experiment").value())
                                .isEqualTo(solved.answers().get("experiment").value()));

        BitSet treated = study.plannedGame().reach(study.plan().interventions().get(0));
        int profit = Term.names(study.description().outcomes()).indexOf("profit");
        String csv = Fixtures.play(study).stream()
                .flatMap(tick -> tick.markets().stream())
                .sorted(Comparator.comparingInt(one -> -one.tick()))
                .map(one -> "s" + one.market() + "," + LocalDate.of(2024, 1, 1).plusWeeks(one.tick()) + ","
                        + (one.tick() >= 8 && treated.get(one.market())) + "," + one.outcomes()[profit])
                .collect(Collectors.joining("\n", "store,week,treated,y\n", "\n"));
        Result own = fromFile(csv, ", columns: {market: store, tick: week}");
        for (String field : List.of("experiment/estimate", "experiment/se")) {
            assertThat(at(own, field)).isCloseTo(at(solved, field), within(1e-8));
        }
        assertThat(own.toValue().at("tables", "experiment", AnswerTable.UNDECLARED))
                .isEqualTo(Value.none());
    }

    @Test
    void outcomesThatDoNotExistAreLeftOutAndNamed() {
        Result result = Marketloop.solve(study(
                "parameters.fixed.const=4.6",
                "simulation.interventions=[{tick: 8, set: {fixed.const: 5.6}, markets: {share: 0.5}}]",
                "questions.0.outcome=price"));
        assertThat(at(result, "experiment/estimate")).isFinite();
        assertThat(((Value.Count) Fixtures.at(result.toValue(), "answers/experiment/observations")).value())
                .isLessThan(12 * 16);
        assertThat(result.answers().get("experiment").warnings())
                .anyMatch(warning -> warning.contains("may decide where it exists"));
    }

    @Test
    void marketsOfAnotherExperimentAreNoControls() {
        Result result = Marketloop.solve(study(
                "simulation.interventions=[{tick: 5, bar: 1, markets: [1, 2, 3]}, {tick: 8, bar: 2, markets: [4, 5]}]",
                "questions.0.effect_of=8"));
        assertThat(Fixtures.at(result.toValue(), "answers/experiment/control_markets"))
                .isEqualTo(new Value.Count(7));
        assertThat(at(result, "experiment/truth")).isFinite();
    }

    @Test
    void itEndsWhenTheControlsGetTheTreatmentToo() {
        for (String change : List.of("merge: [1, 2, 3]", "set: {utility.stay: 1}")) {
            String trial = "simulation.interventions=[{tick: 8, " + change + ", markets: {share: 0.5}}";
            String rolledOut = trial + ", {tick: 12, " + change + "}]";
            Result result = Marketloop.solve(study(rolledOut));
            assertThat(result.answers().get("experiment").value())
                    .isEqualTo(Marketloop.solve(study(trial + "]", "simulation.ticks=11"))
                            .answers()
                            .get("experiment")
                            .value());
            assertThat(result.answers().get("experiment").notes()).anyMatch(note -> note.startsWith("It ends before"));
            assertThat(Fixtures.at(
                            Marketloop.solve(study(rolledOut, "questions.0.to=16"))
                                    .toValue(),
                            "answers/experiment/observations"))
                    .isEqualTo(new Value.Count(12 * 16));
        }
    }

    @Test
    void whatCannotBeAnsweredIsRefused() {
        assertThatThrownBy(() -> study("simulation.interventions.0.tick=1"))
                .hasMessageContaining("Intervene after tick 1");
        assertThatThrownBy(() -> study("simulation.ticks=forever")).hasMessageContaining("needs a last tick");
        assertThatThrownBy(() -> study("questions.0.outcome=prise")).hasMessageContaining("'price'");
        assertThatThrownBy(() -> Marketloop.solve(study("simulation.interventions=[{tick: 8, bar: 1}]")))
                .hasMessageContaining("no intervention singles out markets");
        assertThatThrownBy(() -> Marketloop.solve(study("simulation.interventions.0.markets={share: 1}")))
                .hasMessageContaining("Leave some markets untreated");
    }

    @Test
    void aPanelIsChecked() throws IOException {
        String rows = "market,tick,treated,y\na,1,0,1\na,2,1,5\nb,1,0,2\nb,2,0,3\n";
        assertThat(at(fromFile(rows, ""), "experiment/estimate")).isCloseTo(3, within(1e-9));
        assertThatThrownBy(() -> fromFile(rows + "b,2,0,4\n", "")).hasMessageContaining("same market and tick");
        assertThatThrownBy(() -> fromFile(rows.replace("a,1,0", "a,1,1"), ""))
                .hasMessageContaining("1 only from the tick");
        assertThatThrownBy(() -> fromFile(rows + "c,1,0,\n", "")).hasMessageContaining("line 6");
        assertThat(fromFile(rows + "c,1,0,\ntotal,,,11\na,3,0,9\nb,3,0,1\n", "", "missing=drop")
                        .answers()
                        .get("experiment")
                        .warnings())
                .anyMatch(warning -> warning.contains("2 rows that lack"))
                .anyMatch(warning -> warning.contains("1 untreated rows that follow"));
    }

    @Test
    void aTrendBeforeTheTreatmentIsNamed() throws IOException {
        String rows = IntStream.range(0, 200)
                .mapToObj(k -> k / 10 + "," + k % 10 + "," + (k < 100 && k % 10 > 5 ? 1 : 0) + ","
                        + ((k < 100 ? k % 10 : 0) + Draws.of(1, "noise").normal(k)))
                .collect(Collectors.joining("\n", "market,tick,treated,y\n", "\n"));
        assertThat(fromFile(rows, "").answers().get("experiment").warnings())
                .anyMatch(warning -> warning.contains("did not move together"));
    }

    @Test
    @Tag("slow")
    void itCoversItsTruthAndMonteCarloGivesItsPower() {
        Study study = study(
                "simulation.markets=24",
                "simulation.interventions=[{tick: 7, merge: [1, 2], markets: {share: 0.25}}, {tick: 11, merge: [1, 2], markets: {share: 0.5}}]",
                "questions=[{name: profit, ask: experiment, outcome: profit}, {name: price, ask: experiment, outcome: price},"
                        + " {name: hhi, ask: experiment, outcome: hhi}]");
        List<MonteCarloResult.Statistics> effects =
                Marketloop.monteCarlo(study, 300, List.of(), 2)
                        .run((done, total) -> {})
                        .points()
                        .get(0)
                        .estimators()
                        .stream()
                        .skip(1)
                        .map(score -> score.parameters().get(0))
                        .toList();
        assertThat(effects).hasSize(3).allSatisfy(effect -> {
            assertThat(effect.coverage()).isBetween(0.9, 0.99);
            assertThat(effect.bias()).isCloseTo(0, within(3.3 * effect.biasError()));
        });
        assertThat(effects.get(2).power()).isGreaterThan(effects.get(0).power());
    }

    @Test
    @Tag("slow")
    void theSequenceHoldsAtAllTicksAtOnce() {
        int missed = 0;
        for (int seed = 1; seed <= 100; seed++) {
            // A parameter that is set to what it is has no effect, at any tick.
            Study study = study(
                    "simulation.seed=" + seed,
                    "simulation.ticks=40",
                    "simulation.interventions=[{tick: 8, set: {fixed.const: 3.4}, markets: {share: 0.5}}]");
            Readout readout = Readout.played(
                    (ExperimentQuestion) study.questions().get(0).question(),
                    study.plannedGame(),
                    Workers.ALONE,
                    Progress.NONE);
            assertThat(readout.path().looks()).hasSizeGreaterThan(20);
            missed += readout.path().looks().stream().anyMatch(look -> Math.abs(look.estimate()) > look.sequence())
                    ? 1
                    : 0;
        }
        assertThat(missed).isLessThanOrEqualTo(5);
    }
}
