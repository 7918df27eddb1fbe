package dev.marketloop.models.oligopoly.economics;

import dev.marketloop.demand.PriceEquilibrium;
import dev.marketloop.model.Failure;
import dev.marketloop.numeric.linalg.TinySolver;
import java.util.Arrays;

/**
 * Finds the price equilibrium: the limit of Morrow and Skerlos's ζ map (equation 4) from a margin of 1/α, checked against each
 * owner's best response. Profit can have two peaks, and Newton's method may jump between them, so it only
 * finishes what the map has nearly done.
 *
 * <p>It stands beside {@link dev.marketloop.demand.Bertrand} because a {@link LineUp} is evaluated in time linear in the firms, with no
 * allocation, and has the exact derivatives that the entry step needs.
 */
public final class PriceSolver {
    /** The test on the first-order conditions, each divided by its firm's sales. */
    static final double TOLERANCE = 1e-11;

    private static final int MOST_STEPS = 100_000;
    /** With merged firms and a very large utility.stay the map can oscillate around the equilibrium, so later steps are damped. */
    private static final int UNDAMPED_STEPS = 2000;
    /** The gap at which Newton is first tried. */
    private static final double CLOSE = 0.1;
    /** A longer Newton step than this means that the limit is not near, however small the gap. */
    private static final double REACH = 0.25;

    private final TinySolver linear;
    private final double[] step;
    private final double[] saved;

    public PriceSolver(int capacity) {
        linear = new TinySolver(capacity);
        step = new double[capacity];
        saved = new double[capacity];
    }

    /** Leaves the line-up at the equilibrium, and gives the {@link PriceEquilibrium#regret} there. */
    public double solve(LineUp firms) {
        Arrays.fill(firms.margin, 0, firms.size, 1);
        solveFromHere(firms, firms.size);
        for (int j = 0; j < firms.size; j++) {
            if (!firms.singlePeaked(j)) {
                LineUpGame game = new LineUpGame(firms, this);
                PriceEquilibrium equilibrium = PriceEquilibrium.from(game, game.margins());
                game.moveTo(equilibrium.prices());
                return equilibrium.regret();
            }
        }
        return 0;
    }

    /** Solves for the first {@code free} firms from their current margins, holding the others' prices. */
    public void solveFromHere(LineUp firms, int free) {
        double close = CLOSE;
        double before = Double.POSITIVE_INFINITY;
        for (int iteration = 0; iteration < MOST_STEPS; iteration++) {
            firms.evaluate();
            double gap = largest(firms.gap, free);
            if (gap < TOLERANCE) {
                return;
            }
            if (!Double.isFinite(gap)) {
                throw new Failure("there is no price equilibrium: a cost or a utility is too large to compute with."
                        + " Check the parameters and the scale of the covariates.");
            }
            if (gap < close && gap < before) {
                if (finish(firms, free)) {
                    return;
                }
                close = gap / 4;
            }
            before = gap;
            for (int j = 0; j < free; j++) {
                firms.margin[j] += iteration < UNDAMPED_STEPS ? firms.gap[j] : firms.gap[j] / 4;
            }
        }
        throw new Failure("there is no price equilibrium: prices had not settled after " + MOST_STEPS + " rounds."
                + " Check that utilities are of a sensible size, and try a lower utility.stay.");
    }

    /** Newton's steps, undone unless they are short, shrink fast and lead to an attracting fixed point of the map. */
    private boolean finish(LineUp firms, int free) {
        System.arraycopy(firms.margin, 0, saved, 0, free);
        double allowed = REACH;
        while (true) {
            boolean stable = true;
            for (int j = 0; j < free; j++) {
                for (int m = 0; m < free; m++) {
                    double entry = firms.gapByUtility(j, m) - firms.gapByMargin(j, m);
                    linear.set(j, m, entry);
                    stable &= j != m || entry > 0;
                }
            }
            stable &= linear.factor(free);
            System.arraycopy(firms.gap, 0, step, 0, free);
            linear.solve(step);
            double length = largest(step, free);
            if (!stable || !(length < allowed)) {
                System.arraycopy(saved, 0, firms.margin, 0, free);
                firms.evaluate();
                return false;
            }
            for (int j = 0; j < free; j++) {
                firms.margin[j] += step[j];
            }
            firms.evaluate();
            if (largest(firms.gap, free) < TOLERANCE) {
                return true;
            }
            allowed = length / 4;
        }
    }

    /**
     * Adds {@code sign} times the derivatives of an owner's equilibrium profit Π, prices responding, to {@code derivatives}:
     * by each firm's utility at cost at its number, and by {@code utility.stay} in the last place.
     */
    void addProfitDerivatives(LineUp solved, int owner, double sign, double[] derivatives) {
        // The adjoint of the implicit function theorem: one solve serves every direction.
        for (int m = 0; m < solved.size; m++) {
            for (int j = 0; j < solved.size; j++) {
                linear.set(m, j, solved.gapByUtility(j, m) - solved.gapByMargin(j, m));
            }
            saved[m] = solved.profitByUtility(owner, m);
            step[m] = (solved.owner(m) == owner ? solved.quantity(m) : 0) - saved[m];
        }
        linear.factor(solved.size);
        linear.solve(step);
        double byStay = solved.profitByStay(owner);
        for (int m = 0; m < solved.size; m++) {
            double byAppeal = saved[m];
            for (int j = 0; j < solved.size; j++) {
                byAppeal += step[j] * solved.gapByUtility(j, m);
            }
            derivatives[solved.firm[m]] += sign * byAppeal;
            byStay += step[m] * solved.gapByStay(m);
        }
        derivatives[derivatives.length - 1] += sign * byStay;
    }

    private static double largest(double[] values, int count) {
        double largest = 0;
        for (int j = 0; j < count; j++) {
            largest = Math.max(largest, Math.abs(values[j]));
        }
        return largest;
    }
}
