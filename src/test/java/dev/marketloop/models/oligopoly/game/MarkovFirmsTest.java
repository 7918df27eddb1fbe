package dev.marketloop.models.oligopoly.game;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Term;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.OutcomeMeans;
import dev.marketloop.model.game.Tick;
import dev.marketloop.models.oligopoly.economics.MarkovEquilibrium;
import dev.marketloop.models.oligopoly.economics.MarkovStage;
import dev.marketloop.models.oligopoly.economics.PricingRules;
import dev.marketloop.models.oligopoly.economics.PricingRules.Rule;
import dev.marketloop.models.oligopoly.economics.PricingRules.Seller;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MarkovFirmsTest {
    private static final String PATIENT = "simulation.policies={all: {markov: 0.9}}";
    private static final int MARKETS = 30;
    private static final int CONSUMERS = 2000;

    /** Two firms with a cost of 1 and no shocks but the consumers'. */
    private static Study duopoly(String... overrides) {
        return Fixtures.oligopoly(Stream.concat(
                        Stream.of(
                                "parameters.utility.stay=2",
                                "parameters.utility.quality=0",
                                "parameters.cost.wage=0",
                                "parameters.sigma.cost=0",
                                "simulation.firms=2",
                                "simulation.entry=false",
                                "simulation.markets=" + MARKETS,
                                "simulation.consumers=" + CONSUMERS,
                                "simulation.ticks=60",
                                "questions=[]"),
                        Stream.of(overrides))
                .toArray(String[]::new));
    }

    /** Firm 1's margins in each market, discounted at 0.8 from tick 1. */
    private static double[] earnings(List<Tick> ticks) {
        double[] sums = new double[MARKETS];
        for (Tick tick : ticks) {
            Data rows = tick.rows();
            Table choices = rows.table("choices");
            for (int row = 0; row < choices.rows(); row++) {
                int market = (int) choices.column("market").number(row) - 1;
                if (choices.column("to").number(row) == 1) {
                    sums[market] += Math.pow(0.8, tick.number() - 1)
                            * choices.column("count").number(row)
                            * (rows.table("offers").column("price").number(2 * market) - 1);
                }
            }
        }
        return sums;
    }

    private static double mean(double[] values) {
        return Arrays.stream(values).average().orElseThrow();
    }

    private static double error(double[] values) {
        return Averages.spread(values) / Math.sqrt(values.length - 1.0);
    }

    private static double outcome(Study study, String name, int from) {
        List<String> names = Term.names(study.description().outcomes());
        OutcomeMeans means = new OutcomeMeans(names.size());
        Fixtures.play(study).stream().skip(from - 1L).forEach(means::add);
        return means.means()[names.indexOf(name)];
    }

    @ParameterizedTest
    @CsvSource({
        "{markov: 0.8}, MARKOV, 0.8",
        "nash, NASH, 0",
        "{markup: 0.7}, HELD, 1.05",
        "{forward: 0.8}, FORWARD, 0.8"
    })
    void aFirmEarnsItsValueAndLosesByDeviatingForATick(String rival, Rule rule, double number) {
        String policies = "simulation.policies={1: {markov: 0.8}, 2: " + rival + "}";
        PricingRules rules = PricingRules.of(
                2, List.of(new Seller(1, 1.5, 1.5, Rule.MARKOV, 0.8), new Seller(2, 1.5, 1.5, rule, number)));
        MarkovStage stage = new MarkovStage(rules);
        double margin = stage.solve(
                        new double[2],
                        MarkovEquilibrium.solve(rules, MarkovEquilibrium.Accuracy.ANSWER)
                                .values(),
                        1e-10)[0];
        double[] earned = earnings(Fixtures.play(duopoly(policies)));
        assertThat(mean(earned))
                .isCloseTo(
                        stage.value(new PricingRules.Planner(1, 0.8)) * CONSUMERS / 1.5, within(3.3 * error(earned)));

        // A held price would be seen by a rival that looks ahead, so that one is held at its own price too.
        for (double change : new double[] {-0.15, 0.15}) {
            String held = "{1: " + (1 + margin / 1.5 + change)
                    + (rule == Rule.MARKOV ? ", 2: " + (1 + margin / 1.5) : "") + "}";
            double[] gains = Matrices.plus(
                    earnings(Fixtures.play(duopoly(
                            policies,
                            "simulation.interventions=[{tick: 1, price: " + held
                                    + "}, {tick: 2, price: {all: free}}]"))),
                    -1,
                    earned);
            assertThat(mean(gains)).isNegative();
        }
    }

    @Test
    void atADiscountOfZeroTheGameIsTheStaticOne() {
        String[] keys = {
            "simulation.markets=5", "simulation.ticks=10", "simulation.interventions=[{tick: 4, merge: [1, 2]}]"
        };
        Study plain = Fixtures.oligopoly(keys);
        assertThat(Fixtures.fingerprint(Fixtures.play(plain.with(List.of("simulation.policies={all: {markov: 0}}")))))
                .isEqualTo(Fixtures.fingerprint(Fixtures.play(plain)));
    }

    @Test
    void aFormulaOfCostIsExpectedJustAsAMarkupIs() {
        List<String> fingerprints = Stream.of("{markup: 0.5}", "{price: 'cost * 1.5'}")
                .map(rival -> duopoly(
                        "simulation.policies={1: {markov: 0.9}, 2: " + rival + "}",
                        "simulation.ticks=4",
                        "parameters.sigma.cost=0.1"))
                .map(study -> Fixtures.fingerprint(Fixtures.play(study)))
                .toList();
        assertThat(fingerprints.get(0)).isEqualTo(fingerprints.get(1));
    }

    @Test
    void aMergerToMonopolyRaisesPatientFirmsProfitAndLowersMyopicOnes() {
        for (boolean patient : new boolean[] {true, false}) {
            Study apart = duopoly(
                    patient ? PATIENT : "simulation.policies={all: nash}",
                    "simulation.ticks=30",
                    "parameters.utility.stay=2.4",
                    "simulation.markets=5");
            Study merged = apart.with(List.of("simulation.interventions=[{tick: 5, merge: [1, 2]}]"));
            assertThat(outcome(merged, "profit", 20) > outcome(apart, "profit", 20))
                    .isEqualTo(patient);
        }
    }

    @Test
    void aPatientMonopolistPaysASunkCostThatOneTickWouldNotCover() {
        Study myopic = duopoly(
                "simulation.firms=1",
                "simulation.entry=true",
                "simulation.ticks=10",
                "parameters.fixed.const=5",
                "parameters.fixed.new=3");
        assertThat(outcome(myopic, "active_firms", 1)).isLessThan(0.3);
        Study patient = myopic.with(List.of(PATIENT));
        assertThat(outcome(patient, "active_firms", 1)).isGreaterThan(0.97);
        assertThat(outcome(patient.with(List.of("parameters.fixed.new=7")), "active_firms", 1))
                .isZero();
    }

    @Test
    void everyKindOfRivalEntryAndAMergerPlayTogether() {
        Study study = Fixtures.oligopoly(
                "parameters.utility.stay=1",
                "parameters.sigma.xi=0.2",
                "simulation.markets=2",
                "simulation.ticks=8",
                "simulation.policies={all: {markov: 0.9}, 2: nash, 3: best-response, 4: {price: 'rivals_min'}}",
                "simulation.interventions=[{tick: 4, merge: [1, 2]}]");
        assertThat(outcome(study, "active_firms", 1)).isBetween(2.0, 5.0);
        assertThat(outcome(study, "no_equilibrium", 1)).isZero();
    }

    @Test
    void whatCannotBeSolvedStopsAtOnce() {
        assertThatThrownBy(() -> duopoly(PATIENT, "simulation.firms=6").plannedGame())
                .isInstanceOf(InputException.class)
                .hasMessageContaining("at most 5");
        assertThatThrownBy(
                        () -> duopoly("simulation.policies={all: {markov: 1}}").plannedGame())
                .isInstanceOf(InputException.class)
                .hasMessageContaining("below 1");
        assertThatThrownBy(() -> Fixtures.play(duopoly(PATIENT, "parameters.utility.stay=4")))
                .isInstanceOf(Failure.class)
                .hasMessageContainingAll("tick 1", "two accuracies", "{all: nash}");
    }

    @Test
    void aWhatIfSaysWhichFirmsItPlayed() {
        String question = "questions=[{ask: what-if, ticks: 2, interventions: [{tick: 1, set: {utility.stay: 0}}]}]";
        assertThat(Batch.solve(duopoly(question), 1).toValue().toString()).contains("The firms are myopic");
        assertThat(Batch.solve(duopoly(question, PATIENT), 1).toValue().toString())
                .contains("The firms are patient");
        String changes =
                "simulation.interventions=[{tick: 1, policy: {all: {markov: 0.9}}}, {tick: 2, policy: {2: best-response}}]";
        assertThat(Batch.solve(duopoly(question, changes), 1).toValue().toString())
                .contains("The firms are patient", "From tick 2 some firms are patient", "expect myopic best replies")
                .doesNotContain("are myopic");
    }

    @Test
    void aWhatIfPlaysTheFirmsWhoseCostsWereEstimated() {
        Study open = duopoly(
                "parameters.sigma.cost=0.1",
                "simulation.markets=10",
                "simulation.ticks=20",
                "estimators=[{structural: {discount: 0.9}}]",
                "questions=[{name: q, ask: what-if, from: 10, interventions: [{tick: 1, set: {utility.stay: 0}}]}]");
        Study patient = open.with(List.of(PATIENT));
        Data rows = Fixtures.rows(patient);
        Value result = Batch.fit(open, rows, 1).toValue();
        assertThat(Fixtures.number(result, "answers/q/price/baseline"))
                .isCloseTo(outcome(patient, "price", 10), within(0.02));
        assertThat(result.toString()).contains("The firms are patient").doesNotContain("The costs were estimated");

        assertThat(Batch.fit(open.with(List.of("simulation.policies={all: nash}")), rows, 1)
                        .toValue()
                        .toString())
                .contains("estimated for firms with a discount of 0.9, but this answer plays myopic firms");
        assertThat(Batch.fit(patient.with(List.of("estimators=[{structural: {steps: 2}}]")), Fixtures.rows(open), 1)
                        .toValue()
                        .toString())
                .contains("estimated for myopic firms, but this answer plays firms with a discount of 0.9");
    }

    @Test
    void aPolicyGivenAtTheFirstTickMeetsTheEstimatorsAssumption() {
        String change = "simulation.interventions=[{tick: %s, policy: {all: {markov: 0.9}}}]";
        assertThat(Stream.of("1", "2", "1, markets: [1]")
                        .map(when -> FirmKinds.allDiscountAt(
                                duopoly(change.formatted(when)).plan(), 0.9)))
                .containsExactly(true, false, false);
    }
}
