package dev.marketloop.log;

import dev.marketloop.model.Failure;

/** The cause of a failure that says a tick is missing from the log. */
final class Gap extends RuntimeException {
    private Gap() {}

    static Failure at(int tick, String run, String why, String notes) {
        return new Failure(
                "the log has a gap: part of tick " + tick + " is missing" + why + ". 'marketloop resume " + run
                        + "' plays a game's lost ticks again"
                        + (tick > 1 ? ", and replay with --to " + (tick - 1) + " uses what is left before it." : ".")
                        + notes,
                new Gap());
    }
}
