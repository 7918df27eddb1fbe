package dev.marketloop.runtime;

import java.nio.file.Path;
import java.util.Optional;
import java.util.function.BooleanSupplier;

/** The work behind a {@link LiveRun}, whose methods of the same names say what these do. */
public interface RunSession {
    Result play(LiveRun.Listener listener);

    StopRequests stops();

    boolean brokeDown();

    Path saveReport(Optional<Path> also);

    void awaitGuests(Runnable waiting, BooleanSupplier giveUp);

    /** Makes {@link #play} end soon. */
    void cancel();

    void close();
}
