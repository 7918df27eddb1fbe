package dev.marketloop.observe;

import dev.marketloop.input.Setting;
import java.util.OptionalInt;

/** What a person can do to a live run. Each call says what it did, or refuses with an {@link InputException}. */
public interface Controls {
    String pause();

    String resume();

    /** Pauses, and plays one more tick. */
    String step();

    /** {@code pace} is in ticks a second, and infinite for full speed. */
    String speed(double pace);

    String stop();

    /** The intervention takes effect at the next tick that the clock grants. {@code markets} is absent for all. */
    String intervene(String kind, Setting value, Setting markets);

    /** Takes back the pending intervention with this id, or else the latest. */
    String cancel(OptionalInt id);
}
