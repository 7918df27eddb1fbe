package dev.marketloop.demand;

import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Shares at some prices, and their Jacobian in them, which is Morrow and Skerlos's Λ − Γ. It is for one thread. */
public final class DemandAtPrices {
    public final ChoiceProbabilities probabilities;

    /** Utility's derivative in each product's price. */
    public final Utilities slopes;

    private final double @Nullable [] alphas;
    private double[] lambda = {};

    /** The probabilities must be those at these prices. */
    public DemandAtPrices(ChoiceProbabilities probabilities, PriceUtility price, double[] prices) {
        this.probabilities = probabilities;
        slopes = price.slopes(prices);
        alphas = price.coefficients().orElse(null);
    }

    public double[] shares() {
        return probabilities.shares();
    }

    /** The diagonal of Λ. */
    double[] lambda() {
        if (lambda.length == 0) {
            double[] sums = probabilities.sums(probabilities.all(), slopes);
            Arrays.setAll(sums, j -> probabilities.nests.scale(j) * sums[j]);
            lambda = sums;
        }
        return lambda;
    }

    /** For each of the {@code priced} products, the derivative in its price of Σ value · share over the {@code counted}, which ascend. */
    public double[] gradient(int[] priced, int[] counted, double[] values) {
        double[] gradient =
                probabilities.sums(priced, slopes, probabilities.centres(probabilities.totals(counted, values)));
        for (int a = 0; a < priced.length; a++) {
            int j = priced[a];
            gradient[a] = (Arrays.binarySearch(counted, j) >= 0 ? lambda()[j] * values[j] : 0) - gradient[a];
        }
        return gradient;
    }

    /** Among these products, how a column's share moves with a row's price. */
    public double[][] jacobian(int[] products) {
        double[][] jacobian = new double[products.length][products.length];
        for (int k = 0; k < slopes.terms(); k++) {
            double[][] substitution = probabilities.substitution(products, slopes.tastes()[k]);
            for (int a = 0; a < products.length; a++) {
                Lanes.addRow(jacobian[a], -slopes.columns()[k][products[a]], substitution[a]);
            }
        }
        return jacobian;
    }

    /** How each of these products' shares moves with its own price. */
    public double[] ownSlopes(int[] products) {
        Nests nests = probabilities.nests;
        int agents = probabilities.weights.length;
        double[][] factors = new double[nests.count()][];
        for (int h = 0; h < factors.length; h++) {
            double odd = nests.rho()[h] / (1 - nests.rho()[h]);
            double[] nest = probabilities.ofNest(h);
            Arrays.setAll(nest, i -> probabilities.weights[i] * (odd == 0 ? 1 : 1 + odd / nest[i]));
            factors[h] = nest;
        }
        double[] own = Matrices.pick(lambda(), products);
        double[] row = new double[agents];
        double[] slope = new double[agents];
        for (int a = 0; a < products.length; a++) {
            int j = products[a];
            Lanes.multiply(slope, slopes.row(j, 0, slope), probabilities.row(j, row));
            Lanes.multiply(row, row, factors[nests.nestOf()[j]]);
            own[a] -= Lanes.dot(slope, row);
        }
        return own;
    }

    /** In money, for each consumer in the market; NaN where utility has no value in money. */
    public double surplus() {
        if (alphas == null) {
            return Double.NaN;
        }
        double[] values = probabilities.inclusiveValues();
        double surplus = 0;
        for (int i = 0; i < values.length; i++) {
            surplus -= probabilities.weights[i] * values[i] / alphas[i];
        }
        return surplus;
    }
}
