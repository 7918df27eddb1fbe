package dev.marketloop.demand;

import java.util.function.DoubleSupplier;

/**
 * Shares at some prices, and their Jacobian in them: diag(lambda) − Σ factor·layer·lever', which is Morrow and Skerlos's Λ − Γ.
 *
 * @param layers each agent's choice probabilities, with the outside good last; with nests, the shares within each nest and then overall
 * @param levers the layers times utility's slope in each price, where that is not in the factors
 */
public record DemandAtPrices(
        double[] shares,
        double[] lambda,
        double[] factors,
        double[][] layers,
        double[][] levers,
        DoubleSupplier surplusOnDemand) {
    /** How the share of j moves with the price of k. */
    public double jacobian(int j, int k) {
        double slope = j == k ? lambda[j] : 0;
        for (int i = 0; i < factors.length; i++) {
            slope -= factors[i] * layers[i][j] * levers[i][k];
        }
        return slope;
    }

    /** In money, for each consumer in the market; NaN where utility has no value in money. */
    public double surplus() {
        return surplusOnDemand.getAsDouble();
    }
}
