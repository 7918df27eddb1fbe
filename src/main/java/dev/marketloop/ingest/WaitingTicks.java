package dev.marketloop.ingest;

import dev.marketloop.ingest.Ingest.Closed;
import dev.marketloop.ingest.Ingest.Outcome;
import dev.marketloop.ingest.Ingest.Withdrawn;
import dev.marketloop.ingest.Rejection.Effect;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.TickOrder;
import dev.marketloop.table.TickOrder.Moment;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The rows that wait in a stream's open ticks, and the closing of those ticks. It adds what comes of them to {@code outcomes}. */
final class WaitingTicks {
    /** A tick's rows so far, and those that were rejected as they came. */
    record Open(String label, List<SentRow> rows, List<LostRow> lost) {
        Open(String label) {
            this(label, new ArrayList<>(), new ArrayList<>());
        }

        boolean isEmpty() {
            return rows.isEmpty() && lost.isEmpty();
        }

        /** One loss over the limit rejects the whole tick, so no more need be stored. */
        void lose(LostRow loss) {
            if (lost.size() <= Admission.MOST_FAULTS && loss.row().showsARole()) {
                lost.add(loss);
            }
        }
    }

    private final Stride stride = new Stride();
    private final Layout layout;
    private final Repeats repeats;
    private final Admission admission;
    private final ClosedTicks past;
    private final List<Outcome> outcomes;
    private final NavigableMap<Moment, Open> open = new TreeMap<>();

    /** Rows without a tick belong to the next that is closed. */
    private Open untimed = new Open("");

    /** The hashes of the last such rows. */
    private long[] lastUntimed = {};

    private @Nullable Moment closed;
    private String closedLabel = "";
    private long openCells;

    /** Since a tick was last closed: the new rows that were late, and the late marks of ticks that never were. */
    private int lateRows;

    private int strayMarks;

    WaitingTicks(Layout layout, Vocabulary vocabulary, List<Outcome> outcomes) {
        this.layout = layout;
        this.outcomes = outcomes;
        repeats = new Repeats(layout);
        admission = new Admission(layout, vocabulary, repeats);
        past = new ClosedTicks(layout, vocabulary);
    }

    Stride stride() {
        return stride;
    }

    String closedLabel() {
        return closedLabel;
    }

    long cells() {
        return openCells;
    }

    int rows() {
        return untimed.rows.size()
                + open.values().stream().mapToInt(tick -> tick.rows.size()).sum();
    }

    Optional<String> strandedBehind() {
        return strayMarks > 1 && lateRows > 0 ? Optional.of(closedLabel) : Optional.empty();
    }

    boolean hasClosed(Moment moment) {
        return closed != null && closed.kind().equals(moment.kind()) && moment.compareTo(closed) <= 0;
    }

    boolean isOpen(Moment moment) {
        return open.containsKey(moment);
    }

    Open open(Moment moment, String label) {
        return open.computeIfAbsent(moment, at -> new Open(label));
    }

    Open untimed() {
        return untimed;
    }

    /** Puts these in place of the rows without a tick, and returns those. */
    Open swapUntimed(Open others) {
        Open before = untimed;
        untimed = others;
        return before;
    }

    void add(Open tick, SentRow row) {
        openCells += row.cells().size();
        tick.rows.add(row);
    }

    void drop(Open tick, String label, String reason) {
        new TickRows(label, release(tick.rows), layout, outcomes::add, this::dropped).dropAll(reason);
    }

    void closeBefore(Moment moment) {
        while (!open.isEmpty() && open.firstKey().compareTo(moment) < 0) {
            // A row whose timestamp could not be read may also belong to a tick that stays open.
            List<LostRow> lost = untimed.lost;
            close(open.firstKey(), open.firstEntry().getValue().label);
            open.values().forEach(tick -> lost.forEach(tick::lose));
        }
    }

    /** Rejects a row of a closed tick, and returns whether the row is new. */
    boolean late(Moment moment, String label, SentRow row) {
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

    /** Rejects the rows that a mark would give to a closed tick, and returns the mark's own refusal. */
    Refusal lateMark(Moment moment, String label) {
        strayMarks += past.has(moment) ? 0 : 1;
        for (SentRow row : release(untimed.rows)) {
            if (late(moment, label, row)) {
                // The mark may have been sent by mistake in the middle of the next tick, which then lacks this row.
                untimed.lose(new LostRow(row.bare(), late(label), true));
            }
        }
        return new Refusal(late(label));
    }

    /** A mark with no rows of its own closes no further than rows have come, so a slip in it makes no later row late. */
    void closeRowsBefore(Moment moment, String label) throws Refusal {
        Map.Entry<Moment, Open> last = open.floorEntry(moment);
        if (last != null && last.getKey().kind().equals(moment.kind())) {
            close(last.getKey(), last.getValue().label);
        } else if (!open.isEmpty()
                && open.keySet().stream().noneMatch(at -> at.kind().equals(moment.kind()))) {
            throw new Refusal(unlike(label, open.firstEntry().getValue().label));
        }
    }

    /** At the end of the stream. */
    void closeAll(boolean timestamped) {
        if (timestamped && !open.isEmpty()) {
            closeBefore(open.lastKey());
        }
        if (!open.isEmpty()) {
            close(open.lastKey(), open.lastEntry().getValue().label);
        }
        String reason = "it has no tick, and the stream ended before any 'end_tick' gave it one.";
        release(untimed.rows).forEach(row -> outcomes.add(Rejection.of(row, reason, Effect.NONE)));
        untimed = new Open("");
    }

    void close(Moment moment, String label) {
        List<SentRow> copy = untimed.rows.subList(
                0, layout.waivers().keepRepeats() ? 0 : Resends.leading(lastUntimed, untimed.rows));
        String reason =
                "it is part of the tick " + Spelling.quote(closedLabel) + " sent again, so this copy is dropped.";
        release(copy).forEach(row -> outcomes.add(Rejection.of(row, reason, Effect.REPEAT)));
        lastUntimed = Resends.hashes(untimed.rows);
        open(moment, label).rows.addAll(untimed.rows);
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

    Moment moment(String label) throws Refusal {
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
