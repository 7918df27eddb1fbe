package dev.marketloop.numeric.linalg;

/** The plain form of {@link Lanes}, and the constants of its {@code exp}. */
final class ScalarLanes implements Lanes {
    static final double LIMIT = 708;
    static final double LN2_HIGH = 0x1.62e42feep-1;
    static final double LN2_LOW = 0x1.a39ef35793c76p-33;
    static final double PER_LN2 = 1 / (LN2_HIGH + LN2_LOW);

    /** Adding it leaves the nearest whole number in the low bits. */
    static final double ROUNDER = 0x1.8p52;

    // The [6/6] Padé approximant of exp is 1 + 2·odd / (even − odd), and is exact to rounding within ±ln 2 / 2.
    static final double EVEN_2 = 5.0 / 44;
    static final double EVEN_4 = 1.0 / 792;
    static final double EVEN_6 = 1.0 / 665_280;
    static final double ODD_3 = 1.0 / 66;
    static final double ODD_5 = 1.0 / 15_840;

    @Override
    public double dot(double[] left, double[] right) {
        double[] sums = new double[4];
        for (int lane = 0; lane < 4; lane++) {
            double low = 0;
            double high = 0;
            for (int i = lane; i < left.length; i += 8) {
                low += left[i] * right[i];
                high += left[i + 4] * right[i + 4];
            }
            sums[lane] = low + high;
        }
        return (sums[0] + sums[1]) + (sums[2] + sums[3]);
    }

    @Override
    public void exp(double[] values) {
        for (int i = 0; i < values.length; i++) {
            double x = values[i] < -LIMIT ? -LIMIT : values[i] > LIMIT ? LIMIT : values[i];
            double shifted = x * PER_LN2 + ROUNDER;
            double n = shifted - ROUNDER;
            double r = x - n * LN2_HIGH - n * LN2_LOW;
            double z = r * r;
            double even = ((z * EVEN_6 + EVEN_4) * z + EVEN_2) * z + 1;
            double odd = ((z * ODD_5 + ODD_3) * z + 0.5) * r;
            values[i] = ((odd + odd) / (even - odd) + 1)
                    * Double.longBitsToDouble((Double.doubleToRawLongBits(shifted) + 1023) << 52);
        }
    }
}
