package dev.marketloop.models.oligopoly.estimate;

import dev.marketloop.dynamics.SimplexValues;
import dev.marketloop.models.oligopoly.data.OligopolySample;
import dev.marketloop.models.oligopoly.economics.LineUp;
import dev.marketloop.models.oligopoly.economics.MarkovEquilibrium;
import dev.marketloop.models.oligopoly.economics.PricingRules;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.TinySolver;
import java.util.Arrays;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * The marginal costs at which the posted prices meet the first-order conditions, for firms that may look ahead or weigh their rivals'
 * profit. The conditions are linear in the margins.
 *
 * @param owner by row of offers
 */
record ImpliedCosts(OligopolySample sample, int[] owner, Workers workers) {
    /** For firms that care only for this tick. */
    static final IntFunction<@Nullable MarkovEquilibrium> MYOPIC = cell -> null;

    /**
     * By row of offers, and NaN for those that are not active.
     *
     * @param conduct the weight on rivals' profit
     * @param ahead by cell, the equilibrium whose values its active firms look to
     */
    double[] at(
            double[] utilities,
            double alpha,
            double stay,
            double conduct,
            IntFunction<@Nullable MarkovEquilibrium> ahead) {
        double[] costs = new double[utilities.length];
        Arrays.fill(costs, Double.NaN);
        workers.blocks(sample.cells.count(), ImpliedLogs.BLOCK, (from, to) -> {
            LineUp firms = new LineUp(sample.widest);
            TinySolver linear = new TinySolver(sample.widest);
            double[] margins = new double[sample.widest];
            for (int cell = from; cell < to; cell++) {
                firms.clear(1, stay);
                for (int i = 0; i < sample.cells.size(cell); i++) {
                    int row = sample.cells.row(cell, i);
                    if (sample.active[row]) {
                        firms.add(row, owner[row], sample.base[row] / sample.consumers[cell], utilities[row]);
                    }
                }
                firms.evaluate();
                for (int j = 0; j < firms.size; j++) {
                    margins[j] = 1;
                    for (int k = 0; k < firms.size; k++) {
                        linear.set(
                                j,
                                k,
                                (firms.owner(j) == firms.owner(k) ? 1 : conduct) * firms.quantityDerivative(j, k));
                    }
                }
                MarkovEquilibrium equilibrium = ahead.apply(cell);
                SimplexValues values = equilibrium == null ? null : equilibrium.values();
                if (equilibrium != null && values != null) {
                    subtractWorth(firms, equilibrium.rules(), values, margins);
                }
                linear.factor(firms.size);
                linear.solve(margins);
                for (int j = 0; j < firms.size; j++) {
                    costs[firms.firm[j]] = sample.price[firms.firm[j]] - margins[j] / alpha;
                }
            }
            return true;
        });
        return costs;
    }

    private static void subtractWorth(LineUp firms, PricingRules rules, SimplexValues values, double[] margins) {
        double[] next = new double[firms.size];
        Arrays.setAll(next, firms::quantity);
        double[][] worth = new double[rules.planners().size()][firms.size];
        values.at(next, new double[firms.size], values.basis().workspace(), new double[worth.length], worth);
        for (int j = 0; j < firms.size; j++) {
            PricingRules.Planner planner = rules.sellers().get(j).planner();
            margins[j] -= planner.discount()
                    * firms.alongDemand(j, worth[rules.planners().indexOf(planner)]);
        }
    }

    /** The logarithm, continued in a line below a floor, so that a search can pass through costs that are not positive. */
    static double log(double cost, double floor) {
        return cost < floor ? Portable.log(floor) + cost / floor - 1 : Portable.log(cost);
    }
}
