package dev.marketloop.models.entry.estimate;

import dev.marketloop.numeric.special.NormalRun;
import java.util.Arrays;

/**
 * The linear bounds' values for every outcome, over many markets at once. Each loop runs along the markets, so that the
 * compiler gives it vector instructions.
 */
final class LinearBatch {
    private static final int MOST = 192;

    /** New rows for each block of markets would take a third of the time. No call reads what an earlier one left in them. */
    private static final ThreadLocal<double[][]> ROWS = ThreadLocal.withInitial(() -> new double[0][]);

    private final NormalRun normal = new NormalRun(MOST);
    private final LinearKernel.Setup setup;
    private final int firms;
    private final double[] weights = new double[MOST];
    private final double[] index = new double[MOST];

    private final double[] product = new double[MOST];
    private final double[] ones = new double[MOST];
    /** A row for each of the kernel's places. */
    private final double[][] probabilities;
    /** The lower bound is a product of one factor from the first half of the firms and one from the rest. */
    private final double[][] former;

    private final double[][] latter;

    LinearBatch(LinearKernel.Setup setup) {
        this.setup = setup;
        firms = setup.markets().firms;
        if (ROWS.get().length < setup.firsts()[firms]) {
            ROWS.set(new double[setup.firsts()[firms]][MOST]);
        }
        probabilities = ROWS.get();
        former = new double[1 << (firms / 2)][MOST];
        latter = new double[1 << (firms - firms / 2)][MOST];
        Arrays.fill(ones, 1);
    }

    /** Their part at one node of the common shock. */
    void addBounds(int[] markets, double[] carried, int node, double[] sums) {
        double unit = setup.unit();
        double shared = Math.sqrt(setup.rules().rho()) * setup.common().nodes()[node] * unit;
        for (int from = 0; from < markets.length; from += MOST) {
            int count = Math.min(MOST, markets.length - from);
            // Whole vectors leave no slow remainder, and the markets that fill them up weigh nothing.
            int padded = (count + 7) & -8;
            for (int i = 0; i < padded; i++) {
                weights[i] =
                        i < count ? carried[markets[from + i]] * setup.common().weights()[node] : 0;
            }
            for (int j = 0; j < firms; j++) {
                Arrays.fill(index, shared);
                for (int k = 0; k < setup.columns().length; k++) {
                    addToIndex(setup.rules().payoff()[k] * unit, setup.columns()[k], j, markets, from, count);
                }
                if (!setup.spec().uniform()) {
                    // The padding must be written too: a NaN left there would outlast its weight of 0.
                    Arrays.fill(index, count, padded, index[0]);
                    normal.set(index, padded);
                }
                for (int h = 0, at = setup.firsts()[j]; h < setup.harms()[j].length; h++, at += 2) {
                    fill(setup.harms()[j][h] * unit, probabilities[at], probabilities[at + 1], padded);
                }
            }
            addUpper(padded, sums);
            if (setup.lower()) {
                addLower(padded, sums);
            }
        }
    }

    private void addToIndex(double coefficient, double[] column, int firm, int[] markets, int from, int count) {
        for (int i = 0; i < count; i++) {
            index[i] += coefficient * column[markets[from + i] * firms + firm];
        }
    }

    private void fill(double harm, double[] out, double[] in, int count) {
        double[] x = index;
        if (setup.spec().uniform()) {
            for (int i = 0; i < count; i++) {
                in[i] = Math.max(0, Math.min(1, x[i] + harm));
            }
        } else {
            normal.values(harm, in);
        }
        for (int i = 0; i < count; i++) {
            out[i] = 1 - in[i];
        }
    }

    private void addUpper(int count, double[] sums) {
        for (int outcome = 0; outcome < 1 << firms; outcome++) {
            double[] sofar = weights;
            for (int j = 0; j < firms - 1; j += 2) {
                multiply(sofar, row(outcome, j), j + 2 < firms ? row(outcome, j + 1) : ones, product, count);
                sofar = product;
            }
            sums[2 * outcome + 1] -= dot(sofar, row(outcome, firms - 1), count);
        }
    }

    private double[] row(int outcome, int firm) {
        return probabilities[setup.places()[outcome * firms + firm]];
    }

    private void addLower(int count, double[] sums) {
        grow(former, weights, 0, firms / 2, count);
        grow(latter, ones, firms / 2, firms, count);
        for (int outcome = 0; outcome < 1 << firms; outcome++) {
            sums[2 * outcome] += dot(former[outcome % former.length], latter[outcome / former.length], count);
        }
    }

    /** The probability that each outcome of some firms is dominant for them, a firm at a time. */
    private void grow(double[][] tree, double[] root, int from, int to, int count) {
        System.arraycopy(root, 0, tree[0], 0, count);
        for (int j = from; j < to; j++) {
            for (int outcome = 0, half = 1 << (j - from); outcome < half; outcome++) {
                multiply(tree[outcome], probabilities[setup.firsts()[j] + 3], ones, tree[outcome + half], count);
                multiply(tree[outcome], probabilities[setup.firsts()[j]], ones, tree[outcome], count);
            }
        }
    }

    private static void multiply(double[] a, double[] b, double[] c, double[] into, int count) {
        for (int i = 0; i < count; i++) {
            into[i] = a[i] * b[i] * c[i];
        }
    }

    private static double dot(double[] a, double[] b, int count) {
        double first = 0;
        double second = 0;
        double third = 0;
        double fourth = 0;
        for (int i = 0; i < count; i += 4) {
            first += a[i] * b[i];
            second += a[i + 1] * b[i + 1];
            third += a[i + 2] * b[i + 2];
            fourth += a[i + 3] * b[i + 3];
        }
        return first + second + (third + fourth);
    }
}
