package dev.marketloop.numeric.special;

import dev.marketloop.numeric.Portable;

/** ln(1 + exp x) to within 3e-16 of itself or of 1, from a table of Taylor series. It is several times faster than exp and log. */
public final class Softplus {
    private static final int PER_UNIT = 32;
    private static final int REACH = 40;
    private static final int TERMS = 7;
    private static final double ROUNDER = 0x1.8p52;
    /** The series of ln(1 + exp(−a)) around each step of a, padded to a power of two. */
    private static final double[] SERIES = new double[8 * 2048];

    static {
        for (int step = 0; step <= REACH * PER_UNIT; step++) {
            double odds = StrictMath.exp(-(double) step / PER_UNIT);
            // The slope is −p, where p' = p² − p gives each term of p from those before it.
            double[] p = new double[TERMS];
            p[0] = odds / (1 + odds);
            SERIES[8 * step] = StrictMath.log1p(odds);
            for (int k = 1; k < TERMS; k++) {
                SERIES[8 * step + k] = -p[k - 1] / k;
                for (int i = 0; i < k; i++) {
                    p[k] += p[i] * p[k - 1 - i];
                }
                p[k] = (p[k] - p[k - 1]) / k;
            }
        }
    }

    private Softplus() {}

    public static double of(double x) {
        double size = Math.abs(x);
        if (!(size < REACH)) {
            return x < 0 ? Portable.exp(x) : x;
        }
        double shifted = size * PER_UNIT + ROUNDER;
        int at = ((int) Double.doubleToRawLongBits(shifted) & 2047) << 3;
        double r = size - (shifted - ROUNDER) * (1.0 / PER_UNIT);
        double r2 = r * r;
        double tail = (SERIES[at + 1] + r * SERIES[at + 2])
                + r2 * ((SERIES[at + 3] + r * SERIES[at + 4]) + r2 * (SERIES[at + 5] + r * SERIES[at + 6]));
        return 0.5 * (x + size) + (SERIES[at] + r * tail);
    }
}
