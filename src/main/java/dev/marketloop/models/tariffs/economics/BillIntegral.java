package dev.marketloop.models.tariffs.economics;

import dev.marketloop.models.tariffs.data.BillEvidence;
import dev.marketloop.models.tariffs.data.SatiationRange;
import dev.marketloop.models.tariffs.data.Tariff;
import dev.marketloop.numeric.Portable;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One integral of P(plan | a) under a's density, on one grid, with the sums that its derivatives need. */
final class BillIntegral {
    /** In place of a plan: any plan on which units of the first service are charged. */
    static final int CHARGED = -1;

    final QuadratureGrid grid;
    /** The log of the integral, given the levels that are points. */
    final double logMass;

    private final PlanChoice choice;
    private final BillEvidence evidence;
    private final PlanProbabilities probabilities;
    /** The derivative of the integral by each plan's utility. */
    private final @Nullable Marginals byUtility;
    /** The sums of z and of z² by service, and of their product. */
    private final double[] moments = new double[5];

    private double total;

    /** {@code inLogs} is slower, and holds for a probability below the smallest double. */
    BillIntegral(PlanChoice choice, BillEvidence evidence, QuadratureGrid grid, boolean inLogs, boolean derivatives) {
        this.choice = choice;
        this.evidence = evidence;
        this.grid = grid;
        probabilities = new PlanProbabilities(choice, grid);
        byUtility = derivatives ? new Marginals(grid, choice.size()) : null;
        double shift = inLogs ? peak() : 0;
        int[] firstCharged = evidence.plan() == CHARGED ? firstCharged() : new int[0];
        double[] mass = new double[grid.weight.length];
        double[] against = new double[mass.length];
        double[] net = new double[mass.length];
        for (int n = 0; n < grid.rows(); n++) {
            grid.visit(n);
            probabilities.follow();
            weigh(mass, inLogs, shift, firstCharged);
            addMoments(mass);
            if (byUtility != null) {
                addUtilityDerivatives(byUtility, mass, against, net, firstCharged);
            }
        }
        logMass = shift + Portable.log(total);
    }

    double logValue() {
        return grid.logDensity + logMass;
    }

    private double peak() {
        double peak = -Double.MAX_VALUE;
        for (int n = 0; n < grid.rows(); n++) {
            grid.visit(n);
            probabilities.follow();
            for (int m = grid.from; m < grid.to; m++) {
                peak = Math.max(peak, grid.logWeight(m) + probabilities.logProbability(evidence.plan(), m));
            }
        }
        return peak;
    }

    private int[] firstCharged() {
        return choice.offers().stream()
                .map(offer -> offer.tariff(0))
                .mapToInt(tariff -> tariff.price() == 0
                        ? Integer.MAX_VALUE
                        : grid.axis(0)
                                .firstAbove(tariff.threshold(choice.tastes().slope()[0])))
                .toArray();
    }

    /** Where in this row a plan's charged stretch begins. */
    private int chargedFrom(int first) {
        return grid.inner == 0
                ? Math.max(grid.from, Math.min(grid.to, first))
                : grid.row >= first ? grid.from : grid.to;
    }

    private void weigh(double[] mass, boolean inLogs, double shift, int[] firstCharged) {
        int plan = evidence.plan();
        if (inLogs) {
            for (int m = grid.from; m < grid.to; m++) {
                mass[m] = Portable.exp(grid.logWeight(m) + probabilities.logProbability(plan, m) - shift);
            }
            return;
        }
        Arrays.fill(mass, 0);
        if (plan != CHARGED) {
            probabilities.addOdds(plan, mass, grid.from, grid.to);
        }
        for (int j = 0; j < firstCharged.length; j++) {
            probabilities.addOdds(j, mass, chargedFrom(firstCharged[j]), grid.to);
        }
        for (int m = grid.from; m < grid.to; m++) {
            mass[m] *= probabilities.inverse[m] * grid.weight[m];
        }
    }

