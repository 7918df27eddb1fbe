package dev.marketloop.models.contracts;

import static dev.marketloop.models.contracts.ContractsSamples.ask;
import static dev.marketloop.models.contracts.ContractsSamples.study;
import static dev.marketloop.models.contracts.ContractsSamples.withColumn;
import static dev.marketloop.models.contracts.ContractsSamples.withDelta;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.Tick;
import dev.marketloop.models.contracts.economics.ConsumerType;
import dev.marketloop.models.contracts.economics.Offers;
import dev.marketloop.models.contracts.game.ContractsEconomy;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HandsetMoneyTest {
    private static final Study SMALL = study(
            "simulation.markets=1",
            "simulation.ticks=5",
            "simulation.handsets=2",
            "spec.horizon=3",
            "spec.lead_in=2",
            "spec.future=constant");
    private static final Data ROWS = withDelta(SMALL, Fixtures.rows(SMALL));

    /** Handset money and termination fees, discounted, from every holding's every choice. The list price is 0.4. */
    private static double[] counted(double etf, boolean subsidy, double[] costs) {
        ContractsEconomy economy = new ContractsEconomy(ContractsSamples.terms(SMALL), SMALL.plan());
        double[] prices =
                subsidy ? economy.handsetPrice(1) : ROWS.table("products").numbers("list_price");
        Plainly plainly = new Plainly(
                Offers.of(
                        economy.terms,
                        economy.grid,
                        economy.delta(1, SMALL.parameters()),
                        economy.fee(1),
                        prices,
                        Matrices.times(etf, economy.etf())),
                ConsumerType.all(economy.terms, SMALL.parameters()).get(0));
        double[] money = new double[2];
        for (int t = 0; t < 5; t++) {
            for (int j = 0; j < 6; j++) {
                money[0] +=
                        Math.pow(0.95, t) * plainly.signings[6 * (t + 2) + j] * (prices[6 * t + j] - costs[6 * t + j]);
            }
            money[1] += Math.pow(0.95, t) * plainly.etfRevenue[t + 2];
        }
        return money;
    }

    @ParameterizedTest
    @CsvSource({"true,false", "false,false", "true,true", "false,true"})
    void totalProfitCountsEachSigningsPriceLessItsCost(boolean subsidy, boolean ownCosts) {
        double[] costs = IntStream.range(0, 30)
                .mapToDouble(row -> ownCosts ? 0.2 + 0.005 * row : 0.4)
                .toArray();
        Value policy = ask(
                SMALL,
                ownCosts ? withColumn(ROWS, "handset_cost", costs) : ROWS,
                "policy",
                "etf: 0, subsidy: " + subsidy);
        double[] before = counted(1, true, costs);
        double[] after = counted(0, subsidy, costs);
        assertThat(before[0]).isLessThan(-0.01);
        for (String side : List.of("baseline", "changed")) {
            double[] money = side.equals("baseline") ? before : after;
            assertThat(Fixtures.number(policy, side + "/handset_profit")).isCloseTo(money[0], within(1e-10));
            double total = Fixtures.number(policy, side + "/profit") + money[0] + money[1];
            assertThat(Fixtures.number(policy, side + "/total_profit")).isCloseTo(total, within(1e-10));
            assertThat(List.of("A", "B", "C").stream()
                            .mapToDouble(
                                    carrier -> Fixtures.number(policy, side + "/carriers/" + carrier + "/total_profit"))
                            .sum())
                    .isCloseTo(total, within(1e-10));
        }
        assertThat(Fixtures.number(policy, "baseline/total_profit")
                        - Fixtures.number(policy, "break_even_cost") * before[1])
                .isCloseTo(Fixtures.number(policy, "changed/total_profit"), within(1e-10));
    }

    @Test
    void aRentedHandsetsCostIsNotCountedTwice() {
        assertThat(Fixtures.number(ask(SMALL, ROWS, "policy", "rental: true"), "changed/handset_profit"))
                .isZero();
    }

    @Test
    void withNoCostHandsetsAreSoldAtCostWithAWarning() {
        Study study = SMALL.with(List.of("questions=[{ask: policy, etf: 0}]"));
        Data bare = ContractsSamples.changed(ROWS, table -> {
            List<String> kept = table.names().stream()
                    .filter(name -> !name.equals("list_price"))
                    .toList();
            return new Table(
                    table.name(), kept, kept.stream().map(table::column).toList());
        });
        Question.Answer answer = study.questions().get(0).answer(Fixtures.inquiry(study, bare));
        assertThat(Fixtures.number(answer.value(), "difference/handset_profit")).isZero();
        assertThat(answer.warnings()).anyMatch(warning -> warning.contains("handset_cost"));
    }

    @ParameterizedTest
    @CsvSource({"simulation.list_price=0.3", "'simulation.covariates.handset_cost={uniform: [0.1, 0.6]}'"})
    void theGamesConsumersPayWhatThePolicyCounts(String cost) {
        Study study = study(
                "simulation.markets=1",
                "simulation.consumers=200000",
                "simulation.ticks=6",
                "simulation.pricing=equilibrium",
                "spec.future=constant",
                cost);
        List<Tick> ticks = Fixtures.play(study);
        Value policy = ask(study, withDelta(study, Fixtures.rows(ticks)), "policy", "");
        for (int k : new int[] {6, 7}) {
            double played = IntStream.range(0, 6)
                    .mapToDouble(t ->
                            Math.pow(0.95, t) * ticks.get(t).markets().get(0).outcomes()[k])
                    .sum();
            assertThat(played)
                    .isCloseTo(
                            Fixtures.number(
                                    policy,
                                    "baseline/"
                                            + study.description()
                                                    .outcomes()
                                                    .get(k)
                                                    .name()),
                            within(0.003));
        }
    }
}
