package dev.marketloop.model.tariffs;

import java.util.Arrays;

/** One service's nodes in rising order: the levels a, their standardised logs z, and the rule's weights in z. */
record Axis(double[] a, double[] z, double[] weight) {
    static Axis at(Tastes tastes, int service, double level) {
        return new Axis(new double[] {level}, new double[] {tastes.standardised(service, level)}, new double[] {1});
    }

    int size() {
        return a.length;
    }

    /** The first node above a level, or the size. */
    int firstAbove(double level) {
        return firstAbove(a, level);
    }

    static int firstAbove(double[] rising, double level) {
        int found = Arrays.binarySearch(rising, level);
        return found < 0 ? -found - 1 : found + 1;
    }
}
