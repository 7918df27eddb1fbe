package dev.marketloop.model.shares;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;

/**
 * Demand at some prices. Its Jacobian in them is diag(own) − Σ factor·layer·layer', which is Morrow and Skerlos's Λ − Γ.
 *
 * @param layers each may run on beyond the products
 * @param surplus in money, for each consumer in the market
 */
record Response(double[] shares, double[] own, double[] factors, double[][] layers, double surplus) {
    /** How the share of j moves with the price of k, which is also how k's moves with j's. */
    double slope(int j, int k) {
        double slope = j == k ? own[j] : 0;
        for (int i = 0; i < factors.length; i++) {
            slope -= factors[i] * layers[i][j] * layers[i][k];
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
