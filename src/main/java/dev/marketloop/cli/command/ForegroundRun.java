package dev.marketloop.cli.command;

import dev.marketloop.cli.render.LiveDisplay;
import dev.marketloop.runtime.LiveRun;
import dev.marketloop.runtime.Result;
import dev.marketloop.simulation.Ending;
import java.io.PrintWriter;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Function;

/** Plays a run, a stream or a replay in front of the user, and prints its result. */
final class ForegroundRun {
    static final String WAITING =
            "Other commands are using this home's broker, so it stays up for them. Ctrl-C stops them.";

    private ForegroundRun() {}

    /** {@code next} says what to try after a result, if anything. It returns the exit code. */
    static int play(LiveRun prepared, StudyFlags flags, Function<Result.Run, String> next) {
        return play(prepared, flags, false, next);
    }

    /** The same for a run whose rows may be {@code piped} to it. */
    static int play(LiveRun prepared, StudyFlags flags, boolean piped, Function<Result.Run, String> next) {
        PrintWriter err = flags.err();
        try (LiveRun run = prepared) {
            try {
                Result result;
                try (LiveDisplay display = new LiveDisplay(err)) {
                    SignalHandler.onInterrupt(() -> display.say(interrupt(run)));
                    result = run.play(display);
                }
                int code = flags.print(result);
                err.println();
                err.println("Report: " + run.saveReport(flags.report()));
                Result.Run played = Objects.requireNonNull(result.run());
                boolean cutShort = !played.origin().replayed()
                        && (played.origin().simulated()
                                || played.origin().rejected().isPresent())
                        && (run.brokeDown()
                                || List.of(Ending.Reason.INTERRUPTED, Ending.Reason.DISK_FULL)
                                        .contains(played.ending().reason()));
                err.println("Next: " + (cutShort ? flags.hints().resume(played.name(), piped) : next.apply(played)));
                return code;
            } finally {
                run.awaitGuests(() -> err.println(WAITING), interruptedFromNow());
            }
        }
    }

    /** True once the user has pressed Ctrl-C, from now on. */
    static BooleanSupplier interruptedFromNow() {
        AtomicBoolean interrupted = new AtomicBoolean();
        SignalHandler.onInterrupt(() -> interrupted.set(true));
        return interrupted::get;
    }

    private static String interrupt(LiveRun run) {
        run.stop();
        int count = run.stops();
        if (count > 2) {
            Runtime.getRuntime().halt(130);
        }
        return count == 1
                ? "Stopping at the end of a tick. Ctrl-C again skips what is still to be read, and cuts a long search"
                        + " short."
                : "Finishing with what has been read. Ctrl-C again quits at once.";
    }
}
