package dev.marketloop.ingest;

import dev.marketloop.input.Spelling;
import dev.marketloop.model.Specification;
import dev.marketloop.model.TableSchema;
import dev.marketloop.model.Value;
import dev.marketloop.study.Json;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import dev.marketloop.table.TickOrder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Turns the messages on a topic into ticks and rejections. What comes out depends on the messages alone, never on time. */
public final class Ingest {
    /** The values that may wait in ticks that are still open. */
    static final int MOST_OPEN_CELLS = 5_000_000;

    /** How many of the latest ids are remembered. */
    static final int MOST_IDS = 1_000_000;

    private static final String ID = "id";
    private static final int LONGEST_ECHO = 10_000;

    public sealed interface Outcome {}

    /** A tick's accepted rows, which name their own market and tick. */
    public record Closed(Data rows) implements Outcome {}

    public record Rejected(long offset, String reason, String message) implements Outcome {
        static Rejected of(long offset, String reason, byte[] message) {
            return new Rejected(
                    offset,
                    reason,
                    new String(message, 0, Math.min(message.length, LONGEST_ECHO), StandardCharsets.UTF_8));
        }

        public String json() {
            return Json.line(Value.fields()
                    .withCount("format", 1)
                    .withCount("offset", offset)
                    .with("reason", reason)
                    .with("message", message));
        }
    }

    /** The sender has finished. */
    public record Ended() implements Outcome {}

    private record Open(String label, List<SentRow> rows) {}

    private final Study study;
    private final TickTables tables;
    private final NavigableMap<TickOrder.Moment, Open> open = new TreeMap<>();

    /** Rows without a tick belong to the next that is closed. */
    private final List<SentRow> untimed = new ArrayList<>();

    private final Set<UUID> ids = new LinkedHashSet<>();
    private TickOrder.@Nullable Moment closed;
    private String closedLabel = "";
    private long openCells;

    public Ingest(Study study) {
        this.study = study;
        tables = new TickTables(study);
    }

    public List<Outcome> take(long offset, byte[] message) {
        try {
            if (isBlank(message)) {
                return List.of();
            }
            Map<String, Cell> cells = JsonLines.read(message);
            if (!cells.containsKey(JsonLines.END_TICK) && !cells.containsKey(JsonLines.END_STREAM)) {
                add(offset, message, cells);
                return List.of();
            }
            if (cells.size() > 1) {
                throw new Refusal("'end_tick' and 'end_stream' stand alone. Send each as an object of its own.");
            }
            Cell tick = cells.get(JsonLines.END_TICK);
            return tick != null ? close(moment(tick), tick.text()) : end(cells);
        } catch (Refusal e) {
            return List.of(Rejected.of(offset, e.reason(), message));
        }
    }

    public static boolean isBlank(byte[] message) {
        return IntStream.range(0, message.length).allMatch(i -> message[i] >= 0 && message[i] <= ' ');
    }

    /** The rows whose tick has not been closed. */
    public int waiting() {
        return untimed.size()
                + open.values().stream().mapToInt(tick -> tick.rows().size()).sum();
    }

    private void add(long offset, byte[] message, Map<String, Cell> sent) throws Refusal {
        TableSchema table = tableOf(sent);
        Map<String, Cell> cells = new LinkedHashMap<>(sent);
        cells.remove(JsonLines.TABLE);
        // A column called 'id' that plays a role, such as the person, may well repeat.
        Cell id = study.columns().containsValue(ID) ? null : cells.remove(ID);
        for (String role : table.roles()) {
            keyOf(role, sent)
                    .ifPresent(key -> cells.put(
                            role,
                            Objects.requireNonNull(
                                    key.equals(study.columns().get(role)) ? sent.get(key) : cells.remove(key))));
        }
        for (String role : table.ids()) {
            if (cells.getOrDefault(role, Cell.MISSING).text().isEmpty()
                    && !table.optional().contains(role)
                    && Specification.ReadsWideTables.needsRoles(study.specification())
                    && !study.source().get("derive").get(role).given()
                    && !study.source().get("missing").is("drop")) {
                throw new Refusal(
                        "it has no " + Spelling.quote(role) + ". Every row of " + table.name() + " needs one.");
            }
        }
        Cell tick = cells.remove(Table.TICK);
        TickOrder.Moment moment = tick == null ? null : moment(tick);
        UUID key = id == null || id.text().isEmpty()
                ? null
                : UUID.nameUUIDFromBytes((table.name() + " " + id.text()).getBytes(StandardCharsets.UTF_8));
        if (openCells + cells.size() > MOST_OPEN_CELLS) {
            throw new Refusal(String.format(
                    Locale.ROOT,
                    "over %,d values are waiting in open ticks. Send 'end_tick' more often.",
                    MOST_OPEN_CELLS));
        }
        if (id != null && key != null && !ids.add(key)) {
            throw new Refusal("it repeats the id " + Spelling.quote(id.text()) + ". The first row with it stands.");
        }
        if (ids.size() > MOST_IDS) {
            ids.remove(ids.iterator().next());
        }
        openCells += cells.size();
        (tick == null || moment == null
                        ? untimed
                        : open.computeIfAbsent(moment, at -> new Open(tick.text(), new ArrayList<>()))
                                .rows())
                .add(new SentRow(offset, message, table, cells, key));
    }

