package dev.marketloop.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.Followed;
import dev.marketloop.Marketloop;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.MarketChoice;
import dev.marketloop.model.Model;
import dev.marketloop.model.game.Fingerprint;
import dev.marketloop.model.game.GameState;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.archive.Archive;
import dev.marketloop.runtime.archive.Export;
import dev.marketloop.study.Study;
import dev.marketloop.study.YamlText;
import java.io.IOException;
import java.util.BitSet;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.assertj.core.data.Offset;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

@Timeout(240)
class SomeMarketsTest {
    static Stream<String> games() {
        return Model.registered().keySet().stream().filter(name -> {
            Study study = Fixtures.starter(Marketloop.model(name));
            return study.specification()
                    .game(study.plan(), study.parameters())
                    .filter(game -> game.markets() > 1)
                    .isPresent();
        });
    }

    /** Every parameter is halved, which keeps it in its range. */
    private static Study shrunk(String model, String markets) {
        Study study = Fixtures.starter(Marketloop.model(model), "simulation.markets=4", "simulation.ticks=4");
        String values = study.parameters().values().entrySet().stream()
                .map(one -> "'" + one.getKey() + "': " + 0.5 * one.getValue())
                .collect(Collectors.joining(", "));
        return study.with(List.of("simulation.interventions=[{tick: 2, set: {" + values + "}" + markets + "}]"));
    }

    private static String last(List<Tick> ticks, int market) {
        return Fingerprint.of(new Tick(
                0, List.of(), List.of(ticks.get(ticks.size() - 1).markets().get(market - 1))));
    }

    @ParameterizedTest
    @MethodSource("games")
    void aMarketPlaysAsIfAllWereChangedOrNone(String model) {
        Study study = shrunk(model, ", markets: [2]");
        List<Tick> some = Fixtures.play(study);
        List<Tick> all = Fixtures.play(shrunk(model, ""));
        List<Tick> none = Fixtures.play(study.with(List.of("simulation.interventions=[]")));
        assertThat(last(some, 2)).isEqualTo(last(all, 2));
        assertThat(last(some, 3)).isEqualTo(last(none, 3));
        assertThat(Fixtures.fingerprint(all)).isNotEqualTo(Fixtures.fingerprint(none));
    }

