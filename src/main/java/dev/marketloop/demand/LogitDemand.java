package dev.marketloop.demand;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.stream.DoubleStream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** One market's demand at any prices: a logit mixed over agents, or a nested logit with one agent. */
public final class LogitDemand {
    /** {@code nestOf} numbers each product's nest from 0, and {@code rho} is below 1. */
    public record Nests(int[] nestOf, double rho) {}

    private final double[] delta;
    private final double[] weights;
    private final double[][] mu;
    private final PriceUtility price;
    private final @Nullable Nests nests;

    /** Each agent's price coefficient; or 1, where its slopes differ by product and so go into the levers. */
    private final double[] alphas;

    /**
     * Utilities are those at the prices from which {@code price} moves them.
     *
     * @param delta the mean utilities
     * @param mu what each agent's own tastes add to them, by agent and product
     */
    public LogitDemand(double[] delta, double[] weights, double[][] mu, PriceUtility price, @Nullable Nests nests) {
        this.delta = delta;
        this.weights = weights;
        this.mu = mu;
        this.price = price;
        this.nests = nests;
        alphas = price.coefficients()
                .orElseGet(() -> DoubleStream.generate(() -> 1).limit(mu.length).toArray());
    }

    /** Whether each agent has one price coefficient. */
    public boolean linear() {
        return price.coefficients().isPresent();
    }

    /** With one agent and one price coefficient, profit is concave in the owner's shares. */
    boolean singlePeaked() {
        return weights.length == 1 && linear();
    }

    /** For {@link #linear} demand without nests. */
    ProfitScan scan(DemandAtPrices demand, double[] markups) {
        return new ProfitScan(weights, Matrices.times(-1, alphas), demand.layers(), markups);
    }

    /** For {@link #linear} demand, whether an owner's profit curves down in every direction of its own prices. Without random tastes it does wherever it is level. */
    boolean curvesDown(DemandAtPrices demand, double[] markups, int[] owned) {
        if (alphas.length == 1) {
            return true;
        }
        DMatrixRMaj negativeHessian = new DMatrixRMaj(owned.length, owned.length);
        double[] ownMarkups = Matrices.pick(markups, owned);
        for (int i = 0; i < alphas.length; i++) {
            double[] probabilities = Matrices.pick(demand.layers()[i], owned);
            double profit = Matrices.dot(probabilities, ownMarkups);
            for (int a = 0; a < owned.length; a++) {
                double factor = demand.factors()[i] * probabilities[a];
                negativeHessian.add(a, a, -factor * (2 + alphas[i] * (ownMarkups[a] - profit)));
                for (int b = 0; b < owned.length; b++) {
                    negativeHessian.add(
                            a,
                            b,
                            factor * probabilities[b] * (2 + alphas[i] * (ownMarkups[a] + ownMarkups[b] - 2 * profit)));
                }
            }
        }
        return Matrices.firstDependent(negativeHessian) < 0;
    }

    public DemandAtPrices at(double[] prices) {
        return nests == null ? mixed(prices) : nested(prices, nests.nestOf(), nests.rho());
    }

    private DemandAtPrices mixed(double[] prices) {
        ChoiceProbabilities probabilities = new ChoiceProbabilities(weights, price.moved(mu, prices), delta);
        double[][] layers = probabilities.byAgent(new double[prices.length]);
        double[][] levers = levers(layers, prices);
        double[] shares = new double[prices.length];
        double[] lambda = new double[prices.length];
        double[] factors = new double[weights.length];
        for (int i = 0; i < weights.length; i++) {
            factors[i] = weights[i] * alphas[i];
            for (int j = 0; j < prices.length; j++) {
                shares[j] += weights[i] * layers[i][j];
                lambda[j] += factors[i] * levers[i][j];
            }
        }
        return new DemandAtPrices(shares, lambda, factors, layers, levers, () -> surplus(probabilities));
    }

    private double surplus(ChoiceProbabilities probabilities) {
        double surplus = 0;
        for (int i = 0; i < weights.length; i++) {
            surplus -= weights[i] * probabilities.inclusiveValue(i) / alphas[i];
        }
        return linear() ? surplus : Double.NaN;
    }

    /** With nests, every layer belongs to the one agent. */
    private double[][] levers(double[][] layers, double[] prices) {
        if (linear()) {
            return layers;
        }
        double[][] slopes = price.slopes(prices);
        double[][] levers = new double[layers.length][prices.length];
        for (int i = 0; i < layers.length; i++) {
            for (int j = 0; j < prices.length; j++) {
                levers[i][j] = layers[i][j] * slopes[nests == null ? i : 0][j];
            }
        }
        return levers;
    }

    /** There is a layer for each nest, of the shares within it, and one for the whole market. */
    private DemandAtPrices nested(double[] prices, int[] nestOf, double rho) {
        double[] utilities = price.moved(new double[][] {delta}, prices)[0];
        int count = Arrays.stream(nestOf).max().orElseThrow() + 1;
        int size = utilities.length;
        double[] tops = new double[count];
        Arrays.fill(tops, Double.NEGATIVE_INFINITY);
        for (int j = 0; j < size; j++) {
            tops[nestOf[j]] = Math.max(tops[nestOf[j]], utilities[j]);
        }
        double[][] layers = new double[count + 1][size];
        double[] sums = new double[count];
        for (int j = 0; j < size; j++) {
            int nest = nestOf[j];
            layers[nest][j] = Portable.exp((utilities[j] - tops[nest]) / (1 - rho));
            sums[nest] += layers[nest][j];
        }
        double[] values = new double[count];
        Arrays.setAll(values, nest -> tops[nest] + (1 - rho) * Portable.log(sums[nest]));
        ChoiceProbabilities upper = new ChoiceProbabilities(new double[] {1}, new double[1][count], values);
        double[] byNest = upper.shares(new double[count]);
        double alpha = alphas[0];
        double[] shares = layers[count];
        for (int j = 0; j < size; j++) {
            int nest = nestOf[j];
            layers[nest][j] /= sums[nest];
            shares[j] = layers[nest][j] * byNest[nest];
        }
        double[] factors = new double[count + 1];
        Arrays.setAll(factors, k -> k == count ? alpha : alpha * rho / (1 - rho) * byNest[k]);
        double[][] levers = levers(layers, prices);
        return new DemandAtPrices(
                shares,
                Matrices.plus(new double[size], alpha / (1 - rho), levers[count]),
                factors,
                layers,
                levers,
                () -> linear() ? -upper.inclusiveValue(0) / alpha : Double.NaN);
    }
}
