package dev.marketloop.models.entry.estimate;

import java.util.BitSet;
import java.util.function.Supplier;

/**
 * What markets add to the gaps at one value of the parameters. An event has two runs of {@code width} numbers in the sums:
 * L − P and then P − U, each followed by its derivatives if the width is above 1. One thread uses a kernel.
 */
interface BoundsKernel {
    /** Adds the market's L and takes away its U. */
    void addBounds(int market, double weight, double[] sums);

    /** The same for several markets. The weights are by market. */
    default void addBounds(int[] markets, double[] weights, double[] sums) {
        for (int market : markets) {
            addBounds(market, weights[market], sums);
        }
    }

    /** Adds the market's part in P to one gap, and takes it from the other. */
    void addOutcome(int market, double weight, double[] sums);

    /** Makes each thread's kernel at a point in the search's coordinates. */
    interface Factory {
        Supplier<BoundsKernel> at(double[] point, int width);
    }

    /**
     * One kind of bound.
     *
     * @param exact whether markets with the same covariates have the same bounds, and P does not move with the parameters
     * @param cost roughly the nanoseconds for one market's bounds. It sizes the work, so it must not be measured
     */
    record Maker(boolean exact, double cost, Factory kernels) {}

    /** The outcomes' slots that have changed since the last call. With many firms they are few among thousands. */
    default BitSet touched(int slots) {
        BitSet all = new BitSet();
        all.set(0, slots);
        return all;
    }
}
