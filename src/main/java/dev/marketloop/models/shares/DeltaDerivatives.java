package dev.marketloop.models.shares;

import dev.marketloop.demand.ChoiceProbabilities;
import dev.marketloop.demand.ShareJacobian;
import java.util.Arrays;

/** The first and second derivatives of one market's δ in the nonlinear parameters, at fixed shares. */
final class DeltaDerivatives {
    /** By taste and then by product. */
    final double[][] jacobian;

    private final SharesMarket market;
    private final double[] shares;
    private final double[][] probabilities;
    private final ShareJacobian shareJacobian;

    DeltaDerivatives(SharesMarket market, double[] theta, double[] delta) {
        this.market = market;
        int size = market.size();
        double[] weights = market.agents().weights();
        ChoiceProbabilities near = new ChoiceProbabilities(weights, market.deviations(theta), delta);
        shares = near.shares(new double[size]);
        probabilities = near.byAgent(new double[size]);
        shareJacobian = new ShareJacobian(weights, probabilities, shares, 0);
        jacobian = new double[theta.length][];
        for (int t = 0; t < theta.length; t++) {
            double[] column = market.columns()[t];
            double[] change = new double[size];
            for (int i = 0; i < weights.length; i++) {
                double[] own = probabilities[i];
                double mean = mean(own, column);
                double factor = weights[i] * market.agents().traits()[t][i];
                for (int j = 0; j < size; j++) {
                    change[j] -= factor * own[j] * (column[j] - mean);
                }
            }
            jacobian[t] = shareJacobian.solve(relative(change));
        }
    }

    /** The Hessian of a'δ in the nonlinear parameters, row after row. */
    double[] hessian(double[] a) {
        int count = jacobian.length;
        int size = market.size();
        double[] v = shareJacobian.solve(relative(a));
        double[] sum = new double[count * count];
        double[][] u = new double[size + 1][count];
        for (int i = 0; i < probabilities.length; i++) {
            double[] own = probabilities[i];
            for (int t = 0; t < count; t++) {
                double trait = market.agents().traits()[t][i];
                double[] column = market.columns()[t];
                double mean = mean(own, jacobian[t]) + trait * mean(own, column);
                for (int j = 0; j < size; j++) {
                    u[j][t] = jacobian[t][j] + trait * column[j] - mean;
                }
                u[size][t] = -mean;
            }
            double centre = mean(own, v);
            for (int j = 0; j <= size; j++) {
                addLower(sum, -market.agents().weights()[i] * own[j] * ((j < size ? v[j] : 0) - centre), u[j]);
            }
        }
        for (int p = 0; p < count; p++) {
            for (int q = 0; q < p; q++) {
                sum[q * count + p] = sum[p * count + q];
            }
        }
        return sum;
    }

    private static void addLower(double[] sum, double weight, double[] u) {
        for (int p = 0; p < u.length; p++) {
            double factor = weight * u[p];
            for (int q = 0; q <= p; q++) {
                sum[p * u.length + q] += factor * u[q];
            }
        }
    }

    private double[] relative(double[] change) {
        double[] relative = new double[change.length];
        Arrays.setAll(relative, j -> change[j] / shares[j]);
        return relative;
    }

    /** Over one agent's choices, the outside good's value being 0. */
    private static double mean(double[] probabilities, double[] values) {
        double sum = 0;
        for (int j = 0; j < values.length; j++) {
            sum += probabilities[j] * values[j];
        }
        return sum;
    }
}
