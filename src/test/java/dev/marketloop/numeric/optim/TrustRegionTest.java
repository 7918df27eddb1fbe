package dev.marketloop.numeric.optim;

import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TrustRegionTest {
    private static Optimum maximise(
            Function<double[], Curvature> function,
            double[] scales,
            double[] start,
            double[] floors,
            double tolerance) {
        Box box = new Box(Arrays.stream(floors)
                .mapToObj(floor -> Range.closed(floor, Double.POSITIVE_INFINITY))
                .toList());
        return new TrustRegion(scales, box, tolerance).maximise(function, start);
    }

    @Test
    void itRestsOnACeiling() {
        Optimum end = new TrustRegion(new double[] {1}, Box.of(1, Range.closed(0, 2)), 1e-8)
                .maximise(point -> Curvature.unpacked(new double[] {point[0], 1, 0}), new double[] {0.5});
        assertThat(end.converged()).isTrue();
        assertThat(end.point()).containsExactly(2);
    }

    /** The function gives its value, two slopes, and the information's xx, xy and yy. */
    private static Optimum climb(BiFunction<Double, Double, double[]> function, double floor, double... start) {
        return maximise(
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
        Optimum end = climb(
                (x, y) ->
                        new double[] {x * x / 2 - x * x * x * x / 4 - y * y, x - x * x * x, -2 * y, 3 * x * x - 1, 0, 2
                        },
                Double.NEGATIVE_INFINITY,
                0,
                0);
        assertThat(end.ending()).isEqualTo(Optimum.Ending.CONVERGED);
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
                .isEqualTo(Optimum.Ending.FLAT);
    }

    @Test
    void aRiseWithoutEndIsNamed() {
        Optimum end = climb(
                (x, y) -> new double[] {-x * x - Math.exp(-y), -2 * x, Math.exp(-y), 2, 0, Math.exp(-y)},
                Double.NEGATIVE_INFINITY,
                3,
                1);
        assertThat(end.ending()).isIn(Optimum.Ending.FLAT, Optimum.Ending.RUNAWAY);
        assertThat(end.culprit()).isOne();
    }

    @Test
    void itRestsOnAFloor() {
        Optimum end = climb(
                (x, y) -> new double[] {
                    -(x + 1) * (x + 1) - (y - x) * (y - x), -2 * (x + 1) + 2 * (y - x), -2 * (y - x), 4, -2, 2
                },
                0,
                3,
                1);
        assertThat(end.ending()).isEqualTo(Optimum.Ending.CONVERGED);
        assertThat(end.point()).containsExactly(new double[] {0, 0}, within(1e-8));
    }

    private static final double NO_FLOOR = Double.NEGATIVE_INFINITY;

    /** The same, for parameters that are x and y over these units. */
    private static Optimum inUnits(
            BiFunction<Double, Double, double[]> function, double u, double v, double tolerance, double x, double y) {
        return maximise(
                point -> {
                    double[] f = function.apply(point[0] * u, point[1] * v);
                    return Curvature.unpacked(new double[] {
                        f[0], f[1] * u, f[2] * v, f[3] * u * u, f[4] * u * v, f[4] * u * v, f[5] * v * v
                    });
                },
                new double[] {u, v},
                new double[] {x / u, y / v},
                new double[] {NO_FLOOR, NO_FLOOR},
                tolerance);
    }

    /** Rosenbrock's, upside down. */
    private static double[] valley(double x, double y) {
        double off = y - x * x;
        return new double[] {
            -(1 - x) * (1 - x) - 100 * off * off,
            2 * (1 - x) + 400 * off * x,
            -200 * off,
            2 - 400 * off + 800 * x * x,
            -400 * x,
            200
        };
    }

    @Test
    void itFollowsACurvedValleyByTheSameStepsInAnyUnits() {
        Optimum plain = inUnits(TrustRegionTest::valley, 1, 1, 1e-8, -1.2, 1);
        assertThat(plain.ending()).isEqualTo(Optimum.Ending.CONVERGED);
        assertThat(plain.iterations()).isBetween(10, 30);
        assertNear(plain.point(), new double[] {1, 1}, 1e-7);
        assertNear(
                new TrustRegion(new double[] {1, 1}, Box.of(2, Range.ALL), 1e-8).smallestEigenvalue(plain),
                1 - 400 / Math.sqrt(802 * 200),
                1e-8);
        for (double unit : new double[] {0x1p20, 0x1p-20}) {
            Optimum other = inUnits(TrustRegionTest::valley, unit, 1 / unit, 1e-8, -1.2, 1);
            assertThat(other.iterations()).isEqualTo(plain.iterations());
            assertNear(new double[] {other.point()[0] * unit, other.point()[1] / unit}, plain.point(), 1e-12);
        }
    }

    @ParameterizedTest
    @ValueSource(doubles = {0, -1e9})
    void itsReachDoublesOnTheWayToAFarTop(double level) {
        Optimum end =
                climb((x, y) -> new double[] {level - x * x - y * y, -2 * x, -2 * y, 2, 0, 2}, NO_FLOOR, 600, 800);
        assertThat(end.ending()).isEqualTo(Optimum.Ending.CONVERGED);
        // 1 + 2 + ... + 512 is the first such sum above 1,000.
        assertThat(end.iterations()).isEqualTo(10);
    }

    @Test
    void itStepsBackFromAPointThatIsRuledOutAndCannotStartOnOne() {
        BiFunction<Double, Double, double[]> function =
                (x, y) -> new double[] {Math.log(x) - 100 * x - y * y, 1 / x - 100, -2 * y, 1 / (x * x), 0, 2};
        Optimum end = climb(function, NO_FLOOR, 0.5, 0);
        assertThat(end.ending()).isEqualTo(Optimum.Ending.CONVERGED);
        assertNear(end.point()[0], 0.01, 1e-9);
        assertThat(climb(function, NO_FLOOR, -1, 0).ending()).isEqualTo(Optimum.Ending.STALLED);
    }

    @ParameterizedTest
    @CsvSource({"-1e6, 1e-6", "-1, 1e-12", "0, 1e-12"})
    void aFallWithinTheSumsRoundingDoesNotStopIt(double level, double fall) {
        Optimum end =
                climb((x, y) -> new double[] {x == 0 ? level : level - fall, 1e-6 - x, -y, 1, 0, 1}, NO_FLOOR, 0, 0);
        assertThat(end.ending()).isEqualTo(Optimum.Ending.CONVERGED);
        assertNear(end.point()[0], 1e-6, 1e-15);
    }

    @Test
    void aSlopeThatLeadsDownOrNeverEndsStallsAndIsNamed() {
        Optimum down = climb((x, y) -> new double[] {-1e6 - 1e9 * Math.abs(y), -x, 1, 1, 0, 1}, NO_FLOOR, 0, 0);
        assertThat(down.point()).containsExactly(0, 0);
        Optimum up = climb((x, y) -> new double[] {y, -x, 1, 1, 0, 1}, NO_FLOOR, 0, 0);
        assertThat(List.of(down, up)).allMatch(end -> end.ending() == Optimum.Ending.STALLED && end.culprit() == 1);
        assertThat(up.gradientNorm()).isEqualTo(1);
    }

    @ParameterizedTest
    @CsvSource({"1, 1", "1e-9, 1e6", "1e9, 1e-6"})
    void aRunawayAndALevelTopAreToldApartInAnyUnits(double u, double v) {
        Optimum away = inUnits(
                (x, y) -> new double[] {
                    -x * x * x * x * 1e8 - Math.exp(-y), -4e8 * x * x * x, Math.exp(-y), 12e8 * x * x, 0, Math.exp(-y)
                },
                u,
                v,
                1e-3,
                0.01,
                0);
        assertThat(away).extracting(Optimum::ending, Optimum::culprit).containsExactly(Optimum.Ending.RUNAWAY, 1);
        Optimum level = inUnits(
                (x, y) -> new double[] {-x * x - 1e-12 * y * y, -2 * x, -2e-12 * y, 2, 0, 2e-12}, u, v, 1e-3, 1e-4, 0);
        assertThat(level).extracting(Optimum::ending, Optimum::culprit).containsExactly(Optimum.Ending.FLAT, 1);
    }

    @Test
    void aParameterThatMovesNothingIsNamedSoon() {
        Optimum end = climb((x, y) -> new double[] {-x * x, -2 * x, 0, 2, 0, 0}, NO_FLOOR, 0.5, 0);
        assertThat(end).extracting(Optimum::ending, Optimum::culprit).containsExactly(Optimum.Ending.FLAT, 1);
        assertThat(end.iterations()).isLessThan(5);
        assertNear(end.gradientNorm(), 0, 1e-8);
    }

    @Test
    void itLeavesAFloorUphillAndMayRestOnAllOfThem() {
        assertNear(climb(TrustRegionTest::valley, 0, 0, 0).point(), new double[] {1, 1}, 1e-7);
        Optimum held = maximise(
                point -> Curvature.unpacked(new double[] {-point[0], -1, 0}),
                new double[] {1},
                new double[] {3},
                new double[] {2},
                1e-8);
        assertThat(held.ending()).isEqualTo(Optimum.Ending.CONVERGED);
        assertThat(held.point()).containsExactly(2);
    }

    @Test
    void topsOfOneHeightCountOnce() {
        List<Optimum> ends = DoubleStream.of(-5, 7, -1e9, -2, -2 - 1e-7, -1e9 - 0.01, -1e9 - 1, -2.001)
                .mapToObj(value -> new Optimum(
                        value > 0 ? Optimum.Ending.STALLED : Optimum.Ending.CONVERGED,
                        0,
                        new double[0],
                        Curvature.unpacked(new double[] {value}),
                        new double[0],
                        0,
                        0))
                .toList();
        assertThat(new MultiStart(ends).optima())
                .extracting(end -> end.value())
                .containsExactly(-2.0, -2.001, -5.0, -1e9, -1e9 - 1);
        assertThat(new MultiStart(ends).reaching(ends.get(3))).isEqualTo(2);
        assertThat(new MultiStart(ends).best().value()).isEqualTo(7);
    }
}
