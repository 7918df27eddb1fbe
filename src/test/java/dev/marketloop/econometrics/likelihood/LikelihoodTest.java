package dev.marketloop.econometrics.likelihood;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Newton;
import dev.marketloop.numeric.optim.Optimum;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LikelihoodTest {
    /** Situations of two alternatives, the first having features of 0; a row is the second's features and both counts. */
    private static ConditionalLogit binary(double[]... rows) {
        int size = rows[0].length - 2;
        double[] features = new double[2 * size * rows.length];
        double[] counts = new double[2 * rows.length];
        for (int s = 0; s < rows.length; s++) {
            System.arraycopy(rows[s], 0, features, (2 * s + 1) * size, size);
            System.arraycopy(rows[s], size, counts, 2 * s, 2);
        }
        return new ConditionalLogit(
                size, IntStream.rangeClosed(0, rows.length).map(s -> 2 * s).toArray(), features, counts);
    }

    @ParameterizedTest
    @ValueSource(doubles = {1, 1e-7, 1e9})
    void aTwoByTwoTableGivesItsLogOddsInAnyUnit(double unit) {
        Optimum fit = binary(new double[] {1, 0, 30, 10}, new double[] {1, unit, 20, 40})
                .fit(null, Workers.ALONE);
        assertThat(fit.ending()).isEqualTo(Optimum.Ending.CONVERGED);
        assertThat(fit.point()[1] * unit).isCloseTo(Math.log(6), within(1e-8));
        double variance =
                Matrices.inverse(fit.curvature().information()).orElseThrow().get(1, 1) * unit * unit;
        assertThat(variance).isCloseTo(1 / 30.0 + 1 / 10.0 + 1 / 20.0 + 1 / 40.0, within(1e-8));
    }

    @Test
    void separationNamesItsColumn() {
        Optimum fit =
                binary(new double[] {1, 0, 30, 10}, new double[] {1, 1, 0, 40}).fit(null, Workers.ALONE);
        assertThat(fit.ending()).isEqualTo(Optimum.Ending.RUNAWAY);
        assertThat(fit.culprit()).isEqualTo(1);
        Probit probit = new Probit(
                new double[][] {{1, 1, 1, 1}, {0, 0, 1, 1}},
                new boolean[] {true, false, true, true},
                new int[] {0, 1, 2, 3});
        assertThat(Newton.maximise(point -> probit.at(point, Workers.ALONE), probit.spreads(), null))
                .extracting(Optimum::ending, Optimum::culprit)
                .containsExactly(Optimum.Ending.RUNAWAY, 1);
    }

    @Test
    void collinearityNamesItsColumn() {
        Optimum fit = binary(new double[] {1, 0.1, 0.3, 30, 10}, new double[] {1, 0.7, 2.1, 5, 40}, new double[] {
                    1, 1, 3, 5, 4
                })
                .fit(null, Workers.ALONE);
        assertThat(fit.ending()).isEqualTo(Optimum.Ending.FLAT);
        assertThat(fit.culprit()).isEqualTo(2);
    }

    @Test
    void aHopelessStartFallsBackOnZero() {
        Optimum fit = binary(new double[] {1, 30, 10}).fit(new double[] {900}, Workers.ALONE);
        assertThat(fit.point()[0]).isCloseTo(-Math.log(3), within(1e-8));
    }

    @Test
    void clustersAreSummedBeforeTheyAreSquared() {
        ScoreVariance variance = new ScoreVariance(1, 3);
        variance.add(0, 2, new double[] {1});
        variance.add(0, 1, new double[] {1});
        variance.add(2, 1, new double[] {-3});
        variance.add(ScoreVariance.ALONE, 2, new double[] {5});
        assertThat(variance.total().get(0, 0)).isEqualTo(2.0 / 1 * (9 + 9) + 2 * 25);
    }
}
