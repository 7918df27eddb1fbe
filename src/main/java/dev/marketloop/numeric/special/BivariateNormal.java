package dev.marketloop.numeric.special;

import dev.marketloop.numeric.Portable;
import java.util.Arrays;

/**
 * Φ₂(a, b; ρ) for one ρ, by the method of Genz (2004), to within 1e-14. A moderate ρ integrates the density over the
 * angle asin ρ. One near ±1 starts from the limit, and integrates only what a series leaves of the singular part.
 */
public final class BivariateNormal {
    /** Below this, {@link #cdf}'s absolute error is no longer small beside its value. */
    public static final double SMALL = 1e-7;

    private static final double STRONG = 0.925;
    private static final double TWO_PI = 2 * Math.PI;
    /** Φ is 0 or 1 in doubles beyond this. */
    private static final double FAR = 39;

    private static final int TAIL_PANELS = 4;
    private static final Rule COARSE = Rule.of(6);
    private static final Rule MIDDLING = Rule.of(12);
    private static final Rule FINE = Rule.of(20);

    /** Gauss and Legendre's rule on [0, 1]. */
    private record Rule(double[] nodes, double[] weights) {
        static Rule of(int size) {
            GaussLegendre whole = GaussLegendre.of(size);
            return new Rule(
                    Arrays.stream(whole.nodes()).map(node -> (1 + node) / 2).toArray(),
                    Arrays.stream(whole.weights()).map(weight -> weight / 2).toArray());
        }
    }

    private final double rho;
    /** 1 − ρ², and its root. */
    private final double rest;

    private final double root;
    private final double[] sines;
    private final double[] secantsSquared;
    private final double[] weights;

    /** {@code rho} lies in [−1, 1]. The derivatives need it strictly inside. */
    public BivariateNormal(double rho) {
        this.rho = rho;
        rest = (1 - rho) * (1 + rho);
        root = Math.sqrt(rest);
        Rule rule = Math.abs(rho) < 0.3 ? COARSE : Math.abs(rho) < 0.75 ? MIDDLING : FINE;
        double angle = StrictMath.asin(rho);
        sines = Arrays.stream(rule.nodes())
                .map(node -> StrictMath.sin(angle * node))
                .toArray();
        secantsSquared = Arrays.stream(sines).map(sine -> 1 / (1 - sine * sine)).toArray();
        weights = Arrays.stream(rule.weights())
                .map(weight -> weight * angle / TWO_PI)
                .toArray();
    }

    public double rho() {
        return rho;
    }

    public double cdf(double a, double b) {
        return cdf(a, b, Normal.cdf(a), Normal.cdf(b));
    }

    /** The same, for a caller that has Φ(a) and Φ(b) already. */
    public double cdf(double a, double b, double belowA, double belowB) {
        double most = Math.min(belowA, belowB);
        if (Math.abs(a) > FAR || Math.abs(b) > FAR) {
            return most;
        }
        double value;
        if (Math.abs(rho) < STRONG) {
            double product = a * b;
            double squares = (a * a + b * b) / 2;
            double sum = 0;
            for (int i = 0; i < sines.length; i++) {
                sum += weights[i] * Portable.exp(Math.max(-699, (sines[i] * product - squares) * secantsSquared[i]));
            }
            value = belowA * belowB + sum;
        } else if (rho > 0) {
            value = most - shortOfLimit(a, b);
        } else {
            value = Math.max(0, most - Normal.cdf(-Math.max(a, b))) + shortOfLimit(a, -b);
        }
        return Math.max(0, Math.min(most, value));
    }

    /** Φ₂(a, b; 1) − Φ₂(a, b; |ρ|). */
    private double shortOfLimit(double a, double b) {
        double product = a * b;
        double gap = Math.abs(a - b);
        double squared = gap * gap;
        if (rest == 0 || squared / rest + product > 1200) {
            return 0;
        }
        double first = (4 - product) / 8;
        double second = (12 - product) / 16;
        double series = first * (1 - second * squared / 5) / 3;
        double sum = root
                        * Portable.exp(-(squared / rest + product) / 2)
                        * (1 - series * (squared - rest) + first * second * rest * rest / 5)
                - Portable.exp(-product / 2)
                        * Math.sqrt(TWO_PI)
                        * Normal.cdf(-gap / root)
                        * gap
                        * (1 - series * squared);
        for (int i = 0; i < FINE.nodes().length; i++) {
            double x = rest * FINE.nodes()[i] * FINE.nodes()[i];
            double exponent = -(squared / x + product) / 2;
            if (exponent > -600) {
                double r = Math.sqrt(1 - x);
                double whole = Portable.exp(-product * x / (2 * (1 + r) * (1 + r))) / r;
                sum += root * FINE.weights()[i] * Portable.exp(exponent) * (whole - 1 - first * x * (1 + second * x));
            }
        }
        return sum / TWO_PI;
    }

    /** Φ₂ with its leading digits right even where it is tiny, as a logarithm needs. There it is far slower. */
    public double tail(double a, double b) {
        double value = cdf(a, b);
        double low = Math.min(a, b);
        double high = Math.max(a, b);
        double z = (high - rho * low) / root;
        if (value >= SMALL || low < -FAR || rest == 0 || rho >= STRONG || (rho <= -STRONG && z >= 0)) {
            return value;
        }
        // φ(x)·Φ((high − ρx)/root) is log-concave, so its slope and bend at the limit say how soon it is spent.
        double mills = Normal.millsRatio(z);
        double decay = -low - rho / root * mills;
        double bend = rho < 0 ? 1 + rho * rho / rest * Math.max(0, Math.min(1, mills * (mills + z))) : 1;
        double panel = 72 / (decay + Math.sqrt(decay * decay + 72 * bend)) / TAIL_PANELS;
        double sum = 0;
        for (int p = 0; p < TAIL_PANELS; p++) {
            for (int i = 0; i < FINE.nodes().length; i++) {
                double x = low - panel * (p + FINE.nodes()[i]);
                sum += FINE.weights()[i] * Normal.density(x) * Normal.cdf((high - rho * x) / root);
            }
        }
        return sum * panel;
    }

    /** P(second ≤ b | first = a). Times φ(a), it is ∂Φ₂/∂a. */
    public double given(double a, double b) {
        return Normal.cdf((b - rho * a) / root);
    }

    /** The density, which is also ∂Φ₂/∂ρ. */
    public double density(double a, double b) {
        double gap = b - rho * a;
        return Portable.exp(-(a * a + gap * gap / rest) / 2) / (TWO_PI * root);
    }
}
