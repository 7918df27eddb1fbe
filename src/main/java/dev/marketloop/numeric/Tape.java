package dev.marketloop.numeric;

import java.util.Arrays;

/**
 * Reverse-mode automatic differentiation. A variable is its number on the tape, and is recorded with its value and its partial
 * derivatives by earlier variables. One thread uses a tape.
 */
public final class Tape {
    private double[] values = new double[256];
    private double[] adjoints = new double[0];
    private int variables;

    private int[] results = new int[512];
    private int[] arguments = new int[512];
    private double[] partials = new double[512];
    private int links;

    private int keptVariables;
    private int keptLinks;

    public double value(int variable) {
        return values[variable];
    }

    /** A variable that depends on no other, until {@link #link} says so. */
    public int of(double value) {
        if (variables == values.length) {
            values = Arrays.copyOf(values, 2 * variables);
        }
        values[variables] = value;
        return variables++;
    }

    public int of(double value, int a, double byA) {
        int result = of(value);
        link(a, byA);
        return result;
    }

    public int of(double value, int a, double byA, int b, double byB) {
        int result = of(value, a, byA);
        link(b, byB);
        return result;
    }

    /** Adds a partial derivative to the latest variable. */
    public void link(int argument, double partial) {
        if (links == partials.length) {
            grow();
        }
        results[links] = variables - 1;
        arguments[links] = argument;
        partials[links++] = partial;
    }

    private void grow() {
        results = Arrays.copyOf(results, 2 * links);
        arguments = Arrays.copyOf(arguments, 2 * links);
        partials = Arrays.copyOf(partials, 2 * links);
    }

    /** a + factor · b. */
    public int plus(int a, double factor, int b) {
        return of(values[a] + factor * values[b], a, 1, b, factor);
    }

    /** a + b · c. */
    public int plusProduct(int a, int b, int c) {
        int result = of(values[a] + values[b] * values[c], b, values[c], c, values[b]);
        link(a, 1);
        return result;
    }

    /** constant + factor · a. */
    public int affine(double constant, double factor, int a) {
        return of(constant + factor * values[a], a, factor);
    }

    public int times(int a, int b) {
        return of(values[a] * values[b], a, values[b], b, values[a]);
    }

    public int over(int a, int b) {
        double ratio = values[a] / values[b];
        return of(ratio, a, 1 / values[b], b, -ratio / values[b]);
    }

    public int sqrt(int a) {
        double root = Math.sqrt(values[a]);
        return of(root, a, 0.5 / root);
    }

    public int exp(int a) {
        double power = Portable.exp(values[a]);
        return of(power, a, power);
    }

    public int log(int a) {
        return of(Portable.log(values[a]), a, 1 / values[a]);
    }

    /** x'b for one row of some columns, b being the variables from {@code first} on. */
    public int index(double[][] columns, int row, int first) {
        int result = of(0);
        for (int k = 0; k < columns.length; k++) {
            values[result] += columns[k][row] * values[first + k];
            link(first + k, columns[k][row]);
        }
        return result;
    }

    /** What has been recorded so far outlasts {@link #rewind}. */
    public void keep() {
        keptVariables = variables;
        keptLinks = links;
    }

    public void rewind() {
        variables = keptVariables;
        links = keptLinks;
    }

    /** The derivatives of a result by the tape's first variables. */
    public double[] gradient(int result, int count) {
        if (adjoints.length < variables) {
            adjoints = new double[values.length];
        }
        Arrays.fill(adjoints, 0, variables, 0);
        adjoints[result] = 1;
        for (int i = links - 1; i >= 0; i--) {
            adjoints[arguments[i]] += partials[i] * adjoints[results[i]];
        }
        return Arrays.copyOf(adjoints, count);
    }
}
