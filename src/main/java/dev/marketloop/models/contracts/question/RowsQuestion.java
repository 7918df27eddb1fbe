package dev.marketloop.models.contracts.question;

import dev.marketloop.model.Parameters;
import dev.marketloop.model.answer.DataQuestion;
import dev.marketloop.models.contracts.data.ContractsTerms;

/** A question about the table {@code products}, which {@code solve} may take from the simulation. */
interface RowsQuestion extends DataQuestion {
    ContractsTerms terms();

    @Override
    default void check(Parameters parameters) {
        parameters.get(terms().nonlinear());
    }
}
