package dev.marketloop.model.households;

import dev.marketloop.numeric.special.BivariateNormal;
import dev.marketloop.numeric.special.Normal;
import java.util.function.Supplier;

/**
 * The probabilities of one household at a time. Each is a sum of quadrants of the shocks, chosen so that no term exceeds
 * the sum and nothing cancels. A result is overwritten by the next call of its kind.
 */
final class Chances {
    /** How many derivatives to work out. */
    enum Order {
        VALUE,
        SLOPES,
        BENDS
    }

    // What one member would do, as a half-line of its shock. Bit 0 is "the other subscribes", and bit 1 "it does".
    private static final int OUT_ALONE = 0;
    private static final int OUT_EVEN_JOINED = 1;
    private static final int IN_ALONE = 2;
    private static final int IN_IF_JOINED = 3;

    // Each term is a sign, and the first and the second member's half-line.
    private static final int[] NONE_UPPER = {1, OUT_ALONE, OUT_ALONE};
    private static final int[] NONE_LOWER = {
        1, OUT_ALONE, OUT_EVEN_JOINED, 1, OUT_EVEN_JOINED, OUT_ALONE, -1, OUT_EVEN_JOINED, OUT_EVEN_JOINED
    };
    private static final int[] BOTH_UPPER = {1, IN_IF_JOINED, IN_IF_JOINED};
    private static final int[] BOTH_LOWER = {
        1, IN_ALONE, IN_IF_JOINED, 1, IN_IF_JOINED, IN_ALONE, -1, IN_ALONE, IN_ALONE
    };
    private static final int[] ONE_COMPLEMENTS = {1, IN_ALONE, OUT_EVEN_JOINED, 1, OUT_EVEN_JOINED, IN_ALONE};
    private static final int[] ONE_SUBSTITUTES = {
        1,
        OUT_EVEN_JOINED,
        IN_ALONE,
        1,
        IN_IF_JOINED,
        OUT_EVEN_JOINED,
        1,
        IN_ALONE,
        OUT_ALONE,
        -1,
        IN_IF_JOINED,
        OUT_ALONE
    };
    private static final int[] BOX_FROM_BELOW = {
        1,
        OUT_ALONE,
        OUT_ALONE,
        -1,
        OUT_ALONE,
        OUT_EVEN_JOINED,
        -1,
        OUT_EVEN_JOINED,
        OUT_ALONE,
        1,
        OUT_EVEN_JOINED,
        OUT_EVEN_JOINED
    };

    /** A limit this far out moves a probability by less than 1e-17. */
    private static final double FAR = 8.5;

    private final BivariateNormal alike;
    private final BivariateNormal opposed;
    private final Order order;
    private final Chance lower;
    private final Chance upper;
    private final Chance other;
    private final Chance result;

    // By member and half-line: its limit, and Φ and φ there once they are needed.
    private final double[] limits = new double[8];
    private final double[] below = new double[8];
    private final double[] heights = new double[8];
    private int known;
    private double spillover;
    private boolean tails;

    Chances(double rho, Order order) {
        alike = new BivariateNormal(rho);
        opposed = new BivariateNormal(-rho);
        this.order = order;
        lower = new Chance(order == Order.BENDS);
        upper = new Chance(order == Order.BENDS);
        other = new Chance(order == Order.BENDS);
        result = new Chance(order == Order.BENDS);
    }

    /** Turns to the household with these v₁, v₂ and g. */
    Chances at(double first, double second, double g) {
        spillover = g;
        known = 0;
        for (int who = 0; who < 2; who++) {
            double v = who == 0 ? first : second;
            limits[4 * who + OUT_ALONE] = -v;
            limits[4 * who + OUT_EVEN_JOINED] = -v - g;
            limits[4 * who + IN_ALONE] = v;
            limits[4 * who + IN_IF_JOINED] = v + g;
        }
        return this;
    }

    Chances at(Design design, int row, double[] point) {
        return at(design.utility(0, row, point), design.utility(1, row, point), design.spillover(row, point));
    }

    /** P0U. */
    Chance noneUpper() {
        return sum(NONE_UPPER, upper);
    }

    /** P0L. */
    Chance noneLower() {
        return sum(spillover > 0 ? NONE_LOWER : NONE_UPPER, lower);
    }

    /** P1. */
    Chance one() {
        return sum(spillover >= 0 ? ONE_COMPLEMENTS : ONE_SUBSTITUTES, result);
    }

    /** B. */
    double box() {
        other.constant(0);
        // Seen from the nearer tail, the four quadrants are small.
        int first = limits[OUT_ALONE] + limits[OUT_EVEN_JOINED] > 0 ? IN_ALONE : 0;
        int second = limits[4 + OUT_ALONE] + limits[4 + OUT_EVEN_JOINED] > 0 ? IN_ALONE : 0;
        for (int t = 0; t < BOX_FROM_BELOW.length && spillover != 0; t += 3) {
            quadrant(BOX_FROM_BELOW[t], BOX_FROM_BELOW[t + 1] | first, BOX_FROM_BELOW[t + 2] | second, tails, other);
        }
        return Math.abs(other.value);
    }

