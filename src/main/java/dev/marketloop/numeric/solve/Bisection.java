package dev.marketloop.numeric.solve;

import java.util.function.DoublePredicate;

/** Finds where a condition stops holding. */
public final class Bisection {
    private static final int HALVINGS = 52;

    private Bisection() {}

    /**
     * The last point found at which the condition holds, or {@code from} if there is none. It must hold on one stretch
     * that begins at {@code from}, which may lie on either side of {@code to}. Neither end is tested.
     */
    public static double boundary(DoublePredicate holds, double from, double to) {
        double inside = from;
        double outside = to;
        for (int i = 0; i < HALVINGS; i++) {
            double middle = (inside + outside) / 2;
            if (middle == inside || middle == outside) {
                break;
            }
            if (holds.test(middle)) {
                inside = middle;
            } else {
                outside = middle;
            }
        }
        return inside;
    }
}
