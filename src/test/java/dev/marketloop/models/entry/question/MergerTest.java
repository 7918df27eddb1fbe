package dev.marketloop.models.entry.question;

import static dev.marketloop.models.entry.estimate.UnselectedMarkets.PAYOFFS;
import static dev.marketloop.models.entry.estimate.UnselectedMarkets.TRUTH;
import static dev.marketloop.models.entry.estimate.UnselectedMarkets.table;
import static dev.marketloop.models.entry.estimate.UnselectedMarkets.with;
import static dev.marketloop.models.entry.estimate.UnselectedMarkets.yaml;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.model.Estimate;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Question;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.EntrantPrices;
import dev.marketloop.models.entry.economics.PricingParameters;
import dev.marketloop.models.entry.estimate.ExogenousEstimator;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;

class MergerTest {
    private static final PricingParameters RULES = PricingParameters.of(PAYOFFS, TRUTH);
    private static final Table TABLE = table(1500, 5, 1);
    private static final EntryMarkets MARKETS = EntryMarkets.of(PAYOFFS, Data.of(TABLE));
    private static final List<MergerEffect> EFFECTS = MergerEffect.all(MARKETS.names);
    private static final MergerScenario APART = MergerScenario.of(PAYOFFS, MARKETS, 3, 1, false, Map.of());
    private static final MergerScenario OWNED = MergerScenario.of(PAYOFFS, MARKETS, 3, 1, true, Map.of());
    private static final MergerScenario GAINS =
            MergerScenario.of(PAYOFFS, MARKETS, 3, 1, true, Map.of("quality", Math::max));
    private static final MergerPlays PLAYS = new MergerPlays(APART, List.of(GAINS), EFFECTS, 6000, 1);
    private static final int PAIR = 0b1010;

    private static Question.Answer ask(String keys, Table table, Estimate estimate, Workers workers) {
        return new EntryMergerQuestion(PAYOFFS, yaml(keys))
                .answer(new Question.Inquiry(
                        TRUTH,
                        new ExogenousEstimator(PAYOFFS, false, yaml("{}")),
                        estimate,
                        Map.of(),
                        () -> Data.of(table),
                        estimate != null,
                        workers,
                        Progress.NONE));
    }

    private static double[] ends(Question.Answer answer, String... path) {
        return answer.value().at(path).reals().toArray();
    }

    @Test
    void theMergedGamesEquilibriaAreThoseOfBruteForce() {
        ScenarioMarket version = new ScenarioMarket(GAINS, RULES);
        int several = 0;
        for (int play = 0; play < PLAYS.played.length; play++) {
            double[] shocks = PLAYS.shocks(play, RULES.factor(), 0);
            double[][] profits = profits(PLAYS.played[play], shocks);
            int[] expected = IntStream.range(0, 32)
                    .filter(y -> IntStream.of(0, 2, 4).allMatch(j -> profits[y][j] >= profits[y ^ 1 << j][j]))
                    .filter(y -> IntStream.of(2, 8, PAIR)
                            .allMatch(move ->
                                    profits[y][1] + profits[y][3] >= profits[y ^ move][1] + profits[y ^ move][3]))
                    .toArray();
            assertThat(version.in(PLAYS.played[play], shocks).equilibria()).isEqualTo(expected);
            for (int y : expected) {
                assertThat(version.result(y).profit())
                        .isCloseTo(Arrays.stream(profits[y]).sum(), within(1e-8));
            }
            several += expected.length > 1 ? 1 : 0;
        }
        assertThat(several).isGreaterThan(100);
    }

    /** Each firm's profit in each outcome, from a price solve for every one. */
    private static double[][] profits(int market, double[] shocks) {
        double[] appeal = new double[5];
        Arrays.setAll(
                appeal,
                j -> EntryMarkets.index(GAINS.utility(), RULES.utility(), 5 * market + j)
                        + shocks[3 * j]
                        - Math.exp(EntryMarkets.index(GAINS.cost(), RULES.cost(), 5 * market + j) + shocks[3 * j + 1]));
        double[][] profits = new double[32][5];
        for (int y = 0; y < 32; y++) {
            EntrantPrices prices = new EntrantPrices(5).solve(appeal, y, new int[] {0, 1, 2, 1, 4});
            for (int j = 0; j < 5; j++) {
                profits[y][j] = 500 * prices.profit(j) - (y >> j & 1) * Math.exp(RULES.fixed()[0] + shocks[3 * j + 2]);
            }
        }
        return profits;
    }

