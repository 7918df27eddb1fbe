package dev.marketloop.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Fixtures;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Model;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.study.Json;
import dev.marketloop.study.Scenarios;
import dev.marketloop.study.Study;
import dev.marketloop.study.YamlText;
import dev.marketloop.study.YamlWriter;
import dev.marketloop.table.Data;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The keys that name the defaults of version 0.1.0. */
class MigrationsTest {
    private static Study migrated(Setting written) {
        Study study = Study.parse(EstimatorMigration.listed(written), "old", Path.of(""));
        study = study.with(EstimatorMigration.named(study));
        return study.with(Migrations.withoutFrequency(study));
    }

    private static Setting starter(String model, String... overrides) {
        return Study.overridden(YamlText.parse(Model.registered().get(model).starter(), model), List.of(overrides));
    }

    private static String estimators(Study study) {
        return Json.line(study.source().get("estimators"));
    }

    @Test
    void everyStarterAndScenarioTakesThemAndKeepsThemInAnExport() {
        Stream.concat(
                        Model.registered().keySet().stream().map(MigrationsTest::starter),
                        Scenarios.names().stream().map(Study::read))
                .forEach(written -> {
                    Study study = migrated(written);
                    Setting exported = YamlText.parse(YamlWriter.write(study.source()), "export");
                    assertThat(Json.line(exported.get("estimators"))).isEqualTo(estimators(study));
                    assertThat(exported.get("columns").entries().containsKey("frequency"))
                            .isEqualTo(List.of("choice", "entry", "households", "tariffs")
                                    .contains(study.description().name()));
                    // A resumed run stores the migrated study under its old version.
                    assertThat(estimators(migrated(exported))).isEqualTo(estimators(study));
                });
    }

    @Test
    void aSimulatedCovariateMayBeCalledFrequency() {
        Study study = migrated(starter(
                "tariffs", "simulation.covariates.frequency={values: [0, 5]}", "simulation.ticks=4", "questions=[]"));
        Data rows = Fixtures.rows(study);
        assertThat(Fixtures.fit(study, rows).observations())
                .isEqualTo(rows.table("households").rows());
    }

    @ParameterizedTest
    @CsvSource({"panel, newton", "spatial, profile", "households, two-step"})
    void aQuestionMayNameTheOldDefaultEstimator(String model, String name) {
        Study study =
                migrated(starter(model, "estimators=[]", "questions=[{ask: objective, estimator: " + name + "}]"));
        assertThat(study.estimators()).extracting(EstimatorEntry::name).containsExactly(name);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            tariffs    | mle: {online: true}                        | {"mle":{"online":true,"se":"information","sample":"full"}}
            tariffs    | own: {use: mle, se: {cluster: market}}     | {"own":{"use":"mle","se":{"cluster":"market"},"sample":"full"}}
            households | selection: {hold: {rho.members: 0}}        | {"selection":{"hold":{"rho.members":0},"se":"information"}}
            entry      | bounds: {resamples: 0}                     | {"bounds":{"resamples":0,"cells":"columns"}}
            entry      | simulated-bounds: {draws: 5}               | {"simulated-bounds":{"draws":5,"cells":"columns"}}
            shares     | gmm: {steps: 1}                            | {"gmm":{"steps":1,"se":"robust","nodes":"fixed"}}
            lockin     | mle: {window: 9}                           | {"mle":{"window":9,"interval":"wald"}}
            choice     | mle: {spec: {random: {price: normal}}}     | {"mle":{"spec":{"random":{"price":"normal"}},"se":"information","draws":1000}}
            """)
    void anEstimatorsOwnOptionsStay(String model, String written, String expected) {
        assertThat(estimators(migrated(starter(model, "estimators=[{" + written + "}]", "questions=[]"))))
                .isEqualTo("[" + expected + "]");
    }
}
