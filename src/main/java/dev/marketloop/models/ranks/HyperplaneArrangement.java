package dev.marketloop.models.ranks;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The pairs as planes that cut the values' space into cells, on each of which the score is constant. It is searched exactly, by branch
 * and bound: a branch says which side of one plane to take, and can score no more than the pairs that its cell does not already lose.
 * Each value has a unit that makes it about 1, and those that the limits hold fixed are left out. Tied values share one.
 */
final class HyperplaneArrangement {
    /** The search has done all the work that it may. */
    static final class Exhausted extends RuntimeException {}

    /**
     * A cell, with what it does to two sets of weights.
     *
     * @param cutting the pairs whose planes pass through it
     * @param sure the weight of those that are right all over it, and {@code open} that of those that cut it
     * @param split the pair that comes nearest to cutting its longest side in half
     */
    record Branch(
            Polyhedron cell, int[] cutting, double sure, double open, double otherSure, double otherOpen, int split) {}

    /** The objective of a branch-and-bound search. */
    interface Goal {
        /** Takes note of a branch, and says whether to look within it. */
        boolean enter(Branch branch);

        /** A branch's priority: the highest is searched first. */
        default double priority(Branch branch) {
            return branch.sure() + branch.open() / 2;
        }
    }

    private static final int RUN = 1024;

    final int size;
    private final int count;
    private final double[] planes;
    private final int[] free;
    private final double[] units;
    private final double[] low;
    private final double[] high;
    private final int[] leaders;
    private final List<Polyhedron> roots = new ArrayList<>();
    private final double mostWork;
    private final Runnable heartbeat;

    /** {@code mostWork} is for each search, in products of a plane and a corner. */
    HyperplaneArrangement(Pairs pairs, ValueLimits limits, double mostWork, Runnable heartbeat) {
        low = limits.low();
        high = limits.high();
        leaders = limits.leaders();
        this.mostWork = mostWork;
        this.heartbeat = heartbeat;
        count = pairs.count;
        double[] spreads =
                IntStream.range(0, pairs.width).mapToDouble(pairs::spread).toArray();
        double[] all = Arrays.stream(spreads)
                .map(spread -> spread == 0 || spreads[low.length] == 0
                        ? 1
                        : Math.scalb(1.0, Math.getExponent(spreads[low.length] / spread)))
                .toArray();
        free = IntStream.range(0, low.length)
                .filter(k -> leaders[k] == k)
                .filter(k -> high[k] - low[k] > 1e-12 * Math.min(Double.MAX_VALUE, all[k] + Math.abs(low[k])))
                .toArray();
        size = free.length;
        units = Arrays.stream(free).mapToDouble(k -> all[k]).toArray();
        int[] places = IntStream.range(0, low.length).map(this::place).toArray();
        planes = new double[count * (size + 1)];
        for (int pair = 0; pair < count; pair++) {
            double constant = -pairs.gaps[pair * pairs.width + low.length] - Pairs.TIE;
            for (int k = 0; k < places.length; k++) {
                double gap = pairs.gaps[pair * pairs.width + k];
                if (places[k] < 0) {
                    constant += gap * low[leaders[k]];
                } else {
                    planes[pair * (size + 1) + places[k]] += gap * units[places[k]];
                }
            }
            planes[pair * (size + 1) + size] = constant;
            normalise(planes, pair * (size + 1));
        }
        for (int negatives = 0; negatives < 1 << size; negatives++) {
            Polyhedron cell = Polyhedron.orthant(size, negatives);
            for (int i = 0; i < size; i++) {
                cell = limited(limited(cell, i, low[free[i]], 1), i, high[free[i]], -1);
            }
            if (cell.count() > 0) {
                roots.add(cell);
            }
        }
    }

    private Polyhedron limited(Polyhedron cell, int i, double limit, int side) {
        if (Double.isInfinite(limit)) {
            return cell;
        }
        double[] plane = new double[size + 1];
        plane[i] = units[i];
        plane[size] = -limit;
        normalise(plane, 0);
        return cell.cut(plane, 0, side);
    }

    private void normalise(double[] numbers, int from) {
        double sum = Double.MIN_NORMAL;
        for (int k = 0; k <= size; k++) {
            sum += Math.abs(numbers[from + k]);
        }
        for (int k = 0; k <= size; k++) {
            numbers[from + k] /= sum;
        }
    }

    /** All the values, in their own units, at a point of a cell. One that is at a limit but for rounding is put on it. */
    double[] values(double[] point) {
        double[] values = low.clone();
        for (int i = 0; i < size; i++) {
            int k = free[i];
            double value = point[i] * units[i];
            double slack = 1e-13 * Math.abs(value);
            values[k] = value - slack <= low[k] ? low[k] : value + slack >= high[k] ? high[k] : value + 0.0;
        }
        Arrays.setAll(values, k -> values[leaders[k]]);
        return values;
    }

    /** A value's place among those that are searched, or -1. */
    int place(int value) {
        return Math.max(-1, Arrays.binarySearch(free, leaders[value]));
    }

    /** Depth first. {@code other} may be the same array as {@code weights}. */
    void search(double[] weights, double[] other, Goal goal) {
        int[][] scratch = new int[2][count];
        int weighed = 0;
        for (int pair = 0; pair < count; pair++) {
            scratch[0][weighed] = pair;
            weighed += weights[pair] > 0 || other[pair] > 0 ? 1 : 0;
        }
        int[] all = Arrays.copyOf(scratch[0], weighed);
        Deque<Branch> waiting = new ArrayDeque<>();
        List<Polyhedron> cells = roots;
        Branch parent = new Branch(roots.get(0), all, 0, 0, 0, 0, -1);
        double work = 0;
        for (long entered = 0; ; entered++) {
            List<Branch> children = branches(cells, parent, weights, other, scratch);
            for (Polyhedron cell : cells) {
                work += (double) cell.count() * (parent.cutting().length + 2 * cell.count() + 10);
            }
            children.sort(Comparator.comparingDouble(goal::priority));
            children.forEach(waiting::push);
            if (work > mostWork) {
                throw new Exhausted();
            }
            if (entered % 1024 == 0) {
                heartbeat.run();
            }
            do {
                if (waiting.isEmpty()) {
                    return;
                }
                parent = waiting.pop();
            } while (!goal.enter(parent) || parent.split() < 0);
            cells = List.of(
                    parent.cell().cut(planes, parent.split() * (size + 1), 1),
                    parent.cell().cut(planes, parent.split() * (size + 1), -1));
        }
    }

    /** Two cells take turns over short runs of the parent's pairs, so that the second finds their planes in the cache. */
    private List<Branch> branches(
            List<Polyhedron> cells, Branch parent, double[] weights, double[] other, int[][] scratch) {
        List<Branch> branches = new ArrayList<>(cells.size());
        int pairs = parent.cutting().length;
        for (int first = 0; first < cells.size(); first += 2) {
            PairClassifier one = new PairClassifier(cells.get(first), parent, scratch[0]);
            PairClassifier two =
                    first + 1 < cells.size() ? new PairClassifier(cells.get(first + 1), parent, scratch[1]) : null;
            for (int from = 0; from < pairs; from += RUN) {
                int to = Math.min(pairs, from + RUN);
                one.classify(from, to, planes, weights, other);
                if (two != null) {
                    two.classify(from, to, planes, weights, other);
                }
            }
            branches.add(one.branch());
            if (two != null) {
                branches.add(two.branch());
            }
        }
        return branches;
    }
}
