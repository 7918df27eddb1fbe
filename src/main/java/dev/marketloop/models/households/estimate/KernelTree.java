package dev.marketloop.models.households.estimate;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Kernel sums over many rows, in the manner of Barnes and Hut. A node stands for its rows as a normal cloud with their
 * means and variances, whose kernel sum has a closed form. It is opened while its likely error is more than a set share of
 * the whole sum, so the work for a row hardly grows with their number. Rows where nobody subscribes have a tree of their own.
 */
public final class KernelTree {
    /** A node is opened if its likely error would move the estimate by more than this. */
    private static final double TOLERANCE = 1.75e-4;
    /** No node counts for less, so that an estimate near 0 or 1 keeps its leading digits. */
    private static final double LEAST_LEVERAGE = 0.1;

    private static final int BLOCK = 1024;
    /** Below this depth a node is halved by count, so that no data can make the tree deep. */
    private static final int MOST_UNEVEN_DEPTH = 60;

    private final KernelRegression.ScaledRows scaled;
    private final int dimensions;
    /** The rows, with those of each node together. */
    private final int[] order;
    /** For each node: its height, its roughness, and then a mean and a precision for each column. */
    private final double[] shapes;

    private final int stride;
    /** A node's children are this one and the next. A leaf has 0. */
    private final int[] children;

    private final int[] axes;
    private final double[] cuts;
    /** The first node that belongs to rows with subscribers. */
    private final int secondRoot;

    private int nodes;

    public KernelTree(KernelRegression.ScaledRows scaled) {
        this.scaled = scaled;
        dimensions = scaled.places().length;
        int size = scaled.weights().length;
        order = IntStream.concat(
                        IntStream.range(0, size).filter(row -> scaled.none()[row]),
                        IntStream.range(0, size).filter(row -> !scaled.none()[row]))
                .toArray();
        int empty =
                (int) IntStream.range(0, size).filter(row -> scaled.none()[row]).count();
        stride = 2 + 2 * dimensions;
        shapes = new double[Math.multiplyExact(2 * size, stride)];
        children = new int[2 * size];
        axes = new int[2 * size];
        cuts = new double[2 * size];
        build(nodes++, 0, empty, 0);
        secondRoot = nodes;
        build(nodes++, empty, size, 0);
    }

    private void build(int node, int from, int to, int depth) {
        double[] weights = scaled.weights();
        double mass = 0;
        double squares = 0;
        for (int i = from; i < to; i++) {
            mass += weights[order[i]];
            squares += weights[order[i]] * weights[order[i]];
        }
        double height = mass;
        double blur = 0;
        double widest = 0;
        for (int k = 0; k < dimensions && to > from; k++) {
            double[] column = scaled.places()[k];
            double origin = column[order[from]];
            double sum = 0;
            double squared = 0;
            double low = origin;
            double high = origin;
            for (int i = from; i < to; i++) {
                double x = column[order[i]];
                sum += weights[order[i]] * (x - origin);
                squared += weights[order[i]] * (x - origin) * (x - origin);
                low = Math.min(low, x);
                high = Math.max(high, x);
            }
            double variance = Math.max(0, squared / mass - (sum / mass) * (sum / mass));
            double precision = 1 / (1 + 2 * variance);
            shapes[node * stride + 2 + 2 * k] = origin + sum / mass;
            shapes[node * stride + 3 + 2 * k] = precision;
            height *= Math.sqrt(precision);
            blur += 1 - precision;
            if (high - low > widest) {
                widest = high - low;
                axes[node] = k;
                cuts[node] = Math.max(Math.nextUp(low), (low + high) / 2);
            }
        }
        shapes[node * stride] = height;
        if (widest == 0) {
            return;
        }
        // Few rows differ from a normal cloud by chance, and a wide node by its shape.
        blur /= Math.sqrt(dimensions);
        shapes[node * stride + 1] = blur * (Math.sqrt(squares) / mass + 0.2 * blur);
        int middle = depth > MOST_UNEVEN_DEPTH
                ? (from + to) >>> 1
                : partition(scaled.places()[axes[node]], cuts[node], from, to);
        int left = nodes;
        nodes += 2;
        children[node] = left;
        build(left, from, middle, depth + 1);
        build(left + 1, middle, to, depth + 1);
    }

    private int partition(double[] column, double cut, int from, int to) {
        int middle = from;
        for (int i = from; i < to; i++) {
            if (column[order[i]] < cut) {
                int row = order[i];
                order[i] = order[middle];
                order[middle++] = row;
            }
        }
        return middle;
    }

    /** The kernel regression at every row. */
    public double[] estimates(Workers workers) {
        // Neighbours open the same nodes, which then stay in the cache.
        List<double[]> blocks = workers.blocks(
                order.length,
                BLOCK,
                (from, to) -> Arrays.stream(order, from, to)
                        .mapToDouble(new Frontier()::estimate)
                        .toArray());
        double[] estimates = new double[order.length];
        for (int i = 0; i < order.length; i++) {
            estimates[order[i]] = blocks.get(i / BLOCK)[i % BLOCK];
        }
        return estimates;
    }

    /** The nodes that together stand for all rows, as one row sees them. */
    private final class Frontier {
        private final double[] place = new double[dimensions];
        private int[] held = new int[256];
        private double[] sums = new double[256];
        private double[] errors = new double[256];
        private int size;

        double estimate(int row) {
            Arrays.setAll(place, k -> scaled.places()[k][row]);
            size = 0;
            descend(0);
            descend(secondRoot);
            while (true) {
                double none = 0;
                double all = 0;
                for (int i = 0; i < size; i++) {
                    all += sums[i];
                    none += held[i] < secondRoot ? sums[i] : 0;
                }
                int before = size;
                double limit = TOLERANCE * all;
                for (int i = 0; i < size; i++) {
                    // An error in one tree's sum moves the estimate in proportion to the other tree's share.
                    double leverage = Math.max(LEAST_LEVERAGE, (held[i] < secondRoot ? all - none : none) / all);
                    while (errors[i] * leverage > limit) {
                        int left = children[held[i]];
                        put(i, left);
                        put(size++, left + 1);
                    }
                }
                if (size == before) {
                    return all > 0 ? none / all : scaled.none()[row] ? 1 : 0;
                }
            }
        }

        /** No node approximates an outlying row well, so the nodes on the path to its own place are always opened. */
        private void descend(int root) {
            int node = root;
            while (children[node] != 0) {
                int side = place[axes[node]] < cuts[node] ? 0 : 1;
                put(size++, children[node] + 1 - side);
                node = children[node] + side;
            }
            put(size++, node);
        }

        private void put(int slot, int node) {
            if (slot == held.length) {
                held = Arrays.copyOf(held, 2 * slot);
                sums = Arrays.copyOf(sums, 2 * slot);
                errors = Arrays.copyOf(errors, 2 * slot);
            }
            int at = node * stride;
            double distance = 0;
            for (int k = 0; k < dimensions; k++) {
                double gap = place[k] - shapes[at + 2 + 2 * k];
                distance += gap * gap * shapes[at + 3 + 2 * k];
            }
            double sum = distance < 600 ? shapes[at] * Portable.exp(-distance) : 0;
            held[slot] = node;
            sums[slot] = sum;
            errors[slot] = sum * shapes[at + 1] * (1 + distance);
        }
    }
}
