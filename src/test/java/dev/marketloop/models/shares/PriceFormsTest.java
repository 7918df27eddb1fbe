package dev.marketloop.models.shares;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.demand.Bertrand;
import dev.marketloop.demand.DemandAtPrices;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.models.shares.data.SharesMarket;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.models.shares.economics.SharesDemand;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class PriceFormsTest {
    private enum Form {
        LOG("utility: [const, quality, log_price], linear_price: false", "utility.log_price: -4"),
        NESTED_SQUARE(
                "utility: [const, quality, square], nested: true",
                "utility.price: -1, utility.square: -0.2, rho.nest: 0.4"),
        RANDOM_PRODUCT(
                "utility: [const, quality, price*quality], random: [quality]",
                "utility.price: -2, utility.price*quality: 0.2, sigma.quality: 0.8"),
        RANDOM_LOG(
                "utility: [const, quality, log_price], random: [log_price]",
                "utility.price: -1, utility.log_price: -3, sigma.log_price: 0.4"),
        DEMOGRAPHIC_PRODUCT(
                "utility: [const, quality], demographics: {price*quality: [age, age*income]}",
                "utility.price: -2, price*quality.age: 0.03, price*quality.age*income: 0.005");

        private final String spec;
        private final String parameters;

        Form(String spec, String parameters) {
            this.spec = spec;
            this.parameters = parameters;
        }

        Study study(String... overrides) {
            return Samples.study(
                            "derive={log_price: log(price), square: price^2, wage2: wage^2}",
                            "spec={" + spec + ", instruments: [wage, wage2, wage*quality, blp, differentiation]}",
                            "parameters={" + parameters + ", utility.const: 2, utility.quality: 1, sigma.xi: 0.2,"
                                    + " cost.const: 0.2, cost.wage: 0.3, sigma.cost: 0}")
                    .with(List.of(overrides));
        }
    }

    private static SharesProducts products(Study study) {
        return Samples.products(study, Fixtures.rows(study));
    }

    @ParameterizedTest
    @EnumSource
    void slopesMatchFiniteDifferences(Form form) {
        Study study = form.study("simulation.ticks=1", "simulation.markets=1");
        SharesProducts products = products(study);
        SharesMarket market = products.markets.get(0);
        SharesDemand demand = Samples.demand(products, market, study.parameters());
        double[] prices = Matrices.times(1.2, market.prices());
        DemandAtPrices here = demand.at(prices);
        for (int k = 0; k < market.size(); k++) {
            double[] axis = new double[market.size()];
            axis[k] = 1e-5;
            double[] up = demand.at(Matrices.plus(prices, 1, axis)).shares();
            double[] down = demand.at(Matrices.plus(prices, -1, axis)).shares();
            for (int j = 0; j < market.size(); j++) {
                assertThat(Samples.slope(here, j, k)).isCloseTo((up[j] - down[j]) / 2e-5, within(1e-8));
            }
        }
    }

    @Test
    void theGamesSharesAreTheLogitOfTheFormula() {
        SharesProducts products = products(Form.LOG.study("simulation.ticks=1", "parameters.sigma.xi=0"));
        double[] quality = products.table.numbers("quality");
        for (int row = 0; row < quality.length; row++) {
            assertThat(products.logOdds[row])
                    .isCloseTo(2 + quality[row] - 4 * Math.log(products.prices[row]), within(1e-10));
        }
    }

    @ParameterizedTest
    @EnumSource
    void noPricesOnAGridBeatAMergedFirmsOwn(Form form) {
        Study study = form.study("simulation.ticks=1", "simulation.markets=1", "simulation.products=1");
        SharesProducts products = products(study);
        SharesMarket market = products.markets.get(0);
        SharesDemand demand = Samples.demand(products, market, study.parameters());
        double[] costs = Arrays.stream(products.table.numbers("wage"))
                .map(wage -> Math.exp(0.2 + 0.3 * wage))
                .toArray();
        assertThat(Samples.markups(demand.at(market.prices()), 0, 1, 2))
                .containsExactly(Matrices.plus(market.prices(), -1, costs), within(1e-9));
        int[] owners = {0, 0, 1};
        Bertrand game = new Bertrand(demand.logit(), costs, owners);
        double[] best = game.localSolution(market.prices()).orElseThrow();
        assertThat(game.isLocalMaximum(best)).isTrue();
        double[] steps = {0.5, 0.8, 0.95, 0.999, 1, 1.001, 1.05, 1.3, 2};
        for (double first : steps) {
            assertThat(profit(demand, costs, new double[] {best[0], best[1], first * best[2]}, 2, 3))
                    .isLessThanOrEqualTo(profit(demand, costs, best, 2, 3));
            for (double second : steps) {
                assertThat(profit(demand, costs, new double[] {first * best[0], second * best[1], best[2]}, 0, 2))
                        .isLessThanOrEqualTo(profit(demand, costs, best, 0, 2));
            }
        }
        Value answer = Samples.solved(study, "ask: merger, owners: {2: 1}");
        double[] live = products(study.with(List.of("simulation.interventions=[{tick: 1, merge: [1, 2]}]"))).prices;
        assertThat(live).containsExactly(best, within(1e-9));
        assertThat(Fixtures.number(answer, "price_change_mean"))
                .isCloseTo(Averages.mean(best) - Averages.mean(market.prices()), within(1e-9));
        assertThat(((Value.Fields) answer).fields()).doesNotContainKey("consumer_surplus_change_mean");
    }

    private static double profit(SharesDemand demand, double[] costs, double[] prices, int from, int to) {
        double[] shares = demand.at(prices).shares();
        return IntStream.range(from, to)
                .mapToDouble(j -> shares[j] * (prices[j] - costs[j]))
                .sum();
    }

    @ParameterizedTest
    @EnumSource(names = {"LOG", "NESTED_SQUARE", "RANDOM_PRODUCT", "RANDOM_LOG"})
    void aFitRecoversTheTruth(Form form) {
        Study study = form.study("simulation.markets=20");
        Estimate estimate = Fixtures.fit(study, Fixtures.rows(study));
        assertThat(estimate.status()).as(estimate.message()).isEqualTo(Status.CONVERGED);
        for (String name : estimate.names()) {
            Estimate.Point found = Fixtures.point(estimate, name);
            assertThat(study.parameters().get(name))
                    .as(name)
                    .isCloseTo(found.estimate(), within(2 * (found.upper() - found.estimate())));
        }
    }

    @Test
    void thePriceInOtherUnitsKeepsItsSurplus() {
        Study plain = Samples.study("simulation.ticks=1");
        Study cents = Samples.study(
                "simulation.ticks=1",
                "derive={cents: 100 * price}",
                "spec.utility=[const, quality, cents]",
                "parameters.utility.price=-0.5",
                "parameters.utility.cents=-0.01");
        String merger = "ask: merger, owners: {2: 1}";
        assertThat(Fixtures.number(Samples.solved(cents, merger), "consumer_surplus_change_mean"))
                .isCloseTo(
                        Fixtures.number(Samples.solved(plain, merger), "consumer_surplus_change_mean"), within(1e-9));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "{price: log(price)} | spec.random=[quality] | linear_price",
                "{z: 2 * price} | spec.instruments=[wage, z] | 'z' is endogenous",
                "{z: 2 * price} | spec.instruments=[wage, z*] | take in the price",
                "{z: wage} | spec.instruments=[wage, price*quality] | 'price*quality' is endogenous",
                "{band: price > 2} | spec.effects=[band] | 'band' is endogenous",
                "{z: log(share)} | spec.utility=[const, quality, z] | made of the share",
                "{price: exp(wage)} | spec.instruments=[wage, blp] | both come from 'wage'",
                "{z: wage} | spec.endogenous=[wage] | 'wage' is endogenous"
            })
    void aPriceTermIsNeverTakenForGiven(String derive, String override, String cause) {
        Data rows = Fixtures.rows(Samples.study("simulation.ticks=1"));
        assertThatThrownBy(() -> Fixtures.fit(Samples.study("derive=" + derive, override), rows))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(cause);
    }
}
