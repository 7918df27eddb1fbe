package dev.marketloop.numeric;

import java.util.Arrays;
import org.apiguardian.api.API;

/**
 * {@code exp} and {@code log} from exactly rounded operations alone. {@code Math}'s last bits differ between machines,
 * and {@code StrictMath} is several times slower. Logs depend on these bits: a change here changes every game's version.
 */
@API(status = API.Status.EXPERIMENTAL)
public final class Portable {
    private static final int STEPS = 128;
    private static final double[] POWERS = new double[STEPS];
    // ln 2 in two parts; the first has few enough bits that multiples of it are exact.
    private static final double LN2_HIGH = 0x1.62e42feep-1;
    private static final double LN2_LOW = 0x1.a39ef35793c76p-33;
    private static final double ROUNDER = 0x1.8p52;
    private static final long ROOT_HALF_BITS = Double.doubleToRawLongBits(Math.sqrt(0.5));

    static {
        Arrays.setAll(POWERS, i -> StrictMath.pow(2, (double) i / STEPS));
    }

    private Portable() {}

    public static double exp(double x) {
        if (!(Math.abs(x) < 700)) {
            return StrictMath.exp(x);
        }
        // x = n ln 2 / 128 + r. Adding ROUNDER leaves n in the low bits.
        double shifted = x * (STEPS / (LN2_HIGH + LN2_LOW)) + ROUNDER;
        int n = (int) Double.doubleToRawLongBits(shifted);
        double steps = shifted - ROUNDER;
        double r = x - steps * (LN2_HIGH / STEPS) - steps * (LN2_LOW / STEPS);
        double r2 = r * r;
        double tail = r + r2 * ((0.5 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120)));
        double power = POWERS[n & (STEPS - 1)] * Double.longBitsToDouble((long) ((n >> 7) + 1023) << 52);
        return power + power * tail;
    }

    public static double log(double x) {
        if (!(x >= Double.MIN_NORMAL && x <= Double.MAX_VALUE)) {
            return StrictMath.log(x);
        }
        // x = 2^e m with m near 1, and ln m = 2 atanh s.
        long bits = Double.doubleToRawLongBits(x);
        long e = (bits - ROOT_HALF_BITS) >> 52;
        double f = Double.longBitsToDouble(bits - (e << 52)) - 1;
        double s = f / (2 + f);
        double z = s * s;
        double w = z * z;
        double odd = z * (2.0 / 3 + w * (2.0 / 7 + w * (2.0 / 11 + w * (2.0 / 15 + w * (2.0 / 19)))));
        double even = w * (2.0 / 5 + w * (2.0 / 9 + w * (2.0 / 13 + w * (2.0 / 17 + w * (2.0 / 21)))));
        return e * LN2_HIGH + (f - (s * (f - (odd + even)) - e * LN2_LOW));
    }

    /** ln(exp a + exp b). */
    public static double logSum(double a, double b) {
        return a == b ? a + log(2) : Math.max(a, b) + log(1 + exp(-Math.abs(a - b)));
    }
}
