package dev.marketloop.model.shares;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.solve.Anderson;
import java.util.Arrays;
import java.util.Optional;

/** Finds the δ that gives one market its shares: Berry's contraction with Anderson's mixing, and Newton's method where that is slow. */
final class Inversion {
    static final double TOLERANCE = 1e-14;

    private static final int MIXED_PASSES = 40;
    private static final int MEMORY = 10;
    private static final int NEWTON_STEPS = 400;
    private static final int HALVINGS = 20;

    /** The longest step, and how far δ may stray before the exponentials are taken afresh. */
    private static final double REACH = 20;

    private final double[] weights;
    private final double[][] mu;
    private final double[] shares;
    private final double[] logOdds;

    Inversion(Products products, Market market, double[] theta) {
        weights = market.agents().weights();
        mu = market.deviations(theta);
        shares = Market.pick(products.shares, market.rows());
        logOdds = Market.pick(products.logOdds, market.rows());
    }

    /** From the plain logit's δ, less the mean taste. */
    Optional<double[]> cold() {
        double[] guess = logOdds;
        double total = Arrays.stream(weights).sum();
        for (int i = 0; i < weights.length; i++) {
            guess = Matrices.plus(guess, -weights[i] / total, mu[i]);
        }
        return from(guess);
    }

    /** Empty if the shares are not met. */
    Optional<double[]> from(double[] guess) {
        double[] base = guess;
        double[] move = new double[guess.length];
        Chances chances = new Chances(weights, mu, base);
        Anderson mixer = new Anderson(MEMORY, REACH);
        double[] best = guess;
        double least = Double.POSITIVE_INFINITY;
        for (int pass = 0; pass < MIXED_PASSES + NEWTON_STEPS; pass++) {
            if (pass == MIXED_PASSES || Matrices.largest(move) > REACH) {
                base = pass == MIXED_PASSES ? best : Matrices.plus(base, 1, move);
                move = new double[guess.length];
                chances = new Chances(weights, mu, base);
                mixer.forget();
            }
            double[] delta = Matrices.plus(base, 1, move);
            double[] gaps = gaps(chances.shares(move));
            double gap = Matrices.largest(gaps);
            if (gap <= Math.min(1e-9, Math.max(TOLERANCE, 4 * Math.ulp(Matrices.largest(delta))))) {
                return Optional.of(delta);
            }
            if (Double.isNaN(gap)) {
                return Optional.empty();
            }
            if (gap <= least) {
                least = gap;
                best = delta;
            }
            // A gap that was cut short says nothing of the slope.
            move = gap >= REACH
                    ? Matrices.plus(move, 1, gaps)
                    : pass < MIXED_PASSES ? mixer.next(move, gaps) : newton(chances, Matrices.plus(move, 1, gaps));
        }
        return Optional.empty();
    }

    /** The shares are the gradient of a convex function, so a step is good as long as that still falls along it. */
    private double[] newton(Chances chances, double[] move) {
        double[] fitted = chances.shares(move);
        double gap = Matrices.largest(gaps(fitted));
        double[] wanted = new double[move.length];
        Arrays.setAll(wanted, j -> shares[j] / fitted[j] - 1);
        double[] step = new ShareSlopes(weights, chances.each(move), fitted, 1e-6 * gap).solve(wanted);
        double length = Math.min(1, REACH / Matrices.largest(step));
        for (int halving = 0; halving < HALVINGS; halving++, length /= 2) {
            double[] next = Matrices.plus(move, length, step);
            double[] there = chances.shares(next);
            if (Matrices.largest(gaps(there)) < gap / 2 || Matrices.dot(Matrices.plus(there, -1, shares), step) < 0) {
                return next;
            }
        }
        return move;
    }

    private double[] gaps(double[] fitted) {
        double[] gaps = new double[fitted.length];
        for (int j = 0; j < gaps.length; j++) {
            gaps[j] = Math.max(-REACH, Math.min(REACH, Portable.log(shares[j] / fitted[j])));
        }
        return gaps;
    }
}
