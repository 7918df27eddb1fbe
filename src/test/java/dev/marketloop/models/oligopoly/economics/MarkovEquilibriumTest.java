package dev.marketloop.models.oligopoly.economics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Value;
import dev.marketloop.models.oligopoly.economics.MarkovEquilibrium.Accuracy;
import dev.marketloop.models.oligopoly.economics.PricingRules.Planner;
import dev.marketloop.models.oligopoly.economics.PricingRules.Rule;
import dev.marketloop.models.oligopoly.economics.PricingRules.Seller;
import dev.marketloop.runtime.batch.Batch;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class MarkovEquilibriumTest {
    private static Value ask(double stay, double discount, int firms) {
        String list = IntStream.range(0, firms)
                .mapToObj(j -> "{firm: f" + j + ", cost: 1.284025, quality: 0}")
                .collect(Collectors.joining(", "));
        return Batch.solve(
                        Fixtures.oligopoly(
                                "parameters.utility.stay=" + stay,
                                "questions=[{name: q, ask: steady-state, discount: " + discount + ", firms: [" + list
                                        + "]}]"),
                        1)
                .toValue();
    }

    @ParameterizedTest
    @CsvSource({"0, 0, 2.228", "1, 0, 2.346", "2, 0, 2.644", "0, 0.9, 2.228", "1, 0.9, 2.151", "2, 0.9, 2.218"})
    void twoLikeFirmsRestAtTheKnownPrices(double stay, double discount, double price) {
        Value answer = Fixtures.at(ask(stay, discount, 2), "answers/q");
        assertThat(answer.at("prices").reals().toArray()).containsExactly(new double[] {price, price}, within(6e-4));
        assertThat(answer.at("exact")).isEqualTo(new Value.Flag(true));
        assertThat(Fixtures.number(answer, "regret")).isBetween(0.0, 1e-6);
    }

    @ParameterizedTest
    @CsvSource({"3, 2", "4, 2"})
    void noPriceIsGivenWhereAccuraciesDisagree(double stay, int firms) {
        Value result = ask(stay, 0.9, firms);
        assertThat(Fixtures.at(result, "answers/q/prices").reals().toArray())
                .hasSize(firms)
                .containsOnly(Double.NaN);
        assertThat(Fixtures.at(result, "answers/q/exact")).isEqualTo(new Value.Flag(false));
        assertThat(result.toString()).contains("There are no prices", "two accuracies");
    }

    @Test
    void limitsAreRefused() {
        assertThatThrownBy(() -> ask(1, 0.9, 6))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("at most 5");
        assertThatThrownBy(() -> ask(1, 1, 2))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("below 1");
        assertThat(Fixtures.at(ask(1, 0, 6), "answers/q/prices").reals())
                .hasSize(6)
                .allMatch(Double::isFinite);
    }

    /** Plain value iteration on a grid of shares and margins, with a parabola through the best three margins. */
    @Test
    void aMonopolistAgreesWithAGridSearch() {
        double stay = 2;
        int shares = 201;
        double[] values = new double[shares];
        double[] best = new double[shares];
        double[] newcomers = new double[151];
        double[] loyal = new double[newcomers.length];
        Arrays.setAll(newcomers, m -> 1 / (1 + Math.exp(0.02 * m - 1)));
        Arrays.setAll(loyal, m -> 1 / (1 + Math.exp(0.02 * m - 1 - stay)));
        double[] objective = new double[newcomers.length];
        for (int pass = 0; pass < 160; pass++) {
            double[] old = values.clone();
            for (int s = 0; s < shares; s++) {
                int top = 0;
                for (int m = 0; m < objective.length; m++) {
                    double place = s * loyal[m] + (shares - 1 - s) * newcomers[m];
                    int below = (int) place;
                    objective[m] = 0.02 * m * place / (shares - 1)
                            + 0.9 * (old[below] + (place - below) * (old[below + 1] - old[below]));
                    top = objective[m] > objective[top] ? m : top;
                }
                double slope = (objective[top + 1] - objective[top - 1]) / 2;
                double shift = slope / (2 * objective[top] - objective[top + 1] - objective[top - 1]);
                best[s] = 0.02 * (top + shift);
                values[s] = objective[top] + slope * shift / 2;
            }
        }
        PricingRules rules = PricingRules.of(stay, List.of(new Seller(1, 1, 2, Rule.MARKOV, 0.9)));
        MarkovEquilibrium solved = MarkovEquilibrium.solve(rules, Accuracy.ANSWER);
        MarkovStage stage = new MarkovStage(rules);
        for (int s = 0; s < shares; s += 50) {
            assertThat(stage.solve(new double[] {s / 200.0}, solved.values(), 1e-10)[0])
                    .isCloseTo(best[s], within(3e-3));
            assertThat(stage.value(new Planner(1, 0.9))).isCloseTo(values[s], within(1e-3));
        }
    }

    @ParameterizedTest
    @EnumSource(Rule.class)
    void aMergedOwnerEarnsItsValueAndGainsByNoDeviationWhateverItsRival(Rule rule) {
        PricingRules rules = PricingRules.of(
                1.5,
                List.of(
                        new Seller(1, 1.2, 2, Rule.MARKOV, 0.9),
                        new Seller(2, 1, 2, rule, 0.7),
                        new Seller(1, 0.6, 2, Rule.MARKOV, 0.9)));
        MarkovEquilibrium solved = MarkovEquilibrium.solve(rules, Accuracy.ANSWER);
        double[] shares = {0.1, 0.5, 0.2};
        MarkovStage stage = new MarkovStage(rules);
        stage.solve(shares, solved.values(), 1e-10);
        for (Planner planner : rules.planners()) {
            assertThat(stage.value(planner)).isCloseTo(solved.earned(planner, shares), within(1e-3));
        }
        assertThat(solved.regret(solved.rest())).isLessThan(1e-6);
    }

    @Test
    void fiveFirmsOfThreeOwnersEarnTheirValuesAndGainByNoDeviation() {
        PricingRules rules = PricingRules.of(
                1.5,
                IntStream.range(0, 5)
                        .mapToObj(j -> new Seller(j / 2, 1.6 - 0.3 * j, 2, Rule.MARKOV, 0.9))
                        .toList());
        MarkovEquilibrium solved = MarkovEquilibrium.solve(rules, Accuracy.ANSWER);
        double[] shares = {0.1, 0.3, 0.2, 0.05, 0.15};
        MarkovStage stage = new MarkovStage(rules);
        stage.solve(shares, solved.values(), 1e-10);
        assertThat(rules.planners())
                .hasSize(3)
                .allSatisfy(planner ->
                        assertThat(stage.value(planner)).isCloseTo(solved.earned(planner, shares), within(1e-3)));
        assertThat(solved.regret(solved.rest())).isLessThan(1e-6);
    }

    @Test
    void regretShowsValuesThatAreTooCoarse() {
        Seller like = new Seller(1, 1.07, 1.93, Rule.MARKOV, 0.9);
        MarkovEquilibrium rough = MarkovEquilibrium.rough(
                PricingRules.of(2.5, List.of(like, new Seller(2, 1.07, 1.93, Rule.MARKOV, 0.9))), 2);
        assertThat(rough.regret(rough.rest())).isGreaterThan(1e-3);
    }
}
