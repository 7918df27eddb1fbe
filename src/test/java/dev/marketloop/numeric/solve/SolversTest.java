package dev.marketloop.numeric.solve;

import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class SolversTest {
    private static FixedPoint.Move<double[]> slowContraction(double[] x) {
        double[] step = {0.001 * (3 - x[0]), 0.5 * (x[0] - x[1])};
        return Matrices.largest(step) < 1e-13 ? new FixedPoint.Solved<>(x) : new FixedPoint.Step<>(step);
    }

    @Test
    void aSlowLinearContractionIsSolvedInAFewPasses() {
        assertNear(
                new FixedPoint(5, 8)
                        .solve(new double[] {0, 1}, SolversTest::slowContraction)
                        .orElseThrow(),
                new double[] {3, 3},
                1e-9);
        assertThat(new FixedPoint(5, 2).solve(new double[] {0, 1}, SolversTest::slowContraction))
                .isEmpty();
    }

    @Test
    void aRestartForgetsPastStepsAndAStepThatIsNoNumberEndsTheSearch() {
        List<FixedPoint.Move<Double>> moves = List.of(
                new FixedPoint.Step<>(new double[] {1}),
                new FixedPoint.Restart<>(new double[] {7}),
                new FixedPoint.Step<>(new double[] {0.5}),
                new FixedPoint.Step<>(new double[] {Double.NaN}));
        List<Double> visited = new ArrayList<>();
        assertThat(new FixedPoint(5, 100).solve(new double[1], x -> {
                    visited.add(x[0]);
                    return moves.get(visited.size() - 1);
                }))
                .isEmpty();
        assertThat(visited).containsExactly(0.0, 1.0, 7.0, 7.5);
    }

    @Test
    void aRootIsExactAndAFunctionWithNoneGivesAnEnd() {
        assertNear(Roots.crossing(x -> 2 - x * x, 1, 2), Math.sqrt(2), 1e-15);
        assertThat(Roots.crossing(x -> 2 - x * x, 2, 3)).isEqualTo(2);
        assertThat(Roots.crossing(x -> 2 - x * x, 0, 1)).isEqualTo(1);
    }
}
