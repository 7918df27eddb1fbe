package dev.marketloop.demand;

import static dev.marketloop.demand.ChoiceProbabilities.REACH;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Lanes;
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

    private final double[] weights;
    private final Utilities mu;
    private final Nests nests;
    private final double[] shares;
    private final double magnification;

    /** {@code mu} is what each agent's own tastes add to δ. */
    public ShareInversion(double[] weights, Utilities mu, Nests nests, double[] shares) {
        this.weights = weights;
        this.mu = mu;
        this.nests = nests;
        this.shares = shares;
        double most = 1;
        for (double rho : nests.rho()) {
            most = Math.max(most, 1 / (1 - rho));
        }
        magnification = most;
    }

    /** From the δ that has no random tastes, less the mean taste. */
    public Optional<ChoiceProbabilities> fromLogit(double[] plain) {
        double[] guess = plain.clone();
        double total = Arrays.stream(weights).sum();
        for (int k = 0; k < mu.terms(); k++) {
            Lanes.addRow(guess, -Lanes.dot(weights, mu.tastes()[k]) / total, mu.columns()[k]);
        }
        return from(guess);
    }

    /** Empty if the shares are not met. */
    public Optional<ChoiceProbabilities> from(double[] guess) {
        return new FixedPoint(MEMORY, REACH, Double.POSITIVE_INFINITY, Integer.MAX_VALUE)
                .solve(new double[guess.length], new Iteration(guess)::next);
    }

    /** The passes of one search. Its points are moves of δ/(1 − ρ) from a base, at which the exponentials were taken. */
    private final class Iteration {
        private ChoiceProbabilities base;
        private double[] best;
        private double least = Double.POSITIVE_INFINITY;
        private int passes;
        private boolean mixing = true;

        Iteration(double[] guess) {
            best = guess;
            base = new ChoiceProbabilities(weights, mu, nests, guess);
        }

        FixedPoint.Move<ChoiceProbabilities> next(double[] move) {
            double[] delta = base.delta(move);
            if (mixing && passes == MIXED_PASSES) {
                mixing = false;
                return rebased(best);
            }
            double moved = Matrices.largest(move);
            if (moved > REACH) {
                return rebased(delta);
            }
            ChoiceProbabilities here = moved == 0 ? base : base.moved(move);
            double[] gaps = gaps(here.shares());
            double gap = Matrices.largest(gaps);
            if (gap <= Math.min(1e-9, magnification * Math.max(TOLERANCE, 4 * Math.ulp(Matrices.largest(delta))))) {
                return new FixedPoint.Solved<>(here);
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
                    : new FixedPoint.Restart<>(newton(base, Matrices.plus(move, 1, gaps)));
        }

        private FixedPoint.Move<ChoiceProbabilities> rebased(double[] delta) {
            base = new ChoiceProbabilities(weights, mu, nests, delta);
            return new FixedPoint.Restart<>(new double[delta.length]);
        }
    }

    /** The shares are the gradient of a convex function, so a step is good as long as that still falls along it. */
    private double[] newton(ChoiceProbabilities base, double[] move) {
        ChoiceProbabilities here = base.moved(move);
        double gap = Matrices.largest(gaps(here.shares()));
        double[] step = new ShareJacobian(here, 1e-6 * gap).solve(Matrices.plus(shares, -1, here.shares()));
        double[] scaled = new double[step.length];
        Arrays.setAll(scaled, j -> nests.scale(j) * step[j]);
        double longest = Math.min(1, REACH / Matrices.largest(scaled));
        return LINE_SEARCH
                .backtrack(length -> Optional.of(Matrices.plus(move, longest * length, scaled))
                        .filter(next -> {
                            double[] there = base.moved(next).shares();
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
