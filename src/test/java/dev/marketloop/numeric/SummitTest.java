package dev.marketloop.numeric;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.function.BiFunction;
import org.junit.jupiter.api.Test;

class SummitTest {
    /** The function gives its value, two slopes, and the information's xx, xy and yy. */
    private static Summit climb(BiFunction<Double, Double, double[]> function, double floor, double... start) {
        return Summit.climb(
                point -> {
                    double[] f = function.apply(point[0], point[1]);
                    return Curvature.unpacked(new double[] {f[0], f[1], f[2], f[3], f[4], f[4], f[5]});
                },
                new double[] {1, 1},
                start,
                new double[] {floor, Double.NEGATIVE_INFINITY},
                1e-8);
    }

    @Test
    void itLeavesASaddleThatItStartsOn() {
        Summit end = climb(
                (x, y) ->
                        new double[] {x * x / 2 - x * x * x * x / 4 - y * y, x - x * x * x, -2 * y, 3 * x * x - 1, 0, 2
                        },
                Double.NEGATIVE_INFINITY,
                0,
                0);
        assertThat(end.ending()).isEqualTo(Summit.Ending.TOP);
        assertThat(Math.abs(end.point()[0])).isCloseTo(1, within(1e-8));
    }

    @Test
    void aRidgeIsNoTop() {
        assertThat(climb(
                                (x, y) -> new double[] {-(x + y) * (x + y), -2 * (x + y), -2 * (x + y), 2, 2, 2},
                                Double.NEGATIVE_INFINITY,
                                3,
                                1)
                        .ending())
                .isEqualTo(Summit.Ending.FLAT);
    }

    @Test
    void aRiseWithoutEndIsNamed() {
        Summit end = climb(
                (x, y) -> new double[] {-x * x - Math.exp(-y), -2 * x, Math.exp(-y), 2, 0, Math.exp(-y)},
                Double.NEGATIVE_INFINITY,
                3,
                1);
        assertThat(end.ending()).isIn(Summit.Ending.FLAT, Summit.Ending.RUNAWAY);
        assertThat(end.culprit()).isOne();
    }

    @Test
    void itRestsOnAFloor() {
        Summit end = climb(
                (x, y) -> new double[] {
                    -(x + 1) * (x + 1) - (y - x) * (y - x), -2 * (x + 1) + 2 * (y - x), -2 * (y - x), 4, -2, 2
                },
                0,
                3,
                1);
        assertThat(end.ending()).isEqualTo(Summit.Ending.TOP);
        assertThat(end.point()).containsExactly(new double[] {0, 0}, within(1e-8));
    }
}
