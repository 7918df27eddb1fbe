package dev.marketloop.numeric.optim;

import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.numeric.linalg.Matrices;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.MatrixFeatures_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BfgsTest {
    private static final DMatrixRMaj BEFORE = new DMatrixRMaj(new double[][] {{2, 0.5}, {0.5, 3}});
    private static final double[] STEP = {1, -2};

    /** The old matrix has a curvature of 12 along the step. */
    @ParameterizedTest
    @CsvSource({"3, -7", "1, -1", "1, -0.5", "-1, 4"})
    void itLearnsTheCurvatureAlongTheStepButKeepsAFifthOfTheOld(double first, double second) {
        double[] fall = {first, second};
        DMatrixRMaj after = Bfgs.dampedUpdate(BEFORE, STEP, fall);
        double found = first - 2 * second;
        assertNear(Matrices.dot(STEP, Matrices.times(after, STEP)), Math.max(found, 12 / 5.0), 1e-12);
        assertThat(MatrixFeatures_DDRM.isPositiveDefinite(after)).isTrue();
        if (found > 12 / 5.0) {
            assertNear(Matrices.times(after, STEP), fall, 1e-12);
        }
    }

    @Test
    void itFindsAMaximumThatLiesOnAKink() {
        Optimum top = new Bfgs(Box.of(2, Range.ALL), 1e-10, 0, 1000, true)
                .maximise(
                        p -> Curvature.of(-Math.abs(p[0] - p[1]) - (p[1] - 2) * (p[1] - 2), new double[] {
                            -Math.signum(p[0] - p[1]), Math.signum(p[0] - p[1]) - 2 * (p[1] - 2)
                        }),
                        new double[] {-3, 0.3});
        assertThat(top.converged()).isTrue();
        assertNear(top.point(), new double[] {2, 2}, 1e-4);
    }

    @Test
    void noStepOrNoGradientTeachesNothing() {
        assertThat(Bfgs.dampedUpdate(BEFORE, new double[2], STEP).data).containsExactly(2, 0.5, 0.5, 3);
        assertThat(Bfgs.dampedUpdate(BEFORE, STEP, new double[] {Double.NaN, 1}).data)
                .containsExactly(2, 0.5, 0.5, 3);
    }
}
