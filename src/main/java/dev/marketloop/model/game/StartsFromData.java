package dev.marketloop.model.game;

import java.util.List;

/** A game that can begin from the user's markets, and says what it took from them. */
public interface StartsFromData {
    /** What the opening rests on; nothing if it did not come from data. */
    List<String> startNotes();

    /** The ways in which the opening is not the data's. */
    List<String> startWarnings();
}
