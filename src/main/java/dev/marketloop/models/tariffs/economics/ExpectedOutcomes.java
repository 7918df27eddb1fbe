package dev.marketloop.models.tariffs.economics;

import dev.marketloop.models.tariffs.data.BillEvidence;
import dev.marketloop.models.tariffs.data.Tariff;
import dev.marketloop.numeric.Portable;
import java.util.function.Supplier;

/**
 * One household's means over a and the logit shocks, with the plans in the chooser's order.
 *
 * @param surplus the log-sum, in money
 * @param charged by service and plan, the charged units times the probability of the plan
 * @param paying by plan, the probability of taking it and being charged for the first service
 */
public record ExpectedOutcomes(
        double surplus, double[] shares, double bill, double[] usage, double[][] charged, double[] paying) {
    public static ExpectedOutcomes of(PlanChoice choice, QuadratureAccuracy accuracy) {
        QuadratureGrid grid = QuadratureGrid.of(choice, accuracy);
        return over(choice, grid, () -> grid.weight);
    }

    /** In another world, with a integrated given the plan and the bill that the household has today. */
    public static ExpectedOutcomes given(
            PlanChoice today, BillEvidence evidence, PlanChoice world, QuadratureAccuracy accuracy) {
        QuadratureGrid grid = new BillLikelihood(today, today, accuracy).posterior(evidence, world);
        double logMass = new BillIntegral(today, evidence, grid, true, false).logMass;
        PlanProbabilities own = new PlanProbabilities(today, grid);
        double[] posterior = new double[grid.weight.length];
        return over(world, grid, () -> {
            own.follow();
            for (int m = grid.from; m < grid.to; m++) {
                posterior[m] = Portable.exp(grid.logWeight(m) + own.logProbability(evidence.plan(), m) - logMass);
            }
            return posterior;
        });
    }

    private static ExpectedOutcomes over(PlanChoice choice, QuadratureGrid grid, Supplier<double[]> rowWeights) {
        PlanProbabilities probabilities = new PlanProbabilities(choice, grid);
        Marginals sums = new Marginals(grid, choice.size());
        double[] mass = new double[grid.weight.length];
        double total = 0;
        double logSum = 0;
        for (int n = 0; n < grid.rows(); n++) {
            grid.visit(n);
            probabilities.follow();
            double[] weight = rowWeights.get();
            for (int m = grid.from; m < grid.to; m++) {
                total += weight[m];
                logSum += weight[m] * probabilities.logSum(m);
                mass[m] = weight[m] * probabilities.inverse[m];
            }
            for (int j = 0; j < choice.size(); j++) {
                probabilities.spread(j, mass, sums);
            }
        }
        UsageTastes tastes = choice.tastes();
        double[] shares = new double[choice.size()];
        double[] paying = new double[choice.size()];
        double[] usage = new double[tastes.services()];
        double[][] charged = new double[tastes.services()][choice.size()];
        double bill = 0;
        for (int j = 0; j < shares.length; j++) {
            shares[j] = sums.total(j) / total;
            bill += shares[j] * choice.offers().get(j).fee();
            for (int s = 0; s < usage.length; s++) {
                Tariff tariff = choice.tariff(j, s);
                double b = tastes.slope()[s];
                usage[s] += sums.integral(s, j, a -> tariff.usage(a, b)) / total;
                if (tariff.price() > 0) {
                    charged[s][j] = sums.integral(s, j, a -> tariff.excess(a, b)) / total;
                    bill += tariff.price() * charged[s][j];
                    paying[j] += s == 0 ? sums.integral(s, j, a -> a > tariff.threshold(b) ? 1 : 0) / total : 0;
                }
            }
        }
        return new ExpectedOutcomes(tastes.scale() * logSum / total, shares, bill, usage, charged, paying);
    }
}
