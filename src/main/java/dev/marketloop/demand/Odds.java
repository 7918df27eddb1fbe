package dev.marketloop.demand;

import dev.marketloop.numeric.linalg.Gram;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;

/** The exponentials of one market's utilities at one δ. It is for one thread. */
final class Odds {
    /** A copy by agent repays itself in about this many passes, so it is made once there have been as many. */
    private static final int PASSES_BEFORE_COPY = 2;

    /** Past this many numbers, memory sets the pace, and a copy gains nothing. */
    private static final double MOST_COPIED = 2e6;

    final double[] delta;

    /** By product and agent. */
    final double[][] rows;

    /** By nest and agent, the highest utility, by which the odds are divided. */
    final double[][] tops;

    /** Without nests, the outside good's. */
    final double[] outside;

    final int[] all;

    private final Nests nests;
    private double[][] byAgent = {};
    private int passes;

    Odds(int agents, Utilities mu, Nests nests, double[] delta) {
        this.delta = delta;
        this.nests = nests;
        rows = new double[delta.length][agents];
        tops = new double[nests.count()][agents];
        all = new int[delta.length];
        for (int h = 0; !nests.flat() && h < tops.length; h++) {
            Arrays.fill(tops[h], Double.NEGATIVE_INFINITY);
        }
        for (int j = 0; j < delta.length; j++) {
            all[j] = j;
            Lanes.raise(tops[nests.nestOf()[j]], mu.row(j, delta[j], rows[j]));
        }
        double[] arguments = new double[agents];
        for (int j = 0; j < delta.length; j++) {
            difference(arguments, nests.scale(j), rows[j], tops[nests.nestOf()[j]]);
            Lanes.exp(rows[j], arguments);
        }
        outside = new double[agents];
        Lanes.exp(outside, Matrices.times(-1, tops[0]));
    }

    private static void difference(double[] into, double factor, double[] left, double[] right) {
        for (int i = 0; i < into.length; i++) {
            into[i] = factor * (left[i] - right[i]);
        }
    }

    /**
     * For each of these products, Σ odds · factor over the agents, with factors by nest and agent. Java does not vectorise an inner
     * product, so a wide market that is summed often adds up whole agents instead.
     */
    double[] sums(int[] products, double[][] factors) {
        double[] sums = new double[products.length];
        if (products.length == rows.length
                && rows.length >= Gram.WIDE
                && nests.count() == 1
                && (double) rows.length * outside.length <= MOST_COPIED
                && ++passes > PASSES_BEFORE_COPY) {
            if (byAgent.length == 0) {
                byAgent = new double[outside.length][rows.length];
                Gram.transpose(rows, 0, byAgent.length, byAgent);
            }
            Lanes.addRows(sums, factors[0], byAgent, byAgent.length);
            return Matrices.pick(sums, products);
        }
        for (int a = 0; a < products.length; a++) {
            sums[a] = Lanes.dot(rows[products[a]], factors[nests.nestOf()[products[a]]]);
        }
        return sums;
    }
}