    @Test
    void withNoGainsAndFixedEntryEveryMarketWithBothFirmsIsHurt() {
        ScenarioMarket old = new ScenarioMarket(APART, RULES);
        ScenarioMarket merged = new ScenarioMarket(OWNED, RULES);
        int both = 0;
        for (int play = 0; play < PLAYS.played.length; play++) {
            double[] shocks = PLAYS.shocks(play, RULES.factor(), 0);
            for (int y : old.in(PLAYS.played[play], shocks).equilibria()) {
                ScenarioMarket.Result before = old.result(y);
                ScenarioMarket.Result after =
                        merged.in(PLAYS.played[play], shocks).result(y);
                if ((y & PAIR) == PAIR) {
                    both++;
                    assertThat(after.surplus()).isLessThan(before.surplus());
                    IntStream.range(0, 5)
                            .filter(j -> (y >> j & 1) == 1)
                            .forEach(j -> assertThat(after.prices()[j]).isGreaterThan(before.prices()[j]));
                } else {
                    assertThat(after.surplus()).isEqualTo(before.surplus());
                }
            }
        }
        assertThat(both).isGreaterThan(500);
        Question.Answer answer = ask("{firms: [4, 2], draws: 1}", TABLE, null, Workers.ALONE);
        for (String version : List.of("fixed_entry", "exogenous")) {
            assertThat(ends(answer, version, "price")[0]).isPositive();
            assertThat(ends(answer, version, "consumer_surplus")[1]).isNegative();
            assertThat(ends(answer, version, "entrants")).containsExactly(0, 0);
        }
    }

    @Test
    void noChangeGivesZeros() {
        Question.Answer answer =
                ask("{firms: [1, 2], combine: {quality: sum}, channels: [], draws: 1}", TABLE, null, Workers.ALONE);
        for (Value version : List.of(
                answer.value(), answer.value().at("fixed_entry"), answer.value().at("exogenous"))) {
            for (String key : List.of("price", "profit", "entrants", "consumer_surplus", "firms", "served")) {
                assertThat(version.at(key).reals().toArray()).containsOnly(0);
            }
            assertThat(version.at("transitions", "a_only", "a_only").reals().toArray())
                    .containsOnly(1);
        }
    }

    @Test
    void rangesHoldTheAnswerUnderEachSelectionRule() {
        MergerTally.Ranges ranges =
                PLAYS.at(RULES, Workers.ALONE, done -> {}).get(0).ranges();
        ScenarioMarket old = new ScenarioMarket(APART, RULES);
        ScenarioMarket merged = new ScenarioMarket(GAINS, RULES);
        for (int rule = 0; rule < 3; rule++) {
            List<DoubleSummaryStatistics> means = Stream.generate(DoubleSummaryStatistics::new)
                    .limit(EFFECTS.size())
                    .toList();
            for (int play = 0; play < PLAYS.played.length; play++) {
                double[] shocks = PLAYS.shocks(play, RULES.factor(), 0);
                Optional<ScenarioMarket.Result> before = selected(old.in(PLAYS.played[play], shocks), rule, play);
                Optional<ScenarioMarket.Result> after = selected(merged.in(PLAYS.played[play], shocks), rule, play);
                for (int k = 0; k < EFFECTS.size() && before.isPresent() && after.isPresent(); k++) {
                    DoubleStream.of(EFFECTS.get(k).after().applyAsDouble(after.get())
                                    - EFFECTS.get(k).before().applyAsDouble(before.get()))
                            .filter(Double::isFinite)
                            .forEach(means.get(k));
                }
            }
            for (int k = 0; k < EFFECTS.size(); k++) {
                if (means.get(k).getCount() > 0) {
                    assertThat(means.get(k).getAverage())
                            .as("%s", EFFECTS.get(k).path())
                            .isBetween(ranges.low()[k] - 1e-9, ranges.high()[k] + 1e-9);
                }
            }
        }
        assertThat(ranges.low()[0]).isLessThan(ranges.high()[0]);
    }

