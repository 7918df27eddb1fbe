package dev.marketloop.models.oligopoly.game;

import static dev.marketloop.models.oligopoly.game.QTable.LEAST_DEPTH;

/**
 * {@link SelfPlay} for two learners who see the same state and have up to 16 prices each, as in the paper. Its loops are written out on
 * the tables' arrays with a constant depth, which about halves their time.
 */
final class PairSelfPlay {
    private final QLearner a;
    private final QLearner b;
    private final SelfPlay market;
    /** Turns a profile into the next state. */
    private final int memory;

    private int state;
    /** Of the last round played. */
    int profile;

    private double sum;

    PairSelfPlay(QLearner a, QLearner b, SelfPlay market, int state) {
        this.a = a;
        this.b = b;
        this.market = market;
        this.state = state;
        memory = -a.policy.memory();
    }

    /** Plays rounds of the batches that both have drawn, and returns {@code total} plus their margins. */
    double play(int rounds, double total) {
        sum = total;
        if (a.table().isCalm() || b.table().isCalm()) {
            calm(rounds);
        } else {
            exploring(rounds);
        }
        a.round += rounds;
        b.round += rounds;
        return sum;
    }

    private void exploring(int rounds) {
        QTable tableA = a.table();
        QTable tableB = b.table();
        double[] treeA = tableA.tree;
        double[] treeB = tableB.tree;
        int placeA = a.place();
        int placeB = b.place();
        int actionsB = b.policy.prices();
        int states = tableA.states();
        int root = states + state;
        int changedA = 0;
        int changedB = 0;
        int at = 0;
        double margins = sum;
        for (int round = 0; round < rounds; round++) {
            int bestA = QTable.action(treeA[root], LEAST_DEPTH);
            int bestB = QTable.action(treeB[root], LEAST_DEPTH);
            int pickA = QTable.triedOr((int) a.tries[placeA + round], bestA);
            int pickB = QTable.triedOr((int) b.tries[placeB + round], bestB);
            at = pickA * actionsB + pickB;
            int next = states + (at & memory);
            market.flow(at);
            double rewardA = market.reward(2 * at, 0);
            double rewardB = market.reward(2 * at, 1);
            int leafA = (root << LEAST_DEPTH) + pickA;
            int leafB = (root << LEAST_DEPTH) + pickB;
            double valueA = QTable.marked(tableA.learnt(treeA[leafA], rewardA, treeA[next]), pickA, LEAST_DEPTH);
            double valueB = QTable.marked(tableB.learnt(treeB[leafB], rewardB, treeB[next]), pickB, LEAST_DEPTH);
            treeA[root] = QTable.climb(treeA, leafA, valueA);
            int nowA = QTable.action(treeA[root], LEAST_DEPTH);
            treeB[root] = QTable.climb(treeB, leafB, valueB);
            int nowB = QTable.action(treeB[root], LEAST_DEPTH);
            changedA = Math.max(changedA, (round + 1) & (-(nowA ^ bestA) >> 31));
            changedB = Math.max(changedB, (round + 1) & (-(nowB ^ bestB) >> 31));
            root = next;
            margins += rewardA + rewardB;
        }
        a.changed = changedA > 0 ? a.round + changedA : a.changed;
        b.changed = changedB > 0 ? b.round + changedB : b.changed;
        state = root - states;
        profile = at;
        sum = margins;
    }

    private void calm(int rounds) {
        a.table().calm();
        b.table().calm();
        for (int round = quiet(0, rounds); round < rounds; round = quiet(round + 1, rounds)) {
            int pickA = a.table().pick(state, (int) a.tries[a.place() + round]);
            int pickB = b.table().pick(state, (int) b.tries[b.place() + round]);
            profile = pickA * b.policy.prices() + pickB;
            if (explores(round)) {
                // Otherwise the quiet rounds ended after this one had flowed.
                market.flow(profile);
            }
            double rewardA = market.reward(2 * profile, 0);
            double rewardB = market.reward(2 * profile, 1);
            if (a.table().update(state, pickA, rewardA, profile & memory)) {
                a.changed = a.round + round + 1;
            }
            if (b.table().update(state, pickB, rewardB, profile & memory)) {
                b.changed = b.round + round + 1;
            }
            state = profile & memory;
            sum += rewardA + rewardB;
        }
    }

    private boolean explores(int round) {
        return (a.tries[a.place() + round] & b.tries[b.place() + round]) >= 0;
    }

    /** Plays on while both post their best prices and those stay best, and returns the first round in which that fails. */
    private int quiet(int from, int rounds) {
        QTable tableA = a.table();
        QTable tableB = b.table();
        double[] treeA = tableA.tree;
        double[] treeB = tableB.tree;
        int actionsB = b.policy.prices();
        int states = tableA.states();
        int now = state;
        int at = profile;
        double margins = sum;
        int round = from;
        for (; round < rounds && !explores(round); round++) {
            int pickA = tableA.best[now];
            int pickB = tableB.best[now];
            at = pickA * actionsB + pickB;
            int next = at & memory;
            market.flow(at);
            double rewardA = market.reward(2 * at, 0);
            double rewardB = market.reward(2 * at, 1);
            double valueA = QTable.marked(
                    tableA.learnt(treeA[states + now], rewardA, treeA[states + next]), pickA, LEAST_DEPTH);
            double valueB = QTable.marked(
                    tableB.learnt(treeB[states + now], rewardB, treeB[states + next]), pickB, LEAST_DEPTH);
            if (!(valueA > tableA.runnerUp[now] && valueB > tableB.runnerUp[now])) {
                break;
            }
            treeA[states + now] = valueA;
            treeB[states + now] = valueB;
            now = next;
            margins += rewardA + rewardB;
        }
        state = now;
        profile = at;
        sum = margins;
        return round;
    }
}
