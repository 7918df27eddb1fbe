package dev.marketloop.model.contracts;

import dev.marketloop.model.DataQuestion;
import dev.marketloop.model.Parameters;

/** A question about the table {@code products}, which {@code solve} may take from the simulation. */
interface RowsQuestion extends DataQuestion {
    Terms terms();

    @Override
    default void check(Parameters parameters) {
        parameters.get(terms().nonlinear());
    }
}
