package dev.marketloop.models.oligopoly.game;

import dev.marketloop.model.Failure;
import dev.marketloop.models.oligopoly.economics.LineUp;
import dev.marketloop.models.oligopoly.economics.MarkovEquilibrium;
import dev.marketloop.models.oligopoly.economics.MarkovStage;
import dev.marketloop.models.oligopoly.economics.PricingRules;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.solve.FixedPoint;
import java.util.Arrays;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The qualities and costs at which some shares and prices repeat from tick to tick, each firm having its own owner.
 *
 * @param shares of all consumers, so that the rest have no provider
 * @param patient the equilibrium of firms that look ahead, or null for myopic ones
 */
record SteadyState(
        double alpha,
        double stay,
        double[] shares,
        double[] prices,
        double[] qualities,
        double[] costs,
        @Nullable MarkovEquilibrium patient) {
    static final int MOST_TICKS = 20_000;

    private static final int MOST_SCALINGS = 1_000_000;
    private static final double ARRIVED = 1e-7;
    /** Patient firms' costs are sought until their prices are this near, in utility, and their market has arrived at ten times that. */
    private static final double PATIENT_GAP = 1e-5;

    private static final double NEAR = 1e-3;

    static SteadyState of(double alpha, double stay, double[] shares, double[] prices) {
        double[] utility = utilities(shares, stay);
        LineUp firms = lineUp(stay, shares, utility);
        firms.evaluate();
        double[] qualities = new double[shares.length];
        double[] costs = new double[shares.length];
        for (int j = 0; j < shares.length; j++) {
            qualities[j] = utility[j] + alpha * prices[j];
            costs[j] = prices[j] - 1 / (alpha * firms.quantityDerivative(j, j));
        }
        return new SteadyState(alpha, stay, shares, prices, qualities, costs, null);
    }

    /** The same market, at the costs for which these are Markov-perfect prices. It fails if those cannot be solved. */
    SteadyState lookingAhead(double discount) {
        // Myopic costs are far too low, so a rough equilibrium brings them near before the degree is chosen.
        SteadyState near = calibrated(MarkovEquilibrium.rough(rules(costs, discount), 2), discount);
        return near.calibrated(
                MarkovEquilibrium.solve(rules(near.costs, discount), MarkovEquilibrium.Accuracy.PLAY), discount);
    }

    double discount() {
        return patient == null ? 0 : patient.rules().sellers().get(0).number();
    }

    private SteadyState calibrated(MarkovEquilibrium start, double discount) {
        return new FixedPoint(5, 50)
                .<SteadyState>solve(costs, tried -> {
                    MarkovEquilibrium moved = start.movedTo(rules(tried, discount));
                    double[] margins = new MarkovStage(moved.rules()).solve(shares, moved.values(), ARRIVED);
                    double[] step = Matrices.plus(Matrices.plus(prices, -1, tried), -1 / alpha, margins);
                    return alpha * Matrices.largest(step) < PATIENT_GAP
                            ? new FixedPoint.Solved<>(
                                    new SteadyState(alpha, stay, shares, prices, qualities, tried, moved))
                            : new FixedPoint.Step<>(step);
                })
                .orElseThrow(() -> new Failure("no costs make the data's prices Markov-perfect"));
    }

    private PricingRules rules(double[] at, double discount) {
        return PricingRules.of(
                stay,
                IntStream.range(0, at.length)
                        .mapToObj(j -> new PricingRules.Seller(
                                j + 1, qualities[j] - alpha * at[j], alpha * at[j], PricingRules.Rule.MARKOV, discount))
                        .toList());
    }

    /**
     * The switching chain is reversible, so its stationary shares are z_h(Σz + b z_h), with b = e^stay − 1 for a firm
     * and 0 for no provider, and e^u_j = z_j/z_0. That scales a positive symmetric matrix: it has one solution, which
     * Sinkhorn's steps reach.
     */
    private static double[] utilities(double[] shares, double stay) {
        int none = shares.length;
        double[] target = Arrays.copyOf(shares, none + 1);
        target[none] = 1 - Arrays.stream(shares).sum();
        double bonus = Portable.exp(stay) - 1;
        double[] z = target.clone();
        double gap = 1;
        for (int step = 0; step < MOST_SCALINGS && gap > 1e-13; step++) {
            double total = Arrays.stream(z).sum();
            gap = 0;
            for (int h = 0; h <= none; h++) {
                double ratio = target[h] / (z[h] * (total + (h == none ? 0 : bonus * z[h])));
                gap = Math.max(gap, Math.abs(ratio - 1));
                z[h] *= Math.sqrt(ratio);
            }
        }
        return IntStream.range(0, none)
                .mapToDouble(j -> Portable.log(z[j] / z[none]))
                .toArray();
    }

    /**
     * The tick from which the expected market, started empty, stays within 0.1% of these shares and prices. It is empty if the market
     * goes elsewhere, or if the steady state is unstable, as a symmetric one between equal firms can be.
     */
    OptionalInt settles() {
        double[] nudged = IntStream.range(0, shares.length)
                .mapToDouble(j -> shares[j] * (1 - 0.01 * (j + 1) / shares.length))
                .toArray();
        try {
            return approach(nudged).isPresent() ? approach(new double[shares.length]) : OptionalInt.empty();
        } catch (Failure noEquilibrium) {
            return OptionalInt.empty();
        }
    }

    private OptionalInt approach(double[] start) {
        MarkovStage stage = new MarkovStage(rules(costs, discount()));
        double[] bases = start;
        int near = 1;
        for (int tick = 1; tick <= MOST_TICKS; tick++) {
            double[] margins = stage.solve(bases, patient == null ? null : patient.values(), ARRIVED);
            bases = stage.next();
            double gap = 0;
            for (int j = 0; j < shares.length; j++) {
                gap = Math.max(gap, Math.abs(bases[j] / shares[j] - 1));
                gap = Math.max(gap, Math.abs((costs[j] + margins[j] / alpha) / prices[j] - 1));
            }
            if (gap < (patient == null ? ARRIVED : 10 * PATIENT_GAP)) {
                return OptionalInt.of(near);
            }
            near = gap < NEAR ? near : tick + 1;
        }
        return OptionalInt.empty();
    }

    private static LineUp lineUp(double stay, double[] bases, double[] utilityAtCost) {
        LineUp firms = new LineUp(bases.length);
        firms.clear(1, stay);
        for (int j = 0; j < bases.length; j++) {
            firms.add(j, j + 1, bases[j], utilityAtCost[j]);
        }
        return firms;
    }
}
