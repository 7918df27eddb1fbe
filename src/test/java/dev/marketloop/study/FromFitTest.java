package dev.marketloop.study;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.Followed;
import dev.marketloop.Marketloop;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Model;
import dev.marketloop.model.Specification;
import dev.marketloop.runtime.Replay;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.table.Data;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class FromFitTest {
    private static final String RESULT = """
            {"format": 1, "model": "oligopoly", "estimates": {
            \t"first": {"status": "converged", "warnings": ["Few clusters."],
            \t\t"parameters": {"utility.price": {"estimate": -1.25}, "utility.stay": {"estimate": 2.5E-1}}},
            \t"second": {"status": "converged", "parameters": {"utility.price": {"estimate": -0.5}}},
            \t"stuck": {"status": "not-converged", "parameters": {"utility.price": {"estimate": -9}}}}}
            """;

    @TempDir
    Path folder;

    private Study load(String result, String... overrides) throws IOException {
        Files.writeString(folder.resolve("r.json"), result);
        return load(List.of(overrides));
    }

    private Study load(List<String> overrides) throws IOException {
        Path study = Files.writeString(folder.resolve("s.yaml"), "model: oligopoly\nsimulation: {from: r.json}\n");
        return Study.load(study.toString(), overrides);
    }

    static Set<String> models() {
        return Model.registered().keySet();
    }

    @ParameterizedTest
    @MethodSource("models")
    @Tag("slow")
    void everyModelTakesItsOwnFit(String name) throws IOException {
        roundTrip(Marketloop.model(name));
    }

    @Test
    void aFitComesBackToTheLastDigit() throws IOException {
        roundTrip(Marketloop.model("oligopoly"));
    }

    private void roundTrip(Model model) throws IOException {
        Study starter = Fixtures.starter(model);
        Data rows = starter.specification() instanceof Specification.Sampling sampler
                ? sampler.sample(((Model.HasStarterData) model).starterData(), starter.parameters(), 1)
                : Fixtures.rows(Fixtures.play(starter));
        Estimate estimate = Fixtures.fit(starter, rows);
        Result result = new Result(
                model.description().name(),
                null,
                Map.of("fit", new Result.Fit(estimate)),
                Map.of(),
                Map.of(),
                Captions.NONE);
        Files.writeString(folder.resolve("r.json"), Marketloop.json(result));
        List<String> overrides = new ArrayList<>(List.of("questions=[]", "simulation.from=r.json"));
        estimate.names().forEach(name -> overrides.add("parameters." + name + "=null"));

        Study study = Study.parse(model.starter(), "s", folder, overrides);
        Map<String, Double> expected = new HashMap<>(starter.parameters().values());
        estimate.parameters().forEach(parameter -> expected.put(parameter.name(), parameter.estimate()));
        assertThat(estimate.parameters()).isNotEmpty();
        assertThat(study.parameters().values()).isEqualTo(expected);
        Files.delete(folder.resolve("r.json"));
        assertThat(Study.parse(Json.line(study.source()), "again", folder, List.of())
                        .parameters()
                        .values())
                .isEqualTo(expected);
    }

    @Test
    void theStudyWinsAndIsToldSo() throws IOException {
        Study study = load(RESULT, "parameters.utility.stay=3", "parameters.sigma.cost=0.1");
        assertThat(study.parameters().values())
                .isEqualTo(Map.of("utility.price", -1.25, "utility.stay", 3.0, "sigma.cost", 0.1));
        assertThat(String.join("\n", study.notes()))
                .contains("1 of its 2", "utility.stay = 3", "fitted: 0.25", "no sigma.cost", "Few clusters.");
    }

    @Test
    void aRunFromAFitTellsOfThatFitAndLendsNoAnswerItsOwnErrors() throws IOException {
        Files.writeString(folder.resolve("r.json"), RESULT);
        String asked = "ask: what-if, ticks: 3, draws: 2, interventions: [{tick: 1, bar: 1}]";
        Study study = Study.parse(
                Marketloop.model("oligopoly").starter(),
                "s",
                folder,
                List.of(
                        "simulation.from=r.json",
                        "questions=[{name: plain, " + asked + "}, {name: own, intervals: true, " + asked + "}]"));
        RunOptions options = Fixtures.options(2);
        Followed run = Followed.of(Marketloop.run(study, options));
        assertThat(String.join(" ", run.result().captions().notes()))
                .contains("r.json", "utility.price -1.25", "Few clusters.", "not that fit's");
        assertThat(run.result().answers().get("plain").intervals()).isNull();
        assertThat(run.result().answers().get("own").intervals()).isNotNull();
        Files.delete(folder.resolve("r.json"));
        assertThat(Followed.of(Marketloop.replay(Replay.of(options.name()), options))
                        .json())
                .isEqualTo(run.json());
    }

    @Test
    void anEstimatorCanBeNamedAndWhatItLacksIsMissing() throws IOException {
        Study study = load(RESULT, "simulation.from={file: r.json, estimator: second}");
        assertThat(study.parameters().values()).isEqualTo(Map.of("utility.price", -0.5));
        assertThatThrownBy(study::plannedGame).hasMessageContainingAll("utility.stay", "missing");
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void whatPowerShellSavesIsRead(String encoding) throws IOException {
        Files.writeString(
                folder.resolve("r.json"),
                "\ufeff" + RESULT.replace("\n", "\r\n"),
                java.nio.charset.Charset.forName(encoding));
        assertThat(load(List.of()).parameters().get("utility.stay")).isEqualTo(0.25);
    }

    @Test
    void itReadsTheFormatThatIsWritten() {
        assertThat(ResultFile.FORMAT).isEqualTo(Result.FORMAT);
    }

    @Test
    void anUnfitFileIsRefused() {
        refused("no file", RESULT, "simulation.from=other.json");
        refused("is empty", "");
        refused("not a result in JSON", "structural: converged");
        refused("cut short", RESULT.substring(0, 90));
        refused("not a result of marketloop", "{\"a\": 1}");
        refused("newer marketloop", RESULT.replace("\"format\": 1", "\"format\": 2"));
        refused("no estimates", "{\"format\": 1, \"model\": \"oligopoly\", \"estimates\": {}}");
        refused("a fit of oligopoly or choice", RESULT.replace("oligopoly", "entry"));
        refused("not-converged", RESULT, "simulation.from={file: r.json, estimator: stuck}");
        refused("second", RESULT, "simulation.from={file: r.json, estimator: secnd}");
        refused("acts only while", RESULT, "simulation.outside_share=0.5");
        refused("acts only while", RESULT, "simulation={outside_share: 0.5}");
    }

    private void refused(String words, String result, String... overrides) {
        assertThatThrownBy(() -> load(result, overrides))
                .isInstanceOf(InputException.class)
                .hasMessageContainingAll("simulation.", words);
    }
}
