package dev.marketloop.log.read;

import java.util.function.BooleanSupplier;
import java.util.function.IntSupplier;

/**
 * Which of a run's ticks to read.
 *
 * @param to the last one; it may fall while they are read
 * @param writing whether more may yet be written. Once it is false, a run with no stop ends at its last whole tick
 */
public record TickRange(int from, IntSupplier to, BooleanSupplier writing) {
    /** Up to the run's stop, however long that takes. */
    public static TickRange onFrom(int from) {
        return new TickRange(from, () -> Integer.MAX_VALUE, () -> true);
    }

    /** What is in the log now. */
    public static TickRange stored(int from, int to) {
        return new TickRange(from, () -> to, () -> false);
    }
}
