package dev.marketloop.models.entry.economics;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.special.Normal;
import java.util.Arrays;

/**
 * A rule for the mean over η, the standard normal shock that a market's firms share. It is the trapezoid rule in asinh(η/1.5), which
 * copes with a product of steep probabilities better than Gauss and Hermite's. The nodes ascend, and are symmetric about 0.
 */
public record CommonShock(double[] nodes, double[] weights) {
    /** For a model without one: so many equally likely zeros. */
    public static CommonShock none(int count) {
        double[] weights = new double[count];
        Arrays.fill(weights, 1.0 / count);
        return new CommonShock(new double[count], weights);
    }

    public static CommonShock of(int count) {
        double[] nodes = new double[count];
        double[] weights = new double[count];
        for (int r = 0; r < count; r++) {
            double x = 2.0 * (2 * r + 1 - count) / count;
            nodes[r] = 1.5 * StrictMath.sinh(x);
            weights[r] = StrictMath.cosh(x) * Normal.density(nodes[r]);
        }
        return new CommonShock(nodes, Matrices.times(1 / Arrays.stream(weights).sum(), weights));
    }

    /** The gap between the nodes nearest to 0. */
    public double spacing() {
        return nodes[nodes.length / 2] - nodes[nodes.length / 2 - 1];
    }
}
