package dev.marketloop.runtime.source;

import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.Failure;
import dev.marketloop.numeric.Workers;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Sends a program's lines to a stream's own topic, so that they are checked, logged and resumed as any sender's are. */
final class PipeSender {
    /** Well within the largest record that a broker takes. A longer line is cut, and so rejected as no JSON. */
    private static final int LONGEST_LINE = 1 << 19;

    /** A line that awaits the broker takes many times its length in heap, which the producer's own limit does not count. */
    private static final int MOST_UNCONFIRMED = 10_000;

    private final InputStream input;
    private final RunWriter writer;
    private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
    private CompletableFuture<Void> last = CompletableFuture.completedFuture(null);

    private long sent;

    private PipeSender(InputStream input, RunWriter writer) {
        this.input = input;
        this.writer = writer;
    }

    /** It completes when the input has ended and the broker has all of it. */
    static CompletableFuture<Void> start(InputStream input, RunWriter writer) {
        return CompletableFuture.runAsync(
                new PipeSender(input, writer)::sendAll,
                task -> Workers.daemons("pipe").newThread(task).start());
    }

    private void sendAll() {
        ByteArrayOutputStream line = new ByteArrayOutputStream();
        byte[] chunk = new byte[1 << 16];
        try {
            for (int count = input.read(chunk); count >= 0; count = input.read(chunk)) {
                int from = 0;
                for (int at = 0; at <= count; at++) {
                    if (at == count || chunk[at] == '\n') {
                        line.write(chunk, from, Math.min(at - from, LONGEST_LINE - line.size()));
                        from = at + 1;
                        if (at < count) {
                            send(line);
                        }
                    }
                }
            }
        } catch (IOException e) {
            throw new Failure("standard input cannot be read (" + e.getMessage() + ").", e);
        }
        if (line.size() > 0) {
            send(line);
        }
        Workers.await(last);
        requireNoneLost();
    }

    private void send(ByteArrayOutputStream line) {
        requireNoneLost();
        last = writer.ingest(line.toByteArray()).whenComplete((done, thrown) -> failure.compareAndSet(null, thrown));
        line.reset();
        if (++sent % MOST_UNCONFIRMED == 0) {
            Workers.await(last);
        }
    }

    private void requireNoneLost() {
        Throwable thrown = failure.get();
        if (thrown != null) {
            throw new Failure(String.valueOf(thrown.getMessage()), thrown);
        }
    }
}
