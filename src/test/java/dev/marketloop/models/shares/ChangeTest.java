package dev.marketloop.models.shares;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Value;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.numeric.Averages;
import dev.marketloop.study.Study;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The questions {@code change} and {@code conduct}. */
class ChangeTest {
    private static final String SURPLUS = "consumer_surplus_change_mean";

    private final Study study = Samples.study("simulation.ticks=1", "simulation.markets=3");

    private static double mean(Study study, String column) {
        return Averages.mean(Fixtures.rows(study).table(SharesProducts.TABLE).numbers(column));
    }

    private double ask(String keys, String field) {
        return Fixtures.number(Samples.solved(study, "ask: change, " + keys), field);
    }

    @Test
    void aNewColumnOrCostGivesTheGamesOwnPrices() {
        Study supply = Samples.study(Samples.kind("supply")).with(List.of("simulation.ticks=1"));
        Study other = supply.with(
                List.of("simulation.covariates.quality={values: [1]}", "simulation.covariates.wage={values: [2]}"));
        assertThat(Fixtures.number(
                        Samples.solved(supply, "ask: change, set: [{column: quality, to: 1}, {column: wage, to: 2}]"),
                        "price_change_mean"))
                .isCloseTo(mean(other, "price") - mean(supply, "price"), within(1e-9));
        assertThat(ask("cost_factor: " + Math.exp(0.1), "price_change_mean"))
                .isCloseTo(
                        mean(study.with(List.of("parameters.cost.const=0.3")), "price") - mean(study, "price"),
                        within(1e-9));
    }

    @Test
    void removingIsPricingOutAndACopyUndoesIt() {
        assertThat(ask("remove: [3]", SURPLUS)).isNegative();
        assertThat(ask("remove: [3], prices: fixed", SURPLUS))
                .isCloseTo(ask("set: {column: price, product: 3, to: 60}, prices: fixed", SURPLUS), within(1e-12));
        assertThat(ask("remove: [3], add: [{product: again, copy: 3}]", SURPLUS))
                .isCloseTo(0, within(1e-11));
        assertThat(ask("add: [{product: rival, copy: 3, firm: entrant}]", "price_change_mean"))
                .isNegative();
    }

    @Test
    void aProductWithADeltaSellsWhatTheLogitSays() {
        Study logit = study.with(List.of("parameters.sigma.quality=0", "simulation.markets=1"));
        double outside = 1 - 6 * mean(logit, "share");
        Value answer = Samples.solved(
                logit,
                "ask: change, prices: fixed, add: [{product: new, firm: 1, delta: 0, price: 2, cost: 1, quality: 1}]");
        assertThat(Fixtures.number(answer, "added/new/share_mean")).isCloseTo(outside / (1 + outside), within(1e-12));
    }

    @Test
    void aProductWithADeltaFollowsALaterChangeOfItsPrice() {
        String add = "prices: fixed, add: [{product: new, firm: 1, cost: 1, quality: 1, ";
        assertThat(ask(add + "delta: 0, price: 2}], scale: {column: price, product: new, by: 1.5}", SURPLUS))
                .isCloseTo(ask(add + "delta: -1.5, price: 3}]", SURPLUS), within(1e-12));
    }

    @Test
    void anEntrantsCopyGetsNoneOfAMergersSaving() {
        String deal = "prices: fixed, owners: {2: 1}, cost_factor: 0.5";
        String copy = ", remove: [1], add: [{product: new, copy: 1, firm: entrant}]";
        assertThat(ask(deal + copy, "profit_change_total"))
                .isCloseTo(ask(deal + ", divest: {1: entrant}", "profit_change_total"), within(1e-12));
    }

    @Test
    void aTaxAtFixedPricesOnlyMovesMoney() {
        for (String tax : List.of("0.1", "{rate: 0.2}", "{per_unit: 0.1, product: [1, 2]}")) {
            assertThat(ask("prices: fixed, tax: " + tax, "tax_revenue_total"))
                    .isPositive()
                    .isCloseTo(-ask("prices: fixed, tax: " + tax, "profit_change_total"), within(1e-12));
        }
        assertThat(ask("tax: {rate: 0.2}", "price_change_mean"))
                .isCloseTo(ask("cost_factor: 1.2", "price_change_mean"), within(1e-12));
    }

    @Test
    void theAggregateElasticityIsThatOfAllPrices() {
        Study one = study.with(List.of("simulation.markets=1"));
        Value raised = Samples.solved(one, "ask: change, scale: {column: price, by: 1.000001}");
        assertThat(Fixtures.number(Samples.solved(one, "ask: elasticities"), "aggregate"))
                .isCloseTo(
                        1e6 * Fixtures.number(raised, "coverage_change_mean") / (6 * mean(one, "share")), within(1e-5));
    }

    @Test
    void marketSizesGiveTotalsInMoney() {
        Value answer = Samples.solved(
                study.with(List.of("derive={market_size: 1000 + 0 * wage}")), "ask: merger, owners: {2: 1}");
        assertThat(Fixtures.number(answer, "consumer_surplus_change_total"))
                .isCloseTo(3000 * ask("owners: {2: 1}", SURPLUS), within(1e-8));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "ask: change | nothing changes",
                "ask: change, remove: [77] | no product",
                "ask: change, remove: [1, 2, 3, 4, 5, 6] | no product in market 1",
                "ask: change, set: {column: wage, to: 1} | no term of utility",
                "ask: change, add: [{product: new, delta: 0, firm: 1}] | lacks cost, price, quality",
                "ask: change, add: [{product: 2, copy: 3}] | already have",
                "ask: change, add: [{product: new, copy: 3, market: [1, 9]}] | no market",
                "ask: conduct | terms of cost"
            })
    void aFaultyQuestionIsRefused(String question, String cause) {
        assertThatThrownBy(() -> Samples.solved(study, question))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(cause);
    }

    @Test
    void theTestOfConductFavoursTheGamesOwn() {
        Study game = Samples.study(Samples.kind("linear supply"));
        Value answer = Samples.solved(game, "ask: conduct, between: [bertrand, cost, {cartel: [1, 2]}]");
        assertThat(Fixtures.number(answer, "tests/bertrand against cost/statistic"))
                .isLessThan(-2);
        assertThat(Fixtures.number(answer, "tests/bertrand against cartel of 1, 2/statistic"))
                .isLessThan(-2);
        assertThat(Fixtures.number(answer, "tests/bertrand against cost/effective_f"))
                .isGreaterThan(10);
    }
}
