package dev.marketloop.models.oligopoly.game;

import dev.marketloop.model.Stateful;
import dev.marketloop.numeric.random.Draws;
import org.apiguardian.api.API;

/** One firm in one market, which sets its price. One that remembers anything must be {@link Stateful}. */
@API(status = API.Status.EXPERIMENTAL)
public interface PricingAgent {
    /** Its price, in a round in which it operates. A tick has one round, unless {@code simulation.rounds} gives it more. */
    double price(Observation seen);

    /** What a firm sees before it sets its price. It is a view of the market, so read it during the call. Firms count from 0. */
    @API(status = API.Status.EXPERIMENTAL)
    final class Observation {
        private final Pricing pricing;
        private final int firm;

        Observation(Pricing pricing, int firm) {
            this.pricing = pricing;
            this.firm = firm;
        }

        public int tick() {
            return pricing.market.tick;
        }

        /** Its own place among the {@link #firms}. */
        public int firm() {
            return firm;
        }

        public int firms() {
            return pricing.market.firms;
        }

        public double cost() {
            return pricing.market.cost[firm];
        }

        /** The customers that it has, which are its last sales. */
        public double base() {
            return lastSales(firm);
        }

        public double covariate(String name) {
            int column = pricing.setup.covariates().indexOf(name);
            if (column < 0) {
                throw new IllegalArgumentException("there is no covariate " + name);
            }
            return pricing.market.covariates[column][firm];
        }

        /** Whether that firm operates now, and has another owner. */
        public boolean isRival(int other) {
            return pricing.market.active[other] && pricing.market.owner[other] != pricing.market.owner[firm];
        }

        /** NaN if that firm did not operate. */
        public double lastPrice(int of) {
            return pricing.market.lastPrice[of];
        }

        public double lastSales(int of) {
            return pricing.market.attached(of);
        }

        /** Its price in today's equilibrium. */
        public double nash() {
            return board().nash(firm);
        }

        /** Its best reply to its rivals' last prices. */
        public double bestResponse() {
            return board().bestResponse(firm);
        }

        /** Random numbers of this firm and round alone. Any others would make a run that cannot be played again. */
        public Draws draws() {
            MarketState market = pricing.market;
            return Draws.of(pricing.setup.seed(), "policy")
                    .at(market.number, market.tick)
                    .at(firm, market.round);
        }

        /** The equilibria, which are solved only when asked for. */
        PriceBoard board() {
            return pricing.board;
        }

        Pricing pricing() {
            return pricing;
        }
    }

    /**
     * How a round went for a firm. In all but a tick's last round, these are expected values.
     *
     * @param prices every firm's, with NaN for one that did not operate. It is the market's own array: read it during the call
     * @param profit after its fixed cost
     */
    @API(status = API.Status.EXPERIMENTAL)
    record Payoff(double[] prices, double sales, double profit) {}

    /** An agent that receives its payoff after each round in which it set a price. */
    @API(status = API.Status.EXPERIMENTAL)
    interface Learner extends PricingAgent, Stateful {
        void learn(Payoff payoff);
    }
}
