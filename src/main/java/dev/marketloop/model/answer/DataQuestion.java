package dev.marketloop.model.answer;

import dev.marketloop.model.Question;

/** A question about the rows, which {@code solve} takes from the simulation when the study has no files. */
public interface DataQuestion extends Question {
    @Override
    default boolean needsData() {
        return true;
    }

    @Override
    default boolean takesSimulatedRows() {
        return true;
    }
}
