package dev.marketloop.demand;

/**
 * The Jacobian of the log shares in δ, factored. Its diagonal dominates each row, so it needs no pivoting, which would let a tiny
 * share's row swamp the others.
 */
public final class ShareJacobian {
    private final double[][] factors;

    /** {@code ridge} is added to the diagonal. */
    public ShareJacobian(double[] weights, double[][] probabilities, double[] shares, double ridge) {
        int size = shares.length;
        factors = new double[size][size];
        for (int j = 0; j < size; j++) {
            double[] row = factors[j];
            for (int i = 0; i < weights.length; i++) {
                double[] own = probabilities[i];
                double buyers = weights[i] * own[j] / shares[j];
                for (int k = 0; k < size; k++) {
                    row[k] -= buyers * own[k];
                }
            }
            row[j] += 1 + ridge;
            for (int k = 0; k < j; k++) {
                double[] above = factors[k];
                double factor = row[k] / above[k];
                row[k] = factor;
                for (int l = k + 1; l < size; l++) {
                    row[l] -= factor * above[l];
                }
            }
        }
    }

    /** The change in δ that makes this change in the log shares. */
    public double[] solve(double[] change) {
        double[] x = change.clone();
        for (int j = 0; j < x.length; j++) {
            double left = x[j];
            for (int k = 0; k < j; k++) {
                left -= factors[j][k] * x[k];
            }
            x[j] = left;
        }
        for (int j = x.length - 1; j >= 0; j--) {
            double left = x[j];
            for (int k = j + 1; k < x.length; k++) {
                left -= factors[j][k] * x[k];
            }
            x[j] = left / factors[j][j];
        }
        return x;
    }
}
