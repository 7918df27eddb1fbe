package dev.marketloop.cli.render;

import dev.marketloop.estimation.Update;
import dev.marketloop.input.Spelling;
import dev.marketloop.numeric.Workers;
import dev.marketloop.observe.RunView;
import dev.marketloop.runtime.LiveRun;
import dev.marketloop.runtime.RunFolder;
import java.io.PrintWriter;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Shows a run as it goes: a table redrawn in place on a terminal, and plain lines anywhere else. */
public final class LiveDisplay implements LiveRun.Listener, AutoCloseable {
    private static final long FRAME_MILLIS = 125;
    private static final long LINE_NANOS = 2_000_000_000L;

    private @Nullable RunView view;
    private final PrintWriter err;
    private final @Nullable TerminalSize terminal = TerminalSize.find().orElse(null);

    private final ScheduledExecutorService timer =
            Executors.newSingleThreadScheduledExecutor(Workers.daemons("display"));
    private final Future<?> drawing;
    private int drawn;
    private long lastLine = System.nanoTime();

    private String shownLine = "";
    private boolean estimated;
    private boolean closed;

    public LiveDisplay(PrintWriter err) {
        this.err = err;
        drawing = timer.scheduleWithFixedDelay(this::refresh, 0, FRAME_MILLIS, TimeUnit.MILLISECONDS);
    }

    @Override
    public void noted(String note) {
        say("note: " + Spelling.printable(note));
    }

    @Override
    public synchronized void started(String name, RunFolder.Contact contact, RunView shown) {
        view = shown;
        say("Run " + name + "; Ctrl-C stops it.\nPage: " + contact.page() + "\nMetrics: " + contact.address()
                + "/metrics");
    }

    @Override
    public synchronized void updated(Update update) {
        if (!estimated && !update.estimate().parameters().isEmpty()) {
            estimated = true;
            lastLine = System.nanoTime() - LINE_NANOS;
            refresh();
        }
    }

    /** Prints a line that stays, above the table. */
    public synchronized void say(String message) {
        err.print(erase() + message + "\n");
        err.flush();
    }

    @Override
    public synchronized void close() {
        closed = true;
        drawing.cancel(false);
        timer.shutdown();
        err.print(erase());
        err.flush();
    }

    private synchronized void refresh() {
        if (closed) {
            return;
        }
        if (terminal != null) {
            List<String> lines =
                    view != null ? LiveFrame.draw(view, terminal.columns(), terminal.rows()) : List.of("Starting...");
            // Writing over each line, and not clearing the screen first, avoids flicker.
            err.print(rewind() + String.join("\033[K\n", lines) + "\033[K\n\033[J");
            drawn = lines.size();
        } else if (view != null && System.nanoTime() - lastLine >= LINE_NANOS) {
            lastLine = System.nanoTime();
            String line = LiveFrame.line(view);
            // A stream may wait for hours.
            if (!line.equals(shownLine)) {
                err.println(line);
            }
            shownLine = line;
        }
        err.flush();
    }

    private String rewind() {
        return drawn == 0 ? "" : "\r\033[" + drawn + "A";
    }

    private String erase() {
        String codes = drawn == 0 ? "" : rewind() + "\033[J";
        drawn = 0;
        return codes;
    }
}
