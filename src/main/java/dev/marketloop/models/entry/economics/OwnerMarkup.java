package dev.marketloop.models.entry.economics;

import dev.marketloop.numeric.Portable;

/**
 * An owner's best price, given the whole market. With T its appeal and H the logit's denominator, μ = α(p − c) solves
 * μ(1 − (T/H)e^(−μ)) = 1. Both functions take ln T − ln H.
 */
public final class OwnerMarkup {
    private static final int REACH = 24;
    private static final int STEPS = 16;
    private static final double[] PIECES = pieces();

    private OwnerMarkup() {}

    /** μ − 1, to the last digits. It is the odds of the owner's share, and α/M times its profit. */
    public static double odds(double logRatio) {
        if (Math.abs(logRatio) < REACH) {
            double share = interpolated(logRatio);
            return polished(logRatio, share / (1 - share));
        }
        return solved(logRatio);
    }

    /** The owner's share, to about eleven digits and several times faster. */
    static double share(double logRatio) {
        return Math.abs(logRatio) < REACH ? interpolated(logRatio) : 1 / (1 + 1 / solved(logRatio));
    }

    private static double interpolated(double logRatio) {
        double place = (logRatio + REACH) * STEPS;
        int piece = (int) place;
        double t = place - piece;
        int at = 6 * piece;
        double[] c = PIECES;
        return c[at] + t * (c[at + 1] + t * (c[at + 2] + t * (c[at + 3] + t * (c[at + 4] + t * c[at + 5]))));
    }

    private static double solved(double logRatio) {
        if (logRatio < -40) {
            return Portable.exp(logRatio - 1);
        }
        if (logRatio > 1e17) {
            return logRatio;
        }
        // The equation is concave in the odds, so Newton's method climbs safely from these points below the root.
        return polished(logRatio, logRatio < 1 ? Portable.exp(logRatio - 2) : Math.max(logRatio - 1, 0.3));
    }

    private static double polished(double logRatio, double start) {
        double odds = start;
        double step;
        do {
            double spread = odds * (1 + odds);
            step = (logRatio - 1 - odds - Portable.log(odds / (1 + odds))) * spread / (1 + spread);
            odds += step;
        } while (Math.abs(step) > 1e-8 * odds);
        return odds;
    }

    /** Quintics that match the share and two derivatives at both ends, with one to spare for rounding at the top. */
    private static double[] pieces() {
        double[] pieces = new double[6 * (2 * REACH * STEPS + 1)];
        for (int at = 0; at < pieces.length; at += 6) {
            double[] from = knot(at / 6);
            double[] to = knot(at / 6 + 1);
            double value = to[0] - from[0] - from[1] - from[2] / 2;
            double derivative = to[1] - from[1] - from[2];
            double curvature = to[2] - from[2];
            pieces[at] = from[0];
            pieces[at + 1] = from[1];
            pieces[at + 2] = from[2] / 2;
            pieces[at + 3] = 10 * value - 4 * derivative + curvature / 2;
            pieces[at + 4] = -15 * value + 7 * derivative - curvature;
            pieces[at + 5] = 6 * value - 3 * derivative + curvature / 2;
        }
        return pieces;
    }

    /** The standing is 1 + ln s + s/(1 − s), which is differentiated and inverted. */
    private static double[] knot(int index) {
        double odds = solved((double) index / STEPS - REACH);
        double mu = 1 + odds;
        double share = odds / mu;
        double derivative = 1 / (1 / share + mu * mu);
        double curvature = (1 / (share * share) - 2 * mu * mu * mu) * derivative * derivative * derivative;
        return new double[] {share, derivative / STEPS, curvature / (STEPS * STEPS)};
    }
}
