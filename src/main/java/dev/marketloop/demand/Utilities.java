package dev.marketloop.demand;

import dev.marketloop.numeric.linalg.Lanes;
import java.util.Arrays;

/**
 * A number for each product and agent, as a sum of a few terms: a column over the products times a taste over the agents.
 *
 * @param columns by term and then by product
 * @param tastes by term and then by agent
 */
public record Utilities(double[][] columns, double[][] tastes) {
    public static final Utilities NONE = new Utilities(new double[0][], new double[0][]);

    public static Utilities of(double[] column, double[] taste) {
        return new Utilities(new double[][] {column}, new double[][] {taste});
    }

    public static double[] constant(int size, double value) {
        double[] values = new double[size];
        Arrays.fill(values, value);
        return values;
    }

    public int terms() {
        return columns.length;
    }

    public Utilities plus(Utilities other) {
        return new Utilities(joined(columns, other.columns), joined(tastes, other.tastes));
    }

    private static double[][] joined(double[][] first, double[][] second) {
        double[][] both = Arrays.copyOf(first, first.length + second.length);
        System.arraycopy(second, 0, both, first.length, second.length);
        return both;
    }

    /** Writes one product's numbers, plus a level, over the agents. */
    public double[] row(int product, double level, double[] into) {
        if (columns.length == 0) {
            Arrays.fill(into, level);
            return into;
        }
        line(into, level, columns[0][product], tastes[0]);
        for (int k = 1; k < columns.length; k++) {
            if (columns[k][product] != 0) {
                Lanes.addRow(into, columns[k][product], tastes[k]);
            }
        }
        return into;
    }

    private static void line(double[] into, double level, double slope, double[] taste) {
        for (int i = 0; i < into.length; i++) {
            into[i] = level + slope * taste[i];
        }
    }

    /** Whether all agents have the same numbers. */
    boolean common() {
        for (double[] taste : tastes) {
            for (double one : taste) {
                if (one != taste[0]) {
                    return false;
                }
            }
        }
        return true;
    }

    /** One agent's numbers. */
    double[] ofAgent(int agent, int products) {
        double[] sum = new double[products];
        for (int k = 0; k < columns.length; k++) {
            Lanes.addRow(sum, tastes[k][agent], columns[k]);
        }
        return sum;
    }
}
