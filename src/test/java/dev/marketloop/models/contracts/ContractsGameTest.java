package dev.marketloop.models.contracts;

import static dev.marketloop.Fixtures.rows;
import static dev.marketloop.models.contracts.ContractsSamples.TYPES;
import static dev.marketloop.models.contracts.ContractsSamples.ask;
import static dev.marketloop.models.contracts.ContractsSamples.byRow;
import static dev.marketloop.models.contracts.ContractsSamples.numbers;
import static dev.marketloop.models.contracts.ContractsSamples.study;
import static dev.marketloop.models.contracts.ContractsSamples.terms;
import static dev.marketloop.models.contracts.ContractsSamples.withDelta;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Game;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.GameState;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.game.Tick;
import dev.marketloop.models.contracts.data.ContractsProducts;
import dev.marketloop.models.contracts.economics.Accounts;
import dev.marketloop.models.contracts.economics.Flows;
import dev.marketloop.models.contracts.economics.Offers;
import dev.marketloop.models.contracts.game.ContractsEconomy;
import dev.marketloop.models.contracts.game.ContractsMarket;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ContractsGameTest {
    private static double[] outcome(List<Tick> ticks, int index) {
        return ticks.stream()
                .mapToDouble(tick -> tick.markets().get(0).outcomes()[index])
                .toArray();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aMillionConsumersGiveTheComputedShares(boolean typesAndLeadIn) {
        Study plain = study("simulation.markets=1", "simulation.consumers=1000000");
        Study study = typesAndLeadIn
                ? plain.with(List.of(TYPES)).with(List.of("spec.lead_in=3", "spec.etf_schedule=[1, 0.6, 0.3]"))
                : plain;
        List<Tick> ticks = Fixtures.play(study);
        Data data = Fixtures.rows(ticks);
        Value computed = ask(study, withDelta(study, data), "shares", "");
        double[] shares = numbers(computed, "shares");
        double[] played = data.table(ContractsProducts.TABLE).numbers("share");
        for (int row = 0; row < shares.length; row++) {
            assertThat(played[row]).isCloseTo(shares[row], within(4 * Math.sqrt(shares[row] / 1e6)));
        }
        assertThat(outcome(ticks, 1)).containsExactly(numbers(computed, "churn"), within(4 * 0.5 / Math.sqrt(3e5)));
        assertThat(outcome(ticks, 3)).containsExactly(numbers(computed, "etf_revenue"), within(4 * 0.125 / 1e3));
    }

    @Test
    void whatConsumersEnjoyAddsUpToTheirValue() {
        Study study = study("simulation.markets=1", "simulation.consumers=300000", "spec.horizon=0");
        List<Tick> ticks = Fixtures.play(study);
        double[] enjoyed = outcome(ticks, 5);
        assertThat(IntStream.range(0, enjoyed.length)
                        .mapToDouble(t -> Math.pow(0.95, t) * enjoyed[t])
                        .sum())
                .isCloseTo(
                        numbers(ask(study, withDelta(study, Fixtures.rows(ticks)), "shares", ""), "consumer_surplus")[
                                0],
                        within(1e-9));
    }

    @ParameterizedTest
    @ValueSource(strings = {"spec.future=ar1", "spec.lead_in=4", "simulation.etf=0.45"})
    void costsRecoveredFromEquilibriumFeesAreThoseThatMadeThem(String change) {
        Study study = study(TYPES).with(List.of("simulation.pricing=equilibrium", change));
        ContractsEconomy economy = new ContractsEconomy(terms(study), study.plan());
        Data data = withDelta(study, rows(study));
        assertThat(numbers(ask(study, data, "costs", ""), "costs"))
                .containsExactly(byRow(economy, economy::cost), within(1e-8));
        for (String fees : List.of("fixed", "equilibrium")) {
            Value same = ask(study, data, "policy", "fees: " + fees);
            double[] before = numbers(same, "baseline");
            assertThat(Arrays.copyOf(numbers(same, "changed"), before.length)).containsExactly(before, within(1e-8));
            assertThat(numbers(same, "offsetting_fee_rise")).containsExactly(new double[1], within(1e-12));
        }
    }

    @Test
    void noCarrierGainsByMovingItsFeesFromTheEquilibrium() {
        Study study = study("simulation.pricing=equilibrium", "simulation.markets=1", "simulation.consumers=1");
        ContractsEconomy economy = new ContractsEconomy(terms(study), study.plan());
        ContractsMarket market = new ContractsMarket(economy, 1, study.parameters());
        market.open(1);
        Offers offers = market.plans.get(0).offers;
        ToDoubleFunction<double[]> profit = fees -> {
            Accounts accounts =
                    new Accounts(Flows.of(offers.withFee(fees), market.tastes, false), market.cost, market.handset);
            return accounts.discounted(Accounts.own(accounts.profit, 0));
        };
        Random random = new Random(1);
        for (int attempt = 0; attempt < 60; attempt++) {
            double[] fees = offers.fee().clone();
            double level = 0.03 * random.nextGaussian();
            double spread = attempt % 3 * 0.01;
            IntStream.range(0, market.fee.length)
                    .filter(cell -> cell % economy.products < economy.handsets)
                    .forEach(cell -> fees[cell] += level + spread * random.nextGaussian());
            assertThat(profit.applyAsDouble(fees)).isLessThan(profit.applyAsDouble(offers.fee()));
        }
    }

    @Test
    void aBanIsASurpriseThatSparesSignedContractsAndRaisesFees() {
        Study study = study("simulation.pricing=equilibrium", "simulation.markets=1");
        List<Tick> without = Fixtures.play(study);
        List<Tick> with = Fixtures.play(study.with(List.of("simulation.interventions=[{tick: 6, scale: {etf: 0}}]")));
        assertThat(Fixtures.fingerprint(with.subList(0, 5))).isEqualTo(Fixtures.fingerprint(without.subList(0, 5)));
        assertThat(outcome(with, 3)[7]).isPositive();
        assertThat(outcome(with, 3)[8]).isZero();
        assertThat(outcome(with, 1)[9]).isGreaterThan(outcome(without, 1)[9] + 0.1);
        assertThat(outcome(with, 2)[8]).isGreaterThan(outcome(without, 2)[8] + 0.01);
    }

    @Test
    void aBanFromTheStartPlaysAsThePolicySaysItWill() {
        Study study = study("simulation.markets=1", "simulation.consumers=300000");
        Value policy = ask(study, withDelta(study, rows(study)), "policy", "etf: 0");
        List<Tick> banned = Fixtures.play(study.with(List.of("simulation.interventions=[{tick: 1, scale: {etf: 0}}]")));
        assertThat(Averages.mean(outcome(banned, 0)))
                .isCloseTo(numbers(policy, "changed", "coverage")[0], within(0.002));
        assertThat(Averages.mean(outcome(banned, 1))).isCloseTo(numbers(policy, "changed", "churn")[0], within(0.002));
    }

    @Test
    void aProductThatNobodyHoldsIsCarried() {
        Study study = study("simulation.consumers=150", "spec.future=constant");
        Data data = rows(study);
        long unheld = Arrays.stream(data.table(ContractsProducts.TABLE).numbers(ContractsProducts.UNOBSERVED))
                .filter(flag -> flag == 1)
                .count();
        assertThat(unheld).isPositive();
        Estimate estimate = Fixtures.fit(study, data);
        assertThat(estimate.status()).isEqualTo(Status.CONVERGED);
        assertThat(estimate.observations()).isEqualTo((double) (data.rows() - unheld));
        assertThat(Arrays.stream(numbers(ask(study, data, "shares", ""), "delta"))
                        .filter(Double::isNaN))
                .hasSize((int) unheld);
    }

    @Test
    void aRestoredMarketAnswersASurpriseAsTheOriginalDoes() {
        Study study = study(TYPES)
                .with(List.of(
                        "simulation.pricing=equilibrium",
                        "simulation.consumers=500",
                        "simulation.interventions=[{tick: 2, scale: {etf: 0.5}}, {tick: 4, set:"
                                + " {utility.price: -7}}]"));
        restores(study.plannedGame());
    }

    private static <M, F, C> void restores(PlannedGame<M, F, C> plannedGame) {
        GameState<M, F, C> world = new GameState<>(plannedGame);
        IntStream.range(0, 3).forEach(tick -> world.next(Workers.ALONE));
        Game<M, F, C> game = plannedGame.game();
        GameState<M, F, C> copy = GameState.restore(
                plannedGame,
                IntStream.rangeClosed(1, game.markets())
                        .mapToObj(m -> new MarketTick(
                                m,
                                3,
                                new Data(Stream.concat(
                                                game.saveMarket(world.market(m).market()).tables().stream(),
                                                Stream.of(game.saveCohort(world.market(m)
                                                        .cohorts()
                                                        .get(0))))
                                        .toList()),
                                new double[0]))
                        .toList());
        for (int tick = 4; tick <= 6; tick++) {
            assertThat(Fixtures.fingerprint(List.of(copy.next(Workers.ALONE))))
                    .isEqualTo(Fixtures.fingerprint(List.of(world.next(Workers.ALONE))));
        }
    }

    @Test
    void theRowsChangeOnlyWithTheVersion() {
        Study study = study(TYPES)
                .with(List.of(
                        "simulation.pricing=equilibrium",
                        "simulation.consumers=500",
                        "simulation.interventions=[{tick: 5, scale: {etf: 0}}]"));
        assertThat(study.plannedGame().game().version() + " " + Fixtures.fingerprint(Fixtures.play(study)))
                .isEqualTo("2 9027e3034e1bf7f4fe84276a91559dae1f20151c253871e23b0f3756949d628a");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "simulation.ticks=forever | plan against its last tick",
                "simulation.ticks=5000 | the limit is",
                "spec.discount=1 | is no discount factor",
                "spec.effects=[handset] | absorb a constant",
                "spec.utility=[const, quality, fee*quality] | follows 'fee'",
                "spec.instruments=[wage, etf*parts] | follows 'etf'",
                "spec.etf_schedule=[1] | ages 1 to 3",
                "spec.types={a: 0.5, b: 0.6} | sum to 1.1",
                "parameters.utility.price=1 | is not negative",
                "simulation.interventions=[{tick: 2, scale: {ets: 0}}] | etf",
                "estimators=[{gmm: {window: 5}}] | window"
            })
    void refuses(String change, String words) {
        assertThatThrownBy(() -> study(change).plannedGame())
                .isInstanceOf(InputException.class)
                .hasMessageContaining(words);
    }
}
