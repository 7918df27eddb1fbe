package dev.marketloop.models.oligopoly.game;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.model.Term;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.Tick;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class QLearningTest {
    private static Study study(String... overrides) {
        return Study.load(
                        "collusion",
                        List.of(
                                "simulation.interventions=[]",
                                "parameters.cost.wage=0",
                                "simulation.markets=2",
                                "simulation.ticks=3",
                                "simulation.rounds=300"))
                .with(List.of(overrides));
    }

    private static OligopolyGame.Market atMeans(Study study) {
        OligopolyGame game = (OligopolyGame) study.plannedGame().game();
        OligopolyGame.Market market = game.market(1);
        market.pricing().means.setToMeans(market.state());
        return market;
    }

    private static double profitGain(Study study) {
        List<Tick> ticks = Fixtures.play(study);
        return ticks.get(ticks.size() - 1)
                .markets()
                .get(0)
                .outcomes()[Term.names(study.description().outcomes()).indexOf("profit_gain")];
    }

    private static Value collusion(String... overrides) {
        return Batch.solve(study(overrides), 2).toValue().at("answers", "collusion");
    }

    /** Whole rewards and a rate of 1 make many ties. The second half of the steps are calm. */
    @ParameterizedTest
    @CsvSource({"5, 1, 0", "5, 0.15, 0.95", "16, 1, 0", "40, 0.15, 0.95"})
    void theTableFollowsThePlainRule(int actions, double rate, double discount) {
        Random random = new Random(1);
        double[][] plain = new double[3][actions];
        QTable table = new QTable(new double[3 * actions], actions, rate, discount);
        for (int step = 0; step < 20_000; step++) {
            if (step == 10_000) {
                table.calm();
            }
            int state = random.nextInt(3);
            int next = random.nextInt(3);
            int was = best(plain[state]);
            int action = table.pick(state, random.nextBoolean() ? -1 : random.nextInt(actions));
            double reward = random.nextInt(4) == 0 ? -random.nextDouble() : 1 + random.nextInt(3);
            plain[state][action] =
                    (1 - rate) * plain[state][action] + rate * (reward + discount * plain[next][best(plain[next])]);
            boolean changed = table.update(state, action, reward, next);
            int now = best(plain[state]);
            assertThat(table.pick(state, -1) == now && changed == (was != now)).isTrue();
        }
        // A Q's last bits name its action.
        assertThat(table.values())
                .containsExactly(
                        Arrays.stream(plain).flatMapToDouble(Arrays::stream).toArray(), within(1e-10));
    }

    @Test
    void itTriesEveryPriceAlikeWithAChanceThatFades() {
        Pricing pricing = atMeans(study("simulation.policies.all={q-learning: {decay: 1e-4}}"))
                .pricing();
        QLearner learner = (QLearner) pricing.agent(0);
        learner.seat(pricing, 0);
        int[] tried = new int[15];
        for (int span = 0; span < 5; span++) {
            double expected = 0;
            int count = 0;
            for (; learner.round < 10_000 * (span + 1L); learner.round++) {
                expected += Math.exp(-1e-4 * (double) learner.round);
                int action = (int) learner.tries[learner.draw()];
                if (action >= 0) {
                    tried[action]++;
                    count++;
                }
            }
            assertThat((double) count).isCloseTo(expected, within(4 * Math.sqrt(expected)));
        }
        double each = Arrays.stream(tried).average().orElseThrow();
        Arrays.stream(tried).forEach(count -> assertThat((double) count).isCloseTo(each, within(4 * Math.sqrt(each))));
    }

    private static int best(double[] row) {
        return IntStream.range(0, row.length)
                .reduce((a, b) -> row[b] > row[a] ? b : a)
                .orElseThrow();
    }

    @ParameterizedTest
    @CsvSource({
        "2, 0, 1, 1, 5",
        "2, 0, 0, 0, 5",
        "2, 1.5, 1, 1, 5",
        "2, 0, 1, 1, 4",
        "2, 0, 1, 0, 4",
        "2, 0, 1, 1, 17",
        "3, 0, 1, 1, 4",
        "3, 1.5, 1, 0, 4"
    })
    void lookedUpRoundsGiveTheBitsOfPlainOnes(int firms, double stay, int memory, int secondMemory, int secondPrices) {
        Study study = study(
                "simulation.firms=" + firms,
                "parameters.utility.stay=" + stay,
                "simulation.policies={all: {q-learning: {prices: 5, decay: 2e-3, memory: " + memory
                        + "}}, 2: {q-learning: {prices: " + secondPrices + ", decay: 3e-3, memory: " + secondMemory
                        + "}}}");
        Pricing fast = atMeans(study).pricing();
        Pricing plain = atMeans(study).pricing();
        assertThat(SelfPlay.suits(fast, 1500)).isTrue();
        Rounds many = new Rounds(fast);
        Rounds single = new Rounds(plain);
        many.play(1500);
        many.play(1500);
        IntStream.range(0, 3000).forEach(round -> single.play(1));
        assertThat(many.meanProfit()).isEqualTo(single.meanProfit());
        assertThat(fast.market.expected).containsExactly(plain.market.expected);
        assertThat(fast.market.earned).containsExactly(plain.market.earned);
        for (int j = 0; j < firms; j++) {
            assertThat(((QLearner) fast.agent(j)).save().tables().stream().map(Fixtures::csv))
                    .containsExactlyElementsOf(((QLearner) plain.agent(j))
                            .save().tables().stream().map(Fixtures::csv).toList());
        }
    }

    @Test
    void theGridAndTheFirstQAreThePapers() {
        Pricing pricing = atMeans(study()).pricing();
        QLearner learner = (QLearner) pricing.agent(0);
        learner.seat(pricing, 0);
        double gap = 1.924981 - 1.472927;
        assertThat(learner.grid().price(0, 0)).isCloseTo(1.472927 - gap / 10, within(2e-6));
        assertThat(learner.grid().price(0, 14)).isCloseTo(1.924981 + gap / 10, within(2e-6));
        double own = learner.grid().price(0, 3);
        double profit = IntStream.range(0, 15)
                .mapToDouble(k -> 2000
                        * (own - 1)
                        / (1
                                + Math.exp(4 * own - 8)
                                + Math.exp(4 * (own - learner.grid().price(1, k)))))
                .average()
                .orElseThrow();
        assertThat(learner.table().values()[15 * 100 + 3]).isCloseTo(profit / 0.05, within(1e-8));
    }

    /** With a switching cost, this holds only if the rounds move the bases that the firms price against. */
    @ParameterizedTest
    @CsvSource({"0", "2"})
    void profitGainIsZeroForNashFirmsAndOneAtJointPrices(double stay) {
        Study nash = study(
                "simulation.policies={}",
                "simulation.rounds=3000",
                "simulation.markets=1",
                "parameters.utility.stay=" + stay);
        assertThat(profitGain(nash)).isCloseTo(0, within(1e-3));
        double joint = Benchmarks.of(atMeans(nash).state()).joint().prices()[0];
        assertThat(profitGain(nash.with(List.of("simulation.policies.all={price: " + joint + "}"))))
                .isCloseTo(1, within(1e-3));
        assertThat(profitGain(nash.with(List.of("simulation.rounds=")))).isNaN();
    }

    @Test
    void aLearnerFindsTheBestReplyToARivalThatNeverMoves() {
        Value answer = collusion(
                "simulation.markets=1",
                "simulation.policies={1: {q-learning: {decay: 1e-4, memory: 0}}, 2: {price: 1.9}}");
        double gap = 1.924981 - 1.472927;
        double best = IntStream.range(0, 15)
                .mapToDouble(k -> 1.472927 - gap / 10 + 1.2 * gap * k / 14)
                .reduce((a, b) -> margin(b) > margin(a) ? b : a)
                .orElseThrow();
        assertThat(answer.at("deviation", "deviator").reals().toArray())
                .containsOnly(new double[] {best}, within(1e-5));
        assertThat(Fixtures.number(answer, "deterred")).isZero();
        assertThat(Fixtures.number(answer, "at_rest")).isOne();
    }

    private static double margin(double price) {
        return (price - 1) / (1 + Math.exp(4 * price - 8) + Math.exp(4 * (price - 1.9)));
    }

    @Test
    void whatCannotLearnIsRefused() {
        assertThatThrownBy(() -> study("simulation.entry=true").plannedGame())
                .hasMessageContaining("simulation.entry to false");
        assertThatThrownBy(() -> collusion("simulation.policies={}"))
                .hasMessageContaining("no firm of the simulation learns");
        assertThatThrownBy(() -> Fixtures.play(study("simulation.interventions=[{tick: 1, merge: [1, 2]}]")))
                .hasMessageContaining("no prices to choose from");
    }

    /** Within three standard errors of the paper's table 1. */
    @Test
    @Tag("slow")
    void theyColludeAndPunishAsInThePaper() {
        Value answer = collusion("simulation.markets=100");
        assertThat(Fixtures.number(answer, "profit_gain")).isCloseTo(0.849, within(3 * 0.112 / 10));
        assertThat(Fixtures.number(answer, "at_rest")).isCloseTo(0.643, within(3 * 0.48 / 10));
        assertThat(Fixtures.number(answer, "deterred")).isGreaterThan(0.85);
        double[] rivals = answer.at("deviation", "rivals").reals().toArray();
        assertThat(rivals[2]).isLessThan(rivals[0] - 0.1);
        assertThat(rivals[25]).isCloseTo(rivals[0], within(0.03));
    }
}