    /** The probability of this many subscribers, if a share {@code both} of two-equilibrium households reach "both". */
    Chance selected(int subscribers, double both) {
        if (subscribers == 1) {
            return one();
        }
        Chance most = sum(subscribers == 0 ? NONE_UPPER : BOTH_UPPER, upper);
        if (spillover <= 0) {
            return most;
        }
        return subscribers == 0 ? result.mix(most, noneLower(), both) : result.mix(sum(BOTH_LOWER, lower), most, both);
    }

    /** The probability of this many subscribers, if P0 is {@code none} clipped to its bounds. */
    Chance clipped(int subscribers, double none) {
        if (subscribers == 1 || spillover <= 0) {
            return selected(subscribers, 0);
        }
        Chance noneMost = sum(NONE_UPPER, other);
        if (subscribers == 0) {
            return none >= noneMost.value ? noneMost : noneLower().value >= none ? lower : result.constant(none);
        }
        if (none >= noneMost.value) {
            return sum(BOTH_LOWER, lower);
        }
        // P2 = P2L + P0U − none is no less than P0U − none, so P2L can often be spared.
        if (noneMost.value - none >= sum(BOTH_UPPER, upper).value) {
            return upper;
        }
        result.constant(-none).add(1, noneMost).add(1, sum(BOTH_LOWER, lower));
        return result.value >= upper.value ? upper : result;
    }

    /** Works with every quadrant's leading digits right, as the logarithm of a tiny probability needs. */
    <T> T withTails(Supplier<T> work) {
        tails = true;
        T found = work.get();
        tails = false;
        return found;
    }

    private Chance sum(int[] terms, Chance into) {
        into.constant(0);
        for (int t = 0; t < terms.length; t += 3) {
            quadrant(terms[t], terms[t + 1], terms[t + 2], tails, into);
        }
        return into;
    }

    private void quadrant(int sign, int first, int second, boolean exact, Chance into) {
        double a = limits[first];
        double b = limits[4 + second];
        if (!exact && (a < -FAR || b < -FAR)) {
            return;
        }
        know(first);
        know(4 + second);
        int signA = first >= IN_ALONE ? 1 : -1;
        int signB = second >= IN_ALONE ? 1 : -1;
        BivariateNormal normal = signA == signB ? alike : opposed;
        boolean single = !exact && (a > FAR || b > FAR);
        into.value += sign
                * (single
                        ? below[first] * below[4 + second]
                        : exact ? normal.tail(a, b) : normal.cdf(a, b, below[first], below[4 + second]));
        if (order == Order.VALUE) {
            return;
        }
        double byA = sign * heights[first] * (single ? 1 : normal.given(a, b));
        double byB = sign * heights[4 + second] * (single ? 1 : normal.given(b, a));
        double density = single ? 0 : sign * normal.density(a, b);
        int joinedA = first & 1;
        int joinedB = second & 1;
        into.slopes[Chance.FIRST] += signA * byA;
        into.slopes[Chance.SECOND] += signB * byB;
        into.slopes[Chance.SPILLOVER] += joinedA * signA * byA + joinedB * signB * byB;
        into.slopes[Chance.RHO] += signA * signB * density;
        if (order == Order.BENDS) {
            double r = normal.rho();
            double rest = (1 - r) * (1 + r);
            double aa = -a * byA - r * density;
            double bb = -b * byB - r * density;
            double ab = signA * signB * density;
            double ar = signB * density * (r * b - a) / rest;
            double br = signA * density * (r * a - b) / rest;
            double rr = density * (r + (a - r * b) * (b - r * a) / rest) / rest;
            bend(into, Chance.FIRST, aa, ab, joinedA * aa + joinedB * ab, ar);
            bend(into, Chance.SECOND, ab, bb, joinedA * ab + joinedB * bb, br);
            bend(
                    into,
                    Chance.SPILLOVER,
                    joinedA * aa + joinedB * ab,
                    joinedA * ab + joinedB * bb,
                    joinedA * aa + 2 * joinedA * joinedB * ab + joinedB * bb,
                    joinedA * ar + joinedB * br);
            bend(into, Chance.RHO, ar, br, joinedA * ar + joinedB * br, rr);
        }
    }

    private static void bend(Chance into, int row, double first, double second, double spillover, double rho) {
        into.bends[row * Chance.SIZE + Chance.FIRST] += first;
        into.bends[row * Chance.SIZE + Chance.SECOND] += second;
        into.bends[row * Chance.SIZE + Chance.SPILLOVER] += spillover;
        into.bends[row * Chance.SIZE + Chance.RHO] += rho;
    }

    /** A half-line and its complement share one Φ and one φ. */
    private void know(int line) {
        if ((known & (1 << line)) == 0) {
            int mirror = line ^ IN_ALONE;
            double tail = Normal.cdf(-Math.abs(limits[line]));
            below[line] = limits[line] < 0 ? tail : 1 - tail;
            below[mirror] = limits[line] < 0 ? 1 - tail : tail;
            heights[line] = order == Order.VALUE ? 0 : Normal.density(limits[line]);
            heights[mirror] = heights[line];
            known |= 1 << line | 1 << mirror;
        }
    }
}
