package dev.marketloop.econometrics.likelihood;

import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Newton;
import dev.marketloop.numeric.special.Normal;
import java.util.function.IntToDoubleFunction;

/** P(yes) = Φ(x'b). Each of the {@code columns} has an entry for every row; only the listed {@code rows} count. */
public record Probit(double[][] columns, boolean[] yes, int[] rows) {
    private static final int BLOCK = 4096;

    /** As {@link Newton#maximise} wants them. */
    public double[] spreads() {
        double[] spreads = new double[columns.length];
        for (int k = 0; k < columns.length; k++) {
            for (int row : rows) {
                spreads[k] = Math.max(spreads[k], Math.abs(columns[k][row]));
            }
        }
        return spreads;
    }

    public Curvature at(double[] coefficients, Workers workers) {
        return at(coefficients, row -> 1, workers);
    }

    public Curvature at(double[] coefficients, IntToDoubleFunction weights, Workers workers) {
        return Curvature.sum(workers.blocks(rows.length, BLOCK, (from, to) -> at(coefficients, weights, from, to)));
    }

    private Curvature at(double[] coefficients, IntToDoubleFunction weights, int from, int to) {
        Curvature sum = new Curvature(columns.length);
        double[] x = new double[columns.length];
        for (int i = from; i < to; i++) {
            double sign = yes[rows[i]] ? 1 : -1;
            for (int k = 0; k < x.length; k++) {
                x[k] = sign * columns[k][rows[i]];
            }
            double index = Matrices.dot(x, coefficients);
            double slope = Normal.millsRatio(index);
            double weight = weights.applyAsDouble(rows[i]);
            sum.add(weight * Normal.logCdf(index));
            for (int k = 0; k < x.length; k++) {
                sum.gradient()[k] += weight * slope * x[k];
            }
            Matrices.addOuter(sum.information(), weight * slope * (slope + index), x);
        }
        return sum;
    }
}
