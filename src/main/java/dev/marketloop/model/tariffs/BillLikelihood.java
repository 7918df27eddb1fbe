package dev.marketloop.model.tariffs;

import dev.marketloop.numeric.Portable;
import java.util.List;

/**
 * One household's likelihood.
 *
 * @param guide the household whose panels are used. It is the chooser itself, except in a finite difference
 */
record BillLikelihood(Chooser guide, Chooser chooser, Fineness fineness) {
    /** A grid's error is absolute, so a mass below exp(−this) is integrated again on a deeper one. */
    private static final double SMALL = 4;
    /** Below exp(−this), the sums are made in logs. */
    private static final double TINY = 16;

    private static final double DEEPEST_PLANE = 120;

    /** A log likelihood, and its derivatives as in {@link Integral#score}. */
    record Scored(double value, double[] score) {}

    Scored of(Evidence evidence) {
        double extra = 0;
        Integral integral = integrate(evidence, 0, true);
        for (int again = 0; again < 3 && !(integral.logMass > -extra - SMALL); again++) {
            extra = extraDepth(evidence, integral.logMass, extra);
            integral = integrate(evidence, extra, true);
        }
        double[] score = integral.score();
        double value = integral.logValue();
        // The limits q̃ + bp move with the slopes too.
        if (evidence.plan() == Integral.CHARGED) {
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
    Scored charged() {
        return of(new Evidence(Integral.CHARGED, Span.unknown(chooser.tastes().services())));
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
        return new Integral(
                chooser,
                evidence,
                new Grid(List.of(guide), chooser.tastes(), evidence.spans(), fineness.deeper(extra), rare),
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
}
