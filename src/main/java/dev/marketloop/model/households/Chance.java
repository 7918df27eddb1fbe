package dev.marketloop.model.households;

import java.util.Arrays;

/** A probability with its derivatives by a household's five indices. It is scratch space, reused from row to row. */
final class Chance {
    static final int FIRST = 0;
    static final int SECOND = 1;
    static final int SPILLOVER = 2;
    static final int RHO = 3;
    static final int BOTH = 4;
    static final int SIZE = 5;

    double value;
    final double[] slopes = new double[SIZE];
    /** Second derivatives by rows, or none. */
    final double[] bends;

    Chance(boolean withBends) {
        bends = new double[withBends ? SIZE * SIZE : 0];
    }

    Chance constant(double level) {
        value = level;
        Arrays.fill(slopes, 0);
        Arrays.fill(bends, 0);
        return this;
    }

    Chance add(double factor, Chance other) {
        value += factor * other.value;
        for (int i = 0; i < SIZE; i++) {
            slopes[i] += factor * other.slopes[i];
        }
        for (int i = 0; i < bends.length; i++) {
            bends[i] += factor * other.bends[i];
        }
        return this;
    }

    /** Becomes {@code always} with the probability {@code both}, and otherwise {@code never}. */
    Chance mix(Chance never, Chance always, double both) {
        constant(0).add(1 - both, never).add(both, always);
        slopes[BOTH] = always.value - never.value;
        for (int i = 0; i < BOTH && bends.length > 0; i++) {
            bends[i * SIZE + BOTH] = always.slopes[i] - never.slopes[i];
            bends[BOTH * SIZE + i] = always.slopes[i] - never.slopes[i];
        }
        return this;
    }
}
