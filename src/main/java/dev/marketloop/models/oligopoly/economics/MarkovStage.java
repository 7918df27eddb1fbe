package dev.marketloop.models.oligopoly.economics;

import dev.marketloop.dynamics.SimplexValues;
import dev.marketloop.model.Failure;
import dev.marketloop.models.oligopoly.economics.PricingRules.Rule;
import dev.marketloop.models.oligopoly.economics.PricingRules.Seller;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One tick's prices, where owners maximise profit plus the discounted value of the shares that result. It is scratch space for one
 * thread. Shares, profits and values are for one consumer, in units of utility.
 */
public final class MarkovStage {
    private static final int MOST_STEPS = 2000;
    private static final int UNDAMPED_STEPS = 100;
    /** The share that stands for one more customer of a {@code forward} rival. */
    private static final double CUSTOMER = 1e-4;
    /** The spacing of the scan for another peak, and how far it goes beyond utility.stay on each side. */
    private static final double SCAN_STEP = 0.25;

    private static final double SCAN_REACH = 3;
    private static final double NUDGE = 0.01;

    private final PricingRules rules;
    private final int size;
    private final LineUp firms;
    private final PriceSolver solver;
    /** Each firm's place among the planners, or -1. */
    private final int[] planner;

    private final boolean[] chooses;
    /** Whether every firm plays the static equilibrium. */
    private final boolean myopic;

    private final double[] next;
    private final double[] point;
    private final double[] future;
    private final double[][] worth;
    private double[] workspace = {};
    private int workspaceDegree;

    /** {@code rules} has today's utilities and costs, and the planners of the values that it will be given. */
    public MarkovStage(PricingRules rules) {
        this.rules = rules;
        size = rules.size();
        firms = new LineUp(size);
        solver = new PriceSolver(size);
        planner = new int[size];
        chooses = new boolean[size];
        boolean plain = rules.planners().isEmpty();
        for (int j = 0; j < size; j++) {
            Seller seller = rules.sellers().get(j);
            planner[j] = rules.planners().indexOf(seller.planner());
            chooses[j] = seller.rule() == Rule.MARKOV;
            plain &= chooses[j] || seller.rule() == Rule.NASH;
        }
        myopic = plain;
        next = new double[size];
        point = new double[size];
        future = new double[rules.planners().size()];
        worth = new double[future.length][size];
    }

    /** Leaves the stage in equilibrium, and returns the margins. The values are null if there is no planner. */
    public double[] solve(double[] shares, @Nullable SimplexValues values, double tolerance) {
        return solve(shares, values, tolerance, opening(shares));
    }

    /** From margins that are right for the firms that follow other rules. */
    public double[] solve(double[] shares, @Nullable SimplexValues values, double tolerance, double[] start) {
        double[] margins = start.clone();
        load(shares);
        for (int iteration = 0; iteration < MOST_STEPS; iteration++) {
            evaluate(margins, values);
            if (myopic || step(margins, iteration < UNDAMPED_STEPS ? 1 : 0.25) < tolerance) {
                return Arrays.copyOf(firms.margin, size);
            }
        }
        throw new Failure("the prices of firms that look ahead do not settle");
    }

    /** The shares after some ticks from an empty start, if no firm saw anything in the future. */
    double[] myopicShares(int ticks) {
        double[] shares = new double[size];
        for (int tick = 0; tick < ticks; tick++) {
            solve(shares, null, 1e-4);
            shares = next();
        }
        return shares;
    }

    /** The shares that the last prices lead to. */
    public double[] next() {
        return next.clone();
    }

    /** At the last prices: the owner's profit, plus the discounted value of the shares that result. */
    public double value(PricingRules.Planner of) {
        int place = rules.planners().indexOf(of);
        return firms.ownerProfit(of.owner()) + (place < 0 ? 0 : of.discount() * future[place]);
    }

    double profit(int owner) {
        return firms.ownerProfit(owner);
    }

    /** This game for the search over a basis's nodes. */
    SimplexValues.Stage atNodes(int nodes) {
        double[][] openings = new double[nodes][];
        return (node, shares, values, margins, backups) -> {
            if (openings[node] == null) {
                openings[node] = opening(shares);
            }
            for (int j = 0; j < size; j++) {
                margins[j] = chooses[j] ? margins[j] : openings[node][j];
            }
            load(shares);
            evaluate(margins, values);
            for (int p = 0; p < backups.length; p++) {
                PricingRules.Planner one = rules.planners().get(p);
                backups[p] = firms.ownerProfit(one.owner()) + one.discount() * future[p];
            }
            step(margins, 1);
        };
    }

    /** The most that an owner gains from a large change of one of its prices or all of them, as a share of its value. */
    public double distantGain(double[] shares, @Nullable SimplexValues values, double[] margins) {
        load(shares);
        if (myopic) {
            return solver.solve(firms);
        }
        int steps = (int) ((SCAN_REACH + Math.abs(rules.stay())) / SCAN_STEP);
        double most = 0;
        for (int[] moved : deviations()) {
            PricingRules.Planner owner = rules.sellers().get(moved[0]).planner();
            DoubleUnaryOperator objective = change -> {
                evaluate(shifted(margins, moved, change), values);
                return value(owner);
            };
            double here = objective.applyAsDouble(0);
            for (int k = -steps; k <= steps; k++) {
                most = Math.max(most, (objective.applyAsDouble(k * SCAN_STEP) - here) / Math.abs(here));
            }
        }
        return most;
    }

