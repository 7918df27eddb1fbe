package dev.marketloop.study;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Damage;
import dev.marketloop.Marketloop;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Model;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

/** Whatever is typed gives a study, or a message that says where the fault is. */
class DamagedStudyTest {
    private static final String RESULT = """
        {"format": 1, "model": "lockin", "estimates": {"mle": {"status": "converged", "statistics": {}, "warnings": ["thin"],
          "parameters": {"travel": {"estimate": 1.5, "se": 0.1}, "value": {"estimate": 5, "set": [4, 6]}}}}}\
        """;

    @Provide
    Arbitrary<String> yaml() {
        return Damage.text(
                "a: &a {b: [1, 'x', \"y\\u00e9\"]}\nc:\n  <<: *a\n  d: |\n    e\n",
                "- &a {<<: [{k: v}], l: *a}\n- !!str 5\n- \"\\U0001F600\"",
                "{a: b, \u201cc\u201d: [null]}");
    }

    @Property(seed = "1", tries = 1000)
    void whatIsReadSurvivesTheLogAndAnExport(@ForAll("yaml") String text) {
        Setting read;
        try {
            read = YamlText.parse(text, "s.yaml");
        } catch (InputException e) {
            assertThat(e).hasMessageStartingWith("s.yaml");
            return;
        }
        String json = Json.line(read);
        assertThat(Json.line(YamlText.parse(json, "the log"))).isEqualTo(json);
        if (!json.contains("null")) {
            assertThat(Json.line(YamlText.parse(YamlWriter.write(read), "the export")))
                    .isEqualTo(json);
        }
    }

    @Provide
    Arbitrary<String> starters() {
        return Damage.text(Model.registered().values().stream()
                .map(model -> model.starter().replaceAll("(?m) *#.*$", ""))
                .toArray(String[]::new));
    }

    @Property(seed = "1", tries = 300)
    void aStarter(@ForAll("starters") String text) {
        try {
            assertThat(Study.parse(text, "s.yaml", Path.of(""), List.of()).estimators())
                    .isNotEmpty();
        } catch (InputException e) {
            assertThat(e).hasMessageStartingWith("s.yaml");
        }
    }

    @Provide
    Arbitrary<String> overrides() {
        return Damage.text(
                "simulation.interventions=[{tick: 3, merge: [1, 2]}]",
                "estimators.static.se={cluster: market}",
                "questions.1.firms.0.cost=2",
                "parameters.utility.stay=2",
                "where=price > 1",
                "data.offers={file: a, sheet: b}");
    }

    @Property(seed = "1", tries = 300)
    void anOverride(@ForAll("overrides") String override) {
        try {
            assertThat(Study.parse(Marketloop.model("oligopoly").starter(), "s.yaml", Path.of(""), List.of(override))
                            .estimators())
                    .isNotEmpty();
        } catch (InputException e) {
            assertThat(e.getMessage()).containsAnyOf("--set", "s.yaml");
        }
    }

    @Provide
    Arbitrary<String> results() {
        return Damage.text(RESULT);
    }

    @Property(seed = "1", tries = 300)
    void anEarlierFit(@ForAll("results") String text) throws IOException {
        Path file = Files.writeString(Files.createTempFile("result", ".json"), text);
        try {
            assertThat(Study.parse(
                                    "{model: lockin, simulation: {from: '" + file + "'}}",
                                    "s.yaml",
                                    Path.of(""),
                                    List.of())
                            .notes())
                    .isNotEmpty();
        } catch (InputException e) {
            assertThat(e.getMessage()).containsAnyOf("s.yaml", file.toString());
        } finally {
            Files.delete(file);
        }
    }
}
