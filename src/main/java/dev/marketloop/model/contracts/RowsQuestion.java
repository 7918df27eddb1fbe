package dev.marketloop.model.contracts;

import dev.marketloop.model.Parameters;
import dev.marketloop.model.Question;

/** A question about the table {@code products}, which {@code solve} may take from the simulation. */
interface RowsQuestion extends Question {
    Terms terms();

    @Override
    default boolean needsData() {
        return true;
    }

    @Override
    default boolean takesSimulatedRows() {
        return true;
    }

    @Override
    default void check(Parameters parameters) {
        parameters.get(terms().nonlinear());
    }
}
