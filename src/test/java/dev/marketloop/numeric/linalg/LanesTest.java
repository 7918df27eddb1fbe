package dev.marketloop.numeric.linalg;

import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.numeric.random.Sobol;
import dev.marketloop.numeric.special.Normal;
import java.util.Arrays;
import java.util.Properties;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class LanesTest {
    private static double[] row(SplittableRandom random, double size) {
        return random.doubles(4 * Lanes.STRIDE, -size, size).toArray();
    }

    @Property(seed = "1", tries = 300)
    void theVectorFormGivesTheScalarBits(@ForAll long seed) {
        Function<Lanes, double[]> work = lanes -> {
            SplittableRandom random = new SplittableRandom(seed);
            double[] sum = row(random, 800);
            double[][] rows = Stream.generate(() -> row(random, 3)).limit(2).toArray(double[][]::new);
            sum[0] = lanes.dot(rows[0], rows[1]);
            lanes.exp(sum);
            return sum;
        };
        assertThat(work.apply(Lanes.widest())).containsExactly(work.apply(Lanes.scalar()));
    }

    @Property(seed = "2", tries = 300)
    void expIsExactToAFewBits(@ForAll long seed) {
        double[] arguments = row(new SplittableRandom(seed), seed % 2 == 0 ? 708 : 2);
        double[] values = arguments.clone();
        Lanes.widest().exp(values);
        for (int i = 0; i < values.length; i++) {
            assertThat(values[i] / StrictMath.exp(arguments[i])).isCloseTo(1, within(1e-15));
        }
    }

    @Property(seed = "3", tries = 50)
    void scrambledPointsStillFillEveryBox(@ForAll long key) {
        int[][] points = Sobol.points(2, 64);
        assertThat(IntStream.range(0, 64)
                        .map(i -> 8 * (int) (8 * Sobol.uniform(points[0][i], key))
                                + (int) (8 * Sobol.uniform(points[1][i], key + 1)))
                        .distinct())
                .hasSize(64);
        double u = Sobol.uniform(points[0][5], key);
        assertThat(Normal.cdf(Normal.quantile(u))).isCloseTo(u, within(1e-9));
    }

    @Example
    void theRowLoopsAreThePlainSums() {
        SplittableRandom random = new SplittableRandom(1);
        double[][] rows = Stream.generate(() -> row(random, 3)).limit(7).toArray(double[][]::new);
        double[] factors = row(random, 2);
        for (int count = 0; count <= rows.length; count++) {
            double[] sum = rows[0].clone();
            Lanes.addRows(sum, factors, rows, count);
            Lanes.subtractProduct(sum, rows[1], rows[2]);
            double[] expected = new double[sum.length];
            Arrays.setAll(expected, i -> rows[0][i] - rows[1][i] * rows[2][i]);
            for (int k = 0; k < count; k++) {
                expected = Matrices.plus(expected, factors[k], rows[k]);
            }
            assertNear(sum, expected, 1e-14);
        }
        assertNear(Lanes.fastest().dot(rows[0], rows[1]), Matrices.dot(rows[0], rows[1]), 1e-13);
    }

    @Example
    void aPropertyTurnsTheVectorsOff() {
        Properties before = (Properties) System.getProperties().clone();
        System.setProperty("marketloop.vectors", "false");
        try {
            assertThat(Lanes.widest()).isInstanceOf(ScalarLanes.class);
        } finally {
            System.setProperties(before);
        }
    }
}
