package dev.marketloop.demand;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;

/**
 * Agents' logit choice probabilities near one vector of mean utilities δ. The exponentials are kept, each agent's divided by its
 * largest, so a nearby δ needs only one more for each product.
 */
public final class ChoiceProbabilities {
    private final double[] weights;
    private final double[][] odds;
    private final double[] outside;
    private final double[] tops;

    /** {@code mu} is what each agent's own tastes add to δ, by agent and product. */
    public ChoiceProbabilities(double[] weights, double[][] mu, double[] delta) {
        this.weights = weights;
        odds = new double[weights.length][delta.length];
        outside = new double[weights.length];
        tops = new double[weights.length];
        for (int i = 0; i < weights.length; i++) {
            double top = 0;
            for (int j = 0; j < delta.length; j++) {
                odds[i][j] = delta[j] + mu[i][j];
                top = odds[i][j] > top ? odds[i][j] : top;
            }
            for (int j = 0; j < delta.length; j++) {
                odds[i][j] = Portable.exp(odds[i][j] - top);
            }
            outside[i] = Portable.exp(-top);
            tops[i] = top;
        }
    }

    /** The market's shares once δ has moved. */
    public double[] shares(double[] move) {
        double[] factors = factors(move);
        double[] shares = new double[move.length];
        for (int i = 0; i < weights.length; i++) {
            double[] own = odds[i];
            double weight = weights[i] / (outside[i] + Matrices.dot(own, factors));
            for (int j = 0; j < shares.length; j++) {
                shares[j] += weight * own[j];
            }
        }
        for (int j = 0; j < shares.length; j++) {
            shares[j] *= factors[j];
        }
        return shares;
    }

    /** By agent and product, once δ has moved. The outside good comes last. */
    public double[][] byAgent(double[] move) {
        double[] factors = factors(move);
        double[][] probabilities = new double[weights.length][move.length + 1];
        for (int i = 0; i < weights.length; i++) {
            double inverse = 1 / (outside[i] + Matrices.dot(odds[i], factors));
            for (int j = 0; j < move.length; j++) {
                probabilities[i][j] = odds[i][j] * factors[j] * inverse;
            }
            probabilities[i][move.length] = outside[i] * inverse;
        }
        return probabilities;
    }

    /** An agent's expected utility. */
    double inclusiveValue(int agent) {
        double sum = outside[agent];
        for (double one : odds[agent]) {
            sum += one;
        }
        return tops[agent] + Portable.log(sum);
    }

    private static double[] factors(double[] move) {
        double[] factors = new double[move.length];
        for (int j = 0; j < move.length; j++) {
            factors[j] = Portable.exp(move[j]);
        }
        return factors;
    }
}
