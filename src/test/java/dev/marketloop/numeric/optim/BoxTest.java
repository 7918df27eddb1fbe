package dev.marketloop.numeric.optim;

import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.RandomMatrices_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BoxTest {
    /** The function gives its value, followed by its gradient. */
    private static Optimum inCube(
            UnaryOperator<double[]> function, double[] start, DMatrixRMaj guess, double tolerance, double noise) {
        Function<double[], Curvature> smooth =
                function.andThen(f -> Curvature.of(f[0], Arrays.copyOfRange(f, 1, f.length)));
        Bfgs bfgs = new Bfgs(Box.of(start.length, Range.closed(0, 1).withLongest(0.25)), tolerance, noise, 300, false);
        return guess == null
                ? bfgs.maximise(smooth, start)
                : bfgs.maximise(smooth, start, smooth.apply(start).withInformation(guess));
    }

    @Test
    void anOpenEndIsApproachedByStagesAndNeverPassed() {
        List<Double> tried = new ArrayList<>();
        Optimum top = new Newton(
                        new double[1], Box.of(1, Range.open(-1, 1, 0.01)), 1e-8, (point, here) -> here.information())
                .maximise(
                        p -> {
                            tried.add(p[0]);
                            return Curvature.unpacked(new double[] {-(p[0] - 5) * (p[0] - 5) / 2, 5 - p[0], 1});
                        },
                        new double[1]);
        assertNear(tried.get(1), 0.6, 1e-12);
        assertThat(top.converged()).isTrue();
        assertThat(top.point()).containsExactly(0.99);
    }

    /** Rosenbrock's valley, upside down, with its top at (0.75, 0.5625). */
    private static double[] valley(double[] p) {
        double off = p[1] - p[0] * p[0];
        return new double[] {
            -(0.75 - p[0]) * (0.75 - p[0]) - 50 * off * off, 2 * (0.75 - p[0]) + 200 * off * p[0], -100 * off
        };
    }

    private static UnaryOperator<double[]> hill(double x, double y) {
        return p -> new double[] {-(p[0] - x) * (p[0] - x) - (p[1] - y) * (p[1] - y), 2 * (x - p[0]), 2 * (y - p[1])};
    }

    @Test
    void aQuadraticsMinimumMeetsKuhnAndTuckersConditions() {
        Random random = new Random(1);
        for (int trial = 0; trial < 300; trial++) {
            int size = 1 + trial % 6;
            DMatrixRMaj root = RandomMatrices_DDRM.rectangle(size, size, -1, 1, random);
            DMatrixRMaj hessian = CommonOps_DDRM.multTransB(root, root, null);
            double[] gradient = random.doubles(size, -1, 1).toArray();
            double[] lower =
                    random.doubles(size, -2, 0.6).map(end -> Math.min(0, end)).toArray();
            double[] upper =
                    random.doubles(size, -0.6, 2).map(end -> Math.max(0, end)).toArray();
            double[] point = new BoxQuadratic(size).minimise(hessian.data, 0.1, gradient, lower, upper);
            double[] slopes = Matrices.plus(Matrices.plus(gradient, 0.1, point), 1, Matrices.times(hessian, point));
            // A step downhill, held within the bounds, goes nowhere.
            assertNear(
                    point,
                    IntStream.range(0, size)
                            .mapToDouble(k -> Math.max(lower[k], Math.min(upper[k], point[k] - slopes[k])))
                            .toArray(),
                    1e-10);
        }
    }

    @Test
    void aClimbFollowsACurvedValleyAndStaysInTheCube() {
        List<double[]> tried = new ArrayList<>();
        Optimum top = inCube(
                point -> {
                    tried.add(point);
                    return valley(point);
                },
                new double[] {0.05, 0.9},
                null,
                1e-14,
                0);
        assertThat(top.converged()).isTrue();
        assertNear(top.point(), new double[] {0.75, 0.5625}, 1e-6);
        assertNear(top.curvature().gradient(), new double[2], 1e-5);
        assertNear(top.value(), 0, 1e-12);
        assertThat(tried)
                .hasSizeLessThan(60)
                .allMatch(point -> Arrays.stream(point).allMatch(x -> x >= 0 && x <= 1));
        assertNear(Matrices.largest(Matrices.plus(tried.get(1), -1, tried.get(0))), 0.1, 1e-9);
    }

    @ParameterizedTest
    @CsvSource({"-1, 2, 0, 1", "3, 0.4, 1, 0.4", "0.3, -2, 0.3, 0"})
    void aTopOutsideTheCubeIsMetExactlyOnItsFace(double x, double y, double nearestX, double nearestY) {
        Optimum top = inCube(hill(x, y), new double[] {0.7, 0.1}, null, 1e-14, 0);
        assertThat(top.converged()).isTrue();
        assertNear(top.point(), new double[] {nearestX, nearestY}, 1e-7);
        assertThat(top.point()).containsAnyOf(0, 1);
    }

    @Test
    void theRightCurvatureReachesANearTopInOneStep() {
        AtomicInteger calls = new AtomicInteger();
        Optimum top = inCube(
                point -> {
                    calls.incrementAndGet();
                    return hill(0.6, 0.3).apply(point);
                },
                new double[] {0.5, 0.5},
                CommonOps_DDRM.diag(2, 2),
                1e-12,
                0);
        assertNear(top.point(), new double[] {0.6, 0.3}, 1e-9);
        assertThat(calls).hasValue(2);
    }

    @Test
    void aFallStopsAClimbUnlessItIsWithinTheNoise() {
        UnaryOperator<double[]> rough = p -> new double[] {p[0] == 0.5 ? 0 : -1e-3, 0.6 - p[0]};
        Optimum stuck = inCube(rough, new double[] {0.5}, null, 1e-12, 0);
        assertThat(stuck.converged()).isFalse();
        assertThat(stuck.point()).containsExactly(0.5);
        assertNear(inCube(rough, new double[] {0.5}, null, 1e-12, 2e-3).point()[0], 0.6, 1e-6);
    }
}
