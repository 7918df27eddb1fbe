package dev.marketloop.models.shares;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.demand.DemandAtPrices;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Value;
import dev.marketloop.models.shares.data.SharesMarket;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.models.shares.economics.SharesDemand;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.study.Study;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SharesGameTest {
    private static double outcome(Study study, int index) {
        return Fixtures.play(study).stream()
                .flatMap(tick -> tick.markets().stream())
                .mapToDouble(market -> market.outcomes()[index])
                .average()
                .orElseThrow();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "random",
                "nested",
                "demographic",
                "each",
                "each and tastes",
                "correlated",
                "lognormal",
                "linear supply"
            })
    void aLiveMergeMatchesTheMergerQuestion(String kind) {
        Study apart = Samples.study(Samples.kind(kind)).with(List.of("simulation.ticks=2"));
        Study merged = apart.with(List.of("simulation.interventions=[{tick: 1, merge: [1, 2]}]"));
        Value answer = Samples.solved(apart, "ask: merger, owners: {2: 1}");
        assertThat(Fixtures.number(answer, "price_change_mean"))
                .isPositive()
                .isCloseTo(outcome(merged, 0) - outcome(apart, 0), within(1e-9));
        assertThat(Fixtures.number(answer, "hhi_change_mean"))
                .isCloseTo(outcome(merged, 2) - outcome(apart, 2), within(1e-6));
        assertThat(Fixtures.number(answer, "consumer_surplus_change_mean"))
                .isNegative()
                .isCloseTo(outcome(merged, 4) - outcome(apart, 4), within(1e-9));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "random",
                "nested",
                "demographic",
                "each",
                "each and tastes",
                "correlated",
                "lognormal",
                "linear supply"
            })
    void slopesAndSurplusMatchFiniteDifferences(String kind) {
        Study study = Samples.study(Samples.kind(kind)).with(List.of("simulation.ticks=1"));
        SharesProducts products = Samples.products(study, Fixtures.rows(study));
        SharesMarket market = products.markets.get(0);
        SharesDemand demand = Samples.demand(products, market, study.parameters());
        DemandAtPrices here = demand.at(market.prices());
        for (int k = 0; k < market.size(); k++) {
            assertThat(here.ownSlopes(new int[] {k})[0]).isCloseTo(Samples.slope(here, k, k), within(1e-12));
            double[] axis = new double[market.size()];
            axis[k] = 1e-5;
            DemandAtPrices up = demand.at(Matrices.plus(market.prices(), 1, axis));
            DemandAtPrices down = demand.at(Matrices.plus(market.prices(), -1, axis));
            assertThat((down.surplus() - up.surplus()) / 2e-5).isCloseTo(here.shares()[k], within(1e-8));
            for (int j = 0; j < market.size(); j++) {
                assertThat(Samples.slope(here, j, k))
                        .isCloseTo((up.shares()[j] - down.shares()[j]) / 2e-5, within(1e-8));
            }
        }
    }

    @Test
    void theImpliedCostsAreTheGames() {
        Study flat = Samples.study("parameters.sigma.cost=0", "parameters.cost.wage=0", "parameters.cost.quality=0");
        assertThat(Fixtures.number(Samples.solved(flat, "ask: costs"), "mean")).isCloseTo(Math.exp(0.2), within(1e-10));
    }

    @Test
    void withNoSpreadElasticitiesAndDiversionAreTheLogits() {
        Study plain = Samples.study("parameters.sigma.quality=0", "simulation.ticks=1");
        SharesProducts products = Samples.products(plain, Fixtures.rows(plain));
        double[] shares = Arrays.copyOf(products.shares, 6);
        Value answer = Samples.solved(plain, "ask: elasticities, market: 1");
        assertThat(Fixtures.number(answer, "matrix/0/1"))
                .isCloseTo(1.5 * products.prices[1] * shares[1], within(1e-12));
        assertThat(Fixtures.number(answer, "diversion/0/1")).isCloseTo(shares[1] / (1 - shares[0]), within(1e-12));
        assertThat(Fixtures.number(answer, "diversion/0/0"))
                .isCloseTo((1 - Arrays.stream(shares).sum()) / (1 - shares[0]), within(1e-12));
    }

    @Test
    void divestingAllThatWasBoughtUndoesTheMerger() {
        assertThat(Fixtures.number(
                        Samples.solved(Samples.study(), "ask: merger, owners: {2: 1}, divest: {3: new, 4: new}"),
                        "price_change_mean"))
                .isCloseTo(0, within(1e-11));
    }

    @Test
    void theCompensatingCostCutKeepsPricesLevel() {
        Study twins = Samples.study(
                "simulation={markets: 1, ticks: 1, firms: 3, products: 1, covariates: {quality: {values: [1]}, wage:"
                        + " {values: [0]}}}",
                "parameters.sigma.xi=0",
                "parameters.sigma.cost=0");
        double cut = Fixtures.number(Samples.solved(twins, "ask: merger, owners: {2: 1}"), "firms/1/cost_cut_percent");
        assertThat(cut).isPositive();
        assertThat(Fixtures.number(
                        Samples.solved(twins, "ask: merger, owners: {2: 1}, cost_factor: " + (1 - cut / 100)),
                        "price_change_mean"))
                .isCloseTo(0, within(1e-10));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "ask: merger | no product changes hands",
                "ask: merger, owners: {9: 1} | no firm",
                "ask: merger, owners: {2: 1, 1: 2} | circle",
                "ask: merger, divest: {77: 1} | no product",
                "ask: elasticities, market: 99 | no market"
            })
    void aFaultyQuestionIsRefused(String question, String cause) {
        assertThatThrownBy(() -> Samples.solved(Samples.study(), question))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(cause);
    }

    @Test
    void theFingerprintIsPinnedToTheVersion() {
        Study study = Samples.study(Samples.kind("demographic"))
                .with(List.of(
                        "simulation.markets=2",
                        "simulation.ticks=4",
                        "simulation.interventions=[{tick: 2, merge: [1, 3]}, {tick: 3, set: {cost.const: 0.4}}]"));
        assertThat(study.plannedGame().game().version() + " " + Fixtures.fingerprint(Fixtures.play(study)))
                .isEqualTo("3 5c4de5deae8e1d7ad73acc0078ca01cb97b0dfd01b08b2fc2e3092cdc91e079b");
    }
}
