package dev.marketloop.cli.command;

import dev.marketloop.cli.render.LiveFrame;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Progress;
import java.io.PrintWriter;
import java.util.Locale;
import java.util.concurrent.CancellationException;
import java.util.function.Function;
import java.util.function.LongSupplier;

/**
 * Shows how far the long steps of {@code fit} and {@code solve} have come, and lets Ctrl-C end them. It starts no thread,
 * and does nothing at all until a step has lasted a while.
 */
final class BatchProgress implements Function<String, Progress>, AutoCloseable {
    private static final long QUIET_NANOS = 1_500_000_000L;
    private static final long FRAME_NANOS = 200_000_000L;
    private static final long LINE_NANOS = 5_000_000_000L;

    private final PrintWriter err;
    private final LongSupplier clock;
    private final boolean terminal =
            !System.getProperty("marketloop.terminal", "").isBlank();
    private volatile long due;
    private volatile boolean stopped;
    private boolean listening;
    private boolean drawn;

    BatchProgress(PrintWriter err) {
        this(err, System::nanoTime);
    }

    BatchProgress(PrintWriter err, LongSupplier clock) {
        this.err = err;
        this.clock = clock;
    }

    @Override
    public Progress apply(String step) {
        long began = clock.getAsLong();
        due = began + QUIET_NANOS;
        return share -> {
            if (stopped) {
                throw new CancellationException();
            }
            if (clock.getAsLong() - due >= 0) {
                show(step, share, began);
            }
        };
    }

    /** The exit code of a command that would otherwise give this one. */
    int exit(int code) {
        return stopped && code == 0 ? 1 : code;
    }

    void stop() {
        if (stopped) {
            Runtime.getRuntime().halt(130);
        }
        stopped = true;
        close();
        err.println("Stopping, with what is finished. Ctrl-C again quits at once.");
    }

    @Override
    public synchronized void close() {
        if (drawn) {
            err.print("\r\033[K");
            err.flush();
            drawn = false;
        }
    }

    private synchronized void show(String step, double share, long began) {
        long now = clock.getAsLong();
        if (now - due < 0 || stopped) {
            return;
        }
        due = now + (terminal ? FRAME_NANOS : LINE_NANOS);
        if (!listening) {
            listening = true;
            SignalHandler.onInterrupt(this::stop);
            err.println("Ctrl-C stops, and gives what is finished.");
        }
        String line = String.format(
                Locale.ROOT,
                "%s, %s after %,.0f s",
                Spelling.printable(step),
                LiveFrame.percent(share),
                (double) (now - began) / 1e9);
        // With wrapping off, a line that is too long for the terminal can still be drawn over.
        err.print(terminal ? "\r\033[?7l" + LiveFrame.bar(share) + line + "\033[K\033[?7h" : line + "\n");
        err.flush();
        drawn = terminal;
    }
}
