package dev.marketloop.econometrics.effects;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** The normal equations of unit and tick effects on some of a panel's cells. Effects are listed by unit, and then by tick. */
final class TwoWayEffects {
    private static final double SQUARED_TOLERANCE = 1e-22;

    private final OutcomePanel panel;
    private final int[] cells;
    private final int units;
    private final double[] counts;
    private final int[] parents;

    TwoWayEffects(OutcomePanel panel, int[] cells) {
        this.panel = panel;
        this.cells = cells;
        units = panel.unitCount();
        counts = sums(cells, cell -> 1);
        parents = IntStream.range(0, counts.length).toArray();
        for (int cell : cells) {
            parents[root(panel.unit(cell))] = root(units + panel.tick(cell));
        }
    }

    /** Whether the sum of a cell's two effects is identified, which takes a chain of cells from its unit to its tick. */
    boolean predicts(int cell) {
        return root(panel.unit(cell)) == root(units + panel.tick(cell));
    }

    /** The totals of a number over these cells, by unit and then by tick. */
    double[] sums(int[] over, IntToDoubleFunction number) {
        double[] sums = new double[units + panel.tickCount()];
        for (int cell : over) {
            double value = number.applyAsDouble(cell);
            sums[panel.unit(cell)] += value;
            sums[units + panel.tick(cell)] += value;
        }
        return sums;
    }

    double fitted(double[] effects, int cell) {
        return effects[panel.unit(cell)] + effects[units + panel.tick(cell)];
    }

    /** Effects whose fitted values have these sums, by preconditioned conjugate gradients. A balanced panel takes two steps. */
    double[] solve(double[] sums) {
        double[] effects = new double[sums.length];
        double[] residual = sums.clone();
        double[] direction = scaled(residual);
        double norm = Matrices.dot(residual, direction);
        double enough = SQUARED_TOLERANCE * norm;
        for (int step = 0; norm > enough && step < 10 * sums.length; step++) {
            double[] image = sums(cells, cell -> fitted(direction, cell));
            double length = norm / Matrices.dot(direction, image);
            for (int k = 0; k < effects.length; k++) {
                effects[k] += length * direction[k];
                residual[k] -= length * image[k];
            }
            double[] next = scaled(residual);
            double nextNorm = Matrices.dot(residual, next);
            double kept = nextNorm / norm;
            Arrays.setAll(direction, k -> next[k] + kept * direction[k]);
            norm = nextNorm;
        }
        return effects;
    }

    private double[] scaled(double[] sums) {
        double[] means = new double[sums.length];
        Arrays.setAll(means, k -> counts[k] == 0 ? 0 : sums[k] / counts[k]);
        return means;
    }

    private int root(int node) {
        int at = node;
        while (parents[at] != at) {
            parents[at] = parents[parents[at]];
            at = parents[at];
        }
        return at;
    }
}
