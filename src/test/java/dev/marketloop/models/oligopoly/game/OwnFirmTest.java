package dev.marketloop.models.oligopoly.game;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.FirmMeans;
import dev.marketloop.model.game.OutcomeMeans;
import dev.marketloop.model.game.Tick;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Formulas, the interventions on prices, each firm's figures, and tournaments. */
class OwnFirmTest {
    private static Study study(String... overrides) {
        return Fixtures.oligopoly(
                        "simulation.markets=4",
                        "simulation.firms=3",
                        "simulation.consumers=200",
                        "simulation.ticks=8",
                        "simulation.entry=false")
                .with(List.of(overrides));
    }

    private static Table offers(List<Tick> ticks, int tick) {
        return ticks.get(tick - 1).markets().get(0).rows().table("offers");
    }

    private static double price(List<Tick> ticks, int tick, int firm) {
        return offers(ticks, tick).numbers("price")[firm - 1];
    }

    private static FirmMeans means(Study study) {
        FirmMeans means = FirmMeans.of(
                study.plannedGame().game(), study.description().outcomes().size());
        Fixtures.play(study).forEach(tick -> means.add(tick.markets()));
        return means;
    }

    @Test
    void aFormulaSeesTheLastTickAndItsOwnCovariates() {
        List<Tick> ticks = Fixtures.play(
                study(
                        "simulation.policies={2: {price: 'rivals_min - 0.05 + wage / 10'}, 3: {price: 'price_1 + sales_1 / consumers'}}"));
        assertThat(price(ticks, 1, 3))
                .as("a rival with no last price counts at Nash")
                .isEqualTo(price(ticks, 1, 1));
        for (int t = 2; t <= 8; t++) {
            assertThat(price(ticks, t, 2))
                    .isEqualTo(Math.min(price(ticks, t - 1, 1), price(ticks, t - 1, 3))
                            - 0.05
                            + offers(ticks, t).numbers("wage")[1] / 10);
            double share = ticks.get(t - 2)
                    .markets()
                    .get(0)
                    .outcomes()[study().description().outcomes().size() + 1];
            assertThat(price(ticks, t, 3)).isEqualTo(price(ticks, t - 1, 1) + share);
        }
    }

    @ParameterizedTest
    @CsvSource({"nash, nash", "best_response, best-response"})
    void aFormulaCanStandForARule(String formula, String rule) {
        assertThat(Fixtures.fingerprint(Fixtures.play(
                        study("simulation.entry=true", "simulation.policies.all={price: " + formula + "}"))))
                .isEqualTo(Fixtures.fingerprint(
                        Fixtures.play(study("simulation.entry=true", "simulation.policies.all=" + rule))));
    }

    @Test
    void aHeldPriceLastsUntilItIsFreedOrThePolicyChanges() {
        Study study = study(
                "simulation.policies={2: {price: 2}}",
                "simulation.interventions=[{tick: 2, price: {2: 3.5}}, {tick: 4, price: {2: free}}, {tick: 5, price: [2, 4]},"
                        + " {tick: 7, policy: {2: {price: tick}}}]");
        List<Tick> ticks = Fixtures.play(study);
        assertThat(IntStream.rangeClosed(1, 8)
                        .mapToDouble(t -> price(ticks, t, 2))
                        .toArray())
                .containsExactly(2, 3.5, 3.5, 2, 4, 4, 7, 8);
        assertThat(means(study).byFirm().at("2", "policy")).isEqualTo(new Value.Text("formula, held"));
    }

