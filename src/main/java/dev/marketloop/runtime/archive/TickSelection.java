package dev.marketloop.runtime.archive;

import dev.marketloop.input.InputException;
import dev.marketloop.log.StoredRun;
import dev.marketloop.log.read.TickRange;
import dev.marketloop.model.Failure;
import dev.marketloop.runtime.LoggedStudy;
import java.util.OptionalInt;
import java.util.function.BooleanSupplier;

/**
 * The stretch of a stored run that a command reads.
 *
 * @param last the last tick that is wanted; beyond the log's end if the run is followed
 * @param trimmed whether the first tick is later than was asked for, because earlier ones are gone
 */
public record TickSelection(int first, int last, BooleanSupplier writing, boolean trimmed) {
    /** {@code writing} says whether to wait for more ticks. */
    public static TickSelection of(StoredRun run, OptionalInt from, OptionalInt to, BooleanSupplier writing) {
        int kept = run.firstTick();
        boolean following = writing.getAsBoolean();
        int end = following ? Integer.MAX_VALUE : run.lastTick();
        if ((kept > end && end > 0) || kept == Integer.MAX_VALUE || (from.orElse(1) < kept && !keeps(run))) {
            throw new Failure("the log has a gap: run " + run.manifest().run() + " has lost tick " + from.orElse(1)
                    + ", as its events were trimmed or deleted. "
                    + (kept <= end && kept < Integer.MAX_VALUE
                            ? "Replay with --from " + kept + " to use what is left. "
                            : "")
                    + (run.manifest().simulated()
                            ? "'resume' plays the lost ticks again for the run's own estimators."
                            : "A stream must be sent again."));
        }
        if (Math.min(from.orElse(kept), to.orElse(kept)) < kept) {
            throw new InputException(
                    from.isPresent() ? "--from " + from.getAsInt() : "--to " + to.orElse(0),
                    "the ticks before " + kept + " were trimmed, by simulation.keep",
                    "Give " + kept + " or more");
        }
        if (end == 0) {
            throw new InputException(
                    "run " + run.manifest().run(), "it has no whole tick", "Go on with it by 'resume'");
        }
        if (Math.max(from.orElse(1), to.orElse(1)) > end) {
            throw new InputException(
                    to.isPresent() ? "--to " + to.getAsInt() : "--from " + from.orElse(1),
                    "the run's last tick is " + end,
                    "Give " + end + " or less"
                            + (run.manifest().simulated() ? "" : "; a stream's ticks are numbered from 1"));
        }
        return new TickSelection(
                from.orElse(kept), to.orElse(end), following ? writing : () -> false, from.isEmpty() && kept > 1);
    }

    /** Whether the run trims its own log. */
    private static boolean keeps(StoredRun run) {
        return run.manifest().simulated() && LoggedStudy.of(run).plan().keep() > 0;
    }

    TickRange span() {
        return new TickRange(first, () -> last, writing);
    }
}
