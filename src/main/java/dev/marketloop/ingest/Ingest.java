package dev.marketloop.ingest;

import dev.marketloop.ingest.Rejection.Effect;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.TableSchema;
import dev.marketloop.model.Withdrawals;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.TickOrder;
import dev.marketloop.table.TickOrder.Moment;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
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

    /** A tick's rows so far, and those that were rejected as they came. */
    private record Open(String label, List<SentRow> rows, List<LostRow> lost) {
        Open(String label) {
            this(label, new ArrayList<>(), new ArrayList<>());
        }

        /** One loss over the limit rejects the whole tick, so no more need be stored. */
        void lose(LostRow loss) {
            if (lost.size() <= Admission.MOST_FAULTS && loss.row().showsARole()) {
                lost.add(loss);
            }
        }
    }

    /** A mark that leaps ahead, with the rows that it would give their tick. The next mark shows whether it was meant. */
    private record Doubt(long offset, byte[] message, Moment moment, String label, Open untimed) {}

    private final Stride stride = new Stride();
    private final @Nullable Timestamps timestamps;
    private final RowReader reader;
    private final Layout layout;
    private final Repeats repeats;
    private final Admission admission;
    private final ClosedTicks past;
    private final int mostOpenCells;
    private final NavigableMap<Moment, Open> open = new TreeMap<>();
    private final List<Outcome> outcomes = new ArrayList<>();

    /** Rows without a tick belong to the next that is closed. */
    private Open untimed = new Open("");

    /** The hashes of the last such rows. */
    private long[] lastUntimed = {};

    private @Nullable Moment closed;
    private String closedLabel = "";
    private long openCells;
    private @Nullable Doubt doubt;

    /** Since a tick was last closed: the new rows that were late, and the late marks of ticks that never were. */
    private int lateRows;

    private int strayMarks;

    public Ingest(Study study) {
        this(study, MOST_OPEN_CELLS);
    }

    Ingest(Study study, int mostOpenCells) {
        this.mostOpenCells = mostOpenCells;
        StreamKeys keys = StreamKeys.of(study);
        timestamps = keys.time().isEmpty() ? null : new Timestamps(keys);
        reader = new RowReader(study);
        layout = new Layout(study);
        Vocabulary vocabulary = new Vocabulary(study, layout);
        repeats = new Repeats(layout);
        admission = new Admission(layout, vocabulary, repeats);
        past = new ClosedTicks(layout, vocabulary);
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
        return untimed.rows.size()
                + (doubt == null ? 0 : doubt.untimed.rows.size())
                + open.values().stream().mapToInt(tick -> tick.rows.size()).sum();
    }

    /** The closed tick that the sender is still behind, tick after tick, so that all its new rows are late. */
    public Optional<String> strandedBehind() {
        return strayMarks > 1 && lateRows > 0 ? Optional.of(closedLabel) : Optional.empty();
    }

    public boolean hasClosed(Moment moment) {
        return closed != null && closed.kind().equals(moment.kind()) && moment.compareTo(closed) <= 0;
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
            endTick(offset, message, read.cell(JsonLines.END_TICK).text());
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
        Open tick = untimed;
        LocalDateTime time = null;
        try {
            Cell named = read.tick();
            if (timestamps != null && row.table().presence() != TableSchema.Presence.TIMELESS) {
                time = timestamps.read(sent.cells());
                named = Cell.ofText(timestamps.tick(time));
            }
            if (named != null) {
                String label = named.text();
                Moment moment = moment(label);
                if (hasClosed(moment)) {
                    late(moment, label, row);
                    return;
                }
                tick = open.computeIfAbsent(moment, at -> new Open(label));
            }
        } catch (Refusal e) {
            fault = Objects.requireNonNullElse(fault, e.reason());
        }
        if (fault == null && openCells + row.cells().size() > mostOpenCells) {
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
            openCells += row.cells().size();
            tick.rows.add(row);
        }
        if (timestamps != null && time != null) {
            timestamps.firstOpenAfter(time).flatMap(TickOrder::parse).ifPresent(this::closeBefore);
        }
    }

    private void closeBefore(Moment moment) {
        while (!open.isEmpty() && open.firstKey().compareTo(moment) < 0) {
            // A row whose timestamp could not be read may also belong to a tick that stays open.
            List<LostRow> lost = untimed.lost;
            close(open.firstKey(), open.firstEntry().getValue().label);
            open.values().forEach(tick -> lost.forEach(tick::lose));
        }
    }

    /** Rejects a row of a closed tick, and returns whether the row is new. */
    private boolean late(Moment moment, String label, SentRow row) {
        if (past.had(moment, row) || repeats.knowsId(row)) {
            outcomes.add(
                    Rejection.of(row, late(label) + " It was sent before, so this copy is dropped.", Effect.REPEAT));
            return false;
        }
        lateRows++;
        Optional<Map<String, String>> ids = past.withdraw(moment, label, row);
        ids.ifPresent(named -> outcomes.add(new Withdrawn(row.offset(), named)));
        String unit = row.table().rules().unit();
        outcomes.add(
                ids.isEmpty()
                        ? Rejection.of(row, late(label), Effect.NONE)
                        : Rejection.of(
                                row, late(label) + " Its " + unit + " was incomplete, and is withdrawn.", Effect.DROP));
        return true;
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

    private void endTick(long offset, byte[] message, String label) throws Refusal {
        Moment moment = moment(label);
        if (!hasClosed(moment)) {
            if (doubt != null) {
                settle(doubt, moment, label);
            }
            if (untimed.rows.isEmpty() && untimed.lost.isEmpty() && !open.containsKey(moment)) {
                closeRowsBefore(moment, label);
            } else if (stride.leapsTo(moment)) {
                doubt = new Doubt(offset, message, moment, label, untimed);
                untimed = new Open("");
            } else {
                close(moment, label);
            }
            return;
        }
        strayMarks += past.has(moment) ? 0 : 1;
        for (SentRow row : release(untimed.rows)) {
            if (late(moment, label, row)) {
                // The 'end_tick' may have been sent by mistake in the middle of the next tick, which then lacks this
                // row.
                untimed.lose(new LostRow(row.bare(), late(label), true));
            }
        }
        throw new Refusal(late(label));
    }

    /** A mark with no rows of its own closes no further than rows have come, so a slip in it makes no later row late. */
    private void closeRowsBefore(Moment moment, String label) throws Refusal {
        Map.Entry<Moment, Open> last = open.floorEntry(moment);
        if (last != null && last.getKey().kind().equals(moment.kind())) {
            close(last.getKey(), last.getValue().label);
        } else if (!open.isEmpty()
                && open.keySet().stream().noneMatch(at -> at.kind().equals(moment.kind()))) {
            throw new Refusal(unlike(label, open.firstEntry().getValue().label));
        }
    }

    /** A next mark beyond the doubted one bears it out. One before it shows a slip. */
    private void settle(Doubt held, Moment next, String label) throws Refusal {
        doubt = null;
        if (next.compareTo(held.moment) > 0) {
            close(held, held.moment, held.label);
            return;
        }
        String slip = "the 'end_tick' " + Spelling.quote(held.label) + " came between " + Spelling.quote(closedLabel)
                + " and " + Spelling.quote(label) + ", so it is taken for a slip";
        if (!next.equals(held.moment)) {
            outcomes.add(Rejection.of(held.offset, held.message, slip + ".", Effect.NONE));
        }
        Optional<String> meant = stride.onlyTickBefore(next);
        if (next.equals(held.moment) || (untimed.rows.isEmpty() && untimed.lost.isEmpty())) {
            // The sender has repeated the mark, or corrected it.
            untimed.rows.addAll(0, held.untimed.rows);
            held.untimed.lost.forEach(untimed::lose);
        } else if (meant.isPresent()) {
            close(held, moment(meant.get()), meant.get());
        } else {
            new TickRows(held.label, release(held.untimed.rows), layout, outcomes::add, this::dropped)
                    .dropAll("it has no tick, as " + slip + ".");
        }
    }

    private void close(Doubt held, Moment moment, String label) {
        Open later = untimed;
        untimed = held.untimed;
        close(moment, label);
        untimed = later;
    }

    /** Closes what is still open. */
    private void endStream() {
        if (doubt != null) {
            close(doubt, doubt.moment, doubt.label);
            doubt = null;
        }
        if (timestamps != null && !open.isEmpty()) {
            closeBefore(open.lastKey());
        }
        if (!open.isEmpty()) {
            close(open.lastKey(), open.lastEntry().getValue().label);
        }
        String reason = "it has no tick, and the stream ended before any 'end_tick' gave it one.";
        release(untimed.rows).forEach(row -> outcomes.add(Rejection.of(row, reason, Effect.NONE)));
        untimed = new Open("");
        outcomes.add(new Ended());
    }

    private void close(Moment moment, String label) {
        List<SentRow> copy = untimed.rows.subList(
                0, layout.waivers().keepRepeats() ? 0 : Resends.leading(lastUntimed, untimed.rows));
        String reason =
                "it is part of the tick " + Spelling.quote(closedLabel) + " sent again, so this copy is dropped.";
        release(copy).forEach(row -> outcomes.add(Rejection.of(row, reason, Effect.REPEAT)));
        lastUntimed = Resends.hashes(untimed.rows);
        open.computeIfAbsent(moment, at -> new Open(label)).rows.addAll(untimed.rows);
        closed = moment;
        closedLabel = label;
        stride.closed(moment);
        lateRows = 0;
        strayMarks = 0;
        for (Moment at : List.copyOf(open.keySet())) {
            if (hasClosed(at)) {
                admit(at, Objects.requireNonNull(open.remove(at)));
            } else if (!at.kind().equals(moment.kind())) {
                Open tick = Objects.requireNonNull(open.remove(at));
                release(tick.rows)
                        .forEach(row -> outcomes.add(Rejection.of(row, unlike(tick.label, closedLabel), Effect.NONE)));
            }
        }
        untimed = new Open("");
    }

    private void admit(Moment moment, Open tick) {
        List<SentRow> sent = release(tick.rows).stream()
                .sorted(Comparator.comparingLong(SentRow::offset))
                .toList();
        // A lost row that shows no tick may have belonged to any that closes now.
        List<LostRow> lost =
                Stream.concat(tick.lost.stream(), untimed.lost.stream()).toList();
        TickRows rows = new TickRows(tick.label, sent, layout, outcomes::add, this::dropped);
        rows.observations().forEach((name, own) -> {
            if (past.hasEnded(name)) {
                String reason =
                        "its " + own.get(0).table().rules().unit() + " lost a row earlier, and is dropped whole.";
                own.forEach(row -> rows.reject(row, reason, Effect.NONE));
            }
        });
        if (lost.size() > Admission.MOST_FAULTS) {
            rows.dropAll(Admission.TOO_BROKEN);
        }
        admission.admit(rows, lost).ifPresent(data -> outcomes.add(new Closed(moment, data)));
        past.add(
                moment,
                tick.label,
                Stream.concat(sent.stream(), lost.stream().map(LostRow::row)).mapToLong(SentRow::hash),
                rows.observations().keySet());
    }

    /** Dropping an observation that spans ticks also withdraws its earlier rows. */
    private void dropped(SentRow row, List<String> name) {
        Layout.Shape shape = layout.shape(row.table(), List.of(row));
        if (shape.spansTicks()) {
            past.end(row, shape, name).ifPresent(ids -> outcomes.add(new Withdrawn(row.offset(), ids)));
        }
    }

    /** Removes these rows from those that are waiting. */
    private List<SentRow> release(List<SentRow> waiting) {
        List<SentRow> rows = List.copyOf(waiting);
        waiting.clear();
        rows.forEach(row -> openCells -= row.cells().size());
        return rows;
    }

    private Moment moment(String label) throws Refusal {
        Moment moment = TickOrder.parse(label)
                .orElseThrow(() -> new Refusal("the tick " + Spelling.quote(label) + " has no clear place in time."
                        + " Write a whole number, or a date such as 2024-01-31, 2024-01 or 2024Q1."));
        if (closed != null && !closed.kind().equals(moment.kind())) {
            throw new Refusal(unlike(label, closedLabel));
        }
        return moment;
    }

    private String late(String label) {
        return "it is late: its tick is " + Spelling.quote(label) + ", and " + Spelling.quote(closedLabel)
                + " has been closed.";
    }

    private static String unlike(String label, String other) {
        return "the tick " + Spelling.quote(label) + " is of another kind than " + Spelling.quote(other)
                + ". Write all ticks alike.";
    }
}
