package dev.marketloop.model.shares;

import dev.marketloop.input.Decimals;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Parameters;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;

/** One market's demand at any prices, given δ at the market's own. */
final class Demand {
    final Market market;

    private final double[] delta;
    private final double[][] mu;
    private final double rho;
    private final boolean nested;

    private final PriceResponse price;

    /** Each agent's price coefficient; or 1, where its slopes differ by product and so go into the levers. */
    private final double[] alphas;

    Demand(Terms terms, Parameters parameters, Market market, double[] delta, PriceResponse price) {
        this.price = price;
        this.market = market;
        this.delta = delta;
        nested = terms.nested();
        rho = nested ? parameters.get(Terms.RHO) : 0;
        if (rho >= 1) {
            throw new Failure("rho.nest is " + Decimals.rounded(rho, 4)
                    + ", and at 1 or more there is no demand system. Try other nests or instruments.");
        }
        mu = market.deviations(parameters.get(terms.nonlinear()));
        alphas = price.coefficients()
                .orElseGet(() -> DoubleStream.generate(() -> 1).limit(mu.length).toArray());
    }

    /** Whether each agent has one price coefficient. */
    boolean linear() {
        return price.coefficients().isPresent();
    }

    /** The demand that fits the data's shares. */
    static Demand fitted(Products products, Market market, Parameters parameters) {
        return new Demand(
                products.terms,
                parameters,
                market,
                products.delta(market, parameters),
                products.priceTerms.response(market, parameters));
    }

    /** The weight of the agents who do not dislike paying. */
    double perverse() {
        double[][] slopes = price.slopes(market.prices());
        return IntStream.range(0, alphas.length)
                .filter(i -> Arrays.stream(slopes[i]).anyMatch(slope -> slope >= 0))
                .mapToDouble(i -> market.agents().weights()[i])
                .sum();
    }

    /** The largest part that those agents make of any product's buyers. They flock to the dearest, so a few can matter. */
    double perverseBuyers() {
        if (nested) {
            return perverse();
        }
        Response response = at(market.prices());
        double[][] slopes = price.slopes(market.prices());
        double[] bought = new double[market.size()];
        for (int i = 0; i < alphas.length; i++) {
            for (int j = 0; j < bought.length; j++) {
                bought[j] += slopes[i][j] < 0
                        ? 0
                        : market.agents().weights()[i] * response.layers()[i][j] / response.shares()[j];
            }
        }
        return Matrices.largest(bought);
    }

    /** The likely reason why firms have no best prices, and its remedy. */
    String trouble() {
        if (!linear()) {
            return "Utility must fall with the price, and fast enough that profit peaks: with log(price) alone, the"
                    + " coefficient must be below -1. Check the price terms and the instruments.";
        }
        if (Arrays.stream(alphas).allMatch(alpha -> alpha >= 0)) {
            return "The price coefficient is not negative: check the instruments.";
        }
        return (perverse() > 0
                        ? "At these parameters " + Decimals.rounded(100 * perverse(), 3)
                                + "% of consumers like higher prices, so profit has no limit for a firm that serves them alone."
                        : "Consumers who hardly mind the price can cause this.")
                + " Keep every price coefficient well below 0: take price out of 'random', and let it vary with a bounded column under 'demographics'.";
    }

    /** For {@link #linear} demand, whether an owner's profit curves down in every direction of its own prices. Without random tastes it does wherever it is level. */
    boolean curvesDown(Response response, double[] margins, int[] owned) {
        if (alphas.length == 1) {
            return true;
        }
        DMatrixRMaj bend = new DMatrixRMaj(owned.length, owned.length);
        double[] ownMargins = Market.pick(margins, owned);
        for (int i = 0; i < alphas.length; i++) {
            double[] chances = Market.pick(response.layers()[i], owned);
            double profit = Matrices.dot(chances, ownMargins);
            for (int a = 0; a < owned.length; a++) {
                double factor = response.factors()[i] * chances[a];
                bend.add(a, a, -factor * (2 + alphas[i] * (ownMargins[a] - profit)));
                for (int b = 0; b < owned.length; b++) {
                    bend.add(
                            a, b, factor * chances[b] * (2 + alphas[i] * (ownMargins[a] + ownMargins[b] - 2 * profit)));
                }
            }
        }
        return Matrices.firstDependent(bend) < 0;
    }

    Response at(double[] prices) {
        return nested ? nested(prices) : mixed(prices);
    }

    private Response mixed(double[] prices) {
        double[] weights = market.agents().weights();
        Chances chances = new Chances(weights, price.moved(mu, prices), delta);
        double[][] layers = chances.each(new double[prices.length]);
        double[][] levers = levers(layers, prices);
        double[] shares = new double[prices.length];
        double[] own = new double[prices.length];
        double[] factors = new double[weights.length];
        double surplus = 0;
        for (int i = 0; i < weights.length; i++) {
            factors[i] = weights[i] * alphas[i];
            surplus -= weights[i] * chances.inclusive(i) / alphas[i];
            for (int j = 0; j < prices.length; j++) {
                shares[j] += weights[i] * layers[i][j];
                own[j] += factors[i] * levers[i][j];
            }
        }
        return new Response(shares, own, factors, layers, levers, linear() ? surplus : Double.NaN);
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
                levers[i][j] = layers[i][j] * slopes[nested ? 0 : i][j];
            }
        }
        return levers;
    }

    /** There is a layer for each nest, of the shares within it, and one for the whole market. */
    private Response nested(double[] prices) {
        double[] utilities = price.moved(new double[][] {delta}, prices)[0];
        int count = Arrays.stream(market.nests()).max().orElseThrow() + 1;
        int size = utilities.length;
        double[] tops = new double[count];
        Arrays.fill(tops, Double.NEGATIVE_INFINITY);
        for (int j = 0; j < size; j++) {
            tops[market.nests()[j]] = Math.max(tops[market.nests()[j]], utilities[j]);
        }
        double[][] layers = new double[count + 1][size];
        double[] sums = new double[count];
        for (int j = 0; j < size; j++) {
            int nest = market.nests()[j];
            layers[nest][j] = Portable.exp((utilities[j] - tops[nest]) / (1 - rho));
            sums[nest] += layers[nest][j];
        }
        double[] values = new double[count];
        Arrays.setAll(values, nest -> tops[nest] + (1 - rho) * Portable.log(sums[nest]));
        Chances upper = new Chances(new double[] {1}, new double[1][count], values);
        double[] byNest = upper.shares(new double[count]);
        double alpha = alphas[0];
        double[] shares = layers[count];
        for (int j = 0; j < size; j++) {
            int nest = market.nests()[j];
            layers[nest][j] /= sums[nest];
            shares[j] = layers[nest][j] * byNest[nest];
        }
        double[] factors = new double[count + 1];
        Arrays.setAll(factors, k -> k == count ? alpha : alpha * rho / (1 - rho) * byNest[k]);
        double[][] levers = levers(layers, prices);
        return new Response(
                shares,
                Matrices.plus(new double[size], alpha / (1 - rho), levers[count]),
                factors,
                layers,
                levers,
                linear() ? -upper.inclusive(0) / alpha : Double.NaN);
    }
}
