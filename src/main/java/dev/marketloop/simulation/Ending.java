package dev.marketloop.simulation;

import dev.marketloop.model.Failure;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How a run ended. Every tick up to {@code ticks} is whole in the log. */
public record Ending(int ticks, Reason reason, @Nullable Failure failure) {
    /** What went wrong, in words, if anything did. */
    public Optional<String> trouble() {
        return Optional.ofNullable(failure)
                .map(cause -> Failure.describe(cause) + " The log is whole up to tick " + ticks + ".");
    }

    public enum Reason {
        FINISHED,
        /** The precision of {@code simulation.until} was reached. */
        PRECISE,
        INTERRUPTED,
        DISK_FULL,
        FAILED,
        /** The log has no stop, as the run was killed or is still going. */
        UNFINISHED;

        public static Reason of(String label) {
            return valueOf(label.toUpperCase(Locale.ROOT).replace('-', '_'));
        }

        public String label() {
            return name().toLowerCase(Locale.ROOT).replace('_', '-');
        }
    }
}
