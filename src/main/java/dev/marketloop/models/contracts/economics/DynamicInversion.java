package dev.marketloop.models.contracts.economics;

import dev.marketloop.models.contracts.data.OfferGrid;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.solve.FixedPoint;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The search for the δ that reproduces one market's shares.
 *
 * @param delta in the observed cells; the best found, if the search failed
 * @param gap the largest gap that is left between the logarithms of the shares
 * @param worst the observed cell that has it
 */
public record DynamicInversion(double[] delta, double gap, int worst, int passes) {
    public static final double TOLERANCE = 1e-12;
    private static final int MEMORY = 30;
    /** The passes without progress after which a search gives up. */
    private static final int PATIENCE = 25;
    /** Above this gap the problem is too far from linear for Anderson acceleration. */
    private static final double FAR = 0.3;

    static final double ROUGH = 1e-3;
    private static final int MOST_STAGES = 40;

    public boolean solved() {
        return gap <= TOLERANCE;
    }

    /** The offers' own δ is not used. */
    public static DynamicInversion of(Offers offers, List<ConsumerType> tastes, double[] shares, double[] start) {
        DynamicInversion direct = search(offers, tastes, shares, start, TOLERANCE);
        if (direct.solved()) {
            return direct;
        }
        // With a small α the problem is nearly static and easy, so α is raised by stages, each starting from the last.
        int passes = direct.passes;
        double reached = 0;
        double stride = 0.25;
        double[] delta = guess(offers, scaled(tastes, 0), shares);
        double[] slope = Matrices.plus(guess(offers, tastes, shares), -1, delta);
        for (int stage = 0; stage < MOST_STAGES && stride > 1e-3; stage++) {
            double aim = Math.min(1, reached + stride);
            double tolerance = aim == 1 ? TOLERANCE : ROUGH;
            DynamicInversion found =
                    search(offers, scaled(tastes, aim), shares, Matrices.plus(delta, aim - reached, slope), tolerance);
            passes += found.passes;
            if (found.gap > tolerance) {
                stride = (aim - reached) / 2;
            } else if (aim == 1) {
                return new DynamicInversion(found.delta, found.gap, found.worst, passes);
            } else {
                slope = reached == 0
                        ? slope
                        : Matrices.times(1 / (aim - reached), Matrices.plus(found.delta, -1, delta));
                delta = found.delta;
                reached = aim;
            }
        }
        return new DynamicInversion(direct.delta, direct.gap, direct.worst, passes);
    }

    private static List<ConsumerType> scaled(List<ConsumerType> tastes, double factor) {
        return tastes.stream()
                .map(taste -> new ConsumerType(taste.weight(), factor * taste.alpha(), taste.shift()))
                .toList();
    }

    /** One search from the start, without the continuation in α. */
    static DynamicInversion search(
            Offers offers, List<ConsumerType> tastes, double[] shares, double[] start, double tolerance) {
        Iteration iteration = new Iteration(offers, tastes, shares, start, tolerance);
        return new FixedPoint(MEMORY, 1, Double.POSITIVE_INFINITY, Integer.MAX_VALUE)
                .solve(start, iteration::next)
                .orElseGet(iteration::best);
    }

    /** The passes of one search, and the best point so far. */
    private static final class Iteration {
        private final Offers offers;
        private final List<ConsumerType> tastes;
        private final double[] shares;
        private final double tolerance;
        private DynamicInversion best;
        private int passes;
        /** The gap after its last large fall, and the pass at which that happened. */
        private double mark = Double.POSITIVE_INFINITY;

        private int marked;
        private double damping = 1;
        private double[] last = new double[0];

        Iteration(Offers offers, List<ConsumerType> tastes, double[] shares, double[] start, double tolerance) {
            this.offers = offers;
            this.tastes = tastes;
            this.shares = shares;
            this.tolerance = tolerance;
            best = new DynamicInversion(start, Double.POSITIVE_INFINITY, 0, 0);
        }

        DynamicInversion best() {
            return new DynamicInversion(best.delta, best.gap, best.worst, passes);
        }

        FixedPoint.Move<DynamicInversion> next(double[] delta) {
            passes++;
            Forecast forecast = Forecast.of(offers.grid(), delta, offers.terms().ar1());
            List<Flows> types = Flows.of(offers.withDelta(forecast.path()), tastes, false);
            double[] gaps = gaps(types, shares);
            double gap = Matrices.largest(gaps);
            if (gap < best.gap) {
                int worst = IntStream.range(0, gaps.length)
                        .filter(i -> Math.abs(gaps[i]) == gap)
                        .findFirst()
                        .orElse(0);
                best = new DynamicInversion(delta, gap, worst, passes);
            }
            if (gap < 0.7 * mark) {
                mark = gap;
                marked = passes;
            }
            if (gap <= tolerance) {
                return new FixedPoint.Solved<>(best());
            }
            if (!Double.isFinite(gap) || passes - marked > PATIENCE) {
                return new FixedPoint.Failed<>();
            }
            double[] step = InversionStep.of(types, forecast, gaps);
            if (gap <= FAR) {
                return new FixedPoint.Step<>(step);
            }
            // A step that turns back on the last one has overshot.
            damping = last.length > 0 && Matrices.dot(step, last) < 0
                    ? Math.max(0.1, damping / 2)
                    : Math.min(1, 1.2 * damping);
            last = step;
            return new FixedPoint.Restart<>(
                    Matrices.plus(delta, damping * Math.min(1, 1 / Matrices.largest(step)), step));
        }
    }

    /** ln s − ln ŝ in the observed cells. */
    public static double[] gaps(List<Flows> types, double[] shares) {
        double[] fitted = types.get(0).plans.offers.grid().gather(Flows.total(types, type -> type.share));
        Arrays.setAll(fitted, i -> Portable.log(shares[i] / fitted[i]));
        return fitted;
    }

    /** δ = α · fee + (1 − β) ln(s/s_o), which is nearly right in a steady state. */
    public static double[] guess(Offers offers, List<ConsumerType> tastes, double[] shares) {
        OfferGrid grid = offers.grid();
        double alpha = tastes.stream()
                .mapToDouble(taste -> taste.weight() * taste.alpha())
                .sum();
        double shift = tastes.stream()
                .mapToDouble(taste -> taste.weight() * taste.shift())
                .sum();
        double[] all = grid.spread(shares);
        double[] delta = new double[all.length];
        for (int t = grid.first; t < grid.played; t++) {
            double outside = 1
                    - IntStream.range(grid.start[t], grid.start[t + 1])
                            .filter(cell -> grid.source[cell] == cell)
                            .mapToDouble(cell -> all[cell])
                            .sum();
            for (int cell = grid.start[t]; cell < grid.start[t + 1]; cell++) {
                delta[cell] = alpha * offers.fee()[cell]
                        - shift
                        + (1 - offers.terms().discount()) * Portable.log(all[cell] / outside);
            }
        }
        return grid.gather(delta);
    }
}
