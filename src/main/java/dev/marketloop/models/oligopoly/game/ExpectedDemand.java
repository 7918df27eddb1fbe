package dev.marketloop.models.oligopoly.game;

import dev.marketloop.model.Failure;
import dev.marketloop.numeric.Portable;

/** Equation 2 alone, for rounds by the million. A {@code LineUp} would also work out the first-order conditions. */
final class ExpectedDemand {
    private final MarketState market;
    private final double bonus;
    private final double[] loyal;

    ExpectedDemand(MarketState market) {
        this.market = market;
        bonus = Portable.exp(market.primitives.stay()) - 1;
        loyal = new double[market.firms];
    }

    /** Whether sales depend on the installed bases. */
    boolean sticky() {
        return bonus != 0;
    }

    /** Fills in each firm's e^u for a newcomer, from {@code at} on. */
    void weigh(double[] prices, double[] weights, int at) {
        for (int j = 0; j < loyal.length; j++) {
            weights[at + j] =
                    market.active[j] ? Portable.exp(market.quality[j] - market.primitives.alpha() * prices[j]) : 0;
            if (!(weights[at + j] < 1e200)) {
                throw new Failure("a price or a utility is too large to compute with. Check the parameters.");
            }
        }
    }

    /** Turns the installed bases into the sales that they are expected to give at these weights. */
    void flow(double[] weights, int at, double[] bases) {
        double total = 1;
        for (int j = 0; j < loyal.length; j++) {
            total += weights[at + j];
        }
        double unattached = market.consumers;
        double reach = 0;
        for (int j = 0; sticky() && j < loyal.length; j++) {
            loyal[j] = bases[j] / (total + bonus * weights[at + j]);
            unattached -= bases[j];
            reach += loyal[j];
        }
        reach += unattached / total;
        for (int j = 0; j < loyal.length; j++) {
            bases[j] = weights[at + j] * (reach + bonus * loyal[j]);
        }
    }
}