    /** The most that an owner gains from a small change, as a share of its profit, when {@code earned} values the shares that result. */
    double nearGain(double[] shares, double[] margins, ToDoubleBiFunction<PricingRules.Planner, double[]> earned) {
        load(shares);
        double most = 0;
        for (int[] moved : deviations()) {
            PricingRules.Planner owner = rules.sellers().get(moved[0]).planner();
            DoubleUnaryOperator objective = change -> {
                evaluate(shifted(margins, moved, change), null);
                return profit(owner.owner()) + owner.discount() * earned.applyAsDouble(owner, next());
            };
            double below = objective.applyAsDouble(-NUDGE);
            double above = objective.applyAsDouble(NUDGE);
            double here = objective.applyAsDouble(0);
            double profit = Math.abs(profit(owner.owner()));
            double peak = NUDGE * (above - below) / (2 * Math.abs(2 * here - above - below));
            most = Math.max(most, (objective.applyAsDouble(Double.isFinite(peak) ? peak : 0) - here) / profit);
        }
        return most;
    }

    /** Each firm that chooses its price, and each owner's together. */
    private List<int[]> deviations() {
        List<int[]> all = new ArrayList<>();
        for (int j = 0; j < size; j++) {
            PricingRules.Planner own = rules.sellers().get(j).planner();
            int[] sisters = IntStream.range(0, size)
                    .filter(k -> chooses[k] && rules.sellers().get(k).planner().equals(own))
                    .toArray();
            if (chooses[j]) {
                all.add(new int[] {j});
            }
            if (sisters.length > 1 && sisters[0] == j) {
                all.add(sisters);
            }
        }
        return all;
    }

    private static double[] shifted(double[] margins, int[] moved, double change) {
        double[] shifted = margins.clone();
        for (int j : moved) {
            shifted[j] += change;
        }
        return shifted;
    }

    /** One step of the ζ map, in which a customer is worth its margin and what it adds to the value. It returns the largest gap. */
    private double step(double[] margins, double length) {
        double largest = 0;
        for (int j = 0; j < size; j++) {
            if (chooses[j]) {
                int p = planner[j];
                double gap = firms.gap[j]
                        - (p < 0 ? 0 : rules.planners().get(p).discount() * firms.alongDemand(j, worth[p]));
                margins[j] += length * gap;
                largest = Math.max(largest, Math.abs(gap));
            }
        }
        return largest;
    }

    private void evaluate(double[] margins, @Nullable SimplexValues values) {
        System.arraycopy(margins, 0, firms.margin, 0, size);
        firms.evaluate();
        for (int j = 0; j < size; j++) {
            next[j] = firms.quantity(j);
        }
        if (values != null) {
            if (workspaceDegree != values.basis().degree()) {
                workspaceDegree = values.basis().degree();
                workspace = values.basis().workspace();
            }
            values.at(next, point, workspace, future, worth);
        }
    }

    /** The margins of the firms that follow other rules, and 1 for the rest. */
    private double[] opening(double[] shares) {
        double[] margins = new double[size];
        double[] nash = null;
        double[] forward = null;
        for (int j = 0; j < size; j++) {
            Seller seller = rules.sellers().get(j);
            if (myopic || seller.rule() == Rule.NASH) {
                nash = nash == null ? staticMargins(shares, new double[size]) : nash;
                margins[j] = nash[j];
            } else if (seller.rule() == Rule.FORWARD) {
                forward = forward == null ? staticMargins(shares, rebates(shares)) : forward;
                margins[j] = forward[j];
            } else {
                margins[j] = chooses[j] ? 1 : seller.number();
            }
        }
        return margins;
    }

    /** What each {@code forward} firm takes off its cost. */
    private double[] rebates(double[] shares) {
        double[] rebates = new double[size];
        for (int j = 0; j < size; j++) {
            Seller seller = rules.sellers().get(j);
            if (seller.rule() == Rule.FORWARD) {
                staticMargins(shares, new double[size]);
                double before = profit(seller.owner());
                staticMargins(shifted(shares, new int[] {j}, CUSTOMER), new double[size]);
                rebates[j] = seller.number() * (profit(seller.owner()) - before) / CUSTOMER;
            }
        }
        return rebates;
    }

    private double[] staticMargins(double[] shares, double[] rebates) {
        load(shares);
        for (int j = 0; j < size; j++) {
            firms.utilityAtCost[j] += rebates[j];
        }
        solver.solve(firms);
        double[] margins = new double[size];
        Arrays.setAll(margins, j -> firms.margin[j] - rebates[j]);
        return margins;
    }

    private void load(double[] shares) {
        firms.clear(1, rules.stay());
        for (int j = 0; j < size; j++) {
            Seller seller = rules.sellers().get(j);
            firms.add(j, seller.owner(), shares[j], seller.utility());
        }
    }
}
