package dev.marketloop.runtime.source;

import dev.marketloop.model.Failure;
import dev.marketloop.observe.RunView;
import dev.marketloop.simulation.Markets;
import java.util.Optional;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** A source whose run is in the log, and which has not begun to give ticks. */
public interface OpenSource extends AutoCloseable {
    OpenRun run();

    /** Whether the log holds every tick that will be read. If not, this process plays the lost ones again. */
    boolean logIsComplete();

    /** Present once another command has taken the run over. */
    Optional<Failure> loss();

    /** {@code cluster} gives a game's markets on the workers, as they stand after a tick. It is null for one process. */
    Playback start(RunView view, @Nullable IntFunction<Markets> cluster);

    /** Ends any playback, and frees the run for other commands. */
    @Override
    void close();
}
