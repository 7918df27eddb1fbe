package dev.marketloop.cli.command;

import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that pick a stretch of a run's ticks. */
final class TickFlags {
    @Option(names = "--from", paramLabel = "T", description = "The first tick (default: the first that the log holds).")
    private @Nullable Integer from;

    @Option(names = "--to", paramLabel = "T", description = "The last tick (default: the run's last).")
    private @Nullable Integer to;

    OptionalInt from() {
        return optional(from);
    }

    OptionalInt to() {
        return optional(to);
    }

    static OptionalInt optional(@Nullable Integer tick) {
        return tick == null ? OptionalInt.empty() : OptionalInt.of(tick);
    }
}
