package dev.marketloop.numeric.special;

import dev.marketloop.numeric.Portable;
import org.apache.commons.numbers.gamma.Erf;
import org.apache.commons.numbers.gamma.Erfcx;
import org.apiguardian.api.API;

/** The standard normal distribution, through the branches of Commons Numbers that use no platform {@code exp}. */
@API(status = API.Status.EXPERIMENTAL)
public final class Normal {
    /** Φ⁻¹(0.975). */
    public static final double Z95 = 1.959963984540054;

    public static final double LOG_ROOT_TWO_PI = 0.9189385332046728;
    private static final double ROOT_HALF = Math.sqrt(0.5);
    private static final double ROOT_TWO_OVER_PI = Math.sqrt(2 / Math.PI);

    private Normal() {}

    public static double density(double x) {
        return Portable.exp(-0.5 * x * x - LOG_ROOT_TWO_PI);
    }

    public static double cdf(double x) {
        double z = Math.abs(x) * ROOT_HALF;
        if (z < 0.5) {
            return 0.5 + 0.5 * Erf.value(x * ROOT_HALF);
        }
        double tail = 0.5 * Erfcx.value(z) * Portable.exp(-0.5 * x * x);
        return x < 0 ? tail : 1 - tail;
    }

    /** ln Φ(x), finite however far below 0 x lies. */
    public static double logCdf(double x) {
        return x < -1 ? Portable.log(0.5 * Erfcx.value(-x * ROOT_HALF)) - 0.5 * x * x : Portable.log(cdf(x));
    }

    /** φ(x)/Φ(x), the slope of ln Φ. */
    public static double millsRatio(double x) {
        return x < -1 ? ROOT_TWO_OVER_PI / Erfcx.value(-x * ROOT_HALF) : density(x) / cdf(x);
    }

    /** Φ⁻¹(u) to about nine digits: Abramowitz and Stegun's 26.2.23, and one step of Halley's method. */
    public static double quantile(double u) {
        double tail = Math.min(u, 1 - u);
        double t = Math.sqrt(-2 * Portable.log(tail));
        double x =
                (2.515517 + t * (0.802853 + t * 0.010328)) / (1 + t * (1.432788 + t * (0.189269 + t * 0.001308))) - t;
        double step = (cdf(x) - tail) / density(x);
        x -= step / (1 + x * step / 2);
        return u < 0.5 ? x : -x;
    }
}
