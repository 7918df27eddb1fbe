package dev.marketloop.models.tariffs.economics;

import dev.marketloop.models.tariffs.data.BillEvidence;
import dev.marketloop.models.tariffs.data.SatiationRange;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.numeric.special.Normal;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Draws the usage that a bill does not show, given the household's plan and bill. */
public final class HiddenUsage {
    /** A household needs about as many tries as there are plans, unless its plan is very unlikely. */
    private static final int MOST_TRIES = 2000;

    private static final double LEAST_MASS = 1e-300;

    private HiddenUsage() {}

    /**
     * By rejection: levels that agree with the bill are kept with the chance of the plan. If none is, one of the tries is picked in
     * proportion to that chance.
     */
    public static double[] draw(PlanChoice choice, BillEvidence evidence, Draws draws) {
        double[] picked = new double[2];
        double total = Double.NEGATIVE_INFINITY;
        for (int trial = 0; trial < MOST_TRIES; trial++) {
            double[] a = new double[2];
            double chance = propose(choice.tastes(), evidence.spans(), draws, 4L * trial, a);
            double[] utilities = choice.utilities(a);
            chance += utilities[evidence.plan()]
                    - Arrays.stream(utilities).reduce(Portable::logSum).orElseThrow();
            if (Portable.log(draws.uniform(4L * trial + 2)) < chance) {
                picked = a;
                break;
            }
            total = trial == 0 ? chance : Portable.logSum(total, chance);
            picked = trial == 0 || Portable.log(draws.uniform(4L * trial + 3)) < chance - total ? a : picked;
        }
        double[] levels = picked;
        return IntStream.range(0, choice.tastes().services())
                .mapToDouble(s -> choice.tariff(evidence.plan(), s)
                        .usage(levels[s], choice.tastes().slope()[s]))
                .toArray();
    }

    /** Fills in a, a known level first. It returns the log of the part of the density that this way of drawing leaves out. */
    private static double propose(
            UsageTastes tastes, List<SatiationRange> spans, Draws draws, long address, double[] a) {
        int first = spans.get(1).point() ? 1 : 0;
        double centre = 0;
        double spread = 1;
        double left = 0;
        for (int k = 0; k < 2; k++) {
            int s = (first + k) % 2;
            a[s] = spans.get(s).level(tastes.slope()[s]);
            double z = (tastes.standardised(s, a[s]) - centre) / spread;
            if (!spans.get(s).point()) {
                double below = Double.isInfinite(a[s]) ? 1 : Normal.cdf(z);
                left = k == 1 && !spans.get(first).point() ? Portable.log(Math.max(LEAST_MASS, below)) : 0;
                z = below < LEAST_MASS ? z : Normal.quantile(below * draws.uniform(address + k));
                a[s] = Portable.exp(tastes.mean()[s] + tastes.sigma()[s] * (centre + spread * z));
            }
            centre = tastes.rho() * z;
            spread = tastes.residual();
        }
        return left;
    }
}
