package dev.marketloop.models.entry.estimate;

import dev.marketloop.numeric.Tape;
import dev.marketloop.numeric.special.CubicTable;
import dev.marketloop.numeric.special.Normal;

/** The distribution of e, a firm's own shock in standard units. The firm enters when e is at most its threshold. */
record PrivateShock(Tape tape, boolean uniform) {
    /** The tables' errors are small beside the values within these limits. */
    private static final double TABULATED = 4;

    private static final double TAIL = 1.0 / 64;

    /** A class of its own, so that an exact likelihood does not build it. */
    private static final class Quantile {
        static final CubicTable TABLE =
                new CubicTable(TAIL, 1 - TAIL, 512, Normal::quantile, u -> 1 / Normal.density(Normal.quantile(u)));
    }

    /** The chance of being {@code in}, or else out, at a threshold. */
    int chance(int threshold, boolean in) {
        double z = tape.value(threshold);
        double sign = in ? 1 : -1;
        if (uniform) {
            double below = Math.max(0, Math.min(1, z));
            return tape.of(in ? below : 1 - below, threshold, z == below ? sign : 0);
        }
        double x = sign * z;
        return x < -TABULATED
                ? tape.of(Normal.cdf(x), threshold, sign * Normal.density(x))
                : tape.of(
                        CubicTable.normal().value(x),
                        threshold,
                        sign * CubicTable.normal().slope(x));
    }

    /** The chance that e lies between two thresholds. It is taken in the nearer tail, which keeps its digits. */
    int between(int low, int high) {
        return tape.value(low) > 0
                ? tape.plus(chance(low, false), -1, chance(high, false))
                : tape.plus(chance(high, true), -1, chance(low, true));
    }

    /** A draw of e given the firm's choice, which has this chance. As in the GHK simulator, it moves smoothly with the chance. */
    int given(int chance, boolean in, double u) {
        double p = u * tape.value(chance);
        double sign = in ? 1 : -1;
        if (uniform) {
            return tape.of(in ? p : 1 - p, chance, sign * u);
        }
        double x = quantile(p);
        return tape.of(sign * x, chance, sign * u * (tabulated(p) ? Quantile.TABLE.slope(p) : 1 / Normal.density(x)));
    }

    static double quantile(double p) {
        return tabulated(p) ? Quantile.TABLE.value(p) : Normal.quantile(p);
    }

    private static boolean tabulated(double p) {
        return p > TAIL && p < 1 - TAIL;
    }
}
