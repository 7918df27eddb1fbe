package dev.marketloop.demand;

import java.util.List;
import java.util.Optional;

/** Owners who set their prices at once, as {@link PriceEquilibrium} needs to know them. */
public interface PricingGame {
    /** For each owner, the products whose prices it chooses. */
    List<int[]> portfolios();

    /** The profit of the owner of these products. */
    double profit(double[] prices, int[] owned);

    /** Prices at which the {@code free} products meet their first-order conditions, and the rest are as at the start; empty if none. */
    Optional<double[]> localSolution(double[] start, int[] free);

    /** Prices near each other peak of an owner's profit that might be higher, with its rivals' held. Most often there is none. */
    List<double[]> otherPeaks(double[] prices, int[] owned);

    /** A gain below this share of profit is numerical error. */
    default double tolerance() {
        return 1e-9;
    }
}
