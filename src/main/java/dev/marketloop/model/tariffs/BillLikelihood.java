package dev.marketloop.model.tariffs;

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
record BillLikelihood(Chooser guide, Chooser chooser, Fineness fineness, Map<Layout, Panels> laid) {
    /** A grid's error is absolute, so a mass below exp(−this) is integrated again on a deeper one. */
    private static final double SMALL = 4;
    /** Below exp(−this), the sums are made in logs. */
    private static final double TINY = 16;

    private static final double DEEPEST_PLANE = 120;

    private static final double NEAR = 0.01;

    /** A log likelihood, and its derivatives as in {@link Integral#score}. */
    record Scored(double value, double[] score) {}

    record Layout(List<Span> spans, int service, double extra, int rare) {}

    BillLikelihood(Chooser guide, Chooser chooser, Fineness fineness) {
        this(guide, chooser, fineness, new HashMap<>());
    }

    Scored of(Evidence evidence) {
        return of(evidence, true);
    }

    /** Without {@code slopes} it is quicker, and the derivatives by the slopes are incomplete. */
    Scored of(Evidence evidence, boolean slopes) {
        double extra = 0;
        Integral integral = integrate(evidence, 0, true);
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
        if (evidence.plan() == Integral.CHARGED && chooser.tastes().services() == 2) {
            score[Tastes.SLOPE] -= crossing(integral.grid) / Portable.exp(value);
        } else if (evidence.plan() == Integral.CHARGED) {
            for (int j = 0; j < chooser.size(); j++) {
                Span limit = Span.of(chooser.tariff(j, 0), 0);
                score[Tastes.SLOPE] -=
                        flow(new Evidence(j, List.of(limit, evidence.spans().get(1))), 0, extra, value);
            }
        } else {
            for (int s = 0; s < 2; s++) {
                score[Tastes.SLOPE + s] += flow(evidence, s, extra, value);
            }
        }
        return new Scored(value, score);
    }

    /** The log of the probability that units of the first service are charged, on any plan. */
    Scored charged(boolean slopes) {
        return of(new Evidence(Integral.CHARGED, Span.unknown(chooser.tastes().services())), slopes);
    }

    /** A grid that suits a given this bill, in the household's own world and in another. */
    Grid posterior(Evidence evidence, Chooser world) {
        double logMass = integrate(evidence, 0, false).logMass;
        double extra = logMass > -SMALL
                ? 0
                : extraDepth(
                        evidence,
                        logMass > -TINY ? logMass : integrate(evidence, TINY + SMALL, false).logMass,
                        TINY + SMALL);
        return new Grid(
                List.of(chooser, world),
                chooser.tastes(),
                evidence.spans(),
                fineness.deeper(extra),
                extra > TINY ? evidence.plan() : -1);
    }

    /** The depth changes at multiples of {@link #SMALL}. Near one the guide decides, or a finite difference would span two grids. */
    private double guideMass(Evidence evidence, double extra, double logMass) {
        return Math.abs(Math.IEEEremainder(logMass, SMALL)) < NEAR && logMass < -SMALL / 2 && !guide.equals(chooser)
                ? new BillLikelihood(guide, guide, fineness, laid).integrate(evidence, extra, false).logMass
                : logMass;
    }

    /** In whole steps, so that a small move of the parameters seldom changes the grid. */
    private double extraDepth(Evidence evidence, double logMass, double tried) {
        double wanted = logMass > -TINY || (tried > TINY && logMass > -Double.MAX_VALUE)
                ? SMALL * Math.floor(-logMass / SMALL)
                : Math.max(TINY + SMALL, tail(evidence));
        return evidence.spans().stream().anyMatch(Span::point)
                ? wanted
                : Math.min(wanted, DEEPEST_PLANE + tail(evidence));
    }

    /** Minus the log density at the highest level that the bill allows, where that lies below the mean. */
    private double tail(Evidence evidence) {
        double tail = 0;
        for (int s = 0; s < 2; s++) {
            Span span = evidence.spans().get(s);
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

    private Integral integrate(Evidence evidence, double extra, boolean derivatives) {
        boolean inLogs = extra > TINY && evidence.plan() != Integral.CHARGED;
        // The first look in logs must not drop panels, since it does not yet know how small the peak is.
        int rare = inLogs && extra > TINY + SMALL ? evidence.plan() : -1;
        Fineness deeper = fineness.deeper(extra);
        IntFunction<Panels> panels = s -> laid.computeIfAbsent(
                new Layout(evidence.spans(), s, extra, rare),
                absent -> new Panels(List.of(guide), evidence.spans(), s, deeper, rare));
        return new Integral(
                chooser,
                evidence,
                new Grid(guide.tastes(), panels, chooser.tastes(), evidence.spans(), deeper),
                inLogs,
                derivatives);
    }

    /** The mass that crosses an interval's limit as ln b rises, relative to exp({@code value}). */
    private double flow(Evidence evidence, int service, double extra, double value) {
        Span span = evidence.spans().get(service);
        if (span.point() || span.price() == 0) {
            return 0;
        }
        return span.price()
                * chooser.tastes().slope()[service]
                * Portable.exp(integrate(evidence.atEnd(service), extra, false).logValue() - value);
    }

    /** The mass that ceases to be charged as ln b rises. The plans' thresholds are rows on the plane's own nodes. */
    private double crossing(Grid plane) {
        Tastes tastes = chooser.tastes();
        double slope = tastes.slope()[0];
        int[] plans = IntStream.range(0, chooser.size())
                .filter(j -> chooser.tariff(j, 0).price() > 0)
                .toArray();
        double[] a = new double[plans.length];
        Axis thresholds = new Axis(a, new double[a.length], new double[a.length], new double[a.length]);
        for (int n = 0; n < plans.length; n++) {
            Tariff tariff = chooser.tariff(plans[n], 0);
            a[n] = tariff.threshold(slope);
            thresholds.z()[n] = tastes.standardised(0, a[n]);
            thresholds.weight()[n] = 1;
            thresholds.laid()[n] = guide.tastes()
                    .standardised(0, tariff.threshold(guide.tastes().slope()[0]));
        }
        Grid rows = new Grid(plane, thresholds);
        Chances chances = new Chances(chooser, rows);
        double sum = 0;
        for (int n = 0; n < plans.length; n++) {
            rows.visit(n);
            chances.follow();
            double speed = chooser.tariff(plans[n], 0).price() * slope / (tastes.sigma()[0] * a[n]);
            for (int m = rows.from; m < rows.to; m++) {
                sum += speed * rows.weight[m] * chances.chance(plans[n], m);
            }
        }
        return sum;
    }
}