    @Test
    void theFirmsFiguresAddUpToTheMarkets() {
        Study study = study("simulation.entry=true", "parameters.fixed.const=3", "simulation.policies={3: accountant}");
        OutcomeMeans outcomes = new OutcomeMeans(6);
        List<Tick> ticks = Fixtures.play(study);
        ticks.forEach(outcomes::add);
        Value.Fields firms = means(study).byFirm();
        assertThat(firms.fields().values().stream()
                        .flatMapToDouble(firm -> firm.at("share").reals())
                        .sum())
                .isCloseTo(outcomes.means()[2], within(1e-12));
        assertThat(firms.fields().values().stream()
                        .flatMapToDouble(firm -> firm.at("profit").reals())
                        .sum())
                .isCloseTo(outcomes.means()[5], within(1e-9));
        var byPolicy = means(study)
                .byPolicy(
                        ticks.stream().flatMap(tick -> tick.markets().stream()).toList());
        assertThat(byPolicy).containsOnlyKeys("nash", "accountant");
        assertThat(byPolicy.get("accountant"))
                .containsExactly(firms.at("3").reals().toArray());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            simulation.policies={2: {price: rival_min}}                  | rivals_min
            simulation.policies={2: {price: cost - 100}}                 | a negative price
            simulation.policies={2: {price: 1 / base}}                   | of firm 2 gives no number
            simulation.policies={2: acountant}                           | accountant
            simulation.policies={2: {accountant: {step: 1}}}             | step
            simulation.policies={2: {nash: 1}}                           | takes no value
            simulation.policies={2: {q-learning: {memory: 2}}}           | memory
            simulation.policies={2: {q-learning: {discount: 1}}}         | not below 1
            simulation.policies={2: {q-learning: {prices: 50}}}          | the limit is 4 million
            simulation.interventions=[{tick: 2, price: {4: 1}}]          | no firm '4'
            simulation.interventions=[{tick: 2, price: 3}]               | names no firm
            simulation.interventions=[{tick: 2, price: {1: cheap}}]      | no price
            simulation.interventions=[{tick: 2, policy: {1: {price: x}}}] | knows no 'x'
            """)
    void refusals(String override, String said) {
        assertThatThrownBy(() -> Fixtures.play(study(override))).hasMessageContaining(said);
    }

    @Test
    void aTournamentsCellsAreThePlainRunsOfItsPairs() {
        Value result = Batch.solve(
                        study(
                                "questions=[{ask: tournament, firm: 2, policies: {cheap: {markup: 0.05}, usual: nash, same: {price: nash}}}]"),
                        1)
                .toValue();
        Value answer = result.at("answers", "tournament");
        Value plain = means(study("simulation.policies={2: {markup: 0.05}}")).byFirm();
        assertThat(Fixtures.number(answer, "against/cheap/usual"))
                .isCloseTo(Fixtures.number(plain, "2/profit"), within(1e-9));
        assertThat(answer.at("ranking")).isEqualTo(Value.texts(List.of("usual", "same", "cheap")));
        // Equal policies meet equal draws.
        assertThat(result.at("intervals", "tournament", "policies", "same", "behind")
                        .reals()
                        .toArray())
                .containsExactly(0, 0);
        assertThat(result.at("notes", "tournament").toString()).contains("cannot be told apart from same");
    }

    @Test
    @Tag("slow")
    void aTournamentsIntervalsCoverTheMeanOfManyMarkets() {
        String question = "questions=[{ask: tournament, ticks: 2, policies: [{markup: 0.5}, {markup: 1}]}]";
        String path = "/tournament/policies/{markup: 1}/profit";
        Study study = study(question, "simulation.consumers=50");
        double truth = Fixtures.number(
                Batch.solve(study.with(List.of("simulation.markets=9000", "simulation.seed=0")), 1)
                        .toValue(),
                "answers" + path);
        long covered = IntStream.rangeClosed(1, 200)
                .mapToObj(
                        seed -> Batch.solve(study.with(List.of("simulation.markets=30", "simulation.seed=" + seed)), 1))
                .map(result -> Fixtures.at(result.toValue(), "intervals" + path)
                        .reals()
                        .toArray())
                .filter(ends -> ends[0] <= truth && truth <= ends[1])
                .count();
        assertThat(covered).isBetween(180L, 198L);
    }
}
