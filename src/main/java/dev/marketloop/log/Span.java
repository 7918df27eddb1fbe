package dev.marketloop.log;

import java.util.function.BooleanSupplier;
import java.util.function.IntSupplier;

/**
 * Which of a run's ticks to read.
 *
 * @param to the last one; it may fall while they are read
 * @param writing whether more may yet be written. Once it is false, a run with no stop ends at its last whole tick
 */
public record Span(int from, IntSupplier to, BooleanSupplier writing) {
    /** Up to the run's stop, however long that takes. */
    public static Span onFrom(int from) {
        return new Span(from, () -> Integer.MAX_VALUE, () -> true);
    }

    /** What is in the log now. */
    public static Span stored(int from, int to) {
        return new Span(from, () -> to, () -> false);
    }
}
