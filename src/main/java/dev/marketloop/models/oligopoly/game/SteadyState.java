package dev.marketloop.models.oligopoly.game;

import dev.marketloop.model.Failure;
import dev.marketloop.models.oligopoly.economics.LineUp;
import dev.marketloop.models.oligopoly.economics.PriceSolver;
import dev.marketloop.numeric.Portable;
import java.util.Arrays;
import java.util.OptionalInt;
import java.util.stream.IntStream;

/**
 * The qualities and costs at which some shares and prices repeat from tick to tick, each firm having its own owner.
 *
 * @param shares of all consumers, so that the rest have no provider
 */
record SteadyState(double alpha, double stay, double[] shares, double[] prices, double[] qualities, double[] costs) {
    static final int MOST_TICKS = 20_000;

    private static final int MOST_SCALINGS = 1_000_000;
    private static final double ARRIVED = 1e-7;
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
        return new SteadyState(alpha, stay, shares, prices, qualities, costs);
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

    private OptionalInt approach(double[] bases) {
        PriceSolver solver = new PriceSolver(shares.length);
        double[] utilityAtCost = IntStream.range(0, shares.length)
                .mapToDouble(j -> qualities[j] - alpha * costs[j])
                .toArray();
        int near = 1;
        for (int tick = 1; tick <= MOST_TICKS; tick++) {
            LineUp firms = lineUp(stay, bases, utilityAtCost);
            solver.solve(firms);
            double gap = 0;
            for (int j = 0; j < shares.length; j++) {
                bases[j] = firms.quantity(j);
                gap = Math.max(gap, Math.abs(bases[j] / shares[j] - 1));
                gap = Math.max(gap, Math.abs((costs[j] + firms.margin[j] / alpha) / prices[j] - 1));
            }
            if (gap < ARRIVED) {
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
