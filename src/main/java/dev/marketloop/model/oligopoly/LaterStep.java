package dev.marketloop.model.oligopoly;

import dev.marketloop.model.MarketSums;
import dev.marketloop.model.StepResult;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Memo;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** A step that fits a row's implied logarithm, which earlier steps' parameters have fixed. */
interface LaterStep {
    /** What the step's fit needs to know of these rows before it searches. */
    Memo describe();

    /** These rows' sums at the step's own coefficients. */
    Memo at(double[] coefficients, Workers workers);

    Implied implied();

    /**
     * One row's score and that score's derivative by the implied logarithm, for the step's own parameters, which begin at
     * {@code offset} in the point. It also adds the row's part of the step's own block to the stacked information.
     */
    void score(int row, double[] point, int offset, double[] score, double[] byLog, DMatrixRMaj information);

    /** The step over all markets, from the sums of their parts. */
    interface Whole {
        /** Why the step cannot be scored at the earlier steps' values, or null. */
        @Nullable
        String obstacle();

        /** The parts answer {@code question} with {@link LaterStep#at}. */
        StepResult fit(MarketSums.Parts parts, Memo question, double @Nullable [] start);
    }
}
