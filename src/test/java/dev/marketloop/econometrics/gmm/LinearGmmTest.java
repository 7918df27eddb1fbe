package dev.marketloop.econometrics.gmm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.econometrics.inference.ScoreVariance;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LinearGmmTest {
    @Test
    void itsCoefficientsAreThoseOfTwoStageLeastSquares() {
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
    }
}
