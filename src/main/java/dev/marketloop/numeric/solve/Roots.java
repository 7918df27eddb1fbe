package dev.marketloop.numeric.solve;

import java.util.function.DoubleUnaryOperator;
import org.apache.commons.numbers.rootfinder.BrentSolver;

/** Roots of a function of one number, by Brent's method. */
public final class Roots {
    private static final BrentSolver BRENT = new BrentSolver(Math.ulp(1.0), Double.MIN_NORMAL, 0);

    private Roots() {}

    /**
     * Where a function falls through 0 on the way up from {@code from} to {@code to}, to the last digits. That is {@code from}
     * if the function is not positive there, or else {@code to} if it is not negative there.
     */
    public static double crossing(DoubleUnaryOperator function, double from, double to) {
        if (!(function.applyAsDouble(from) > 0)) {
            return from;
        }
        return function.applyAsDouble(to) < 0 ? BRENT.findRoot(function, from, to) : to;
    }
}
