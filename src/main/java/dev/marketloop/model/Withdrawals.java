package dev.marketloop.model;

import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Observations that a stream has logged, and then found to be incomplete. The log is never rewritten, so a later event names
 * them in a table of its own, and whoever holds their rows leaves them out.
 *
 * @param observations each one's ids, by column. A column that is left out matches every row.
 */
public record Withdrawals(Set<Map<String, String>> observations) {
    public static final String TABLE = "withdrawn";

    /** The withdrawals that an event lists. */
    public static Withdrawals in(Data event) {
        Set<Map<String, String>> observations = new LinkedHashSet<>();
        event.find(TABLE).ifPresent(table -> {
            for (int row = 0; row < table.rows(); row++) {
                Map<String, String> ids = new LinkedHashMap<>();
                for (String column : table.names()) {
                    ids.put(column, table.column(column).text(row));
                }
                ids.values().removeIf(String::isEmpty);
                observations.add(ids);
            }
        });
        return new Withdrawals(observations);
    }

    public boolean isEmpty() {
        return observations.isEmpty();
    }

    public Table asTable() {
        Set<String> names = new TreeSet<>(List.of(Table.MARKET, Table.TICK));
        observations.forEach(ids -> names.addAll(ids.keySet()));
        return new Table(
                TABLE, List.copyOf(names), names.stream().map(this::column).toList());
    }

    /** The rows that stay. */
    public Data kept(Data rows, Description model) {
        return isEmpty()
                ? rows
                : rows.map(table -> select(table, named(table, model).negate()));
    }

    /** The rows that go. */
    public Data taken(Data rows, Description model) {
        return rows.map(table -> select(table, named(table, model)));
    }

    /** How many of these observations have no row among {@code rows}. */
    public long missingFrom(Data rows, Description model) {
        return observations.stream()
                .filter(ids -> new Withdrawals(Set.of(ids)).taken(rows, model).rows() == 0)
                .count();
    }

    private Column column(String name) {
        Ids labels = new Ids();
        int[] codes = observations.stream()
                .mapToInt(ids -> labels.code(ids.getOrDefault(name, "")))
                .toArray();
        return new Column.Labels(codes, labels.labels());
    }

    private IntPredicate named(Table table, Description model) {
        IntPredicate named = row -> false;
        if (model.tables().stream()
                .noneMatch(schema -> schema.name().equals(table.name()) && !model.timeless(schema.name()))) {
            return named;
        }
        for (Set<String> columns :
                observations.stream().map(Map::keySet).distinct().toList()) {
            if (columns.stream().allMatch(column -> table.has(column) && mayHold(table, column))) {
                named = named.or(row -> observations.contains(ids(table, columns, row)));
            }
        }
        return named;
    }

    /** A quick test on the labels alone, which rules out most stored ticks. */
    private boolean mayHold(Table table, String column) {
        Set<String> wanted =
                observations.stream().map(ids -> ids.getOrDefault(column, "")).collect(Collectors.toSet());
        return !(table.column(column) instanceof Column.Labels labels)
                || labels.labels().stream().anyMatch(wanted::contains);
    }

    private static Map<String, String> ids(Table table, Collection<String> columns, int row) {
        Map<String, String> ids = new HashMap<>();
        columns.forEach(column -> ids.put(column, table.column(column).text(row)));
        return ids;
    }

    private static Table select(Table table, IntPredicate wanted) {
        int[] rows = IntStream.range(0, table.rows()).filter(wanted).toArray();
        return rows.length == table.rows() ? table : table.select(rows);
    }
}
