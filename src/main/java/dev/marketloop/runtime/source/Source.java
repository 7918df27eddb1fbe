package dev.marketloop.runtime.source;

import dev.marketloop.log.Log;
import java.util.function.Consumer;

/**
 * Where a run's ticks come from: a game, a stream of rows, or the log alone. Each step gives the object for the next: opening a
 * source gives an {@link OpenSource}, and starting that gives a {@link Playback}.
 */
public interface Source extends AutoCloseable {
    /** Makes the run in the log, or finds it there. {@code say} takes what the user should be told. */
    OpenSource open(Log log, Consumer<String> say);

    /** Frees whatever was started ahead of {@link #open}. */
    @Override
    default void close() {}
}