    /** It is also played on from a snapshot, as a fork or a resume would. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
                    contracts  | scale: {etf: 0, fee: 0.5}            | consumers: 500
                    entry      | select: first-mover                  | markets: 40
                    households | promote: 2                           | consumers: 50
                    industry   | bar: 1                               | markets: 6
                    lockin     | regime: free                         | consumers: 50
                    oligopoly  | merge: [1, 2, 3, 4]                  | consumers: 500
                    oligopoly  | policy: {all: {markup: 0.3}}         | consumers: 500
                    oligopoly  | price: {all: 3}                      | consumers: 500
                    shares     | merge: [1, 2]                        | products: 2
                    tariffs    | withdraw: saver                      | consumers: 25
                    tariffs    | reprice: {flat: {fee: 5}}            | consumers: 25
                    """)
    void aModelsOwnInterventionReachesOnlyItsMarkets(String model, String intervention, String size) {
        Function<String, Study> study = made -> Fixtures.starter(
                Marketloop.model(model),
                "simulation.markets=4",
                "simulation.ticks=4",
                "simulation." + size.replace(": ", "="),
                "simulation.interventions=[" + made + "]");
        PlannedGame<?, ?, ?> game = study.apply("{tick: 2, " + intervention + ", markets: {share: 0.5}}")
                .plannedGame();
        GameState<?, ?, ?> state = new GameState<>(game);
        state.next(Workers.ALONE);
        state.next(Workers.ALONE);
        state = state.copy();
        List<Tick> some = List.of(state.next(Workers.ALONE), state.next(Workers.ALONE));
        List<Tick> all = Fixtures.play(study.apply("{tick: 2, " + intervention + "}"));
        List<Tick> none = Fixtures.play(study.apply(""));
        BitSet reached = game.reach(game.plan().interventions().get(0));
        for (int market = 1; market <= game.game().markets(); market++) {
            assertThat(last(some, market)).isEqualTo(last(reached.get(market) ? all : none, market));
        }
        assertThat(Fixtures.fingerprint(all)).isNotEqualTo(Fixtures.fingerprint(none));
    }

    @Test
    void eachMarketMustKeepAPlanOfItsOwn() {
        Function<String, PlannedGame<?, ?, ?>> planned = list -> Fixtures.starter(
                        Marketloop.model("tariffs"), "simulation.entrants=[rival]", "simulation.interventions=" + list)
                .plannedGame();
        assertThat(planned.apply(
                                "[{tick: 2, withdraw: metered, markets: [1]}, {tick: 3, withdraw: block, markets: [2]}]")
                        .plan()
                        .interventions())
                .hasSize(2);
        assertThatThrownBy(() ->
                        planned.apply("[{tick: 2, enter: rival, markets: [1]}, {tick: 3, withdraw: [metered, block]}]"))
                .hasMessageContaining("no plan");
    }

    @ParameterizedTest
    @MethodSource("games")
    @Tag("slow")
    void everyEstimatorCopesWithMarketsThatDropOut(String model) throws IOException {
        Study study = Fixtures.starter(Marketloop.model(model));
        int ticks = study.plan().ticks().orElseThrow();
        String name = study.parameters().values().keySet().stream()
                .filter(study.estimators().get(0).estimator()::estimates)
                .findFirst()
                .orElseThrow();
        Study changed = study.with(List.of("simulation.interventions=[{tick: " + (ticks / 2 + 1) + ", set: {'" + name
                + "': " + (study.parameters().get(name) - 0.01) + "}, markets: {share: 0.3}}]"));
        RunOptions options = Fixtures.options(2);
        Result result = Followed.of(Marketloop.run(changed, options)).result();
        assertThat(result.exitCode()).as(Marketloop.json(result)).isZero();
        assertExportFitsAlike(options, result);
    }

    private static void assertExportFitsAlike(RunOptions run, Result result) throws IOException {
        try (Archive archive = Marketloop.archive(run)) {
            Export.Saved saved = archive.export(run.name(), new Export(Fixtures.folder(), Export.Format.CSV));
            Result fitted = Marketloop.fit(Study.load(saved.study().toString(), List.of()), 2);
            result.estimates()
                    .forEach((name, fit) -> assertThat(
                                    fitted.estimates().get(name).estimate().parameters())
                            .as(name)
                            .isNotEmpty()
                            .isEqualTo(fit.estimate().parameters()));
        }
    }

    @Test
    void anExportLeavesOutWhatEachEstimatorDid() throws IOException {
        Study study = Fixtures.oligopoly(
                "simulation.markets=8",
                "simulation.ticks=12",
                "simulation.interventions=[{tick: 3, set: {utility.quality: 0.8}}, {tick: 6, set: {utility.stay: 1}, markets: {share: 0.5}}]",
                "estimators=[{structural: {steps: 1}}, static, {pooled: {use: structural, steps: 1, changes: ignore}}]");
        RunOptions options = Fixtures.options(2);
        assertExportFitsAlike(
                options, Followed.of(Marketloop.run(study, options)).result());
    }

    @Test
    void sharesAreExactNestedAndFixedByTheSeed() {
        BiFunction<String, Long, BitSet> drawn = (keys, seed) ->
                MarketChoice.parse(YamlText.parseValue(keys, "", "markets")).among(40, seed);
        BitSet half = drawn.apply("{share: 0.5}", 1L);
        assertThat(half.cardinality()).isEqualTo(20);
        assertThat(drawn.apply("{share: 0.25}", 1L).stream()).hasSize(10).allMatch(half::get);
        assertThat(half)
                .isNotEqualTo(drawn.apply("{share: 0.5}", 2L))
                .isNotEqualTo(drawn.apply("{share: 0.5, draw: 2}", 1L));
        assertThatThrownBy(() -> drawn.apply("[41]", 1L)).hasMessageContaining("40");
        assertThatThrownBy(() -> drawn.apply("{share: 0.01}", 1L)).hasMessageContaining("is none");
        assertThatThrownBy(() -> drawn.apply("{share: 50}", 1L)).hasMessageContaining("at most 1");
        assertThatThrownBy(() -> drawn.apply("3", 1L)).hasMessageContaining("markets: [1, 2]");
    }

    @Test
    void estimatorsKeepToTheUnchangedMarketsAcrossAResume() {
        Study study = Fixtures.oligopoly(
                "simulation.markets=8",
                "simulation.consumers=300",
                "parameters.fixed.const=3.8",
                "simulation.ticks=30",
                "simulation.keep=20",
                "simulation.interventions=[{tick: 10, set: {utility.stay: 1}, markets: {share: 0.5}},"
                        + " {tick: 12, set: {utility.quality: 0.8}}, {tick: 14, merge: [1, 2], markets: [1, 2]}]",
                "estimators=[{structural: {steps: 1}}, {recent: {use: structural, steps: 1, window: 5}}]");
        RunOptions options = Fixtures.options(2);
        Followed.of(Marketloop.run(study, options));
        Followed resumed = Followed.of(Marketloop.resume(options.name(), List.of("simulation.ticks=40"), options));
        assertThat(resumed.result().run().fingerprint())
                .isEqualTo(Fixtures.fingerprint(Fixtures.play(study.with(List.of("simulation.ticks=40")))));
        resumed.result().estimates().forEach((name, fit) -> {
            Estimate.Point stay = Fixtures.point(fit.estimate(), "utility.stay");
            assertThat(fit.truth())
                    .containsEntry("utility.stay", study.parameters().get("utility.stay"));
            assertThat(stay.estimate()).isCloseTo(fit.truth().get("utility.stay"), Offset.offset(4 * stay.se()));
            assertThat(fit.estimate().warnings()).anyMatch(warning -> warning.contains("4 of the 8 markets"));
        });
        assertThat(resumed.estimate("structural").observations()).isEqualTo(4 * 300 * 29);
    }
}
