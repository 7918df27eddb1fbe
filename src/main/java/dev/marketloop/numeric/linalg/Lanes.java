package dev.marketloop.numeric.linalg;

import java.util.Arrays;

/**
 * Arithmetic on rows of numbers, each as long as the first argument. Each loop is small, and reads and writes at one index, so the
 * compiler turns it into vector instructions within milliseconds. Java rounds every operation exactly and never reorders them, so the
 * bits are the same before and after, and on every processor. Rows of a few hundred numbers are the fastest.
 *
 * <p>The launcher keeps these methods from being inlined. Each is then compiled once, early, and its callers gain from that at once.
 */
public final class Lanes {
    /** The least width at which a row repays its loop. */
    public static final int STRIDE = 16;

    private static final double LIMIT = 708;
    private static final double LN2_HIGH = 0x1.62e42feep-1;
    private static final double LN2_LOW = 0x1.a39ef35793c76p-33;
    private static final double PER_LN2 = 1 / (LN2_HIGH + LN2_LOW);

    /** Adding it leaves the nearest whole number in the low bits. */
    private static final double ROUNDER = 0x1.8p52;

    private Lanes() {}

    /** The two rows must not be the same one. Arguments are held within ±708, so that no result is 0 or infinite. */
    public static void exp(double[] into, double[] arguments) {
        fractions(into, arguments);
        scale(into, arguments);
    }

    private static void fractions(double[] into, double[] arguments) {
        for (int i = 0; i < into.length; i++) {
            into[i] = Exp.fraction(arguments[i]);
        }
    }

    /** Moving bits is the one step that Java 17 does not vectorise. */
    private static void scale(double[] fractions, double[] arguments) {
        for (int i = 0; i < fractions.length; i++) {
            double x = arguments[i];
            if (Math.abs(x) > LIMIT) {
                x = Math.copySign(LIMIT, x);
                fractions[i] = Exp.fraction(x);
            }
            fractions[i] *= Double.longBitsToDouble((Double.doubleToRawLongBits(x * PER_LN2 + ROUNDER) + 1023) << 52);
        }
    }

    /** A class of its own, as the launcher keeps the methods of {@link Lanes} from being inlined. */
    private static final class Exp {
        /** exp x over the nearest power of 2, by the [6/6] Padé approximant, which is exact to rounding within ±ln 2 / 2. */
        static double fraction(double x) {
            double n = x * PER_LN2 + ROUNDER - ROUNDER;
            double r = x - n * LN2_HIGH - n * LN2_LOW;
            double z = r * r;
            double even = ((z * (1.0 / 665_280) + 1.0 / 792) * z + 5.0 / 44) * z + 1;
            double odd = ((z * (1.0 / 15_840) + 1.0 / 66) * z + 0.5) * r;
            return (odd + odd) / (even - odd) + 1;
        }
    }

    /** Four running sums do not wait for each other. */
    public static double dot(double[] left, double[] right) {
        double a = 0;
        double b = 0;
        double c = 0;
        double d = 0;
        int i = 0;
        for (; i < left.length - 3; i += 4) {
            a += left[i] * right[i];
            b += left[i + 1] * right[i + 1];
            c += left[i + 2] * right[i + 2];
            d += left[i + 3] * right[i + 3];
        }
        for (; i < left.length; i++) {
            a += left[i] * right[i];
        }
        return (a + b) + (c + d);
    }

    public static double sum(double[] values) {
        double a = 0;
        double b = 0;
        double c = 0;
        double d = 0;
        int i = 0;
        for (; i < values.length - 7; i += 8) {
            a += values[i] + values[i + 1];
            b += values[i + 2] + values[i + 3];
            c += values[i + 4] + values[i + 5];
            d += values[i + 6] + values[i + 7];
        }
        for (; i < values.length; i++) {
            a += values[i];
        }
        return (a + b) + (c + d);
    }

    /** Adds the first {@code count} of the rows, each times its factor. */
    public static void addRows(double[] sum, double[] factors, double[][] rows, int count) {
        addRows(sum, factors, rows, 0, count);
    }

