package dev.marketloop.numeric;

import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.numeric.random.Draws;
import dev.marketloop.numeric.random.Sobol;
import dev.marketloop.numeric.special.CubicTable;
import dev.marketloop.numeric.special.GaussLegendre;
import dev.marketloop.numeric.special.Normal;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FunctionsTest {
    @Test
    void aRuleOfNNodesIsExactUpToDegreeTwoNLessOne() {
        for (int order = 1; order <= GaussLegendre.MOST; order++) {
            GaussLegendre rule = GaussLegendre.of(order);
            assertThat(rule.nodes()).hasSize(order).isSorted();
            for (int degree = 0; degree < 2 * order; degree++) {
                double sum = 0;
                for (int i = 0; i < order; i++) {
                    sum += rule.weights()[i] * Math.pow(rule.nodes()[i], degree);
                }
                assertNear(sum, degree % 2 == 0 ? 2.0 / (degree + 1) : 0, 1e-14);
            }
        }
    }

    @Test
    void aTableOfACubicIsExactAndFlatBeyondItsEnds() {
        DoubleUnaryOperator cubic = x -> x * x * x - 2 * x + 5;
        DoubleUnaryOperator slope = x -> 3 * x * x - 2;
        CubicTable table = new CubicTable(-1, 2, 4, cubic, slope);
        for (double x = -0.99; x < 2; x += 0.07) {
            assertNear(table.value(x), cubic.applyAsDouble(x), 1e-13);
            assertNear(table.slope(x), slope.applyAsDouble(x), 1e-13);
        }
        assertThat(new double[] {table.value(-7), table.value(7), table.slope(7)})
                .containsExactly(6, 9, 0);
    }

    @Test
    void theTableOfTheNormalIsAsCloseAsItSays() {
        for (double x = -12; x < 12; x += 0.0037) {
            assertNear(CubicTable.normal().value(x), Normal.cdf(x), 1e-10);
            assertNear(CubicTable.normal().slope(x), Normal.density(x), 1e-7);
        }
    }

    @Test
    void theQuantileHasNineDigitsInBothTails() {
        for (double x = -8; x < 5; x += 0.13) {
            assertNear(Normal.quantile(Normal.cdf(x)), x, 1e-9);
        }
    }

    @Test
    void farBelowZeroTheLogOfTheNormalFollowsItsSeries() {
        double x = -1000;
        assertNear(Normal.logCdf(x), -x * x / 2 - Math.log(-x * Math.sqrt(2 * Math.PI)) - 1 / (x * x), 1e-15);
        assertNear(Normal.millsRatio(x), -x - 1 / x, 1e-11);
    }

    @Test
    void expAndLogHaveTheUsualEdges() {
        for (double x : new double[] {0, -1, 1e-310, Double.POSITIVE_INFINITY, Double.NaN}) {
            assertThat(new double[] {Portable.log(x)}).containsExactly(StrictMath.log(x));
        }
        for (double x : new double[] {0, 709.5, 720, -720, Double.NEGATIVE_INFINITY, Double.NaN}) {
            assertThat(new double[] {Portable.exp(x)}).containsExactly(StrictMath.exp(x));
        }
    }

    @Test
    void theBitsAreThoseOfSplitMix() {
        SplittableRandom reference = new SplittableRandom(42);
        for (int agent = 0; agent < 20; agent++) {
            long bits = reference.nextLong();
            assertThat(Draws.bits(42, agent)).isEqualTo(bits);
            // The middle of one of 2^52 equal cells, so never 0 or 1.
            assertThat(new Draws(42).uniform(agent) * 0x1p52).isEqualTo((bits >>> 12) + 0.5);
        }
        assertThat(Draws.of(42, "").key()).isEqualTo(new SplittableRandom(42).nextLong());
    }

    @Test
    void aScrambledPointIsUniformOverKeysAndInTheMiddleOfItsCell() {
        int[] boxes = new int[16];
        for (int key = 0; key < 4000; key++) {
            double u = Sobol.uniform(0, key);
            assertNear(u * 0x1p32 - Math.floor(u * 0x1p32), 0.5, 0);
            boxes[(int) (16 * u)]++;
        }
        assertThat(Arrays.stream(boxes)).allMatch(count -> Math.abs(count - 250) < 4 * Math.sqrt(250));
    }

    @Test
    void scramblingIsMoreThanAShiftOfTheDigits() {
        assertThat(IntStream.range(0, 50)
                        .map(key -> (int) (256 * Sobol.uniform(0, key)) ^ (int) (256 * Sobol.uniform(1 << 31, key)))
                        .distinct()
                        .count())
                .isGreaterThan(20);
    }

    @Test
    void aLogSumNeitherOverflowsNorMindsAnEmptyTerm() {
        assertNear(Portable.logSum(Math.log(2), Math.log(5)), Math.log(7), 1e-15);
        assertNear(Portable.logSum(1000, 1000), 1000 + Math.log(2), 1e-15);
        assertThat(Portable.logSum(Double.NEGATIVE_INFINITY, 3)).isEqualTo(3);
        assertThat(Portable.logSum(Double.NEGATIVE_INFINITY, Double.NEGATIVE_INFINITY))
                .isEqualTo(Double.NEGATIVE_INFINITY);
    }

    @Test
    void theMeanAndSpreadAreAsWorkedByHand() {
        double[] values = {-1, 5, 1, 7};
        assertThat(Averages.mean(values)).isEqualTo(3);
        assertThat(Averages.spread(values)).isEqualTo(Math.sqrt(10));
        assertThat(Averages.spread(new double[0])).isNaN();
    }
}
