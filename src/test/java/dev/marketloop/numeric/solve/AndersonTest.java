package dev.marketloop.numeric.solve;

import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class AndersonTest {
    @Test
    void itSolvesALinearProblemOnWhichThePlainIterationDiverges() {
        double[] slopes = {0.01, 0.5, 3, 8, -1};
        Anderson mixing = new Anderson(10, 1000);
        double[] x = new double[slopes.length];
        for (int round = 0; round < 25; round++) {
            double[] at = x;
            x = mixing.next(
                    x,
                    IntStream.range(0, x.length)
                            .mapToDouble(i -> slopes[i] * (i + 1 - at[i]))
                            .toArray());
        }
        assertThat(x).containsExactly(new double[] {1, 2, 3, 4, 5}, within(1e-9));
    }

    /** Where mixing ends after these points and steps, given in turn. */
    private static double[] after(Anderson mixing, double[]... history) {
        double[] next = {};
        for (int i = 0; i < history.length; i += 2) {
            next = mixing.next(history[i], history[i + 1]);
        }
        return next;
    }

    @Test
    void aLinearProblemInThreeUnknownsTakesFourSteps() {
        Anderson mixing = new Anderson(3, 1000);
        double[] x = {0, 0, 0};
        for (int round = 0; round < 4; round++) {
            x = mixing.next(x, new double[] {0.5 * (1e-5 - x[0]), 3 * (2e-5 - x[1]), x[2] - 3e-5});
        }
        assertNear(x, new double[] {1e-5, 2e-5, 3e-5}, 1e-16);
    }

    @Test
    void inOneUnknownItIsTheSecantMethod() {
        assertNear(
                after(
                        new Anderson(5, 1000),
                        new double[] {0},
                        new double[] {9},
                        new double[] {1},
                        new double[] {5},
                        new double[] {3},
                        new double[] {1}),
                new double[] {3.5},
                1e-14);
    }

    @Test
    void aFullMemoryKeepsOnlyTheLastChange() {
        double[][] history = {{0, 0}, {1, 2}, {1, 2}, {3, -1}, {2, 1}, {0.5, 0.7}};
        assertNear(
                after(new Anderson(1, 1000), history),
                after(new Anderson(5, 1000), Arrays.copyOfRange(history, 2, 6)),
                1e-14);
    }

    @Test
    void onceItForgetsItIsAsNew() {
        double[][] history = {{0, 0}, {1, 2}, {1, 2}, {3, -1}};
        Anderson used = new Anderson(5, 1000);
        after(used, new double[] {5, 1}, new double[] {1, 1}, new double[] {2, 2}, new double[] {4, 3});
        used.forget();
        assertThat(after(used, history)).containsExactly(after(new Anderson(5, 1000), history));
    }

    @Test
    void aLongMoveIsCutShortAndAStepThatRepeatsIsTaken() {
        assertThat(new Anderson(5, 2).next(new double[] {1, 1}, new double[] {4, -8}))
                .containsExactly(2, -1);
        assertThat(after(new Anderson(5, 2), new double[] {0}, new double[] {1}, new double[] {1}, new double[] {1}))
                .containsExactly(2);
    }
}
