package dev.marketloop.ingest;

import dev.marketloop.ingest.Rejection.Effect;
import dev.marketloop.ingest.WaitingTicks.Open;
import dev.marketloop.model.TableSchema;
import dev.marketloop.model.Withdrawals;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.TickOrder;
import dev.marketloop.table.TickOrder.Moment;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Turns the messages on a topic into ticks and rejections. What comes out depends on the messages alone, never on time. */
public final class Ingest {
    /** The values that may wait in ticks that are still open. */
    private static final int MOST_OPEN_CELLS = 5_000_000;

    public sealed interface Outcome permits Closed, Withdrawn, Rejection, Ended {}

    /** A tick's accepted rows, which name their own market and tick. */
    public record Closed(Moment moment, Data rows) implements Outcome {}

    /** An observation of earlier ticks has turned out to be incomplete, by the message at this offset. */
    public record Withdrawn(long offset, Map<String, String> ids) implements Outcome {}

    /** The sender has finished. */
    public record Ended() implements Outcome {}

    private final @Nullable Timestamps timestamps;
    private final RowReader reader;
    private final Layout layout;
    private final WaitingTicks ticks;
    private final EndMarks marks;
    private final int mostOpenCells;
    private final List<Outcome> outcomes = new ArrayList<>();

    public Ingest(Study study) {
        this(study, MOST_OPEN_CELLS);
    }

    Ingest(Study study, int mostOpenCells) {
        this.mostOpenCells = mostOpenCells;
        StreamKeys keys = StreamKeys.of(study);
        timestamps = keys.time().isEmpty() ? null : new Timestamps(keys);
        reader = new RowReader(study);
        layout = new Layout(study);
        ticks = new WaitingTicks(layout, new Vocabulary(study, layout), outcomes);
        marks = new EndMarks(ticks, outcomes);
    }

    /** Keeps to the columns of a tick that was logged under other rules. */
    public void keepColumnsOf(Data logged) {
        logged.tables().forEach(layout::fix);
    }

    public List<Outcome> take(long offset, byte[] message) {
        outcomes.clear();
        try {
            if (!isBlank(message)) {
                take(offset, message, JsonLines.read(message));
            }
        } catch (Refusal e) {
            outcomes.add(Rejection.of(offset, message, e.reason(), Effect.NONE));
        }
        return List.copyOf(outcomes);
    }

    public static boolean isBlank(byte[] message) {
        return IntStream.range(0, message.length).allMatch(i -> message[i] >= 0 && message[i] <= ' ');
    }

    /** The rows whose tick has not been closed. */
    public int waiting() {
        return ticks.rows() + marks.rowsInDoubt();
    }

    /** The closed tick that the sender is still behind, tick after tick, so that all its new rows are late. */
    public Optional<String> strandedBehind() {
        return ticks.strandedBehind();
    }

    public boolean hasClosed(Moment moment) {
        return ticks.hasClosed(moment);
    }

    private void take(long offset, byte[] message, JsonLines.Message read) throws Refusal {
        Map<String, Cell> cells = read.cells();
        boolean mark = cells.containsKey(JsonLines.END_TICK) || cells.containsKey(JsonLines.END_STREAM);
        if (!mark && !read.cell(JsonLines.TABLE).text().equals(Withdrawals.TABLE)) {
            takeRow(offset, message, read);
        } else if (read.fault() != null) {
            throw new Refusal(read.fault());
        } else if (!mark) {
            withdraw(offset, cells);
        } else if (cells.size() > 1) {
            throw new Refusal("'end_tick' and 'end_stream' stand alone. Send each as an object of its own.");
        } else if (cells.containsKey(JsonLines.END_TICK)) {
            marks.take(offset, message, read.cell(JsonLines.END_TICK).text());
        } else if (read.cell(JsonLines.END_STREAM).number() == 1) {
            endStream();
        } else {
            throw new Refusal("'end_stream' is not true. Send {\"end_stream\": true} to end the stream.");
        }
    }

    private void takeRow(long offset, byte[] message, JsonLines.Message sent) throws Refusal {
        String fault = sent.fault();
        RowReader.Read read;
        try {
            read = reader.read(offset, message, sent.cells());
        } catch (Refusal e) {
            read = reader.likeliest(offset, message, sent.cells());
            fault = Objects.requireNonNullElse(fault, e.reason());
        }
        SentRow row = read.row();
        Open tick = ticks.untimed();
        LocalDateTime time = null;
        try {
            Cell named = read.tick();
            if (timestamps != null && row.table().presence() != TableSchema.Presence.TIMELESS) {
                time = timestamps.read(sent.cells());
                named = Cell.ofText(timestamps.tick(time));
            }
            if (named != null) {
                String label = named.text();
                Moment moment = ticks.moment(label);
                if (hasClosed(moment)) {
                    ticks.late(moment, label, row);
                    return;
                }
                tick = ticks.open(moment, label);
            }
        } catch (Refusal e) {
            fault = Objects.requireNonNullElse(fault, e.reason());
        }
        if (fault == null && ticks.cells() + row.cells().size() > mostOpenCells) {
            fault = String.format(
                    Locale.ROOT,
                    "over %,d values are waiting in open ticks. %s.",
                    mostOpenCells,
                    timestamps == null ? "Send 'end_tick' more often" : "Shorten stream.tick or stream.lateness");
        }
        if (fault != null) {
            tick.lose(new LostRow(row.bare(), fault, true));
            outcomes.add(Rejection.of(offset, message, fault, Effect.NONE));
        } else {
            ticks.add(tick, row);
        }
        if (timestamps != null && time != null) {
            timestamps.firstOpenAfter(time).flatMap(TickOrder::parse).ifPresent(ticks::closeBefore);
        }
    }

    /** What {@code tail} prints of a withdrawal. */
    private void withdraw(long offset, Map<String, Cell> cells) throws Refusal {
        Map<String, String> ids = new LinkedHashMap<>();
        cells.forEach((column, cell) -> ids.put(column, cell.text()));
        ids.remove(JsonLines.TABLE);
        ids.values().removeIf(String::isEmpty);
        if (ids.isEmpty()) {
            throw new Refusal("it names no observation to withdraw. Give its ids, such as its tick and market.");
        }
        outcomes.add(new Withdrawn(offset, ids));
    }

    private void endStream() {
        marks.end();
        ticks.closeAll(timestamps != null);
        outcomes.add(new Ended());
    }
}
