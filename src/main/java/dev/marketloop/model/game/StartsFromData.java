package dev.marketloop.model.game;

import java.util.List;

/** A game that can begin from the user's markets, and says what it took from them. */
public interface StartsFromData {
    /** Notes on how the markets' starting state was taken from the data; none if it was not. */
    List<String> startNotes();

    /** Warnings of how the starting state differs from the data, or of where planned interventions take it. */
    List<String> startWarnings();
}
