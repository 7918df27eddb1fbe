package dev.marketloop.numeric.optim;

import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.numeric.linalg.Matrices;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.MatrixFeatures_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BfgsUpdateTest {
    private static final DMatrixRMaj BEFORE = new DMatrixRMaj(new double[][] {{2, 0.5}, {0.5, 3}});
    private static final double[] STEP = {1, -2};

    /** The old matrix has a curvature of 12 along the step. */
    @ParameterizedTest
    @CsvSource({"3, -7", "1, -1", "1, -0.5", "-1, 4"})
    void itLearnsTheCurvatureAlongTheStepButKeepsAFifthOfTheOld(double first, double second) {
        double[] fall = {first, second};
        DMatrixRMaj after = BfgsUpdate.update(BEFORE, STEP, fall);
        double found = first - 2 * second;
        assertNear(Matrices.dot(STEP, Matrices.times(after, STEP)), Math.max(found, 12 / 5.0), 1e-12);
        assertThat(MatrixFeatures_DDRM.isPositiveDefinite(after)).isTrue();
        if (found > 12 / 5.0) {
            assertNear(Matrices.times(after, STEP), fall, 1e-12);
        }
    }

    @Test
    void noStepOrNoGradientTeachesNothing() {
        assertThat(BfgsUpdate.update(BEFORE, new double[2], STEP).data).containsExactly(2, 0.5, 0.5, 3);
        assertThat(BfgsUpdate.update(BEFORE, STEP, new double[] {Double.NaN, 1}).data)
                .containsExactly(2, 0.5, 0.5, 3);
    }
}
