package dev.marketloop.runtime.source;

import dev.marketloop.ingest.Ingest;
import dev.marketloop.ingest.Rejection;
import dev.marketloop.ingest.StreamKeys;
import dev.marketloop.input.Spelling;
import dev.marketloop.log.Log;
import dev.marketloop.log.StoredRun;
import dev.marketloop.log.read.IngestReader;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Withdrawals;
import dev.marketloop.numeric.Workers;
import dev.marketloop.observe.RunView;
import dev.marketloop.study.Resources;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The rows that others send to a topic. A resumed stream reads the topic again, and passes over all that comes of it up to the
 * last tick in its log.
 */
final class TopicFeed implements Feed {
    private final OpenRun openRun;
    private final IngestReader inbox;
    private final Ingest ingest;
    private final Rejects rejects = new Rejects();

    /** The sorted offsets of the messages that earlier commands rejected. */
    private final long[] rejectedBefore;

    /** An earlier version took its rows by other rules. What it logged stands, even if these rules would differ. */
    private final boolean otherRules;

    /** An {@code end_stream} before this offset, with more after it, ended an earlier command. */
    private final long lastSent;

    private final boolean piped;

    /** The messages that were gone when a stream of an earlier version, which did not refuse that, was resumed. */
    private final long missed;

    private final Deque<IngestReader.Message> messages = new ArrayDeque<>();
    private final Deque<Ingest.Outcome> outcomes = new ArrayDeque<>();

    /** These go into the log with the next tick. */
    private final Set<Map<String, String>> toWithdraw = new LinkedHashSet<>();

    private final Set<Map<String, String>> withdrawnBefore;

    /** The end of the log, until the topic has been read so far. */
    private @Nullable LoggedTicks behind;

    private CompletableFuture<Void> rejectsWritten = CompletableFuture.completedFuture(null);
    private long offset;
    private long stopAt = Long.MAX_VALUE;
    private boolean finished;
    private boolean unread;

    /** {@code resumed} is null for a new stream. With {@code piped}, this command is about to send more. */
    TopicFeed(Log log, OpenRun openRun, @Nullable StoredRun resumed, boolean piped) {
        this.piped = piped;
        this.openRun = openRun;
        rejectedBefore = resumed == null ? new long[0] : rejects.addAll(resumed);
        otherRules = openRun.manifest().isOlderThan(Resources.version());
        behind = LoggedTicks.of(log, openRun.name(), openRun.past().lastTick()).orElse(null);
        withdrawnBefore = behind == null ? Set.of() : behind.withdrawn();
        ingest = new Ingest(openRun.plan().study());
        if (behind != null && otherRules) {
            ingest.keepColumnsOf(behind.rows());
        }
        long first = StreamKeys.of(openRun.plan().study()).offset();
        inbox = log.inbox(openRun.manifest().topic());
        missed = otherRules ? inbox.beginning() : 0;
        inbox.seek(Math.max(first, missed));
        lastSent = resumed == null ? -1 : inbox.end() - 1;
    }

    /** Refuses a topic that no longer holds the first message that counts. */
    static void requireStart(Log log, String topic, Study study, boolean resumed) {
        long first = StreamKeys.of(study).offset();
        try (IngestReader inbox = log.inbox(topic)) {
            long beginning = inbox.beginning();
            if (beginning > first) {
                throw new Failure("the topic " + topic + " has a gap: its messages from offset " + first + " to "
                        + (beginning - 1) + " are gone, so its first tick may lack rows. "
                        + (resumed
                                ? "The stream cannot find its place again. 'replay' and 'export' give what it has logged."
                                : "Send them again to a topic that keeps them, or begin where a tick does, at "
                                        + beginning + " or later, with --set stream.offset=N."));
            }
            if (first > inbox.end()) {
                throw study.source()
                        .get("stream")
                        .get("offset")
                        .refuse("the topic " + topic + " ends at offset " + inbox.end(), "Give an earlier one");
            }
        }
    }

    @Override
    public Optional<Data> next(BooleanSupplier stopped, RunView view) {
        view.rejected(rejects.rows());
        while (!finished) {
            Ingest.Outcome outcome = outcomes.poll();
            if (behind != null && passesOver(behind, outcome)) {
                continue;
            }
            if (outcome == null && !read(stopped)) {
                break;
            } else if (outcome instanceof Rejection row && !wasRejected(row.offset())) {
                // A failure of an earlier write fails this one too.
                rejectsWritten = Objects.requireNonNull(openRun.writer()).reject(row.json());
                rejects.add(row);
                view.rejected(rejects.rows());
            } else if (outcome instanceof Ingest.Withdrawn one
                    && !withdrawnBefore.contains(one.ids())
                    && !(otherRules && wasRejected(one.offset()))) {
                toWithdraw.add(one.ids());
            } else if (outcome instanceof Ingest.Closed tick) {
                return Optional.of(event(tick.rows()));
            } else if (outcome instanceof Ingest.Ended) {
                boolean more = moreIsSent();
                finished = piped ? offset > lastSent : offset >= lastSent || !more;
                unread = finished && more;
            }
        }
        Workers.await(rejectsWritten);
        return toWithdraw.isEmpty() ? Optional.empty() : Optional.of(event(Data.of()));
    }

    @Override
    public boolean finished() {
        return finished;
    }

    @Override
    public OptionalLong rejected() {
        return OptionalLong.of(rejects.rows());
    }

    @Override
    public List<String> cautions() {
        List<String> cautions =
                new ArrayList<>(rejects.cautions(openRun.plan().study().description()));
        if (missed > 0) {
            cautions.add("The topic's first " + missed + " messages are gone, so the first tick may lack rows.");
        }
        if (unread) {
            cautions.add("The topic has messages after 'end_stream', which are left out. 'resume' reads them.");
        } else if (ingest.waiting() > 0) {
            cautions.add(ingest.waiting()
                    + " rows are left out, as their tick was not closed. They stay in the topic for 'resume'.");
        }
        return cautions;
    }

    @Override
    public Optional<Failure> failure() {
        return ingest.strandedBehind()
                .map(tick -> new Failure("the tick " + Spelling.quote(tick)
                        + " was closed, and the sender then went on with earlier ones, whose rows were all rejected as late. If"
                        + " that 'end_tick' was a slip, mend it and stream the rows again."));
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

    /** Whether the log has this outcome already. Its last tick must have come out the same. */
    private boolean passesOver(LoggedTicks logged, Ingest.@Nullable Outcome outcome) {
        // Below 0 the log's last tick is still to come, and above 0 it has been missed.
        int place = outcome instanceof Ingest.Closed tick
                ? tick.moment().compareTo(logged.last())
                : outcome == null && ingest.hasClosed(logged.last()) ? 1 : -1;
        if (place >= 0) {
            if (!otherRules && !(outcome instanceof Ingest.Closed tick && logged.endsWith(tick.rows()))) {
                throw new Failure("the topic " + openRun.manifest().topic()
                        + " no longer gives the ticks that are in the log, so the"
                        + " stream cannot go on. It may have lost its first records.");
            }
            behind = null;
        }
        return outcome != null && place <= 0;
    }

    private boolean wasRejected(long message) {
        return Arrays.binarySearch(rejectedBefore, message) >= 0;
    }

    /** The rows with the withdrawals that wait, once the rejections before them are safe. */
    private Data event(Data rows) {
        Workers.await(rejectsWritten);
        List<Table> tables = new ArrayList<>(rows.tables());
        if (!toWithdraw.isEmpty()) {
            tables.add(new Withdrawals(toWithdraw).asTable());
            toWithdraw.clear();
        }
        return new Data(tables);
    }
}
