package dev.marketloop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.numeric.optim.Curvature;
import java.util.Arrays;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** Finite differences, against which exact derivatives are held. */
public final class Differences {
    private static final double STEP = 1e-5;

    private Differences() {}

    public static double[] moved(double[] point, int k, double step) {
        double[] moved = point.clone();
        moved[k] += step;
        return moved;
    }

    /** By coordinate of the point, and then by entry of the function. */
    public static double[][] slopes(UnaryOperator<double[]> function, double[] point) {
        double[][] slopes = new double[point.length][];
        for (int k = 0; k < point.length; k++) {
            double[] up = function.apply(moved(point, k, STEP));
            double[] down = function.apply(moved(point, k, -STEP));
            slopes[k] = new double[up.length];
            Arrays.setAll(slopes[k], i -> (up[i] - down[i]) / (2 * STEP));
        }
        return slopes;
    }

    public static double[] gradient(ToDoubleFunction<double[]> function, double[] point) {
        return Arrays.stream(slopes(at -> new double[] {function.applyAsDouble(at)}, point))
                .mapToDouble(slope -> slope[0])
                .toArray();
    }

    /** The gradient is the value's slope, and the information is minus the gradient's. */
    public static void assertDerivatives(Function<double[], Curvature> function, double[] point, double tolerance) {
        double[][] slopes = slopes(at -> function.apply(at).packed(), point);
        Curvature here = function.apply(point);
        int size = point.length;
        assertNear(
                here.gradient(),
                Arrays.stream(slopes).mapToDouble(slope -> slope[0]).toArray(),
                tolerance);
        assertNear(
                here.information().data,
                IntStream.range(0, size * size)
                        .mapToDouble(i -> -slopes[i % size][1 + i / size])
                        .toArray(),
                tolerance);
    }

    /** The tolerance is absolute below 1 and relative above it. Only a finite number is near anything. */
    public static void assertNear(double actual, double expected, double tolerance) {
        assertNear(new double[] {actual}, new double[] {expected}, tolerance);
    }

    public static void assertNear(double[] actual, double[] expected, double tolerance) {
        assertThat(actual.length).isEqualTo(expected.length);
        for (int i = 0; i < actual.length; i++) {
            if (!(Math.abs(actual[i] - expected[i]) / Math.max(1, Math.abs(expected[i])) <= tolerance)) {
                throw new AssertionError(
                        "entry " + i + " is " + actual[i] + ", not within " + tolerance + " of " + expected[i]);
            }
        }
    }
}
