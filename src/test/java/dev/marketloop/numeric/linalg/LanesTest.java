package dev.marketloop.numeric.linalg;

import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.numeric.random.Sobol;
import dev.marketloop.numeric.special.Normal;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

class LanesTest {
    private static double[] row(SplittableRandom random, double size) {
        return random.doubles(4 * Lanes.STRIDE, -size, size).toArray();
    }

    /** A row of one number never reaches the vector instructions. */
    @Property(seed = "1", tries = 300)
    void aLongRowGivesTheBitsOfEachNumberAlone(@ForAll long seed) {
        double[] arguments = new SplittableRandom(seed).doubles(1024, -800, 800).toArray();
        double[] alone = Arrays.stream(arguments).map(x -> exp(x)[0]).toArray();
        assertThat(Arrays.equals(exp(arguments), alone)).isTrue();
    }

    private static double[] exp(double... arguments) {
        double[] values = new double[arguments.length];
        Lanes.exp(values, arguments);
        return values;
    }

    @Example
    void expIsNeverZeroOrInfinite() {
        assertThat(exp(Double.NEGATIVE_INFINITY, -1e300, 709, Double.NaN))
                .containsExactly(exp(-708, -708, 708, Double.NaN));
        assertThat(exp(Double.NaN)[0]).isNaN();
    }

    @Property(seed = "2", tries = 300)
    void expIsExactToAFewBits(@ForAll long seed) {
        double[] arguments = row(new SplittableRandom(seed), seed % 2 == 0 ? 708 : 2);
        double[] values = exp(arguments);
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
    void aLargeFactorSolvesAndFindsADependentColumn() {
        int size = LargeCholesky.WIDTH + 50;
        SplittableRandom random = new SplittableRandom(1);
        DMatrixRMaj matrix = CommonOps_DDRM.identity(size);
        for (int i = 0; i < 20; i++) {
            Matrices.addOuter(matrix, 1, random.doubles(size, -1, 1).toArray());
        }
        double[][] lower = new double[size][];
        Arrays.setAll(lower, i -> Arrays.copyOfRange(matrix.data, i * size, i * size + i + 1));
        LargeCholesky factor = new LargeCholesky(lower);
        assertThat(factor.factor()).isEqualTo(-1);
        double[] solution = random.doubles(size).toArray();
        double[] product = Matrices.times(matrix, solution);
        assertNear(factor.solve(product), solution, 1e-10);
        double[][] panel =
                Arrays.stream(product).mapToObj(value -> new double[] {value}).toArray(double[][]::new);
        factor.solve(panel, 0);
        assertNear(Arrays.stream(panel).mapToDouble(row -> row[0]).toArray(), solution, 1e-10);

        // Column 280 becomes a copy of column 3.
        Arrays.setAll(
                lower,
                i -> IntStream.rangeClosed(0, i)
                        .mapToDouble(k -> matrix.get(i == 280 ? 3 : i, k == 280 ? 3 : k))
                        .toArray());
        assertThat(factor.factor()).isEqualTo(280);
    }

    @Example
    void theRowLoopsAreThePlainSums() {
        SplittableRandom random = new SplittableRandom(1);
        double[][] rows = Stream.generate(() -> row(random, 3)).limit(7).toArray(double[][]::new);
        double[] factors = row(random, 2);
        for (int count = 0; count <= rows.length; count++) {
            double[] sum = rows[0].clone();
            Lanes.addRows(sum, factors, rows, count);
            Lanes.addProduct(sum, -1, rows[1], rows[2]);
            double[] expected = new double[sum.length];
            Arrays.setAll(expected, i -> rows[0][i] - rows[1][i] * rows[2][i]);
            for (int k = 0; k < count; k++) {
                expected = Matrices.plus(expected, factors[k], rows[k]);
            }
            assertNear(sum, expected, 1e-14);
            double[] once = rows[0].clone();
            Lanes.addRowsAndProduct(once, factors, rows, count, -1, rows[1], rows[2]);
            assertNear(once, expected, 1e-14);
            Lanes.combine(once, 2, factors, rows, count);
            Arrays.setAll(expected, i -> 2 + sum[i] - rows[0][i] + rows[1][i] * rows[2][i]);
            assertNear(once, expected, 1e-13);
            double[] products = new double[sum.length];
            Lanes.addProducts(products, rows, rows, count);
            int used = count;
            Arrays.setAll(
                    expected,
                    i -> IntStream.range(0, used)
                            .mapToDouble(k -> rows[k][i] * rows[k][i])
                            .sum());
            assertNear(products, expected, 1e-14);
        }
        assertNear(
                Lanes.sum(Arrays.copyOf(rows[0], 21)),
                Arrays.stream(rows[0], 0, 21).sum(),
                1e-13);
        assertNear(Lanes.dot(rows[0], rows[1]), Matrices.dot(rows[0], rows[1]), 1e-13);
    }
}
