package dev.marketloop.model.shares;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;

/**
 * Demand at some prices. Its Jacobian in them is diag(own) − Σ factor·layer·lever', which is Morrow and Skerlos's Λ − Γ.
 *
 * @param layers each may run on beyond the products
 * @param levers the layers times utility's slope in each price, where that is not in the factors
 * @param surplus in money, for each consumer in the market; NaN where utility has no value in money
 */
record Response(double[] shares, double[] own, double[] factors, double[][] layers, double[][] levers, double surplus) {
    /** How the share of j moves with the price of k. */
    double slope(int j, int k) {
        double slope = j == k ? own[j] : 0;
        for (int i = 0; i < factors.length; i++) {
            slope -= factors[i] * layers[i][j] * levers[i][k];
        }
        return slope;
    }

    /** The concentration of sales by owner, from 0 to 10,000. Owners are numbered from 0, within the market. */
    double concentration(int[] owners) {
        double total = Arrays.stream(shares).sum();
        double[] parts = new double[shares.length];
        for (int j = 0; j < shares.length; j++) {
            parts[owners[j]] += 100 * shares[j] / total;
        }
        return Matrices.dot(parts, parts);
    }
}
