package dev.marketloop.model.shares;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;

/** Logit choices near one δ. The exponentials are kept, each agent's divided by its largest, so a nearby δ needs only one for each product. */
final class Chances {
    private final double[] weights;
    private final double[][] odds;
    private final double[] outside;
    private final double[] tops;

    Chances(double[] weights, double[][] mu, double[] delta) {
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
    double[] shares(double[] move) {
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
    double[][] each(double[] move) {
        double[] factors = factors(move);
        double[][] chances = new double[weights.length][move.length + 1];
        for (int i = 0; i < weights.length; i++) {
            double inverse = 1 / (outside[i] + Matrices.dot(odds[i], factors));
            for (int j = 0; j < move.length; j++) {
                chances[i][j] = odds[i][j] * factors[j] * inverse;
            }
            chances[i][move.length] = outside[i] * inverse;
        }
        return chances;
    }

    /** An agent's expected utility. */
    double inclusive(int agent) {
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