    private List<Outcome> close(TickOrder.Moment moment, String label) {
        open.computeIfAbsent(moment, at -> new Open(label, new ArrayList<>()))
                .rows()
                .addAll(untimed);
        untimed.clear();
        closed = moment;
        closedLabel = label;
        List<Outcome> outcomes = new ArrayList<>();
        for (TickOrder.Moment at : List.copyOf(open.keySet())) {
            if (at.kind().equals(moment.kind()) && at.compareTo(moment) > 0) {
                continue;
            }
            Open tick = Objects.requireNonNull(open.remove(at));
            tick.rows().forEach(row -> openCells -= row.cells().size());
            tick.rows().sort(Comparator.comparingLong(SentRow::offset));
            BiConsumer<SentRow, String> reject = (row, reason) -> {
                // So that the row can be mended and sent again.
                ids.remove(row.id());
                outcomes.add(Rejected.of(row.offset(), reason, row.message()));
            };
            if (at.kind().equals(moment.kind())) {
                tables.accept(tick.label(), tick.rows(), reject).ifPresent(rows -> outcomes.add(new Closed(rows)));
            } else {
                tick.rows().forEach(row -> reject.accept(row, unlike(tick.label())));
            }
        }
        return outcomes;
    }

    /** Closes what is still open. */
    private List<Outcome> end(Map<String, Cell> cells) throws Refusal {
        if (cells.getOrDefault(JsonLines.END_STREAM, Cell.MISSING).number() != 1) {
            throw new Refusal("'end_stream' is not true. Send {\"end_stream\": true} to end the stream.");
        }
        List<Outcome> outcomes = new ArrayList<>();
        if (!open.isEmpty()) {
            outcomes.addAll(close(open.lastKey(), open.lastEntry().getValue().label()));
        }
        untimed.forEach(row -> outcomes.add(Rejected.of(
                row.offset(),
                "it has no tick, and the stream ended before any 'end_tick' gave it one.",
                row.message())));
        untimed.clear();
        openCells = 0;
        outcomes.add(new Ended());
        return outcomes;
    }

    private TickOrder.Moment moment(Cell tick) throws Refusal {
        TickOrder.Moment moment = TickOrder.parse(tick.text())
                .orElseThrow(
                        () -> new Refusal(
                                "the tick " + Spelling.quote(tick.text())
                                        + " has no clear place in time. Write a whole number, or a date such as 2024-01-31, 2024-01 or 2024Q1."));
        if (closed != null && !closed.kind().equals(moment.kind())) {
            throw new Refusal(unlike(tick.text()));
        }
        if (closed != null && moment.compareTo(closed) <= 0) {
            throw new Refusal("it is late: its tick is " + Spelling.quote(tick.text()) + ", and "
                    + Spelling.quote(closedLabel) + " has been closed.");
        }
        return moment;
    }

    private String unlike(String label) {
        return "the tick " + Spelling.quote(label) + " is of another kind than " + Spelling.quote(closedLabel)
                + ". Write all ticks alike.";
    }

    /** The table that the row names, or else the one whose roles it has most of. */
    private TableSchema tableOf(Map<String, Cell> cells) throws Refusal {
        List<TableSchema> all = study.description().tables();
        List<String> names = all.stream().map(TableSchema::name).toList();
        Cell named = cells.get(JsonLines.TABLE);
        if (named != null && !names.contains(named.text())) {
            throw new Refusal("the model has no table " + Spelling.quote(named.text()) + ". "
                    + Spelling.suggest(named.text(), names) + ".");
        }
        if (named != null || all.size() == 1) {
            return all.get(named == null ? 0 : names.indexOf(named.text()));
        }
        List<Long> found = all.stream()
                .map(table -> table.roles().stream()
                        .filter(role -> keyOf(role, cells).isPresent())
                        .count())
                .toList();
        if (Collections.frequency(found, Collections.max(found)) > 1) {
            throw new Refusal(
                    "its table is not clear. Add the key \"table\", with one of: " + String.join(", ", names) + ".");
        }
        return all.get(found.indexOf(Collections.max(found)));
    }

    /** The key that plays a role: the study's header for it, or else its own name in any letter case. */
    private Optional<String> keyOf(String role, Map<String, Cell> cells) {
        String header = study.columns().getOrDefault(role, role);
        return cells.containsKey(header)
                ? Optional.of(header)
                : cells.keySet().stream().filter(role::equalsIgnoreCase).findFirst();
    }
}
