package dev.marketloop.numeric.optim;

import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Random;
import org.junit.jupiter.api.Test;

class QuadraticModelTest {
    private static final double[] SCALES = {2, 7, 0.3};
    private static final int[] FREE = {0, 2};

    /** The middle parameter is held, so its entries must not count. */
    private static Curvature model(double gx, double gy, double xx, double xy, double yy) {
        return Curvature.unpacked(new double[] {0, gx, 9, gy, xx, 9, xy, 9, 9, 9, xy, 9, yy});
    }

    private static double gain(Curvature at, double[] step) {
        return Matrices.dot(step, at.gradient()) - Matrices.dot(step, Matrices.times(at.information(), step)) / 2;
    }

    @Test
    void noPointWithinTheRadiusGainsMoreThanItsStep() {
        Random random = new Random(1);
        for (int trial = 0; trial < 40; trial++) {
            double[] u = random.doubles(5, -1, 1).toArray();
            // Some have no slope along an axis that may curve upwards.
            Curvature at = trial % 4 == 0
                    ? model(u[0], 0, 9 + u[2], 0, u[4])
                    : model(u[0], u[1], 4 + 8 * u[2], u[3] / 4, 0.5 + u[4]);
            double radius = trial % 3 == 0 ? 0.2 : 3;
            double[] step = new QuadraticModel(at, FREE, SCALES).within(radius);
            assertThat(step[1] == 0).isTrue();
            assertThat(Math.hypot(step[0] * SCALES[0], step[2] * SCALES[2])).isLessThan(radius * (1 + 1e-9));
            double best = 0;
            for (int i = 0; i < 600; i++) {
                double length = radius * (1 + i % 5) / 5;
                best = Math.max(best, gain(at, new double[] {
                    length * Math.cos(i) / SCALES[0], 0, length * Math.sin(i) / SCALES[2]
                }));
            }
            assertThat(best).isLessThan(gain(at, step) + 1e-9);
        }
    }

    @Test
    void aShiftAddsToTheScaledDiagonal() {
        double[] step = new QuadraticModel(model(1, -2, 3, 0.5, 4), FREE, SCALES).step(0.7);
        assertNear((3 + 0.7 * 4) * step[0] + 0.5 * step[2], 1, 1e-12);
        assertNear(0.5 * step[0] + (4 + 0.7 * 0.09) * step[2], -2, 1e-12);
    }

    @Test
    void withAUnitDiagonalTheLeastCurvatureIsOneLessTheCorrelation() {
        Curvature at = model(0, 0, 4, 3, 9);
        QuadraticModel bowl = new QuadraticModel(at, FREE, QuadraticModel.diagonal(at, SCALES));
        assertNear(bowl.least(), 0.5, 1e-12);
        assertNear(bowl.weakest()[0] / bowl.weakest()[2], -1.5, 1e-12);
    }
}
