package dev.marketloop.log.read;

import dev.marketloop.log.codec.EncodedTick;
import dev.marketloop.model.Failure;
import dev.marketloop.model.game.Tick;
import java.util.ArrayDeque;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.FutureTask;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Decodes a reader's ticks. Once nothing writes the run, it reads a little ahead, so that other cores decode while it fetches.
 * Its caller gets the same ticks and the same failure, in the same order, as without that.
 */
public final class ReadAhead implements AutoCloseable {
    private static final long MOST_BYTES = 2 << 20;
    private static final int MOST_TICKS = 32;

    private final TickReader reader;
    private final TickRange span;
    private final BooleanSupplier enough;
    private final boolean ahead;
    private final Queue<Pending> pending = new ArrayDeque<>();
    private long bytes;
    private boolean ended;
    private @Nullable RuntimeException failure;
    private int next;

    private record Pending(FutureTask<Tick> decoding, long bytes) {}

    public ReadAhead(TickReader reader, TickRange span, BooleanSupplier enough) {
        this.reader = reader;
        this.span = span;
        this.enough = enough;
        ahead = !span.writing().getAsBoolean();
        next = span.from();
    }

    public Optional<Tick> next() {
        if (!ahead) {
            return reader.next(span, enough).map(EncodedTick::decode);
        }
        fill();
        if (next++ > span.to().getAsInt() || enough.getAsBoolean()) {
            return Optional.empty();
        }
        if (pending.isEmpty() && failure != null) {
            throw failure;
        }
        return Optional.ofNullable(pending.poll()).map(this::finish);
    }

    private void fill() {
        try {
            while (!ended && bytes < MOST_BYTES && pending.size() < MOST_TICKS) {
                ended = true;
                reader.next(span, enough).ifPresent(this::begin);
            }
        } catch (RuntimeException e) {
            failure = e;
        }
    }

    private void begin(EncodedTick tick) {
        Pending added = new Pending(new FutureTask<>(tick::decode), tick.bytes());
        ForkJoinPool.commonPool().execute(added.decoding());
        pending.add(added);
        bytes += added.bytes();
        ended = false;
    }

    /** A task runs only once, so this thread takes those that the pool has not begun, in place of waiting. */
    private Tick finish(Pending first) {
        bytes -= first.bytes();
        first.decoding().run();
        pending.stream()
                .takeWhile(later -> !first.decoding().isDone())
                .forEach(later -> later.decoding().run());
        try {
            return first.decoding().get();
        } catch (ExecutionException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e.getCause() instanceof RuntimeException cause ? cause : new IllegalStateException(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new Failure("the reading of the log was interrupted.", e);
        }
    }

    @Override
    public void close() {
        pending.forEach(left -> left.decoding().cancel(false));
        reader.close();
    }
}
