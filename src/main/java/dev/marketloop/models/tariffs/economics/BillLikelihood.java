package dev.marketloop.models.tariffs.economics;

import dev.marketloop.models.tariffs.data.BillEvidence;
import dev.marketloop.models.tariffs.data.SatiationRange;
import dev.marketloop.models.tariffs.data.Tariff;
import dev.marketloop.numeric.Portable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * One household's likelihood.
 *
 * @param guide the household whose panels are used. It is the chooser itself, except in a finite difference
 * @param laid the guide's panels so far, which its finite differences share
 */
public record BillLikelihood(
        PlanChoice guide, PlanChoice choice, QuadratureAccuracy accuracy, Map<Layout, QuadraturePanels> laid) {
    /** A grid's error is absolute, so a mass below exp(−this) is integrated again on a deeper one. */
    private static final double SMALL = 4;
    /** Below exp(−this), the sums are made in logs. */
    private static final double TINY = 16;

    private static final double DEEPEST_PLANE = 120;

    private static final double NEAR = 0.01;

    /** A log likelihood, and its derivatives as in {@link BillIntegral#score}. */
    public record Scored(double value, double[] score) {}

    public record Layout(List<SatiationRange> spans, int service, double extra, int rare) {}

    public BillLikelihood(PlanChoice guide, PlanChoice choice, QuadratureAccuracy accuracy) {
        this(guide, choice, accuracy, new HashMap<>());
    }

    /** Without {@code slopes} it is quicker, and the derivatives by the slopes are incomplete. */
    public Scored of(BillEvidence evidence, boolean slopes) {
        double extra = 0;
        BillIntegral integral = integrate(evidence, 0, true);
        for (int again = 0; again < 3; again++) {
            double logMass = guideMass(evidence, extra, integral.logMass);
            if (logMass > -extra - SMALL) {
                break;
            }
            extra = extraDepth(evidence, logMass, extra);
            integral = integrate(evidence, extra, true);
        }
        double[] score = integral.score();
        double value = integral.logValue();
        if (!slopes) {
            return new Scored(value, score);
        }
        // The limits q̃ + bp move with the slopes too.
        if (evidence.plan() == BillIntegral.CHARGED && choice.tastes().services() == 2) {
            score[UsageTastes.SLOPE] -= crossing(integral.grid) / Portable.exp(value);
        } else if (evidence.plan() == BillIntegral.CHARGED) {
            for (int j = 0; j < choice.size(); j++) {
                SatiationRange limit = SatiationRange.of(choice.tariff(j, 0), 0);
                score[UsageTastes.SLOPE] -=
                        flow(new BillEvidence(j, List.of(limit, evidence.spans().get(1))), 0, extra, value);
            }
        } else {
            for (int s = 0; s < 2; s++) {
                score[UsageTastes.SLOPE + s] += flow(evidence, s, extra, value);
            }
        }
        return new Scored(value, score);
    }

    /** The log of the probability that units of the first service are charged, on any plan. */
    public Scored charged(boolean slopes) {
        return of(
                new BillEvidence(
                        BillIntegral.CHARGED,
                        SatiationRange.unknown(choice.tastes().services())),
                slopes);
    }

    /** A grid for the posterior of a given this bill, accurate for today's menu and for another. */
    QuadratureGrid posterior(BillEvidence evidence, PlanChoice world) {
        double logMass = integrate(evidence, 0, false).logMass;
        double extra = logMass > -SMALL
                ? 0
                : extraDepth(
                        evidence,
                        logMass > -TINY ? logMass : integrate(evidence, TINY + SMALL, false).logMass,
                        TINY + SMALL);
        return new QuadratureGrid(
                List.of(choice, world),
                choice.tastes(),
                evidence.spans(),
                accuracy.deeper(extra),
                extra > TINY ? evidence.plan() : -1);
    }

    /** The depth changes at multiples of {@link #SMALL}. Near one, the unperturbed household decides, so that a finite difference uses one grid. */
    private double guideMass(BillEvidence evidence, double extra, double logMass) {
        return Math.abs(Math.IEEEremainder(logMass, SMALL)) < NEAR && logMass < -SMALL / 2 && !guide.equals(choice)
                ? new BillLikelihood(guide, guide, accuracy, laid).integrate(evidence, extra, false).logMass
                : logMass;
    }

    /** In whole steps, so that a small move of the parameters seldom changes the grid. */
    private double extraDepth(BillEvidence evidence, double logMass, double tried) {
        double wanted = logMass > -TINY || (tried > TINY && logMass > -Double.MAX_VALUE)
                ? SMALL * Math.floor(-logMass / SMALL)
                : Math.max(TINY + SMALL, tail(evidence));
        return evidence.spans().stream().anyMatch(SatiationRange::point)
                ? wanted
                : Math.min(wanted, DEEPEST_PLANE + tail(evidence));
    }

    /** Minus the log density at the highest level that the bill allows, where that lies below the mean. */
    private double tail(BillEvidence evidence) {
        double tail = 0;
        for (int s = 0; s < 2; s++) {
            SatiationRange span = evidence.spans().get(s);
            double z = span.point()
                    ? 0
                    : Math.min(
                            0,
                            guide.tastes()
                                    .standardised(s, span.level(guide.tastes().slope()[s])));
            tail += z * z / 2;
        }
        return SMALL * Math.floor(tail / SMALL);
    }

    private BillIntegral integrate(BillEvidence evidence, double extra, boolean derivatives) {
        boolean inLogs = extra > TINY && evidence.plan() != BillIntegral.CHARGED;
        // The first pass in logs must not drop panels, since the integrand's maximum is not yet known.
        int rare = inLogs && extra > TINY + SMALL ? evidence.plan() : -1;
        QuadratureAccuracy deeper = accuracy.deeper(extra);
        IntFunction<QuadraturePanels> panels = s -> laid.computeIfAbsent(
                new Layout(evidence.spans(), s, extra, rare),
                absent -> new QuadraturePanels(List.of(guide), evidence.spans(), s, deeper, rare));
        return new BillIntegral(
                choice,
                evidence,
                new QuadratureGrid(guide.tastes(), panels, choice.tastes(), evidence.spans(), deeper),
                inLogs,
                derivatives);
    }

    /** The mass that crosses an interval's limit as ln b rises, relative to exp({@code value}). */
    private double flow(BillEvidence evidence, int service, double extra, double value) {
        SatiationRange span = evidence.spans().get(service);
        if (span.point() || span.price() == 0) {
            return 0;
        }
        return span.price()
                * choice.tastes().slope()[service]
                * Portable.exp(integrate(evidence.atEnd(service), extra, false).logValue() - value);
    }

    /** The mass that ceases to be charged as ln b rises. The plans' thresholds are rows on the plane's own nodes. */
    private double crossing(QuadratureGrid plane) {
        UsageTastes tastes = choice.tastes();
        double slope = tastes.slope()[0];
        int[] plans = IntStream.range(0, choice.size())
                .filter(j -> choice.tariff(j, 0).price() > 0)
                .toArray();
        double[] a = new double[plans.length];
        QuadratureAxis thresholds =
                new QuadratureAxis(a, new double[a.length], new double[a.length], new double[a.length]);
        for (int n = 0; n < plans.length; n++) {
            Tariff tariff = choice.tariff(plans[n], 0);
            a[n] = tariff.threshold(slope);
            thresholds.z()[n] = tastes.standardised(0, a[n]);
            thresholds.weight()[n] = 1;
            thresholds.laid()[n] = guide.tastes()
                    .standardised(0, tariff.threshold(guide.tastes().slope()[0]));
        }
        QuadratureGrid rows = new QuadratureGrid(plane, thresholds);
        PlanProbabilities probabilities = new PlanProbabilities(choice, rows);
        double sum = 0;
        for (int n = 0; n < plans.length; n++) {
            rows.visit(n);
            probabilities.follow();
            double speed = choice.tariff(plans[n], 0).price() * slope / (tastes.sigma()[0] * a[n]);
            for (int m = rows.from; m < rows.to; m++) {
                sum += speed * rows.weight[m] * probabilities.probability(plans[n], m);
            }
        }
        return sum;
    }
}
