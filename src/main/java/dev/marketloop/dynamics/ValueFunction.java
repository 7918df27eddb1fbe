package dev.marketloop.dynamics;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.solve.Gmres;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** The value of following a fixed policy, with no matrix over states. */
public final class ValueFunction {
    private ValueFunction() {}

    /**
     * Solves V = flow + discount · E V. Empty if that failed.
     *
     * @param expectation for a number in each state, its mean one tick later from each state
     */
    public static Optional<double[]> of(double[] flow, double discount, UnaryOperator<double[]> expectation) {
        return Gmres.solve(value -> Matrices.plus(value, -discount, expectation.apply(value)), flow, 1e-13);
    }
}
