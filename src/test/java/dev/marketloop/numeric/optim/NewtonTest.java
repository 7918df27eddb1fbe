package dev.marketloop.numeric.optim;

import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.function.DoubleFunction;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class NewtonTest {
    /** The function gives its value, slope and information. */
    private static Function<double[], Curvature> line(DoubleFunction<double[]> function) {
        return point -> Curvature.unpacked(function.apply(point[0]));
    }

    /** Σ −exp(−rate·x), which rises for ever. */
    private static Function<double[], Curvature> rising(double... rates) {
        return point -> {
            Curvature sum = new Curvature(rates.length);
            for (int k = 0; k < rates.length; k++) {
                double left = Math.exp(-rates[k] * point[k]);
                sum.add(-left);
                sum.gradient()[k] = rates[k] * left;
                sum.information().set(k, k, rates[k] * rates[k] * left);
            }
            return sum;
        };
    }

    @Test
    void aParabolaTakesOneStepAndItsTopNone() {
        Function<double[], Curvature> parabola = line(x -> new double[] {-2 * (x - 3) * (x - 3), -4 * (x - 3), 4});
        Optimum cold = Newton.maximise(parabola, new double[] {1}, null);
        assertThat(cold.ending()).isEqualTo(Optimum.Ending.CONVERGED);
        assertThat(cold.point()).containsExactly(3);
        assertThat(cold.iterations()).isOne();
        Optimum warm = Newton.maximise(parabola, new double[] {1}, new double[] {3 + 1e-9});
        assertThat(warm.iterations()).isZero();
        // The standard error is 1/2.
        assertNear(warm.gradientNorm(), 2e-9, 1e-14);
    }

    @ParameterizedTest
    @ValueSource(doubles = {5, 1e9})
    void aStepThatOvershootsOrLeavesTheDomainIsShortened(double edge) {
        Optimum top = Newton.maximise(
                line(x -> {
                    double root = Math.hypot(1, x - 3);
                    return new double[] {x > edge ? Double.NaN : -root, (3 - x) / root, 1 / (root * root * root)};
                }),
                new double[] {1},
                null);
        assertThat(top.ending()).isEqualTo(Optimum.Ending.CONVERGED);
        assertNear(top.point()[0], 3, 1e-8);
    }

    @ParameterizedTest
    @CsvSource({"-1e6, 1e-6", "-1, 1e-12", "0, 1e-12"})
    void aFallWithinTheSumsRoundingDoesNotStopIt(double level, double fall) {
        Optimum top = Newton.maximise(
                line(x -> new double[] {x == 0 ? level : level - fall, 1e-6 - x, 1}), new double[] {1}, null);
        assertThat(top.ending()).isEqualTo(Optimum.Ending.CONVERGED);
        assertThat(top.point()).containsExactly(1e-6);
    }

    @Test
    void aSlopeThatLeadsDownStallsWhereItBegan() {
        Optimum end = Newton.maximise(line(x -> new double[] {-1e6 - 1e9 * x, 1, 1}), new double[] {1}, null);
        assertThat(end.ending()).isEqualTo(Optimum.Ending.STALLED);
        assertThat(end.point()).containsExactly(0);
    }

    @Test
    void aRiseThatNeverLevelsOutStalls() {
        assertThat(Newton.maximise(line(x -> new double[] {x, 1, 1}), new double[] {1}, null)
                        .ending())
                .isEqualTo(Optimum.Ending.STALLED);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 2})
    void theRunawayThatMovesTheIndexFastestIsNamedInAnyUnit(int culprit) {
        for (double[] rates : new double[][] {{1e-6, 1, 1e6}, {1e6, 1e3, 1e-6}}) {
            double[] spreads = rates.clone();
            spreads[culprit] *= 2;
            Optimum end = Newton.maximise(rising(rates), spreads, null);
            assertThat(end.ending()).isEqualTo(Optimum.Ending.RUNAWAY);
            assertThat(end.culprit()).isEqualTo(culprit);
        }
    }

    @Test
    void informationThatIsMissingFromTheStartIsCollinearityAndLaterSeparation() {
        assertThat(Newton.maximise(line(x -> new double[] {0, 0, 0}), new double[] {1}, null)
                        .ending())
                .isEqualTo(Optimum.Ending.FLAT);
        assertThat(Newton.maximise(line(x -> x == 0 ? new double[] {-1, 1, 1} : new double[3]), new double[] {1}, null)
                        .ending())
                .isEqualTo(Optimum.Ending.RUNAWAY);
    }
}