    /** At random, the most profitable, or the first mover's. */
    private static Optional<ScenarioMarket.Result> selected(ScenarioMarket version, int rule, int play) {
        return Arrays.stream(version.equilibria())
                .mapToObj(version::result)
                .max(Comparator.comparingDouble(result -> switch (rule) {
                    case 0 -> Draws.of(play, "selection").uniform(result.entrants());
                    case 1 -> result.profit();
                    default -> Integer.reverse(result.entrants()) >>> 1;
                }));
    }

    @Property(tries = 200, seed = "1")
    void aRangedMeansEndsAreThoseOfTheBestSubsets(@ForAll long seed) {
        Random random = new Random(seed);
        int sure = random.nextInt(4);
        double[] lows = random.doubles(7, -1, 1).toArray();
        double[] weights = random.doubles(7, 0.1, 3).toArray();
        RangedMean mean = new RangedMean();
        IntStream.range(0, 7).forEach(i -> mean.add(lows[i], lows[i] + 0.3, weights[i], (sure >> i & 1) == 1));
        DoubleSummaryStatistics all = IntStream.range(1, 128)
                .filter(set -> (set & sure) == sure)
                .mapToObj(set -> IntStream.range(0, 7)
                        .mapToDouble(i -> (set >> i & 1) * weights[i])
                        .toArray())
                .mapToDouble(taken ->
                        Matrices.dot(taken, lows) / Arrays.stream(taken).sum())
                .summaryStatistics();
        assertThat(mean.low()).isCloseTo(all.getMin(), within(1e-12));
        assertThat(mean.high()).isCloseTo(all.getMax() + 0.3, within(1e-12));
    }

    @Test
    void aMarketWithNoEquilibriumIsCounted() {
        ScenarioMarket.Result[] one = {
            new ScenarioMarket(APART, RULES).in(0, new double[15]).result(1)
        };
        MergerTally tally = new MergerTally(EFFECTS);
        tally.add(one, one, false, 3);
        tally.add(one, new ScenarioMarket.Result[0], false, 1);
        assertThat(tally.ranges().toValue(EFFECTS).at("no_equilibrium").reals().toArray())
                .containsExactly(0.25, 0.25);
    }

    @Test
    void marketsArePlayedByWeight() {
        EntryMarkets markets =
                EntryMarkets.of(PAYOFFS, Data.of(with(table(3, 2, 1), "weight", row -> row / 2 * (row / 2))));
        assertThat(new MergerPlays(MergerScenario.of(PAYOFFS, markets, 0, 1, false, Map.of()), List.of(), EFFECTS, 5, 1)
                        .played)
                .containsExactly(1, 2, 2, 2, 2);
    }

    @Test
    void aRepeatedMarketsColumnsAreSummedOnce() {
        Table table = table(1, 2, 1);
        EntryMarkets markets = EntryMarkets.of(PAYOFFS, Data.of(with(table, "frequency", row -> 3)));
        assertThat(MergerScenario.of(PAYOFFS, markets, 0, 1, true, Map.of("quality", Double::sum))
                        .utility()[1])
                .hasSize(6)
                .containsOnly(table.numbers("quality")[0] + table.numbers("quality")[1]);
    }

    @Test
    void aSetWidensTheRangesOnAnyThreadCountAndItsFaultsAreTold() {
        String keys = "{firms: [1, 2], combine: {quality: max}, draws: 1}";
        Estimate set = new Estimate(
                Status.CONVERGED,
                null,
                1,
                0,
                List.of(new Estimate.Bounds(
                        "utility.quality", 0.5, 0.2, Double.POSITIVE_INFINITY, Double.NaN, Double.NaN)),
                new Estimate.Region(List.of(new double[] {0.2}, new double[] {0.9}), List.of()),
                Value.fields(),
                List.of());
        Question.Answer wide = ask(keys, TABLE, set, Workers.ALONE);
        double[] narrow = ends(ask(keys, TABLE, null, Workers.ALONE), "consumer_surplus");
        assertThat(ends(wide, "consumer_surplus")[0]).isLessThan(narrow[0]);
        assertThat(ends(wide, "consumer_surplus")[1]).isGreaterThan(narrow[1]);
        assertThat(String.join(" ", wide.warnings())).contains("no confidence set", "unbounded in utility.quality");
        try (Workers workers = new Workers(3)) {
            assertThat(ask(keys, TABLE, set, workers)).isEqualTo(wide);
        }
    }

