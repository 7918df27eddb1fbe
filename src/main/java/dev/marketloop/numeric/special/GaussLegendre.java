package dev.marketloop.numeric.special;

import java.util.List;
import java.util.stream.IntStream;

/**
 * Gauss and Legendre's rule on [−1, 1], with its nodes in rising order. Do not change the arrays. A game's prices depend on
 * these last bits, so they come from here and not from a library that may change them.
 */
public record GaussLegendre(double[] nodes, double[] weights) {
    public static final int MOST = 32;
    private static final List<GaussLegendre> RULES =
            IntStream.rangeClosed(1, MOST).mapToObj(GaussLegendre::solve).toList();

    /** The rule with 1 to {@link #MOST} nodes. */
    public static GaussLegendre of(int order) {
        return RULES.get(order - 1);
    }

    private static GaussLegendre solve(int order) {
        double[] nodes = new double[order];
        double[] weights = new double[order];
        for (int i = 0; i < order; i++) {
            double x = -StrictMath.cos(Math.PI * (i + 0.75) / (order + 0.5));
            double slope = 1;
            for (int newton = 0; newton < 8; newton++) {
                double value = x;
                double before = 1;
                for (int k = 2; k <= order; k++) {
                    double next = ((2 * k - 1) * x * value - (k - 1) * before) / k;
                    before = value;
                    value = next;
                }
                slope = order * (x * value - before) / (x * x - 1);
                x -= value / slope;
            }
            nodes[i] = x;
            weights[i] = 2 / ((1 - x * x) * slope * slope);
        }
        return new GaussLegendre(nodes, weights);
    }
}
