package dev.marketloop.models.oligopoly.game;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.model.game.OutcomeMeans;
import dev.marketloop.model.game.Tick;
import dev.marketloop.models.oligopoly.economics.OligopolyParameters;
import dev.marketloop.models.oligopoly.economics.PlainMarket;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GameTest {
    private static final String PINNED = "4d8d7b865a63284a1322aa5aebd839e66b2a1f9838b016d249e4b5ecc6b2a46d";

    private static double[] means(List<Tick> ticks) {
        OutcomeMeans means = new OutcomeMeans(8);
        ticks.forEach(means::add);
        return means.means();
    }

    /** Three firms with given costs and bases, ready to price. */
    private static MarketState market(double stay) {
        MarketState state = new MarketState(
                1,
                3,
                1000,
                new OligopolyParameters(new double[0], 1.5, stay, new double[0], 0, new double[0], 0, 0, 0));
        for (int j = 0; j < 3; j++) {
            state.active[j] = true;
            state.base[j] = new int[] {500, 100, 0}[j];
            state.quality[j] = 3 - 0.4 * j;
            state.cost[j] = 1 + 0.1 * j;
        }
        return state;
    }

    private static PlainMarket plain(MarketState state, double[] costs, int gainer) {
        double[] base = IntStream.range(0, 3)
                .mapToDouble(j -> state.base[j] + (j == gainer ? 1 : 0))
                .toArray();
        return new PlainMarket(
                IntStream.range(0, 3)
                        .mapToDouble(j -> state.quality[j] - 1.5 * costs[j])
                        .toArray(),
                base,
                state.owner,
                1000 - Arrays.stream(base).sum(),
                state.primitives.stay());
    }

    /** Any JDK on any CPU must give this. It changes only together with the game's version. */
    @Test
    void theFingerprintIsPinnedToTheGamesVersion() {
        Study study = Fixtures.oligopoly(
                "simulation.policies={1: best-response, 2: {markup: 0.8}, 3: {forward: 0.5}}",
                "simulation.interventions=[{tick: 5, merge: [4, 5]}, {tick: 9, bar: 2}, {tick: 12, admit: 2, set: {utility.stay: 3}}]");
        assertThat(study.plannedGame().game().version()).isEqualTo(2);
        assertThat(Fixtures.fingerprint(Fixtures.play(study))).isEqualTo(PINNED);
        assertThat(Fixtures.live(study, 2).run().fingerprint()).isEqualTo(PINNED);
    }

    @Test
    void oneDrawChoosesAsGumbelShocksDo() {
        int people = 400_000;
        MarketState state = new MarketState(1, 3, people, market(2).primitives);
        state.active[0] = true;
        state.active[2] = true;
        state.base[2] = people;
        state.price[0] = -0.5;
        state.price[2] = 1.5;
        byte[] providers = new byte[people];
        Arrays.fill(providers, (byte) 3);
        int[] counts = new Switching(state).choose(providers, 0, Draws.of(1, "test"));

        double[] utilities = {0, 0.75, Double.NEGATIVE_INFINITY, -2.25 + 2};
        Random random = new Random(1);
        int[] expected = new int[4];
        for (int i = 0; i < people; i++) {
            double[] felt = Arrays.stream(utilities)
                    .map(u -> u - Math.log(-Math.log(random.nextDouble())))
                    .toArray();
            expected[
                    IntStream.range(0, 4)
                            .boxed()
                            .max(Comparator.comparingDouble(j -> felt[j]))
                            .orElseThrow()]++;
        }
        for (int j = 0; j < 4; j++) {
            assertThat((double) counts[12 + j]).isCloseTo(expected[j], within(4 * Math.sqrt(2.0 * expected[j])));
        }
    }

    @Test
    void theBucketsChooseAsAPlainSearchDoes() {
        for (int seed = 0; seed < 200; seed++) {
            Random random = new Random(seed);
            int firms = 1 + random.nextInt(30);
            MarketState state = new MarketState(1, firms, 3000, market(4).primitives);
            byte[] providers = new byte[3000];
            for (int i = 0; i < providers.length; i++) {
                providers[i] = (byte) random.nextInt(firms + 1);
                if (providers[i] > 0) {
                    state.base[providers[i] - 1]++;
                }
            }
            for (int j = 0; j < firms; j++) {
                state.active[j] = random.nextInt(4) > 0;
                state.price[j] = random.nextDouble(-2, 6);
            }
            byte[] before = providers.clone();
            Draws draws = Draws.of(seed, "test");
            new Switching(state).choose(providers, 7, draws);
            for (int i = 0; i < providers.length; i++) {
                int held = before[i];
                double[] weights = IntStream.rangeClosed(0, firms)
                        .mapToDouble(j -> j == 0
                                ? 1
                                : state.active[j - 1] ? Math.exp(-1.5 * state.price[j - 1] + (j == held ? 4 : 0)) : 0)
                        .toArray();
                double left = draws.uniform(7L + i) * Arrays.stream(weights).sum();
                int choice = 0;
                while (left >= weights[choice]) {
                    left -= weights[choice++];
                }
                assertThat(providers[i]).isEqualTo((byte) choice);
            }
        }
    }

    @ParameterizedTest
    @ValueSource(doubles = {0, 4, 7, 10})
    void theBestResponseBeatsEveryPriceOnAGrid(double stay) {
        MarketState state = market(stay);
        state.lastPrice[0] = 2.5;
        state.lastPrice[1] = 9;
        state.lastPrice[2] = Double.NaN;
        PriceBoard board = new PriceBoard(state, Collections.nCopies(3, new PricingPolicy.BestResponse()));
        PlainMarket plain = plain(state, state.cost, -1);
        DoubleUnaryOperator profit = price ->
                plain.profit(new double[] {1.5 * (2.5 - 1), 1.5 * (price - 1.1), 1.5 * (board.nash(2) - 1.2)}, 2);
        double best = IntStream.range(0, 2000)
                .mapToDouble(i -> profit.applyAsDouble(i / 100.0))
                .max()
                .orElseThrow();
        assertThat(profit.applyAsDouble(board.bestResponse(1))).isGreaterThanOrEqualTo(best);
    }

    @Test
    void aForwardFirmCountsACustomersWorthAgainstItsCost() {
        MarketState state = market(4);
        PriceBoard board = new PriceBoard(
                state,
                List.of(new PricingPolicy.Forward(0.9), new PricingPolicy.Nash(), new PricingPolicy.Forward(0.5)));
        double[] costs = state.cost.clone();
        PlainMarket now = plain(state, state.cost, -1);
        for (int j : new int[] {0, 2}) {
            PlainMarket more = plain(state, state.cost, j);
            costs[j] -= (j == 0 ? 0.9 : 0.5)
                    * (more.profit(more.equilibrium(), j + 1) - now.profit(now.equilibrium(), j + 1))
                    / 1.5;
        }
        double[] margins = plain(state, costs, -1).equilibrium();
        assertThat(board.forward(0)).isCloseTo(costs[0] + margins[0] / 1.5, within(1e-7));
        assertThat(board.forward(2)).isCloseTo(costs[2] + margins[2] / 1.5, within(1e-7));
        assertThat(board.nash(1)).isCloseTo(1.1 + now.equilibrium()[1] / 1.5, within(1e-9));
    }

    @Test
    void forwardFirmsOfferBargainsAndThenHarvest() {
        List<Tick> ticks = Fixtures.play(Study.load("bargains", List.of()));
        List<Tick> myopic = Fixtures.play(Study.load("bargains", List.of("simulation.policies={}")));
        double opening = means(ticks.subList(0, 1))[1];
        assertThat(opening).isLessThan(0.8 * means(myopic.subList(0, 1))[1]);
        assertThat(means(ticks.subList(8, 16))[1]).isGreaterThan(1.7 * opening);
    }

    @Test
    void theDefaultScenarioHasTheOutcomesThatItsPageGives() {
        double[] means = means(Fixtures.play(Study.load("oligopoly", List.of("simulation.markets=300"))));
        assertThat(Arrays.copyOf(means, 2)).containsExactly(new double[] {3.1, 3.5}, within(0.1));
        assertThat(Arrays.copyOfRange(means, 2, 4)).containsExactly(new double[] {0.67, 0.19}, within(0.01));
    }

    @Test
    void outcomesFollowFromTheRows() {
        Study study = Fixtures.oligopoly(
                "simulation.markets=1",
                "simulation.interventions=[{tick: 1, merge: [1, 2, 3]}]",
                "simulation.entry=false",
                "parameters.sigma.cost=0",
                "parameters.sigma.fixed=0");
        Tick tick = Fixtures.play(study).get(9);
        Table offers = tick.rows().table("offers");
        Table choices = tick.rows().table("choices");
        double[] sales = new double[6];
        double[] bases = new double[6];
        double stayed = 0;
        for (int row = 0; row < choices.rows(); row++) {
            int from = (int) choices.numbers("from")[row];
            int to = (int) choices.numbers("to")[row];
            sales[to] += choices.numbers("count")[row];
            bases[from] += choices.numbers("count")[row];
            stayed += from == to && to > 0 ? choices.numbers("count")[row] : 0;
        }
        double sold = 500 - sales[0];
        double revenue = 0;
        double profit = 0;
        double[] weights = new double[6];
        for (int j = 0; j < 5; j++) {
            double price = offers.numbers("price")[j];
            revenue += price * sales[j + 1];
            profit += (price - Math.exp(0.5 * offers.numbers("wage")[j])) * sales[j + 1]
                    - Math.exp(4.3 + 0.5 * offers.numbers("rent")[j]);
            weights[j + 1] = Math.exp(3 + offers.numbers("quality")[j] - 1.5 * price);
        }
        double surplus = IntStream.range(0, 6)
                .mapToDouble(
                        h -> bases[h] * Math.log(1 + Arrays.stream(weights).sum() + Math.expm1(4) * weights[h]) / 1.5)
                .sum();
        double hhi = DoubleStream.of(sales[1] + sales[2] + sales[3], sales[4], sales[5])
                .map(owned -> Math.pow(100 * owned / sold, 2))
                .sum();
        assertThat(Arrays.copyOf(tick.markets().get(0).outcomes(), 9))
                .containsExactly(
                        new double[] {
                            5,
                            revenue / sold,
                            sold / 500,
                            1 - stayed / (500 - bases[0]),
                            hhi,
                            profit,
                            surplus,
                            surplus - 4 / 1.5 * (500 - bases[0]),
                            0
                        },
                        within(1e-8));
    }

    @Test
    void interventionsActFromTheirTick() {
        Table offers = Fixtures.rows(
                        Fixtures.play(
                                Fixtures.oligopoly(
                                        "simulation.markets=1",
                                        "simulation.firms=3",
                                        "simulation.ticks=4",
                                        "simulation.entry=false",
                                        "simulation.interventions=[{tick: 2, bar: 3, merge: [2, 3]}, {tick: 4, admit: 3}, {tick: 3, merge: [1, 3]}]")))
                .table("offers");
        assertThat(offers.numbers("active")).containsExactly(1, 1, 1, 1, 1, 0, 1, 1, 0, 1, 1, 1);
        assertThat(offers.numbers("barred")).containsExactly(0, 0, 0, 0, 0, 1, 0, 0, 1, 0, 0, 0);
        assertThat(offers.numbers("owner")).containsExactly(1, 2, 3, 1, 2, 2, 1, 1, 1, 1, 1, 1);
    }

    @Test
    void covariatesVaryOnlyWhereTheyShould() {
        Table offers = Fixtures.rows(Fixtures.play(Fixtures.oligopoly(
                        "simulation.markets=2",
                        "simulation.firms=3",
                        "simulation.ticks=5",
                        "simulation.covariates.rent.per=market",
                        "simulation.covariates.sun={uniform: [0, 1], per: tick}")))
                .table("offers");
        assertThat(Stream.of("rent", "quality", "sun", "wage")
                        .map(name ->
                                Arrays.stream(offers.numbers(name)).distinct().count()))
                .containsExactly(2L, 6L, 10L, 30L);
    }

    @Test
    void individualsGiveTheEstimatesOfTheirCounts() {
        Study counted = Fixtures.oligopoly("simulation.ticks=8");
        Data people = Fixtures.rows(Fixtures.play(
                Fixtures.oligopoly("simulation.ticks=8", "simulation.record=individuals", "simulation.cohort=77")));
        assertThat(Arrays.stream(people.table("choices").numbers("person"))
                        .distinct()
                        .count())
                .isEqualTo(40 * 500);
        assertThat(Fixtures.fit(counted, people).parameters())
                .isEqualTo(Fixtures.fit(counted, Fixtures.rows(Fixtures.play(counted)))
                        .parameters());
    }
}