    @Test
    void aLikelihoodsErrorWidensTheRangesByTheDeltaMethod() {
        String keys = "{firms: [1, 2], combine: {quality: max}, channels: [quality], draws: 1}";
        List<String> names = PAYOFFS.names(List.of());
        int k = names.indexOf("utility.quality");
        IntFunction<double[]> surplus = hundredths -> {
            DMatrixRMaj covariance = new DMatrixRMaj(names.size(), names.size());
            covariance.set(k, k, hundredths * hundredths / 1e4);
            return ends(
                    ask(
                            keys,
                            TABLE,
                            Estimate.normal(
                                    names, TRUTH.get(names), new Estimate.Covariance(covariance, null), 1500, 0),
                            Workers.ALONE),
                    "consumer_surplus");
        };
        double[] range = ends(ask(keys, TABLE, null, Workers.ALONE), "consumer_surplus");
        double simulation = surplus.apply(0)[1] - range[1];
        double whole = surplus.apply(10)[1] - range[1];
        // The gain is about proportional to the coefficient, whose error here is a fifth of it.
        assertThat(simulation).isPositive();
        assertThat(Math.sqrt(whole * whole - simulation * simulation) / (1.96 * range[1]))
                .isBetween(0.15, 0.35);
    }

    @Test
    void changesByStructureAddUpAndKeepToTheirMarkets() {
        Question.Answer answer = ask("{firms: [1, 2], draws: 2}", TABLE, null, Workers.ALONE);
        // With no gains, a firm that stays alone has no reason to change its price, and with both in it raises it.
        assertThat(ends(answer, "fixed_entry", "price_by_structure", "b", "alone", "alone"))
                .containsOnly(0.0);
        assertThat(ends(answer, "fixed_entry", "price_by_structure", "b", "both", "both")[0])
                .isPositive();
        assertThat(ends(answer, "price_by_structure", "a", "both", "alone")[0]).isPositive();
        assertThat(ends(answer, "entry_by_structure", "1", "both")[1]).isNegative();
        double leaves = Stream.of("b_only", "others_only", "nobody")
                .mapToDouble(after -> ends(answer, "transitions", "both", after)[1])
                .sum();
        assertThat(ends(answer, "entry_by_structure", "1", "both")[0]).isCloseTo(-leaves, within(0.005));
    }

    @Test
    void anEstimateThatTakesEntryAsGivenGivesOnlyTheUsualSimulation() {
        Estimate given = new ExogenousEstimator(PAYOFFS, true, yaml("{}")).fit(MARKETS, Workers.ALONE);
        Question.Answer answer = ask("{firms: [1, 2]}", TABLE, given, Workers.ALONE);
        assertThat(((Value.Fields) answer.value()).fields()).containsOnlyKeys("exogenous");
        assertThat(ends(answer, "exogenous", "price")[0])
                .isPositive()
                .isLessThan(ends(answer, "exogenous", "price")[1]);
    }

    @Test
    void refusesDealsThatMakeNoSense() {
        Map.of(
                        "{firms: [1]}", "takes two firms",
                        "{firms: [1, 9]}", "no firm '9'",
                        "{firms: [1, 2], combine: {size: sum}}", "not a firm's own column",
                        "{firms: [1, 2], channels: [wage]}", "neither 'ownership'",
                        "{firms: [1, 2], draws: 5000}", "Give at most 1333")
                .forEach((keys, message) -> assertThatThrownBy(() -> ask(keys, TABLE, null, Workers.ALONE))
                        .hasMessageContaining(message));
        assertThatThrownBy(() ->
                        new EntryMergerQuestion(PayoffSpec.parse(yaml("{payoff: linear}")), yaml("{firms: [1, 2]}")))
                .hasMessageContaining("linear payoffs have no prices");
    }
}
