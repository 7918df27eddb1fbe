package dev.marketloop.model.tariffs;

import dev.marketloop.numeric.Portable;
import java.util.function.Supplier;

/**
 * One household's means over a and the logit shocks, with the plans in the chooser's order.
 *
 * @param surplus the log-sum, in money
 * @param charged by service and plan, the charged units times the probability of the plan
 * @param paying by plan, the probability of taking it and being charged for the first service
 */
record Expected(double surplus, double[] shares, double bill, double[] usage, double[][] charged, double[] paying) {
    static Expected of(Chooser chooser, Fineness fineness) {
        Grid grid = Grid.of(chooser, fineness);
        return over(chooser, grid, () -> grid.weight);
    }

    /** In another world, with a integrated given the plan and the bill that the household has today. */
    static Expected given(Chooser today, Evidence evidence, Chooser world, Fineness fineness) {
        Grid grid = new BillLikelihood(today, today, fineness).posterior(evidence, world);
        double logMass = new Integral(today, evidence, grid, true, false).logMass;
        Chances own = new Chances(today, grid);
        double[] posterior = new double[grid.weight.length];
        return over(world, grid, () -> {
            own.follow();
            for (int m = grid.from; m < grid.to; m++) {
                posterior[m] = Portable.exp(grid.logWeight(m) + own.logChance(evidence.plan(), m) - logMass);
            }
            return posterior;
        });
    }

    private static Expected over(Chooser chooser, Grid grid, Supplier<double[]> rowWeights) {
        Chances chances = new Chances(chooser, grid);
        Marginals sums = new Marginals(grid, chooser.size());
        double[] mass = new double[grid.weight.length];
        double total = 0;
        double logSum = 0;
        for (int n = 0; n < grid.rows(); n++) {
            grid.visit(n);
            chances.follow();
            double[] weight = rowWeights.get();
            for (int m = grid.from; m < grid.to; m++) {
                total += weight[m];
                logSum += weight[m] * chances.logSum(m);
                mass[m] = weight[m] * chances.inverse[m];
            }
            for (int j = 0; j < chooser.size(); j++) {
                chances.spread(j, mass, sums);
            }
        }
        Tastes tastes = chooser.tastes();
        double[] shares = new double[chooser.size()];
        double[] paying = new double[chooser.size()];
        double[] usage = new double[tastes.services()];
        double[][] charged = new double[tastes.services()][chooser.size()];
        double bill = 0;
        for (int j = 0; j < shares.length; j++) {
            shares[j] = sums.total(j) / total;
            bill += shares[j] * chooser.offers().get(j).fee();
            for (int s = 0; s < usage.length; s++) {
                Tariff tariff = chooser.tariff(j, s);
                double b = tastes.slope()[s];
                usage[s] += sums.integral(s, j, a -> tariff.usage(a, b)) / total;
                if (tariff.price() > 0) {
                    charged[s][j] = sums.integral(s, j, a -> tariff.excess(a, b)) / total;
                    bill += tariff.price() * charged[s][j];
                    paying[j] += s == 0 ? sums.integral(s, j, a -> a > tariff.threshold(b) ? 1 : 0) / total : 0;
                }
            }
        }
        return new Expected(tastes.scale() * logSum / total, shares, bill, usage, charged, paying);
    }
}
