package dev.marketloop.models.households.economics;

import dev.marketloop.models.households.data.HouseholdDesign;
import dev.marketloop.numeric.special.BivariateNormal;
import dev.marketloop.numeric.special.Normal;
import java.util.function.Supplier;

/**
 * The probabilities of one household at a time. Each is a sum of quadrants of the shocks, chosen so that no term exceeds
 * the sum and nothing cancels. A result is overwritten by the next call of its kind.
 */
public final class SubscriberProbabilities {
    /** How many derivatives to work out. */
    public enum Order {
        VALUE,
        GRADIENT,
        HESSIAN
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
    private final Probability lower;
    private final Probability upper;
    private final Probability other;
    private final Probability result;

    // By member and half-line: its limit, and Φ and φ there once they are needed.
    private final double[] limits = new double[8];
    private final double[] below = new double[8];
    private final double[] densities = new double[8];
    private int known;
    private double spillover;
    private boolean tails;

    public SubscriberProbabilities(double rho, Order order) {
        alike = new BivariateNormal(rho);
        opposed = new BivariateNormal(-rho);
        this.order = order;
        lower = new Probability(order == Order.HESSIAN);
        upper = new Probability(order == Order.HESSIAN);
        other = new Probability(order == Order.HESSIAN);
        result = new Probability(order == Order.HESSIAN);
    }

