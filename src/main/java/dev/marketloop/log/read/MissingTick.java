package dev.marketloop.log.read;

import dev.marketloop.model.Failure;

/** The cause of a failure that says a tick is missing from the log. */
public final class MissingTick extends RuntimeException {
    private MissingTick() {}

    /** Some of a tick's events are missing. {@code why} goes on with the sentence, and {@code notes} follow it. */
    static Failure inEvents(int tick, String run, String why, String notes) {
        return new Failure(
                "the log has a gap: part of tick " + tick + " is missing" + why
                        + ". If the run plays a game, 'marketloop resume " + run
                        + "' plays the lost ticks again; a stream must be sent again." + notes,
                new MissingTick());
    }

    public static Failure inGrants(int tick, String why, String notes) {
        return new Failure("the log has a gap: the grant of tick " + tick + " is missing" + why
                + ". Only the grants say what was done in each tick, so the run cannot be resumed; start it anew."
                + notes);
    }
}
