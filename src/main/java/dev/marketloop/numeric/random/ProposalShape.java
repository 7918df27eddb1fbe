package dev.marketloop.numeric.random;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.special.Normal;

/** Distributions to draw from in importance sampling. Each is meant for a target whose variance is about 1. */
public final class ProposalShape {
    /** A draw is the middle of one of 2^BITS equally likely cells, except in the far tails. */
    private static final int BITS = 11;

    private static final int CELLS = 1 << BITS;
    private static final int TAIL = 4;

    public static final ProposalShape NORMAL = new ProposalShape(0, 1);

    /**
     * Tukey's lambda distribution, a little wider than its target. Its tails fall as a power, like those of Student's t with 10 degrees
     * of freedom, so the weights are bounded for any target whose tails are normal.
     */
    public static final ProposalShape HEAVY = new ProposalShape(-0.1, 0.52);

    /** Wider and heavier still, for a target that may be bent, or have long arms. */
    public static final ProposalShape BROAD = new ProposalShape(-0.25, 0.72);

    /** 0 stands for the standard normal. */
    private final double lambda;

    private final double scale;

    /** Each cell's draw, and then minus the log of its density. */
    private final double[] table = new double[2 * CELLS];

    private ProposalShape(double lambda, double scale) {
        this.lambda = lambda;
        this.scale = scale;
        for (int cell = 0; cell < CELLS / 2; cell++) {
            double u = (cell + 0.5) / CELLS;
            int mirror = CELLS - 1 - cell;
            table[2 * cell] = quantile(u);
            table[2 * cell + 1] = surprise(u, table[2 * cell]);
            table[2 * mirror] = -table[2 * cell];
            table[2 * mirror + 1] = table[2 * cell + 1];
        }
    }

    /**
     * Fills a row with draws, and takes their log densities from {@code logWeights}.
     *
     * @param points one dimension of {@link Sobol#scrambled}, which is read from {@code from} on
     * @param shift flips their digits. Random shifts give independent replicates of one set, at little cost
     */
    public void fill(int[] points, int from, int shift, double[] row, double[] logWeights) {
        for (int i = 0; i < row.length; i++) {
            int digits = points[from + i] ^ shift;
            int cell = digits >>> (32 - BITS);
            if (cell >= TAIL && cell < CELLS - TAIL) {
                row[i] = table[2 * cell];
                logWeights[i] += table[2 * cell + 1];
            } else {
                row[i] = quantile(Sobol.unit(digits));
                logWeights[i] += surprise(Sobol.unit(digits), row[i]);
            }
        }
    }

    private double quantile(double u) {
        return lambda == 0 ? Normal.quantile(u) : scale * (power(u) - power(1 - u)) / lambda;
    }

    private double surprise(double u, double draw) {
        return lambda == 0
                ? draw * draw / 2 + Normal.LOG_ROOT_TWO_PI
                : Portable.log(scale * (power(u) / u + power(1 - u) / (1 - u)));
    }

    private double power(double u) {
        return Portable.exp(lambda * Portable.log(u));
    }
}
