package dev.marketloop.models.tariffs.game;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.demand.PriceEquilibrium;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.Tick;
import dev.marketloop.models.tariffs.TariffsSpec;
import dev.marketloop.models.tariffs.Telephones;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.TariffsSample;
import dev.marketloop.models.tariffs.data.UtilitySpec;
import dev.marketloop.models.tariffs.economics.ExpectedProfits;
import dev.marketloop.models.tariffs.economics.HouseholdMix;
import dev.marketloop.models.tariffs.economics.PlanChoice;
import dev.marketloop.models.tariffs.economics.PlanDemand;
import dev.marketloop.models.tariffs.economics.QuadratureAccuracy;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class TariffsGameTest {
    private static double mean(List<Tick> ticks, int outcome) {
        return ticks.stream()
                .flatMap(tick -> tick.markets().stream())
                .mapToDouble(market -> market.outcomes()[outcome])
                .average()
                .orElseThrow();
    }

    @Test
    void theFingerprintIsPinnedToTheVersion() {
        Study study = Telephones.study(
                "simulation.pricing=equilibrium",
                "simulation.markets=1",
                "simulation.ticks=3",
                "simulation.entrants=[att, mci]",
                "simulation.interventions=[{tick: 2, enter: att}, {tick: 3, withdraw: inc-flat}]");
        assertThat(study.plannedGame().game().version() + " " + Fixtures.fingerprint(Fixtures.play(study)))
                .isEqualTo("2 58be00846e803aca509506126e68866e8a849b233d7b5c7edcb0d7b33aa5a00e");
    }

    @Test
    void theGainIsThatOfSimulatedHouseholdsAndItsPartsSumToIt() {
        Study study = Telephones.study("simulation.consumers=1000", "simulation.ticks=20", "simulation.markets=2");
        List<Tick> today = Fixtures.play(study);
        List<Tick> alone = Fixtures.play(study.with(List.of("simulation.entrants=[att, mci]")));
        Value answer = Telephones.solve(study, Fixtures.rows(today), "{ask: welfare, decompose: true}")
                .value();
        assertThat(answer.at("parts").reals().sum()).isCloseTo(Fixtures.number(answer, "gain"), within(1e-12));
        for (String key : List.of("gain", "bill_saving")) {
            int outcome = key.equals("gain") ? 4 : 0;
            double[] gaps = IntStream.range(0, 20)
                    .mapToDouble(t -> (outcome == 0 ? -1 : 1)
                            * (mean(today.subList(t, t + 1), outcome) - mean(alone.subList(t, t + 1), outcome)))
                    .toArray();
            double mean = Arrays.stream(gaps).average().orElseThrow();
            double error = Math.sqrt(
                    Arrays.stream(gaps).map(gap -> (gap - mean) * (gap - mean)).sum() / (19 * 20));
            assertThat(error).isLessThan(0.05);
            assertThat(Fixtures.number(answer, key)).isCloseTo(mean, within(3 * error));
        }
    }

    @Test
    void gainsGivenBillsAverageToTheGainAndTellPlansApart() {
        Study study = Telephones.study("simulation.consumers=1500", "simulation.markets=1");
        Data data = Fixtures.rows(study);
        Value given = Telephones.solve(
                        study, data, "{ask: welfare, without_plans: [att-bundle], given: bill, by: plan}")
                .value();
        assertThat(Fixtures.number(given, "gain"))
                .isCloseTo(
                        Fixtures.number(
                                Telephones.solve(study, data, "{ask: welfare, without_plans: [att-bundle]}")
                                        .value(),
                                "gain"),
                        within(3 * Fixtures.number(given, "gain_sd") / Math.sqrt(1500)));
        assertThat(Fixtures.number(given, "groups/att-bundle/gain"))
                .isGreaterThan(10 * Fixtures.number(given, "groups/inc-metered/gain"));
    }

    @Test
    void noFirmGainsByLeavingItsEquilibriumFees() {
        Study study = Telephones.starter("simulation.pricing=equilibrium", "simulation.costs={line: 4, calls: 0.03}");
        TariffsSetup setup = new TariffsSetup(((TariffsSpec) study.specification()).spec(), study.plan());
        PlanDemand demand = new PlanDemand(setup.spec, study.parameters());
        List<Offer> menu = new TariffsMarket(setup, 1).with(demand).intended();
        HouseholdMix mix = setup.survey(1);
        SplittableRandom random = new SplittableRandom(1);
        for (String firm : setup.firms) {
            ToDoubleFunction<List<Offer>> profit =
                    offers -> mix.mean(Workers.ALONE, Progress.NONE, member -> new double[] {
                        Arrays.stream(ExpectedProfits.of(
                                                demand.choice(member.segment(), offers),
                                                Map.of(firm, setup.costs.get(firm)),
                                                QuadratureAccuracy.ANSWER)
                                        .profits())
                                .sum()
                    })[0];
            double own = profit.applyAsDouble(menu);
            for (int trial = 1; trial <= 200; trial++) {
                double reach = trial / 20.0;
                assertThat(profit.applyAsDouble(menu.stream()
                                .map(offer -> offer.firm().equals(firm)
                                        ? offer.withFee(offer.fee() + random.nextDouble(-reach, reach))
                                        : offer)
                                .toList()))
                        .isLessThan(own + 1e-7);
            }
        }
    }

    @Test
    void interventionsChangeTheMenuAndSurviveASnapshot() {
        Study study = Telephones.starter(
                "simulation.markets=1",
                "simulation.ticks=4",
                "simulation.entrants=[rival]",
                "simulation.pricing=equilibrium",
                "simulation.costs={line: 2, calls: 0.03}",
                "simulation.interventions=[{tick: 2, enter: rival}, {tick: 3, withdraw: block}, {tick: 4, reprice:"
                        + " {flat: {fee: 15}}}]");
        List<Table> menus = Fixtures.play(study).stream()
                .map(tick -> tick.rows().table("plans"))
                .toList();
        assertThat(menus).extracting(Table::rows).containsExactly(2, 4, 3, 3);
        assertThat(menus.get(1).numbers("fee")[0]).isLessThan(menus.get(0).numbers("fee")[0]);
        assertThat(menus.get(3).numbers("fee")[2]).isEqualTo(15);
        TariffsSetup setup = new TariffsSetup(((TariffsSpec) study.specification()).spec(), study.plan());
        PlanDemand demand = new PlanDemand(setup.spec, study.parameters());
        TariffsMarket market = new TariffsMarket(setup, 1).with(demand);
        market.enter("rival");
        market.withdraw("block");
        market.reprice(Map.of("flat", new double[] {15, Double.NaN, Double.NaN}));
        assertThat(new TariffsMarket(setup, 1)
                        .restore(market.save())
                        .with(demand)
                        .intended())
                .isEqualTo(market.intended());
        assertThatThrownBy(() -> study.with(List.of("simulation.interventions=[{tick: 2, withdraw: [metered, block]}]"))
                        .plannedGame())
                .hasMessageContaining("no plan");
    }

    @Test
    void theBestMenuBeatsEveryPointOfAGrid() {
        Study study = Telephones.starter("simulation.markets=1", "simulation.covariates.income={values: [3]}");
        Data data = Fixtures.rows(study);
        Value best = Telephones.solve(
                        study,
                        data,
                        "{ask: best-menu, firm: incumbent, costs: {line: 4, calls: 0.03}, plans: {block: {fee: [5,"
                                + " 25], calls_price: [0, 0.2], calls_allowance: [20, 220]}}}")
                .value();
        TariffsSample sample = new TariffsSample(((TariffsSpec) study.specification()).spec(), data);
        PlanChoice today = new PlanDemand(sample.spec, study.parameters()).choice(sample.segments.get(0));
        ToDoubleFunction<double[]> profit = terms -> {
            // Plain sums over a, which share nothing with the product's quadrature.
            PlanChoice choice = new PlanChoice(
                    today.tastes(),
                    today.offers().stream()
                            .map(offer -> offer.plan().equals("block") ? offer.with(terms) : offer)
                            .toList(),
                    today.appeal());
            double sum = 0;
            for (int i = -120; i <= 120; i++) {
                double[] a = {Math.exp(today.tastes().mean()[0] + 0.47 * i / 20)};
                double[] probabilities = choice.probabilities(a);
                for (int j = 0; j < 2; j++) {
                    double[] usage = {choice.tariff(j, 0).usage(a[0], 500)};
                    sum += Normal.density(i / 20.0)
                            / 20
                            * probabilities[j]
                            * (choice.offers().get(j).bill(usage) - 4 - 0.03 * usage[0]);
                }
            }
            return sum;
        };
        double found = profit.applyAsDouble(
                Arrays.copyOf(best.at("menu", "block").reals().toArray(), 3));
        assertThat(Fixtures.number(best, "profit")).isCloseTo(found, within(1e-3));
        double top = 0;
        for (int fee = 0; fee <= 20; fee++) {
            for (int price = 0; price <= 10; price++) {
                for (int allowance = 0; allowance <= 10; allowance++) {
                    top = Math.max(
                            top, profit.applyAsDouble(new double[] {5 + fee, 0.02 * price, 20 + 20 * allowance}));
                }
            }
        }
        assertThat(found).isBetween(top - 1e-3, top + 0.05);
    }

    /** From the listed fees the iteration stops where the entrant would earn more by pricing its bundle out of the market. */
    @Test
    void noFeeOnAGridGainsMoreThanTheRegret() {
        Study study =
                Telephones.study("simulation.pricing=equilibrium", "simulation.markets=1", "simulation.entrants=[mci]");
        UtilitySpec spec = ((TariffsSpec) study.specification()).spec();
        TariffsSetup setup = new TariffsSetup(spec, study.plan());
        FeeEquilibrium market = new FeeEquilibrium(
                new PlanDemand(spec, study.parameters()), setup.costs, setup.survey(1), setup.maxFee);
        List<Offer> menu = setup.listed(1).stream()
                .filter(offer -> !offer.firm().equals("mci"))
                .toList();
        FeeGame game = new FeeGame(market, menu, IntStream.range(0, menu.size()).toArray());
        ToDoubleFunction<double[]> largestGain = fees -> {
            double largest = 0;
            for (int[] owned : game.portfolios()) {
                double today = game.profit(fees, owned);
                for (int j : owned) {
                    for (double fee = 4; fee < setup.maxFee; fee *= 1.25) {
                        double[] tried = fees.clone();
                        tried[j] = fee;
                        largest = Math.max(largest, game.profit(tried, owned) / today - 1);
                    }
                }
            }
            return largest;
        };
        double[] local = game.localSolution(
                        menu.stream().mapToDouble(Offer::fee).toArray(), game.free())
                .orElseThrow();
        PriceEquilibrium solved = PriceEquilibrium.from(game, local);
        assertThat(largestGain.applyAsDouble(local)).isGreaterThan(0.01);
        assertThat(largestGain.applyAsDouble(solved.prices())).isLessThan(solved.regret() + game.tolerance());
    }
}
