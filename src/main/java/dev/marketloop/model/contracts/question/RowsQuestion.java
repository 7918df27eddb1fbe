package dev.marketloop.model.contracts.question;

import dev.marketloop.model.DataQuestion;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.contracts.data.ContractsTerms;

/** A question about the table {@code products}, which {@code solve} may take from the simulation. */
interface RowsQuestion extends DataQuestion {
    ContractsTerms terms();

    @Override
    default void check(Parameters parameters) {
        parameters.get(terms().nonlinear());
    }
}
