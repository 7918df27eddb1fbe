package dev.marketloop.models.oligopoly.game;

import java.util.Arrays;

/** One market's rounds of pricing against expected demand, while its costs and qualities stand still. */
final class Rounds {
    private final Pricing pricing;
    private final MarketState market;
    private final ExpectedDemand demand;
    private final double[] weights;

    /** All firms' margins, summed over the rounds. */
    private double total;

    private int played;

    /** It starts from the market's installed bases. */
    Rounds(Pricing pricing) {
        this.pricing = pricing;
        market = pricing.market;
        demand = new ExpectedDemand(market);
        weights = new double[market.firms];
        Arrays.setAll(market.expected, j -> market.base[j]);
    }

    void play(int rounds) {
        if (SelfPlay.suits(pricing, rounds)) {
            total = new SelfPlay(pricing, demand).play(rounds, total);
            played += rounds;
            market.round += rounds - 1;
            advance();
            return;
        }
        for (int round = 0; round < rounds; round++) {
            post();
            close();
        }
    }

    /** Asks each firm for its price. */
    void post() {
        for (int j = 0; j < market.firms; j++) {
            market.price[j] = market.active[j] ? pricing.price(j) : Double.NaN;
        }
    }

    /** Ends a round at the posted prices. */
    void close() {
        settle();
        advance();
    }

    /** What the posted prices would sell. */
    double[] sales() {
        double[] sales = market.expected.clone();
        demand.weigh(market.price, weights, 0);
        demand.flow(weights, 0, sales);
        return sales;
    }

    /** Moves the bases by their expected flows at the posted prices, and lets the Q-learners learn from that. */
    void settle() {
        demand.weigh(market.price, weights, 0);
        demand.flow(weights, 0, market.expected);
        double margins = 0;
        for (int j = 0; j < market.firms; j++) {
            margins += market.active[j] ? market.expected[j] * (market.price[j] - market.cost[j]) : 0;
            if (pricing.decides(j) && pricing.agent(j) instanceof QLearner learner) {
                learner.learn(market.price, market.ownerMargins(j, market.expected));
            }
        }
        total += margins;
        played++;
    }

    /** All firms' mean profit in a round, before fixed costs. */
    double meanProfit() {
        return total / played;
    }

    private void advance() {
        for (int j = 0; j < market.firms; j++) {
            pricing.pay(j, market.expected[j]);
        }
        System.arraycopy(market.price, 0, market.lastPrice, 0, market.firms);
        market.round++;
        if (demand.sticky()) {
            pricing.board.clear();
        }
    }
}
