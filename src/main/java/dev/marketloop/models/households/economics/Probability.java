package dev.marketloop.models.households.economics;

import java.util.Arrays;

/** A probability with its derivatives by a household's five indices. It is scratch space, reused from row to row. */
public final class Probability {
    public static final int FIRST = 0;
    public static final int SECOND = 1;
    public static final int SPILLOVER = 2;
    public static final int RHO = 3;
    public static final int BOTH = 4;
    public static final int SIZE = 5;

    public double value;
    public final double[] gradient = new double[SIZE];
    /** Second derivatives by rows, or none. */
    public final double[] hessian;

    public Probability(boolean withHessian) {
        hessian = new double[withHessian ? SIZE * SIZE : 0];
    }

    public Probability constant(double level) {
        value = level;
        Arrays.fill(gradient, 0);
        Arrays.fill(hessian, 0);
        return this;
    }

    public Probability add(double factor, Probability other) {
        value += factor * other.value;
        for (int i = 0; i < SIZE; i++) {
            gradient[i] += factor * other.gradient[i];
        }
        for (int i = 0; i < hessian.length; i++) {
            hessian[i] += factor * other.hessian[i];
        }
        return this;
    }

    /** Turns the derivatives by the selection, which is {@code both}, into derivatives by its log odds. */
    public Probability byLogOdds(double both) {
        double slope = both * (1 - both);
        gradient[BOTH] *= slope;
        if (hessian.length > 0) {
            for (int i = 0; i < BOTH; i++) {
                hessian[i * SIZE + BOTH] *= slope;
                hessian[BOTH * SIZE + i] *= slope;
            }
            hessian[BOTH * SIZE + BOTH] = gradient[BOTH] * (1 - 2 * both);
        }
        return this;
    }

    /** Becomes {@code always} with the probability {@code both}, and otherwise {@code never}. */
    Probability mix(Probability never, Probability always, double both) {
        constant(0).add(1 - both, never).add(both, always);
        gradient[BOTH] = always.value - never.value;
        for (int i = 0; i < BOTH && hessian.length > 0; i++) {
            hessian[i * SIZE + BOTH] = always.gradient[i] - never.gradient[i];
            hessian[BOTH * SIZE + i] = always.gradient[i] - never.gradient[i];
        }
        return this;
    }
}
