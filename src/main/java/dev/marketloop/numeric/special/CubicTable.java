package dev.marketloop.numeric.special;

import java.util.function.DoubleUnaryOperator;

/** A smooth function as cubic pieces through its values and slopes, for loops that cannot afford the function itself. */
public final class CubicTable {
    private static final CubicTable NORMAL = new CubicTable(-8.5, 8.5, 64, Normal::cdf, Normal::density);

    private final double from;
    private final double perUnit;
    private final double last;

    /** Four coefficients for each piece, and a flat piece after the last. */
    private final double[] pieces;

    public CubicTable(double from, double to, int perUnit, DoubleUnaryOperator value, DoubleUnaryOperator slope) {
        this.from = from;
        this.perUnit = perUnit;
        int count = (int) ((to - from) * perUnit);
        last = count;
        pieces = new double[4 * count + 4];
        for (int i = 0; i < count; i++) {
            double left = from + i / this.perUnit;
            double right = from + (i + 1) / this.perUnit;
            double rise = value.applyAsDouble(right) - value.applyAsDouble(left);
            double leaving = slope.applyAsDouble(left) / perUnit;
            double arriving = slope.applyAsDouble(right) / perUnit;
            pieces[4 * i] = value.applyAsDouble(left);
            pieces[4 * i + 1] = leaving;
            pieces[4 * i + 2] = 3 * rise - 2 * leaving - arriving;
            pieces[4 * i + 3] = leaving + arriving - 2 * rise;
        }
        pieces[4 * count] = value.applyAsDouble(to);
    }

    /** Φ, to within 1e-10. */
    public static CubicTable normal() {
        return NORMAL;
    }

    /** Beyond the table's range it is the value at that end. */
    public double value(double x) {
        double place = place(x);
        int i = (int) place;
        double t = place - i;
        return pieces[4 * i] + t * (pieces[4 * i + 1] + t * (pieces[4 * i + 2] + t * pieces[4 * i + 3]));
    }

    public double slope(double x) {
        double place = place(x);
        int i = (int) place;
        double t = place - i;
        return perUnit * (pieces[4 * i + 1] + t * (2 * pieces[4 * i + 2] + t * 3 * pieces[4 * i + 3]));
    }

    private double place(double x) {
        double place = (x - from) * perUnit;
        return place < 0 ? 0 : place > last ? last : place;
    }
}
