package dev.marketloop.models.oligopoly.game;

import dev.marketloop.numeric.random.Draws;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Rounds in which every firm is a {@link QLearner}. All their prices lie on grids, so whatever follows from a profile of prices is
 * looked up. It gives the same bits as {@link Rounds} does one round at a time.
 */
final class SelfPlay {
    private final MarketState market;
    private final ExpectedDemand demand;
    private final boolean sticky;
    private final QLearner[] learners;
    private final int firms;
    private final PriceGrid grid;

    // At profile · firms + firm.
    private final double[] weights;
    private final int[] next;
    /** Margins; or profits, where sales do not depend on the bases. */
    private final double[] rewards;

    private final int[] states;

    /** Of the last round played. */
    private int profile;

    static boolean suits(Pricing pricing, int rounds) {
        MarketState market = pricing.market;
        double profiles = 1;
        for (int j = 0; j < market.firms; j++) {
            if (!pricing.decides(j) || !(pricing.agent(j) instanceof QLearner learner) || learner.frozen) {
                return false;
            }
            profiles *= learner.policy.prices();
        }
        return rounds >= profiles && Arrays.stream(market.owner).distinct().count() == market.firms;
    }

    SelfPlay(Pricing pricing, ExpectedDemand demand) {
        this.demand = demand;
        sticky = demand.sticky();
        market = pricing.market;
        firms = market.firms;
        learners = IntStream.range(0, firms).mapToObj(pricing::agent).toArray(QLearner[]::new);
        states = new int[firms];
        grid = new PriceGrid(new int[firms], new double[firms], new double[firms]);
        for (int j = 0; j < firms; j++) {
            learners[j].seat(pricing, j);
            grid.sizes()[j] = learners[j].policy.prices();
            grid.lowest()[j] = learners[j].grid().lowest()[j];
            grid.steps()[j] = learners[j].grid().steps()[j];
        }
        weights = new double[(int) (grid.profiles() * firms)];
        next = new int[weights.length];
        rewards = new double[weights.length];
        int[] picks = new int[firms];
        double[] prices = new double[firms];
        double[] sales = new double[firms];
        for (int at = 0; at < weights.length; at += firms) {
            grid.read(at / firms, picks, prices);
            demand.weigh(prices, weights, at);
            demand.flow(weights, at, sales);
            for (int j = 0; j < firms; j++) {
                next[at + j] = learners[j].state(prices);
                rewards[at + j] = (sticky ? 1 : sales[j]) * (prices[j] - market.cost[j]);
            }
        }
    }

    /** Leaves the last round's prices and sales in the market, and returns {@code total} plus all rounds' margins. */
    double play(int rounds, double total) {
        Arrays.setAll(states, j -> learners[j].state(market.lastPrice));
        PairSelfPlay duopoly = isDuopoly() ? new PairSelfPlay(learners[0], learners[1], this, states[0]) : null;
        double sum = total;
        for (int left = rounds; left > 0; ) {
            int batch = left;
            for (QLearner learner : learners) {
                batch = Math.min(batch, Draws.BATCH - learner.draw());
            }
            sum = duopoly != null ? duopoly.play(batch, sum) : any(batch, sum);
            left -= batch;
        }
        profile = duopoly != null ? duopoly.profile : profile;
        grid.read(profile, new int[firms], market.price);
        if (!sticky) {
            demand.flow(weights, profile * firms, market.expected);
        }
        return sum;
    }

    /** Moves the bases, if they matter, by a round at that profile. */
    void flow(int played) {
        if (sticky) {
            demand.flow(weights, played * firms, market.expected);
        }
    }

    /** A firm's profit in the round that has just flowed, from its place among the {@link #rewards}. */
    double reward(int at, int firm) {
        return sticky ? market.expected[firm] * rewards[at + firm] : rewards[at + firm];
    }

    private boolean isDuopoly() {
        int memory = learners[0].policy.memory();
        return firms == 2
                && states[0] == states[1]
                && Arrays.stream(learners)
                        .allMatch(one -> one.table().depth == QTable.LEAST_DEPTH
                                && one.table().states() == (memory == 0 ? 1 : next.length / 2))
                && IntStream.range(0, next.length).allMatch(at -> next[at] == at / 2 * memory);
    }

    private double any(int rounds, double total) {
        int[] picks = new int[firms];
        double sum = total;
        for (int round = 0; round < rounds; round++) {
            profile = 0;
            for (int j = 0; j < firms; j++) {
                QLearner one = learners[j];
                picks[j] = one.table().pick(states[j], (int) one.tries[one.place()]);
                one.round++;
                profile = profile * one.policy.prices() + picks[j];
            }
            int at = profile * firms;
            flow(profile);
            double margins = 0;
            for (int j = 0; j < firms; j++) {
                double reward = reward(at, j);
                if (learners[j].table().update(states[j], picks[j], reward, next[at + j])) {
                    learners[j].changed = learners[j].round;
                }
                states[j] = next[at + j];
                margins += reward;
            }
            sum += margins;
        }
        return sum;
    }
}
