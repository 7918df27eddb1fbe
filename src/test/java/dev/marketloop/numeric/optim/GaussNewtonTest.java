package dev.marketloop.numeric.optim;

import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;

class GaussNewtonTest {
    private static Optimum minimise(
            UnaryOperator<double[]> moments, Function<double[], double[][]> jacobian, double... start) {
        double[] scales = new double[start.length];
        Arrays.fill(scales, 1);
        return new GaussNewton(1e-9, 1e-6, 60)
                .minimise(
                        new GaussNewton.Moments() {
                            @Override
                            public Optional<double[]> at(double[] point) {
                                return Optional.of(moments.apply(point))
                                        .filter(values -> Double.isFinite(Matrices.largest(values)));
                            }

                            @Override
                            public GaussNewton.Linearisation linearise(double[] point) {
                                return new GaussNewton.Linearisation(
                                        moments.apply(point),
                                        new DMatrixRMaj(jacobian.apply(point)),
                                        scales,
                                        Box.of(start.length, Range.ALL));
                            }
                        },
                        start);
    }

    @Test
    void itFollowsRosenbrocksValley() {
        Optimum end = minimise(
                p -> new double[] {1 - p[0], 10 * (p[1] - p[0] * p[0])},
                p -> new double[][] {{-1, 0}, {-20 * p[0], 10}},
                -1.2,
                1);
        assertThat(end.converged()).isTrue();
        assertNear(end.point(), new double[] {1, 1}, 1e-8);
    }

    /** Plain Gauss-Newton does not converge on this problem of Fletcher's, whose moments stay large. */
    @Test
    void itAllowsForTheMomentsOwnCurvature() {
        Optimum end = minimise(
                p -> new double[] {p[0] + 1, -2 * p[0] * p[0] + p[0] - 1},
                p -> new double[][] {{1}, {1 - 4 * p[0]}},
                0.1);
        assertThat(end.converged()).isTrue();
        assertThat(end.iterations()).isLessThan(12);
        assertNear(end.point()[0], 0, 1e-8);
    }

    @Test
    void itStepsBackFromWhereThereAreNoMomentsAndNamesAParameterThatMovesNone() {
        assertNear(
                minimise(p -> new double[] {Math.log(p[0])}, p -> new double[][] {{1 / p[0]}}, 20)
                        .point()[0],
                1,
                1e-8);
        assertThat(minimise(p -> new double[] {p[0], p[0] - 1}, p -> new double[][] {{1, 0}, {1, 0}}, 3, 3))
                .extracting(Optimum::ending, Optimum::culprit)
                .containsExactly(Optimum.Ending.FLAT, 1);
    }
}
