package dev.marketloop.models.oligopoly.estimate;

import dev.marketloop.models.oligopoly.data.OligopolySample;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.function.UnaryOperator;

/** Forward differences of the offers' residuals, where those pass through a value function or a share inversion. */
final class Differences {
    /** The most that a step moves a utility or a log cost. It is far above the values' tolerance. */
    static final double STEP = 1e-3;

    private Differences() {}

    /** By one parameter, whose column is at most {@code scale} in size. {@code here} is the function at the point. */
    static double[] slopes(
            UnaryOperator<double[]> function, double[] point, double[] here, int parameter, double scale) {
        double[] moved = point.clone();
        moved[parameter] += STEP / scale;
        return Matrices.times(scale / STEP, Matrices.plus(function.apply(moved), -1, here));
    }

    /** Those of step 1's parameters. */
    static double[] scales(OligopolySample sample, Equations equations) {
        int[] rows = sample.activeRows();
        return Matrices.concat(
                scales(sample.columns(equations.utility(), row -> sample.active[row]), rows),
                scales(new double[][] {sample.price}, rows),
                new double[] {1});
    }

    static double[] scales(double[][] columns, int[] rows) {
        return Arrays.stream(columns)
                .mapToDouble(column -> Matrices.largest(Matrices.pick(column, rows)))
                .map(largest -> largest > 0 ? largest : 1)
                .toArray();
    }
}
