package dev.marketloop.ingest;

import dev.marketloop.ingest.Layout.Shape;
import dev.marketloop.table.Table;
import dev.marketloop.table.TickOrder.Moment;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Hashes of the closed ticks' rows. They tell a late duplicate from a late row that its observation was missing. */
final class ClosedTicks {
    /** The most rows and observations that are remembered. The oldest ticks are forgotten first. */
    private static final int MOST_HASHES = 4_000_000;

    /** A tick's fixed memory cost, counted in hashes. */
    private static final int OVERHEAD = 40;

    /** The sorted hashes of the rows that were sent, and of the observations that were accepted. */
    private record Closed(String label, long[] rows, long[] observations, Set<List<String>> withdrawn) {
        int size() {
            return OVERHEAD + rows.length + observations.length;
        }
    }

    private final Layout layout;
    private final Vocabulary vocabulary;
    private final NavigableMap<Moment, Closed> ticks = new TreeMap<>();

    /** The observations that span ticks and have lost a row. All their later rows are rejected. */
    private final Set<List<String>> ended = new HashSet<>();

    private @Nullable Moment forgotten;
    private boolean anyAccepted;
    private long size;

    ClosedTicks(Layout layout, Vocabulary vocabulary) {
        this.layout = layout;
        this.vocabulary = vocabulary;
    }

    void add(Moment moment, String label, LongStream sent, Collection<List<String>> accepted) {
        Closed closed = new Closed(
                label,
                sent.sorted().toArray(),
                accepted.stream().mapToLong(SentRow::hash).sorted().toArray(),
                new HashSet<>());
        ticks.put(moment, closed);
        anyAccepted |= !accepted.isEmpty();
        for (size += closed.size(); size > MOST_HASHES && ticks.size() > 1; ) {
            Map.Entry<Moment, Closed> oldest = Objects.requireNonNull(ticks.pollFirstEntry());
            forgotten = oldest.getKey();
            size -= oldest.getValue().size();
        }
    }

    /** Whether this very tick was closed, as far as is known. */
    boolean has(Moment moment) {
        return ticks.containsKey(moment) || (forgotten != null && moment.compareTo(forgotten) <= 0);
    }

    /** Whether the same row was sent before its tick closed, be it accepted or not. */
    boolean had(Moment moment, SentRow row) {
        Closed closed = ticks.get(moment);
        return closed != null && Arrays.binarySearch(closed.rows, row.hash()) >= 0;
    }

    boolean hasEnded(List<String> observation) {
        return ended.contains(observation);
    }

    /** Ends an observation that spans ticks, and gives its ids if the log may have rows of it to withdraw. */
    Optional<Map<String, String>> end(SentRow row, Shape shape, List<String> name) {
        return !name.contains("") && ended.add(name) && anyAccepted
                ? Optional.of(ids(row, shape, name))
                : Optional.empty();
    }

    /** The ids of the logged observation that a late row shows to be incomplete, unless it has been withdrawn. */
    Optional<Map<String, String>> withdraw(Moment moment, String sentLabel, SentRow row) {
        Closed closed = ticks.get(moment);
        String label = closed == null ? sentLabel : closed.label;
        Shape shape = layout.shape(row.table(), List.of(row));
        if (!shape.whole() || !row.showsARole() || layout.excluded(label, row)) {
            return Optional.empty();
        }
        List<String> name = shape.observation().stream()
                .map(column -> column.equals(Table.TICK) ? label : layout.folded(shape.id(row, column, label)))
                .toList();
        if (shape.spansTicks()) {
            return end(row, shape, name);
        }
        boolean logged = closed == null
                ? forgotten != null && moment.compareTo(forgotten) <= 0
                : (name.contains("")
                                ? closed.observations.length > 0
                                : Arrays.binarySearch(closed.observations, SentRow.hash(name)) >= 0)
                        && closed.withdrawn.add(name);
        return logged ? Optional.of(ids(row, shape, name)) : Optional.empty();
    }

    /** An observation's ids as the log spells them. */
    private Map<String, String> ids(SentRow row, Shape shape, List<String> name) {
        Map<String, String> ids = new LinkedHashMap<>();
        for (int k = 0; k < name.size(); k++) {
            String column = shape.observation().get(k);
            String own = shape.id(row, column, name.get(k));
            if (!name.get(k).isEmpty()) {
                ids.put(column, vocabulary.usual(row.table(), column, own.isEmpty() ? name.get(k) : own));
            }
        }
        return ids;
    }
}