    /** Selects the household with these v₁, v₂ and g. */
    public SubscriberProbabilities at(double first, double second, double g) {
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

    public SubscriberProbabilities at(HouseholdDesign design, int row, double[] point) {
        return at(design.utility(0, row, point), design.utility(1, row, point), design.spillover(row, point));
    }

    /** P0U, the upper bound on the probability that nobody subscribes. */
    public Probability noneUpper() {
        return sum(NONE_UPPER, upper);
    }

    /** P0L, the lower bound on it. */
    public Probability noneLower() {
        return sum(spillover > 0 ? NONE_LOWER : NONE_UPPER, lower);
    }

    /** P1, the probability that exactly one subscribes. */
    public Probability one() {
        return sum(spillover >= 0 ? ONE_COMPLEMENTS : ONE_SUBSTITUTES, result);
    }

    /** B, the probability of the box of shocks that give two equilibria. */
    public double box() {
        other.constant(0);
        // Seen from the nearer tail, the four quadrants are small.
        int first = limits[OUT_ALONE] + limits[OUT_EVEN_JOINED] > 0 ? IN_ALONE : 0;
        int second = limits[4 + OUT_ALONE] + limits[4 + OUT_EVEN_JOINED] > 0 ? IN_ALONE : 0;
        for (int t = 0; t < BOX_FROM_BELOW.length && spillover != 0; t += 3) {
            quadrant(BOX_FROM_BELOW[t], BOX_FROM_BELOW[t + 1] | first, BOX_FROM_BELOW[t + 2] | second, other);
        }
        return Math.abs(other.value);
    }

    /** The probability of this many subscribers, if a share {@code both} of two-equilibrium households reach "both". */
    public Probability selected(int subscribers, double both) {
        if (subscribers == 1) {
            return one();
        }
        Probability most = sum(subscribers == 0 ? NONE_UPPER : BOTH_UPPER, upper);
        if (spillover <= 0) {
            return most;
        }
        return subscribers == 0 ? result.mix(most, noneLower(), both) : result.mix(sum(BOTH_LOWER, lower), most, both);
    }

    /** The probability of this many subscribers, if P0 is {@code none} clipped to its bounds. */
    public Probability clipped(int subscribers, double none) {
        if (subscribers == 1 || spillover <= 0) {
            return selected(subscribers, 0);
        }
        Probability noneMost = sum(NONE_UPPER, other);
        if (subscribers == 0) {
            return none >= noneMost.value ? noneMost : noneLower().value >= none ? lower : result.constant(none);
        }
        if (none >= noneMost.value) {
            return sum(BOTH_LOWER, lower);
        }
        // P2 = P2L + P0U − none is no less than P0U − none, so P2L often need not be computed.
        if (noneMost.value - none >= sum(BOTH_UPPER, upper).value) {
            return upper;
        }
        result.constant(-none).add(1, noneMost).add(1, sum(BOTH_LOWER, lower));
        return result.value >= upper.value ? upper : result;
    }

    /** Works with every quadrant's leading digits right, as the logarithm of a tiny probability needs. */
    public <T> T withTails(Supplier<T> work) {
        tails = true;
        T found = work.get();
        tails = false;
        return found;
    }

    private Probability sum(int[] terms, Probability into) {
        into.constant(0);
        for (int t = 0; t < terms.length; t += 3) {
            quadrant(terms[t], terms[t + 1], terms[t + 2], into);
        }
        return into;
    }

    private void quadrant(int sign, int first, int second, Probability into) {
        double a = limits[first];
        double b = limits[4 + second];
        if (!tails && (a < -FAR || b < -FAR)) {
            return;
        }
        computeNormal(first);
        computeNormal(4 + second);
        int signA = first >= IN_ALONE ? 1 : -1;
        int signB = second >= IN_ALONE ? 1 : -1;
        BivariateNormal normal = signA == signB ? alike : opposed;
        boolean single = !tails && (a > FAR || b > FAR);
        into.value += sign
                * (single
                        ? below[first] * below[4 + second]
                        : tails ? normal.tail(a, b) : normal.cdf(a, b, below[first], below[4 + second]));
        if (order == Order.VALUE) {
            return;
        }
        double byA = sign * densities[first] * (single ? 1 : normal.given(a, b));
        double byB = sign * densities[4 + second] * (single ? 1 : normal.given(b, a));
        double density = single ? 0 : sign * normal.density(a, b);
        int joinedA = first & 1;
        int joinedB = second & 1;
        into.gradient[Probability.FIRST] += signA * byA;
        into.gradient[Probability.SECOND] += signB * byB;
        into.gradient[Probability.SPILLOVER] += joinedA * signA * byA + joinedB * signB * byB;
        into.gradient[Probability.RHO] += signA * signB * density;
        if (order == Order.HESSIAN) {
            double r = normal.rho();
            double rest = (1 - r) * (1 + r);
            double aa = -a * byA - r * density;
            double bb = -b * byB - r * density;
            double ab = signA * signB * density;
            double ar = signB * density * (r * b - a) / rest;
            double br = signA * density * (r * a - b) / rest;
            double rr = density * (r + (a - r * b) * (b - r * a) / rest) / rest;
            addHessianRow(into, Probability.FIRST, aa, ab, joinedA * aa + joinedB * ab, ar);
            addHessianRow(into, Probability.SECOND, ab, bb, joinedA * ab + joinedB * bb, br);
            addHessianRow(
                    into,
                    Probability.SPILLOVER,
                    joinedA * aa + joinedB * ab,
                    joinedA * ab + joinedB * bb,
                    joinedA * aa + 2 * joinedA * joinedB * ab + joinedB * bb,
                    joinedA * ar + joinedB * br);
            addHessianRow(into, Probability.RHO, ar, br, joinedA * ar + joinedB * br, rr);
        }
    }

    private static void addHessianRow(
            Probability into, int row, double first, double second, double spillover, double rho) {
        into.hessian[row * Probability.SIZE + Probability.FIRST] += first;
        into.hessian[row * Probability.SIZE + Probability.SECOND] += second;
        into.hessian[row * Probability.SIZE + Probability.SPILLOVER] += spillover;
        into.hessian[row * Probability.SIZE + Probability.RHO] += rho;
    }

    /** A half-line and its complement share one Φ and one φ. */
    private void computeNormal(int line) {
        if ((known & (1 << line)) == 0) {
            int mirror = line ^ IN_ALONE;
            double tail = Normal.cdf(-Math.abs(limits[line]));
            below[line] = limits[line] < 0 ? tail : 1 - tail;
            below[mirror] = limits[line] < 0 ? 1 - tail : tail;
            densities[line] = order == Order.VALUE ? 0 : Normal.density(limits[line]);
            densities[mirror] = densities[line];
            known |= 1 << line | 1 << mirror;
        }
    }
}
