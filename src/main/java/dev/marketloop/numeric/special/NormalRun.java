package dev.marketloop.numeric.special;

import java.util.Arrays;

/**
 * Φ along a run of points, at one shift after another. A table must be read a point at a time, but Taylor's series about the
 * run's middle takes vector instructions. It is one thread's scratch space.
 */
public final class NormalRun {
    /** Over a wider run the series is so long that the table is quicker. */
    private static final double WIDEST = 2.5;

    private static final double TOLERANCE = 1e-12;

    /** Φ to within 1e-13, for single points that must agree with a run's. */
    public static final CubicTable TABLE = new CubicTable(-8.5, 8.5, 512, Normal::cdf, Normal::density);

    private final double[] offsets;
    private final double[] series = new double[65];
    private int count;
    private double middle;

    /** A multiple of 4, or 0 for the table. */
    private int degree;

    public NormalRun(int most) {
        offsets = new double[most];
    }

    /** Takes the first {@code count} of the points. */
    public void set(double[] points, int count) {
        this.count = count;
        double least = points[0];
        double most = points[0];
        for (int i = 1; i < count; i++) {
            least = points[i] < least ? points[i] : least;
            most = points[i] > most ? points[i] : most;
        }
        double reach = (most - least) / 2;
        middle = reach <= WIDEST ? least + reach : 0;
        degree = reach <= WIDEST ? degree(reach) : 0;
        for (int i = 0; i < count; i++) {
            offsets[i] = points[i] - middle;
        }
    }

    /** By Cramér's inequality, the remainder from term n on is below 0.44 reachⁿ √(n − 1)! / n!. */
    private static int degree(double reach) {
        int n = 1;
        for (double bound = 0.44 * reach; bound > TOLERANCE || n % 4 != 1 || n == 1; n++) {
            bound *= reach * Math.sqrt(n) / (n + 1);
        }
        return n - 1;
    }

    /** Φ at each point plus {@code shift}, to about 1e-12, and so perhaps that far outside 0 to 1. */
    public void values(double shift, double[] into) {
        // Keep this method above HotSpot's 325 bytes for inlining: inside its caller it often loses its vectors.
        if (into.length < count) {
            throw new IllegalArgumentException(count + " values do not fit in " + into.length);
        }
        double z = middle + shift;
        if (degree == 0 || !(Math.abs(z) < 20)) {
            for (int i = 0; i < count; i++) {
                into[i] = TABLE.value(offsets[i] + z);
            }
            return;
        }
        // Φ'' = −zΦ' gives each coefficient from the two before it.
        series[0] = TABLE.value(z);
        series[1] = Normal.density(z);
        for (int n = 2; n <= degree; n++) {
            series[n] = series[n - 1] * (-z / n) - series[n - 2] * ((n - 2.0) / (n * (n - 1)));
        }
        Arrays.fill(into, 0, count, series[degree]);
        for (int n = degree; n > 0; n -= 4) {
            double a = series[n - 1];
            double b = series[n - 2];
            double c = series[n - 3];
            double d = series[n - 4];
            for (int i = 0; i < count; i++) {
                into[i] = (((into[i] * offsets[i] + a) * offsets[i] + b) * offsets[i] + c) * offsets[i] + d;
            }
        }
    }
}
