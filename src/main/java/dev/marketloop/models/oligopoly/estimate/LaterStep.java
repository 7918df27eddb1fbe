package dev.marketloop.models.oligopoly.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.model.estimate.StepResult;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.optim.Curvature;
import java.util.function.Function;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** Step 2 or 3, on some markets' rows. It fits a logarithm that the earlier steps' parameters imply for each row. */
interface LaterStep {
    Summary summary();

    /** These rows' share of the step's objective, at its own coefficients. */
    Curvature at(double[] coefficients, Workers workers);

    ImpliedLogs implied();

    /**
     * One row's score and that score's derivative by the implied logarithm, for the step's own parameters, which begin at
     * {@code offset} in the point. It also adds the row's part of the step's own block to the stacked information.
     */
    void score(int row, double[] point, int offset, double[] score, double[] byLog, DMatrixRMaj information);

    /** What the step's fit needs to know of the rows before it searches. */
    interface Summary {
        /** Why the step cannot be scored at the earlier steps' values, or null. */
        @Nullable
        String obstacle();

        /** {@code objective} is the total of {@link LaterStep#at}. The layout is the step's own, and ends in its sigma. */
        StepResult fit(Function<double[], Curvature> objective, ParameterLayout layout, double @Nullable [] start);
    }
}
