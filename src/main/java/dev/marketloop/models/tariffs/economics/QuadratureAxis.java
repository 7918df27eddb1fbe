package dev.marketloop.models.tariffs.economics;

import java.util.Arrays;

/**
 * One service's nodes in rising order: the levels a, their standardised logs z, and the rule's weights in z.
 *
 * @param laid on a plane, z at the tastes for which the panels were laid
 */
public record QuadratureAxis(double[] a, double[] z, double[] weight, double[] laid) {
    static QuadratureAxis at(UsageTastes tastes, int service, double level) {
        double[] z = {tastes.standardised(service, level)};
        return new QuadratureAxis(new double[] {level}, z, new double[] {1}, z);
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
