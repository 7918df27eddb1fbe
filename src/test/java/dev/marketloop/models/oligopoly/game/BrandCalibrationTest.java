package dev.marketloop.models.oligopoly.game;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.Followed;
import dev.marketloop.Marketloop;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.Tick;
import dev.marketloop.montecarlo.MonteCarlo;
import dev.marketloop.montecarlo.MonteCarloResult;
import dev.marketloop.runtime.Replay;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.study.Json;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BrandCalibrationTest {
    private static final String FIT = """
        {"format": 1, "model": "choice", "estimates": {"mle": {"status": "converged",
          "parameters": {"utility.price": {"estimate": -1.2}, "utility.stay": {"estimate": 1.5}, "b.const": {"estimate": 1}},
          "statistics": {"shares": {"a": 0.5, "b": 0.3, "c": 0.2}, "means": {"price": {"c": 2.5, "a": 3, "b": 4}}}}}}
        """;
    private static final double[] SHARES = {0.3, 0.18, 0.12};
    private static final double[] PRICES = {3, 4, 2.5};

    @TempDir
    Path folder;

    private Study load(String fit, String... overrides) throws IOException {
        Files.writeString(folder.resolve("r.json"), fit);
        return Study.parse(
                "model: oligopoly\nsimulation: {from: r.json, outside_share: 0.4}", "s", folder, List.of(overrides));
    }

    @ParameterizedTest
    @ValueSource(doubles = {-1, 0, 1.5, 3})
    void theRunSettlesAtTheDataWhateverTheStay(double stay) throws IOException {
        List<Tick> ticks = Fixtures.play(load(FIT, "parameters.utility.stay=" + stay));
        Data late = Fixtures.rows(ticks.subList(ticks.size() - 50, ticks.size()));
        Table offers = late.table("offers");
        Table choices = late.table("choices");
        double[] prices = new double[3];
        double[] shares = new double[4];
        for (int row = 0; row < offers.rows(); row++) {
            prices[(int) offers.column("firm").number(row) - 1] +=
                    offers.column("price").number(row) / (50 * 20);
        }
        for (int row = 0; row < choices.rows(); row++) {
            shares[(int) choices.column("to").number(row)] +=
                    choices.column("count").number(row) / (50 * 20 * 5000);
        }
        // A share's standard error is under 0.001, and a price's under 0.002.
        assertThat(Arrays.copyOfRange(shares, 1, 4)).containsExactly(SHARES, within(0.003));
        assertThat(prices).containsExactly(PRICES, within(0.006));
    }

    @Test
    void firmsArePatientWhereTheirPricesCanBeSolved() throws IOException {
        Study patient = load(FIT);
        Study myopic = load(FIT, "simulation.policies={all: nash}");
        assertThat(Json.line(patient.source())).contains("markov", "discount");
        assertThat(patient.notes()).anyMatch(note -> note.contains("The firms are patient"));
        assertThat(Json.line(load(FIT, "parameters.utility.stay=0").source())).contains("markov");
        assertThat(myopic.notes()).anyMatch(note -> note.contains("The firms are myopic"));
        assertThat(Stream.of(patient, load(FIT, "simulation.policies={all: {markov: 0.5}}"), myopic)
                        .map(study -> -study.parameters().get("cost.const")))
                .isSorted()
                .doesNotHaveDuplicates();
        assertThat(load(FIT, "parameters.utility.stay=4", "parameters.utility.price=-3")
                        .notes())
                .anyMatch(note -> note.contains("The firms are myopic, because"));
        refused("Markov-perfect", FIT, "parameters.utility.stay=4", "simulation.policies={all: {markov: 0.9}}");
    }

    @Test
    void withNoStayItIsThePlainLogitsInversion() {
        SteadyState state = SteadyState.of(1.2, 0, SHARES, PRICES);
        for (int j = 0; j < 3; j++) {
            assertThat(state.qualities()[j]).isCloseTo(Math.log(SHARES[j] / 0.4) + 1.2 * PRICES[j], within(1e-11));
            assertThat(state.costs()[j]).isCloseTo(PRICES[j] - 1 / (1.2 * (1 - SHARES[j])), within(1e-11));
        }
        assertThat(state.settles()).hasValue(1);
    }

    @Test
    void namesChangeNoRowAndThePlainKeysNeedNoFile() throws IOException {
        Study named = load(FIT, "simulation.ticks=4", "simulation.interventions=[{tick: 2, merge: [a, c]}]");
        Files.delete(folder.resolve("r.json"));
        Study numbered = Study.parse(
                Json.line(named.source()),
                "again",
                folder,
                List.of("simulation.firms=3", "simulation.interventions=[{tick: 2, merge: [1, 3]}]"));
        assertThat(Fixtures.fingerprint(Fixtures.play(named)))
                .isEqualTo(Fixtures.fingerprint(Fixtures.play(numbered)))
                .isNotEqualTo(
                        Fixtures.fingerprint(Fixtures.play(numbered.with(List.of("simulation.interventions=[]")))));
    }

    @Test
    void meanTastesStandForTastesThatDiffer() throws IOException {
        String mixed = FIT.replace("b.const", "sigma.price");
        refused("not their means", mixed);
        Study study = load(mixed.replace(
                "\"shares\"", "\"mean_tastes\": {\"utility.price\": -2, \"utility.stay\": 1}, \"shares\""));
        assertThat(study.parameters().values())
                .containsEntry("utility.price", -2.0)
                .containsEntry("utility.stay", 1.0);
        assertThat(study.notes()).anyMatch(note -> note.contains("one taste for all"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"scale", "class1.scale"})
    void tastesInMoneyAreRefusedByName(String scale) {
        refused("without 'wtp'", FIT.replace("utility.price", scale));
        refused("without 'wtp'", FIT.replace("utility.price", scale).replace("b.const", "sigma.scale"));
        // Here 'price' is only another column, whose coefficient is in money too.
        refused("without 'wtp'", FIT.replace("b.const", scale));
    }

    @Test
    void thePriceMayHaveAnotherNameAndTheStayBeLeftOut() throws IOException {
        Study study = load(FIT.replace("price", "fare").replace("stay", "size"), "simulation.price=fare");
        assertThat(study.parameters().values())
                .containsEntry("utility.price", -1.2)
                .containsEntry("utility.stay", 0.0);
    }

    @Test
    void whatCannotBeCalibratedIsRefused() {
        refused("buy none", FIT, "simulation.outside_share=null");
        refused("between 0 and 1", FIT, "simulation.outside_share=1");
        refused("no numeric column", FIT, "simulation.price=fare");
        refused("not negative", FIT.replace("-1.2", "0.2"));
        refused("b.price", FIT.replace("b.const", "b.price"));
        refused("income*price", FIT.replace("b.const", "utility.income*price"));
        refused("price*income", FIT.replace("b.const", "utility.price*income"));
        refused("never chosen", FIT.replace("0.2}", "0}"));
        refused("would need a marginal cost", FIT, "parameters.utility.price=-0.2");
        refused("does not settle", FIT, "parameters.utility.price=-20", "parameters.utility.stay=8");
        refused("calibration decides", FIT, "simulation.firms=3");
        refused("calibration decides", FIT, "simulation.entry=true");
        refused("can be given", FIT, "parameters.cost.const=1");
    }

    private void refused(String words, String fit, String... overrides) {
        assertThatThrownBy(() -> load(fit, overrides))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(words);
    }

    @Test
    void aChangeAfterLoadingCalibratesAgain() throws IOException {
        for (String change : List.of("simulation.outside_share=0.2", "parameters.utility.price=-2")) {
            assertThat(Json.line(load(FIT).with(List.of(change)).source()))
                    .isEqualTo(Json.line(load(FIT, change).source()))
                    .isNotEqualTo(Json.line(load(FIT).source()));
        }
    }

    @Test
    void aSweepCalibratesAtEachPoint() throws IOException {
        List<MonteCarloResult.Point> points = new MonteCarlo(
                        load(FIT, "simulation.ticks=5"), 2, List.of("simulation.outside_share=0.2,0.6"), 1)
                .run((done, total) -> {})
                .points();
        double[] costs = {
            load(FIT, "simulation.outside_share=0.2").parameters().get("cost.const"),
            load(FIT, "simulation.outside_share=0.6").parameters().get("cost.const")
        };
        assertThat(points.stream()
                        .flatMap(point -> point.estimators().get(0).parameters().stream())
                        .filter(one -> one.name().equals("cost.const"))
                        .mapToDouble(MonteCarloResult.Statistics::truth)
                        .toArray())
                .containsExactly(costs);
    }

    @Test
    @Timeout(240)
    void aRunNamesItsFirmsAndGoesOnWithoutTheFit() throws IOException {
        Study study = load(FIT, "simulation.ticks=6", "simulation.interventions=[{tick: 8, merge: [a, c]}]");
        String unbroken = Fixtures.fingerprint(Fixtures.play(study.with(List.of("simulation.ticks=10"))));
        RunOptions options = Fixtures.options(2);
        Followed run = Followed.of(Marketloop.run(study, options));
        assertThat(Fixtures.at(run.result().toValue(), "run/firms")).isEqualTo(Value.texts(List.of("a", "b", "c")));

        Path file = Files.writeString(
                folder.resolve("s.yaml"), "model: oligopoly\nsimulation: {from: r.json, outside_share: 0.4}");
        Replay replay = new Replay(
                options.name(),
                file.toString(),
                List.of(),
                OptionalInt.empty(),
                OptionalInt.empty(),
                Double.POSITIVE_INFINITY,
                false);
        assertThat(Followed.of(Marketloop.replay(replay, options)).json()).isEqualTo(run.json());
        assertThatThrownBy(() -> Followed.of(Marketloop.replay(replay.with("simulation.outside_share=0.2"), options)))
                .hasMessageContaining("calibrates another market");

        Files.delete(folder.resolve("r.json"));
        Result.Run resumed = Followed.of(Marketloop.resume(options.name(), List.of("simulation.ticks=10"), options))
                .result()
                .run();
        assertThat(resumed.fingerprint()).isEqualTo(unbroken);
        assertThat(resumed.firms()).containsExactly("a", "b", "c");
    }
}
