package dev.marketloop.dynamics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SimplexValuesTest {
    private static final SimplexValues.Region REGION = new SimplexValues.Region(new double[] {0.3, 0.2}, 0.75);

    @ParameterizedTest
    @ValueSource(ints = {3, 8, 16})
    void aCubicAndItsGradientAreFittedExactly(int degree) {
        SimplexBasis basis = SimplexBasis.of(2, degree);
        double[] values = new double[basis.nodes()];
        Arrays.setAll(
                values,
                node -> 1 + basis.node(node)[0] * basis.node(node)[0] * basis.node(node)[1] - basis.node(node)[1]);
        double[] workspace = basis.workspace();
        double[] gradient = new double[2];
        basis.moveTo(new double[] {0.5, 0.2}, workspace);
        assertThat(basis.value(basis.fit(values, 0), workspace, gradient)).isCloseTo(0.85, within(1e-10));
        assertThat(gradient).containsExactly(new double[] {0.2, -0.75}, within(1e-9));
    }

    /** The payoff is the first share, which moves to 0.1 plus {@code persistence} times itself. */
    private static Optional<SimplexValues.Solution> chain(double persistence, double discount) {
        SimplexBasis basis = SimplexBasis.of(2, 3);
        return SimplexValues.solve(
                basis,
                REGION,
                new double[] {discount},
                (node, state, values, actions, backups) -> backups[0] = state[0]
                        + discount * value(values, new double[] {0.1 + persistence * state[0], 0.2}, new double[2]),
                new double[basis.nodes()],
                1e-12);
    }

    private static double value(SimplexValues values, double[] state, double[] gradient) {
        double[] value = new double[1];
        values.at(state, new double[2], values.basis().workspace(), value, new double[][] {gradient});
        return value[0];
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.5, 0.999})
    void aLinearChainHasItsClosedFormWithinTheRegionAndBeyond(double discount) {
        SimplexValues values = chain(0.5, discount).orElseThrow().values();
        double slope = 1 / (1 - 0.5 * discount);
        for (double share : new double[] {0, 0.3, 2}) {
            double[] gradient = new double[2];
            assertThat(value(values, new double[] {share, 0}, gradient))
                    .isCloseTo(slope * (share + 0.1 * discount / (1 - discount)), within(1e-7));
            assertThat(gradient).containsExactly(new double[] {slope, 0}, within(1e-9));
        }
    }

    @Test
    void valuesThatGrowWithoutEndAreNoSolution() {
        assertThat(chain(3, 0.9)).isEmpty();
    }
}