    public static void addRows(double[] sum, double[] factors, double[][] rows, int from, int to) {
        int k = from;
        for (; k + 3 <= to; k += 3) {
            addThree(sum, factors[k], rows[k], factors[k + 1], rows[k + 1], factors[k + 2], rows[k + 2]);
        }
        for (; k < to; k++) {
            addRow(sum, factors[k], rows[k]);
        }
    }

    public static void addRow(double[] sum, double factor, double[] row) {
        for (int i = 0; i < sum.length; i++) {
            sum[i] += row[i] * factor;
        }
    }

    /** Adds constant + factor · row. */
    public static void addLine(double[] sum, double constant, double factor, double[] row) {
        for (int i = 0; i < sum.length; i++) {
            sum[i] += constant + factor * row[i];
        }
    }

    private static void addThree(
            double[] sum, double a, double[] first, double b, double[] second, double c, double[] third) {
        for (int i = 0; i < sum.length; i++) {
            sum[i] = sum[i] + first[i] * a + second[i] * b + third[i] * c;
        }
    }

    /** Fills in a constant plus the first {@code count} of the rows, each times its factor. */
    public static void combine(double[] into, double constant, double[] factors, double[][] rows, int count) {
        if (count < 3) {
            fill(into, constant);
        } else {
            setThree(into, constant, factors[0], rows[0], factors[1], rows[1], factors[2], rows[2]);
        }
        addRows(into, factors, rows, count < 3 ? 0 : 3, count);
    }

    private static void setThree(
            double[] into,
            double constant,
            double a,
            double[] first,
            double b,
            double[] second,
            double c,
            double[] third) {
        for (int i = 0; i < into.length; i++) {
            into[i] = constant + first[i] * a + second[i] * b + third[i] * c;
        }
    }

    /** {@link #addRows} and {@link #addProduct}, as a variance needs them, with one pass less. */
    public static void addRowsAndProduct(
            double[] sum, double[] factors, double[][] rows, int count, double factor, double[] left, double[] right) {
        if (count < 3) {
            addProduct(sum, factor, left, right);
        } else {
            addFour(sum, factors[0], rows[0], factors[1], rows[1], factors[2], rows[2], factor, left, right);
        }
        addRows(sum, factors, rows, count < 3 ? 0 : 3, count);
    }

    private static void addFour(
            double[] sum,
            double a,
            double[] first,
            double b,
            double[] second,
            double c,
            double[] third,
            double d,
            double[] left,
            double[] right) {
        for (int i = 0; i < sum.length; i++) {
            sum[i] += first[i] * a + second[i] * b + third[i] * c + left[i] * right[i] * d;
        }
    }

    /** Adds factor · left · right to each number. */
    public static void addProduct(double[] sum, double factor, double[] left, double[] right) {
        for (int i = 0; i < sum.length; i++) {
            sum[i] += left[i] * right[i] * factor;
        }
    }

    /** Adds the products of the first {@code count} pairs of rows. */
    public static void addProducts(double[] sum, double[][] left, double[][] right, int count) {
        int k = 0;
        for (; k + 3 <= count; k += 3) {
            addThree(sum, left[k], right[k], left[k + 1], right[k + 1], left[k + 2], right[k + 2]);
        }
        for (; k < count; k++) {
            addProduct(sum, 1, left[k], right[k]);
        }
    }

    private static void addThree(double[] sum, double[] a, double[] b, double[] c, double[] d, double[] e, double[] f) {
        for (int i = 0; i < sum.length; i++) {
            sum[i] = sum[i] + a[i] * b[i] + c[i] * d[i] + e[i] * f[i];
        }
    }

    public static void fill(double[] into, double value) {
        Arrays.fill(into, value);
    }

    public static void multiply(double[] into, double[] left, double[] right) {
        for (int i = 0; i < into.length; i++) {
            into[i] = left[i] * right[i];
        }
    }

    public static void invert(double[] into, double[] values) {
        for (int i = 0; i < into.length; i++) {
            into[i] = 1 / values[i];
        }
    }

    /** Keeps the larger of each pair. */
    public static void raise(double[] highest, double[] values) {
        for (int i = 0; i < highest.length; i++) {
            highest[i] = Math.max(highest[i], values[i]);
        }
    }
}
