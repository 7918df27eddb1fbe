package dev.marketloop.models.oligopoly.game;

import java.util.Arrays;

/**
 * A learner's Q by state and action. Each Q holds its action in its last few bits, so a maximum names its action too, and the lower of
 * two actions wins if their Q is not negative and agrees in all other bits.
 *
 * <p>While a learner explores, its best actions change too often for a processor to guess a branch. So each state's Qs are the leaves of
 * a tournament tree, which is updated without one. Later, nearly every update leaves the best action ahead, and after {@link #calm}
 * those touch only the root. Both ways give the same bits.
 */
final class QTable {
    static final int LEAST_DEPTH = 4;

    private final int states;
    private final int actions;
    /** Of each state's tree. */
    final int depth;

    private final double rate;
    // The weights of the old Q, and of the next state's.
    private final double keep;
    private final double ahead;

    /** Node n is the larger of 2n and 2n + 1. A state's root is at {@code states + state}. */
    final double[] tree;

    private boolean calm;
    // By state, once it is calm.
    final int[] best;
    final double[] runnerUp;

    QTable(double[] values, int actions, double rate, double discount) {
        this.actions = actions;
        this.rate = rate;
        keep = 1 - rate;
        ahead = rate * discount;
        states = values.length / actions;
        depth = depth(actions);
        best = new int[states];
        runnerUp = new double[states];
        tree = new double[(2 * states) << depth];
        Arrays.fill(tree, -Double.MAX_VALUE);
        for (int cell = 0; cell < values.length; cell++) {
            tree[leaf(cell / actions, cell % actions)] = marked(values[cell], cell % actions, depth);
        }
        for (int node = (states << depth) - 1; node >= states; node--) {
            tree[node] = Math.max(tree[2 * node], tree[2 * node + 1]);
        }
    }

    static int depth(int actions) {
        return Math.max(LEAST_DEPTH, Integer.SIZE - Integer.numberOfLeadingZeros(actions - 1));
    }

    int states() {
        return states;
    }

    double[] values() {
        double[] all = new double[states * actions];
        Arrays.setAll(all, cell -> tree[leaf(cell / actions, cell % actions)]);
        for (int state = 0; state < states; state++) {
            all[state * actions + action(tree[states + state], depth)] = tree[states + state];
        }
        return all;
    }

    boolean isCalm() {
        return calm;
    }

    void calm() {
        for (int state = 0; !calm && state < states; state++) {
            rank(state);
        }
        calm = true;
    }

    /** The action that is {@code tried}, or the best if that is negative. */
    int pick(int state, int tried) {
        return triedOr(tried, action(tree[states + state], depth));
    }

    /** Returns whether the state's best action changed. */
    boolean update(int state, int action, double reward, int next) {
        int root = states + state;
        int was = action(tree[root], depth);
        double value = marked(
                learnt(tree[action == was ? root : leaf(state, action)], reward, tree[states + next]), action, depth);
        if (calm && action == was && value > runnerUp[state]) {
            tree[root] = value;
            return false;
        }
        if (calm && action != was) {
            if (value < tree[root]) {
                // The best action's own path is not read, so it may stay out of date.
                double top = tree[root];
                set(leaf(state, action), value);
                tree[root] = top;
                runnerUp[state] = runnerUp(leaf(state, was));
                return false;
            }
            set(leaf(state, was), tree[root]);
        }
        set(leaf(state, action), value);
        if (calm) {
            rank(state);
        }
        return action(tree[root], depth) != was;
    }

    double learnt(double old, double reward, double nextBest) {
        return (keep * old + rate * reward) + ahead * nextBest;
    }

    private void set(int leaf, double value) {
        double top = climb(tree, leaf, value);
        int node = leaf >> LEAST_DEPTH;
        for (; node >= 2 * states; node >>= 1) {
            top = rise(tree, node, top);
        }
        tree[node] = top;
    }

    /** Sets a leaf and the nodes above it, and returns what belongs at {@link #LEAST_DEPTH} levels up. */
    static double climb(double[] tree, int leaf, double value) {
        return rise(tree, leaf >> 3, rise(tree, leaf >> 2, rise(tree, leaf >> 1, rise(tree, leaf, value))));
    }

    private static double rise(double[] tree, int node, double value) {
        tree[node] = value;
        return Math.max(value, tree[node ^ 1]);
    }

    private void rank(int state) {
        best[state] = action(tree[states + state], depth);
        runnerUp[state] = runnerUp(leaf(state, best[state]));
    }

    /** The highest of those that the best leaf beat on its way up. */
    private double runnerUp(int leaf) {
        double highest = Math.max(
                Math.max(tree[leaf ^ 1], tree[(leaf >> 1) ^ 1]),
                Math.max(tree[(leaf >> 2) ^ 1], tree[(leaf >> 3) ^ 1]));
        for (int node = leaf >> LEAST_DEPTH; node >= 2 * states; node >>= 1) {
            highest = Math.max(highest, tree[node ^ 1]);
        }
        return highest;
    }

    private int leaf(int state, int action) {
        return ((states + state) << depth) + action;
    }

    static int triedOr(int tried, int best) {
        return tried ^ ((tried ^ best) & (tried >> 31));
    }

    static double marked(double value, int action, int depth) {
        return Double.longBitsToDouble((Double.doubleToRawLongBits(value) | ((1 << depth) - 1)) ^ action);
    }

    static int action(double marked, int depth) {
        return ~(int) Double.doubleToRawLongBits(marked) & ((1 << depth) - 1);
    }
}
