package dev.marketloop.models.oligopoly.game;

import dev.marketloop.model.Stateful;

/** One firm in one market, which sets its price by a {@link PricingPolicy}. Any randomness must come from addressed {@code Draws}. */
interface PricingAgent {
    /** Its price, in a tick in which it operates. */
    double price(Observation seen);

    /**
     * What a firm sees before it sets its price. Arrays are by firm, from 0, and are the market's own: read them during the call.
     *
     * @param firm its own place in the arrays
     * @param base the customers that it had at the end of the last tick
     * @param lastPrices NaN for a firm that did not operate
     * @param board the equilibria, which are solved only when asked for
     */
    record Observation(int tick, int firm, double cost, int base, double[] lastPrices, PriceBoard board) {}

    /**
     * How a tick went for a firm.
     *
     * @param prices every firm's, as in {@link Observation#lastPrices}
     * @param profit after its fixed cost
     */
    record Payoff(double[] prices, int sales, double profit) {}

    /** An agent that remembers. It receives its payoff at the end of each tick in which it set a price. */
    interface Learner extends PricingAgent, Stateful {
        void learn(Payoff payoff);
    }
}
