package dev.marketloop.econometrics.gmm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;

class LinearGmmTest {
    @Test
    void itsTwoStepsAreTheTextbookOnes() {
        Random random = new Random(1);
        int rows = 200;
        double[][] z = IntStream.range(0, 4)
                .mapToObj(k -> random.doubles(rows, 0, k + 1).toArray())
                .toArray(double[][]::new);
        double[][] x = {
            z[0],
            IntStream.range(0, rows)
                    .mapToDouble(i -> z[1][i] + z[2][i] + random.nextGaussian())
                    .toArray()
        };
        double[] y = IntStream.range(0, rows)
                .mapToDouble(i -> x[0][i] - 2 * x[1][i] + z[3][i] * random.nextGaussian())
                .toArray();
        LinearGmm first = LinearGmm.of(
                z, IntStream.range(0, rows).map(row -> ScoreVariance.ALONE).toArray());
        double[] coefficients = first.coefficients(x, y);
        assertThat(coefficients)
                .containsExactly(
                        new TwoStageLeastSquares(
                                        new double[][] {x[0]},
                                        new double[][] {x[1]},
                                        Arrays.copyOfRange(z, 1, 4),
                                        DoubleStream.generate(() -> 1)
                                                .limit(rows)
                                                .toArray())
                                .coefficients(y),
                        within(1e-12));

        double[] residuals = LinearGmm.residuals(x, y, coefficients);
        DMatrixRMaj spread = new DMatrixRMaj(4, 4);
        IntStream.range(0, rows)
                .forEach(i -> Matrices.addOuter(
                        spread,
                        1.0 / rows,
                        Arrays.stream(z)
                                .mapToDouble(
                                        column -> column[i] * residuals[i] - Matrices.dot(column, residuals) / rows)
                                .toArray()));
        DMatrixRMaj weight = Matrices.inverse(spread).orElseThrow();
        LinearGmm second = first.reweighted(residuals).orElseThrow();
        double[] left = LinearGmm.residuals(x, y, second.coefficients(x, y));
        Function<double[], double[]> moments = column -> Arrays.stream(z)
                .mapToDouble(own -> Matrices.dot(own, column) / rows)
                .toArray();
        double[] weighted = Matrices.times(weight, moments.apply(left));
        assertThat(second.objective(left)).isCloseTo(rows * Matrices.dot(moments.apply(left), weighted), within(1e-9));
        Arrays.stream(x)
                .forEach(column -> assertThat(Matrices.dot(moments.apply(column), weighted))
                        .isCloseTo(0, within(1e-11)));
    }
}
