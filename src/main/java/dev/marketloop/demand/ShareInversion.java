package dev.marketloop.demand;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.LineSearch;
import dev.marketloop.numeric.solve.FixedPoint;
import java.util.Arrays;
import java.util.Optional;

/** Finds the δ that gives one market its shares: Berry's contraction with Anderson's mixing, and Newton's method where that is slow. */
public final class ShareInversion {
    public static final double TOLERANCE = 1e-14;

    private static final int MIXED_PASSES = 40;
    private static final int MEMORY = 10;
    private static final int NEWTON_STEPS = 400;
    private static final LineSearch LINE_SEARCH = new LineSearch(0.5, 20);

    /** The longest step, and how far δ may stray before the exponentials are taken afresh. */
    private static final double REACH = 20;

    private final double[] weights;
    private final double[][] mu;
    private final double[] shares;

    /** {@code mu} is what each agent's own tastes add to δ, by agent and product. */
    public ShareInversion(double[] weights, double[][] mu, double[] shares) {
        this.weights = weights;
        this.mu = mu;
        this.shares = shares;
    }

    /** From the plain logit's δ, ln(share / outside share), less the mean taste. */
    public Optional<double[]> fromLogit(double[] logOdds) {
        double[] guess = logOdds;
        double total = Arrays.stream(weights).sum();
        for (int i = 0; i < weights.length; i++) {
            guess = Matrices.plus(guess, -weights[i] / total, mu[i]);
        }
        return from(guess);
    }

    /** Empty if the shares are not met. */
    public Optional<double[]> from(double[] guess) {
        return new FixedPoint(MEMORY, REACH, Double.POSITIVE_INFINITY, Integer.MAX_VALUE)
                .solve(new double[guess.length], new Iteration(guess)::next);
    }

    /** The passes of one search. Its points are moves from a base, at which the exponentials were taken. */
    private final class Iteration {
        private double[] base;
        private ChoiceProbabilities probabilities;
        private double[] best;
        private double least = Double.POSITIVE_INFINITY;
        private int passes;
        private boolean mixing = true;

        Iteration(double[] guess) {
            base = guess;
            best = guess;
            probabilities = new ChoiceProbabilities(weights, mu, base);
        }

        FixedPoint.Move<double[]> next(double[] move) {
            double[] delta = Matrices.plus(base, 1, move);
            if (mixing && passes == MIXED_PASSES) {
                mixing = false;
                return rebased(best);
            }
            if (Matrices.largest(move) > REACH) {
                return rebased(delta);
            }
            double[] gaps = gaps(probabilities.shares(move));
            double gap = Matrices.largest(gaps);
            if (gap <= Math.min(1e-9, Math.max(TOLERANCE, 4 * Math.ulp(Matrices.largest(delta))))) {
                return new FixedPoint.Solved<>(delta);
            }
            if (Double.isNaN(gap) || ++passes == MIXED_PASSES + NEWTON_STEPS) {
                return new FixedPoint.Failed<>();
            }
            if (gap <= least) {
                least = gap;
                best = delta;
            }
            // A gap that was cut short says nothing of the slope.
            if (gap >= REACH) {
                return new FixedPoint.Restart<>(Matrices.plus(move, 1, gaps));
            }
            return mixing
                    ? new FixedPoint.Step<>(gaps)
                    : new FixedPoint.Restart<>(newton(probabilities, Matrices.plus(move, 1, gaps)));
        }

        private FixedPoint.Move<double[]> rebased(double[] delta) {
            base = delta;
            probabilities = new ChoiceProbabilities(weights, mu, base);
            return new FixedPoint.Restart<>(new double[base.length]);
        }
    }

    /** The shares are the gradient of a convex function, so a step is good as long as that still falls along it. */
    private double[] newton(ChoiceProbabilities probabilities, double[] move) {
        double[] fitted = probabilities.shares(move);
        double gap = Matrices.largest(gaps(fitted));
        double[] wanted = new double[move.length];
        Arrays.setAll(wanted, j -> shares[j] / fitted[j] - 1);
        double[] step = new ShareJacobian(weights, probabilities.byAgent(move), fitted, 1e-6 * gap).solve(wanted);
        double longest = Math.min(1, REACH / Matrices.largest(step));
        return LINE_SEARCH
                .backtrack(length -> Optional.of(Matrices.plus(move, longest * length, step))
                        .filter(next -> {
                            double[] there = probabilities.shares(next);
                            return Matrices.largest(gaps(there)) < gap / 2
                                    || Matrices.dot(Matrices.plus(there, -1, shares), step) < 0;
                        }))
                .orElse(move);
    }

    private double[] gaps(double[] fitted) {
        double[] gaps = new double[fitted.length];
        for (int j = 0; j < gaps.length; j++) {
            gaps[j] = Math.max(-REACH, Math.min(REACH, Portable.log(shares[j] / fitted[j])));
        }
        return gaps;
    }
}
