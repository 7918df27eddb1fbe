package dev.marketloop.runtime.source;

import dev.marketloop.ingest.Ingest;
import dev.marketloop.log.Log;
import dev.marketloop.log.read.IngestReader;
import dev.marketloop.log.read.TickRange;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Fingerprint;
import dev.marketloop.model.MarketTick;
import dev.marketloop.model.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.observe.RunView;
import dev.marketloop.table.Data;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;

/** The rows that others send to a topic. A resumed stream reads the topic again, and passes over what it has written. */
final class TopicFeed implements Feed {
    private final Log log;
    private final OpenRun reading;
    private final IngestReader inbox;
    private final Ingest ingest;
    private final long rejectedBefore;

    /** An {@code end_stream} before this offset, with more after it, ended an earlier command. */
    private final long lastSent;

    private final Deque<IngestReader.Message> messages = new ArrayDeque<>();
    private final Deque<Ingest.Outcome> outcomes = new ArrayDeque<>();
    private CompletableFuture<Void> rejectsWritten = CompletableFuture.completedFuture(null);
    private final AtomicLong rejected = new AtomicLong();
    private long offset;
    private long stopAt = Long.MAX_VALUE;
    private int closed;
    private boolean finished;
    private boolean unread;

    TopicFeed(Log log, OpenRun reading, long rejectedBefore, boolean resumed) {
        this.log = log;
        this.reading = reading;
        this.rejectedBefore = rejectedBefore;
        inbox = log.inbox(reading.manifest().topic());
        ingest = new Ingest(reading.plan().study());
        lastSent = resumed ? inbox.end() - 1 : -1;
    }

    @Override
    public Optional<Data> next(BooleanSupplier stopped, RunView view) {
        while (!finished) {
            Ingest.Outcome outcome = outcomes.poll();
            if (outcome == null && !read(stopped)) {
                break;
            } else if (outcome instanceof Ingest.Rejected row) {
                if (rejected.incrementAndGet() > rejectedBefore) {
                    // A failure of an earlier write fails this one too.
                    rejectsWritten = Objects.requireNonNull(reading.writer()).reject(row.json());
                }
                view.rejected(rejected.get());
            } else if (outcome instanceof Ingest.Closed tick && isNew(tick.rows())) {
                Workers.await(rejectsWritten);
                return Optional.of(tick.rows());
            } else if (outcome instanceof Ingest.Ended) {
                boolean more = moreIsSent();
                finished = (offset >= lastSent || !more)
                        && closed >= reading.past().lastTick();
                unread = finished && more;
            }
        }
        Workers.await(rejectsWritten);
        return Optional.empty();
    }

    @Override
    public boolean finished() {
        return finished;
    }

    @Override
    public OptionalLong rejected() {
        return OptionalLong.of(Math.max(rejected.get(), rejectedBefore));
    }

    @Override
    public List<String> cautions() {
        if (unread) {
            return List.of("The topic has messages after 'end_stream', which are left out. 'resume' reads them.");
        }
        return ingest.waiting() == 0
                ? List.of()
                : List.of(ingest.waiting()
                        + " rows are left out, as no 'end_tick' closed their tick. They stay in the topic for"
                        + " 'resume'.");
    }

    @Override
    public void close() {
        inbox.close();
    }

    /** Takes the next message, or waits a little for one. What was sent before a stop still counts. */
    private boolean read(BooleanSupplier stopped) {
        if (stopAt == Long.MAX_VALUE && stopped.getAsBoolean()) {
            stopAt = inbox.end();
        }
        IngestReader.Message message = messages.poll();
        if (message != null) {
            offset = message.offset();
            outcomes.addAll(ingest.take(offset, message.bytes()));
        } else if (stopAt < Long.MAX_VALUE && inbox.position() >= stopAt) {
            return false;
        } else {
            messages.addAll(inbox.poll());
        }
        return true;
    }

    /** Whether the topic now holds a message, other than a blank one, that has not been taken. */
    private boolean moreIsSent() {
        long end = inbox.end();
        while (messages.stream().allMatch(message -> Ingest.isBlank(message.bytes()))) {
            messages.clear();
            if (inbox.position() >= end) {
                return false;
            }
            messages.addAll(inbox.poll());
        }
        return true;
    }

    /** The last tick that is in the log already must have come out the same. */
    private boolean isNew(Data rows) {
        int last = reading.past().lastTick();
        if (++closed == last) {
            Tick again = new Tick(last, List.of(), List.of(new MarketTick(1, last, rows, new double[0])));
            Tick logged =
                    Objects.requireNonNull(log.ticks(reading.name(), "check", TickRange.stored(last, last), () -> false)
                            .blockFirst());
            if (!Fingerprint.of(again).equals(Fingerprint.of(logged))) {
                throw new Failure("the topic " + reading.manifest().topic()
                        + " no longer gives the ticks that are in the log, so the"
                        + " stream cannot go on. It may have lost its first records.");
            }
        }
        return closed > last;
    }
}
