package dev.marketloop.models.tariffs.economics;

import dev.marketloop.models.tariffs.data.Tariff;
import dev.marketloop.numeric.Portable;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;

/**
 * P(plan | a) along a grid's current row. Utility is a sum over services, so a plan's odds are a product of one factor per
 * service, and a plane of nodes takes only two lines of exponentials.
 */
public final class PlanProbabilities {
    /** Smaller odds count as 0, which keeps products clear of the slow subnormal numbers. */
    private static final double LEAST_LOG = -230;
    /** Below this sum of odds, those that were dropped might matter. */
    private static final double LEAST_SUM = 1e-80;

    final QuadratureGrid grid;
    /** One over the sum of the odds. */
    public final double[] inverse;

    private final int plans;
    /** By plan and node. The outer service's utilities include the plans' fixed parts. */
    private final double[][] across;

    private final double[][] along;
    private final double[] factor;
    private final Odds shared;
    private Odds odds;
    private double rowTop;

    /** exp(utility − top), by plan and node of the inner service. */
    private record Odds(double[][] of, double[] top) {}

    public PlanProbabilities(PlanChoice choice, QuadratureGrid grid) {
        this.grid = grid;
        plans = choice.size();
        across = utilities(choice, grid.outer, grid.axis(grid.outer), true);
        along = utilities(choice, grid.inner, grid.axis(grid.inner), false);
        inverse = new double[grid.weight.length];
        factor = new double[plans];
        shared = odds(j -> grid.rows() == 1 ? across[j][0] : 0);
        odds = shared;
    }

    private static double[][] utilities(PlanChoice choice, int service, QuadratureAxis axis, boolean withFixed) {
        double[][] utilities = new double[choice.size()][axis.size()];
        double slope = choice.tastes().slope()[service];
        double perMoney = 1 / choice.tastes().scale();
        double[] a = axis.a();
        for (int j = 0; j < utilities.length; j++) {
            Tariff tariff = choice.tariff(j, service);
            double fixed = withFixed ? choice.fixed(j) : 0;
            for (int n = 0; n < a.length; n++) {
                utilities[j][n] = fixed + tariff.surplus(a[n], slope) * perMoney;
            }
        }
        return utilities;
    }

    private Odds odds(IntToDoubleFunction offset) {
        double[] top = new double[inverse.length];
        Arrays.fill(top, Double.NEGATIVE_INFINITY);
        double[][] of = new double[plans][top.length];
        for (int j = 0; j < plans; j++) {
            double own = offset.applyAsDouble(j);
            for (int m = 0; m < top.length; m++) {
                of[j][m] = own + along[j][m];
                top[m] = of[j][m] > top[m] ? of[j][m] : top[m];
            }
        }
        for (double[] plan : of) {
            for (int m = 0; m < top.length; m++) {
                plan[m] = exp(plan[m] - top[m]);
            }
        }
        return new Odds(of, top);
    }

    private static double exp(double x) {
        return x < LEAST_LOG ? 0 : Portable.exp(x);
    }

    /** Computes the probabilities for the grid's current row. */
    public void follow() {
        int n = grid.row;
        if (grid.rows() > 1) {
            rowTop = Double.NEGATIVE_INFINITY;
            for (int j = 0; j < plans; j++) {
                rowTop = Math.max(rowTop, across[j][n]);
            }
            for (int j = 0; j < plans; j++) {
                factor[j] = exp(across[j][n] - rowTop);
            }
            odds = shared;
            if (invert()) {
                return;
            }
            // Each service favours another plan by hundreds of units, so this row needs exponentials of its own.
            odds = odds(j -> across[j][n]);
        }
        rowTop = 0;
        Arrays.fill(factor, 1);
        invert();
    }

    private boolean invert() {
        int from = grid.from;
        int to = grid.to;
        Arrays.fill(inverse, from, to, 0);
        // Rows are short, so that setting up a loop costs as much as running it.
        int j = 0;
        for (; j + 3 <= plans; j += 3) {
            addThree(j, from, to);
        }
        for (; j < plans; j++) {
            addOdds(j, inverse, from, to);
        }
        boolean sound = true;
        for (int m = from; m < to; m++) {
            sound &= inverse[m] > LEAST_SUM;
            inverse[m] = 1 / inverse[m];
        }
        return sound;
    }

    private void addThree(int first, int from, int to) {
        double a = factor[first];
        double b = factor[first + 1];
        double c = factor[first + 2];
        double[] x = odds.of()[first];
        double[] y = odds.of()[first + 1];
        double[] z = odds.of()[first + 2];
        double[] sum = inverse;
        for (int m = from; m < to; m++) {
            sum[m] = sum[m] + a * x[m] + b * y[m] + c * z[m];
        }
    }

    void addOdds(int plan, double[] sum, int from, int to) {
        double own = factor[plan];
        double[] of = odds.of()[plan];
        for (int m = from; m < to; m++) {
            sum[m] += own * of[m];
        }
    }

    public double probability(int plan, int m) {
        return factor[plan] * odds.of()[plan][m] * inverse[m];
    }

    double logSum(int m) {
        return rowTop + odds.top()[m] - Portable.log(inverse[m]);
    }

    /** Finite even where the probability underflows. */
    double logProbability(int plan, int m) {
        return across[plan][grid.row] + along[plan][m] - logSum(m);
    }

    /** Adds {@code mass} times the plan's odds to its marginals. With {@link #inverse} in the mass, that is its probability. */
    void spread(int plan, double[] mass, int from, int to, Marginals sums) {
        double own = factor[plan];
        if (own == 0) {
            return;
        }
        double[] of = odds.of()[plan];
        double[] column = sums.of(grid.inner, plan);
        // Apart, the first loop is vectorised, and the second's four sums do not wait for each other.
        for (int m = from; m < to; m++) {
            column[m] += mass[m] * of[m] * own;
        }
        double first = 0;
        double second = 0;
        double third = 0;
        double fourth = 0;
        int m = from;
        for (; m < to - 3; m += 4) {
            first += mass[m] * of[m];
            second += mass[m + 1] * of[m + 1];
            third += mass[m + 2] * of[m + 2];
            fourth += mass[m + 3] * of[m + 3];
        }
        for (; m < to; m++) {
            first += mass[m] * of[m];
        }
        sums.of(grid.outer, plan)[grid.row] += own * (first + second + third + fourth);
    }

    public void spread(int plan, double[] mass, Marginals sums) {
        spread(plan, mass, grid.from, grid.to, sums);
    }
}