    private void addMoments(double[] mass) {
        double[] along = grid.axis(grid.inner).z();
        double sum = 0;
        double first = 0;
        double second = 0;
        for (int m = grid.from; m < grid.to; m++) {
            sum += mass[m];
            first += mass[m] * along[m];
            second += mass[m] * along[m] * along[m];
        }
        double z = grid.axis(grid.outer).z()[grid.row];
        total += sum;
        moments[grid.outer] += sum * z;
        moments[grid.inner] += first;
        moments[2 + grid.outer] += sum * z * z;
        moments[2 + grid.inner] += second;
        moments[4] += first * z;
    }

    private void addUtilityDerivatives(
            Marginals sums, double[] mass, double[] against, double[] net, int[] firstCharged) {
        for (int m = grid.from; m < grid.to; m++) {
            against[m] = -mass[m] * probabilities.inverse[m];
        }
        if (evidence.plan() == CHARGED) {
            for (int m = grid.from; m < grid.to; m++) {
                net[m] = against[m] + grid.weight[m] * probabilities.inverse[m];
            }
            for (int j = 0; j < firstCharged.length; j++) {
                int split = chargedFrom(firstCharged[j]);
                probabilities.spread(j, against, grid.from, split, sums);
                probabilities.spread(j, net, split, grid.to, sums);
            }
            return;
        }
        for (int j = 0; j < choice.size(); j++) {
            probabilities.spread(j, against, sums);
        }
        double[] column = sums.of(grid.inner, evidence.plan());
        double sum = 0;
        for (int m = grid.from; m < grid.to; m++) {
            column[m] += mass[m];
            sum += mass[m];
        }
        sums.of(grid.outer, evidence.plan())[grid.row] += sum;
    }

    /** The log's derivatives, in {@link UsageTastes}' coordinates and then by each plan's appeal, with the intervals' limits held still. */
    double[] score() {
        Marginals sums = Objects.requireNonNull(byUtility);
        UsageTastes tastes = choice.tastes();
        double[] score = new double[UsageTastes.SIZE + choice.size()];
        double rho = tastes.rho();
        double left = 1 - rho * rho;
        double cross = moments[4] / total;
        score[UsageTastes.RHO] = rho + cross - rho * ((moments[2] + moments[3]) / total - 2 * rho * cross) / left;
        double unit = 1 / (total * tastes.scale());
        for (int j = 0; j < choice.size(); j++) {
            score[UsageTastes.SIZE + j] = sums.total(j) * unit;
            score[UsageTastes.SCALE] -= sums.total(j) * choice.fixed(j) / total;
        }
        for (int s = 0; s < tastes.services(); s++) {
            double b = tastes.slope()[s];
            SatiationRange span = evidence.spans().get(s);
            double[] a = grid.axis(s).a();
            score[UsageTastes.MEAN + s] = (moments[s] - rho * moments[1 - s]) / (total * left * tastes.sigma()[s]);
            score[UsageTastes.SIGMA + s] = (moments[2 + s] / total - rho * cross) / left - 1;
            // A point, q + bp, moves with the slope.
            double drift = span.point() ? span.price() : 0;
            score[UsageTastes.SLOPE + s] = span.point() ? -(score[UsageTastes.MEAN + s] + 1) * b * drift / a[0] : 0;
            for (int j = 0; j < choice.size(); j++) {
                Tariff tariff = choice.tariff(j, s);
                double[] weights = sums.of(s, j);
                double half = 0.5 / b;
                double bySlope = 0;
                double surplus = 0;
                for (int n = 0; tariff.price() > 0 && n < a.length; n++) {
                    double forgone = tariff.forgone(a[n], b);
                    bySlope += weights[n] * forgone * (forgone * half - drift);
                    surplus += weights[n] * tariff.surplus(a[n], b);
                }
                score[UsageTastes.SLOPE + s] += bySlope * unit;
                score[UsageTastes.SCALE] -= surplus * unit;
            }
        }
        return score;
    }
}
