package dev.marketloop.study;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.input.InputException;
import dev.marketloop.runtime.source.RunPlan;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class StudyTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
        simulaton.ticks=5                                     | Write 'simulation'
        simulation.tikcs=5                                    | Write 'ticks'
        simulation.consumers=-5                               | simulation.consumers: -5 is negative
        simulation.ticks=2.5                                  | not whole
        simulation.ticks=for ever                             | 'forever'
        simulation.pace=0                                     | not positive
        parameters.utility.price=1.5                          | utility.price: 1.5 is not negative
        parameters.utility.prise=-1                           | Write 'utility.price'
        parameters.sigma.cost=-1                              | sigma.cost: -1 is negative
        parameters.cost.wage=0,5                              | with a point for decimals
        parameters={utility.price: -1}                        | 'utility.const' is missing
        model=oligopoli                                       | Write 'oligopoly'
        spec.utility=[const, quality, price]                  | always in this equation
        simulation.covariates={}                              | 'quality', which is not drawn
        simulation.covariates.price={normal: [0, 1]}          | the model fills itself
        simulation.covariates.wage={uniform: [1, 0]}          | low end
        simulation.policies={9: nash}                         | no firm '9'
        simulation.policies={all: {forward: 2}}               | discount factor
        simulation.interventions=[{tick: 3, merge: [1, 1]}]   | two firms
        simulation.interventions=[{tick: 3, bar: 6}]          | from 1 to 5
        simulation.interventions=[{tick: 3, set: {stay: 1}}]  | no parameter 'stay'
        simulation.interventions=[{tick: 3, set: {utility.price: 0}}] | is not negative
        estimators=[structral]                                | Write 'structural'
        estimators=[{mine: {window: 5}}]                      | use: ESTIMATOR
        estimators=[static, static]                           | used twice
        estimators=[{static: {online: true, window: 5}}]      | Choose one
        estimators=[{static: {online: true, se: {cluster: market}}}] | Use 'window'
        estimators=[{static: {spec: {utility: [colour]}}}]    | column 'colour'
        questions=[{ask: whatif}]                             | Write 'what-if'
        questions=[{ask: test, against: other}]               | no estimator 'other'
        questions=[{ask: what-if, interventions: [{tick: 31, bar: 1}]}] | after the last
        estimators=[{structural: {se: {cluster: firm}}}]      | no one cluster
        simulation.interventions=[{tick: 3, bar: []}]         | has no value
        simulation.markets=9000000                            | needs a heap of about
        """)
    void aFaultIsNamedBeforeAnythingRuns(String override, String words) {
        assertThatThrownBy(() -> RunPlan.of(Fixtures.oligopoly(override)))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(words);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
        model: oligopoly~spec:~  utilty: [const]   | s.yaml, line 3, spec.utilty
        model: oligopoly~model: oligopoly          | s.yaml, line 2, model: this key is given twice
        model: oligopoly~spec: {utility: [a}~      | s.yaml, line 2: this is not valid YAML
        a,b,c~1,2,3                                | this is not a study
        model: choice~where: ! price > 2           | s.yaml, line 2, where: YAML takes a leading !
        model: choice~where: !missing(price)       | s.yaml, line 2, where: YAML takes a leading !
        model: lockin~where: a == ‘b’              | Type straight quotes
        model: choice~spec: {stay:true}            | Put a space after the colon
        spec: &loop {<<: [*loop, *loop]}           | nested over 30 deep
        model: &loop [*loop]                       | nested over 30 deep
        """)
    void aFaultInAFileGivesItsLine(String text, String words) {
        assertThatThrownBy(() -> Study.parse(text.replace('~', '\n'), "s.yaml", Path.of(""), List.of()))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(words);
    }

    @Test
    void aStudyAsPlayedKeepsEachQuestionsLengthWhateverItsName() {
        Study played = Fixtures.oligopoly(
                        "questions=[{name: 1, ask: what-if, ticks: 7, interventions: [{tick: 1, bar: 1}]}, {name: 0,"
                                + " ask: what-if, interventions: [{tick: 1, bar: 1}]}]")
                .asPlayed(List.of(), 4);
        assertThat(played.questions().stream()
                        .map(asked -> asked.setting().get("ticks").text()))
                .containsExactly("7", "30");
        assertThat(played.plan().ticks()).hasValue(4);
    }

    @Test
    void overridesReachIntoListsAndDottedNames() {
        Study study = Study.load(
                "portability",
                List.of(
                        "parameters.utility.stay=3",
                        "simulation.interventions.0.set.utility.stay=1",
                        "estimators.recent.window=7",
                        "questions.unchanged.equal.utility.stay=9"));
        assertThat(study.parameters().get("utility.stay")).isEqualTo(3);
        assertThat(study.plan()
                        .interventions()
                        .get(0)
                        .applyTo(study.parameters())
                        .get("utility.stay"))
                .isEqualTo(1);
        assertThat(study.estimator("recent").window()).isEqualTo(7);
        assertThat(Json.line(study.questions().get(0).setting())).contains("{\"utility.stay\":9}");
        assertThat(Fixtures.oligopoly("estimators.static.window=4")
                        .estimator("static")
                        .window())
                .isEqualTo(4);
    }

    @ParameterizedTest
    @MethodSource("dev.marketloop.study.Scenarios#names")
    void everyScenarioIsSoundAndSurvivesItsManifest(String name) {
        Study study = Study.load(name, List.of());
        Scenarios.after(name).map(next -> Study.load(next, List.of())).ifPresent(next -> {
            assertThat(next.description().name()).isEqualTo(study.description().name());
            assertThat(next.simulatesData()).isFalse();
        });
        assertThat(Scenarios.after(name).orElse("")).isNotIn(name, "endless");
        if (!study.simulatesData()) {
            // These scenarios show estimators under a surprise, or under the wrong kind of firm, which they must warn
            // of.
            assertThat(RunPlan.of(study).notices())
                    .hasSize(Map.of("contracts-answer", 1, "portability-patient", 2)
                            .getOrDefault(name, 0));
        }
        String json = Json.line(study.source());
        assertThat(Json.line(Study.parse(json, name, Path.of(""), List.of()).source()))
                .isEqualTo(json);
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16", "UTF-16LE", "x-UTF-16LE-BOM", "windows-1252"})
    void aStudyIsReadInAnyUsualEncoding(String encoding, @TempDir Path folder) throws IOException {
        Path file = Files.write(
                folder.resolve("s.yaml"),
                "model: oligopoly\r\nspec: {utility: [qualité]}\r\n".getBytes(Charset.forName(encoding)));
        assertThat(Study.load(file.toString(), List.of())
                        .source()
                        .get("spec")
                        .get("utility")
                        .names())
                .containsExactly("qualité");
    }

    @ParameterizedTest
    @ValueSource(strings = {"C:\\Users\\me\\x.csv", "data\\new.csv", "x\\U99999999"})
    void aWindowsPathInDoubleQuotesIsExplained(String path) {
        assertThatThrownBy(() -> Study.parse(
                        "model: lockin\ndata: {signups: \"" + path + "\"}", "s.yaml", Path.of(""), List.of()))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("a backslash starts an escape");
    }

    @Test
    void aWordProcessorsQuotesAreQuotes() {
        assertThat(YamlText.parse("[“north”, ‘south’, l’est, '“west”', !!str 5]", "s.yaml")
                        .names())
                .containsExactly("north", "south", "l’est", "“west”", "5");
    }

    @Test
    void aTableWithNoValueIsLeftOut() {
        assertThat(Study.parse(
                                "{model: shares, data: {products: p.csv, agents: a.csv}}",
                                "s.yaml",
                                Path.of(""),
                                List.of("spec={utility: [const], instruments: [z]}", "data.agents=null"))
                        .files())
                .containsOnlyKeys("products");
    }

    @Test
    void ownKeysWinOverMergedOnesAndEarlierOverLater() {
        assertThat(Json.line(YamlText.parse("[&a {x: 1, y: 1}, {<<: [*a, {y: 2, z: 2}], x: 3}]", "s.yaml")
                        .items()
                        .get(1)))
                .isEqualTo("{\"x\":3,\"y\":1,\"z\":2}");
    }
}
