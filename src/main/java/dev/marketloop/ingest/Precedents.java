package dev.marketloop.ingest;

import dev.marketloop.model.Estimator;
import dev.marketloop.model.TableSchema;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The first accepted observation of each person, and of each alternative or product. A tick is checked together with the related ones:
 * a history can be invalid though no single tick is, and an alternative with empty cells is an opt-out only if it always was.
 */
final class Precedents {
    /** The most values that are remembered. The least recently used are forgotten first. */
    private static final int MOST_CELLS = 500_000;

    private final Layout layout;
    private final boolean histories;
    private final Map<String, List<SentRow>> firsts = new LinkedHashMap<>(16, 0.75f, true);
    private long cells;

    Precedents(Layout layout) {
        this.layout = layout;
        histories = !layout.estimators().stream()
                .allMatch(one ->
                        Estimator.NeedsHistory.allowsWindow(one.declared().estimator()));
    }

    /** The earlier rows that are related to these, in the order sent. */
    List<SentRow> of(List<SentRow> rows) {
        SortedMap<Long, SentRow> found = new TreeMap<>();
        if (!firsts.isEmpty()) {
            rows.stream()
                    .flatMap(row -> Stream.of(subject(row), hasGap(row) ? item(row) : ""))
                    .distinct()
                    .flatMap(name -> firsts.getOrDefault(name, List.of()).stream())
                    .forEach(row -> found.put(row.offset(), row));
        }
        return List.copyOf(found.values());
    }

    void add(String tick, Iterable<List<SentRow>> observations) {
        for (List<SentRow> rows : observations) {
            List<String> names = Stream.concat(
                            Stream.of(subject(rows.get(0))), rows.stream().map(this::item))
                    .filter(name -> !name.isEmpty() && !firsts.containsKey(name))
                    .distinct()
                    .toList();
            if (!names.isEmpty()) {
                List<SentRow> first = rows.stream().map(row -> dated(row, tick)).toList();
                names.forEach(name -> firsts.put(name, first));
                cells += (long) names.size() * size(first);
            }
        }
        for (Iterator<List<SentRow>> oldest = firsts.values().iterator(); cells > MOST_CELLS; oldest.remove()) {
            cells -= size(oldest.next());
        }
    }

    /** Its person, or else an observation that spans ticks. It is empty if no estimator follows one. */
    private String subject(SentRow row) {
        if (!histories) {
            return "";
        }
        TableSchema table = row.table();
        Layout.Shape shape = layout.shape(table, List.of(row));
        List<String> ids = new ArrayList<>();
        for (String column : shape.observation()) {
            if (shape.spansTicks()
                    || (table.optional().contains(column) && table.ids().contains(column))) {
                ids.add(shape.id(row, column, ""));
            }
        }
        return String.join("\0", ids);
    }

    /** The alternative or product that a row describes, within an observation of one tick. It is empty for a table with no such key. */
    private String item(SentRow row) {
        Layout.Shape shape = layout.shape(row.table(), List.of(row));
        StringBuilder item = new StringBuilder();
        for (String column : shape.whole() && !shape.spansTicks() ? shape.key() : List.<String>of()) {
            if (!shape.observation().contains(column)) {
                item.append('\1').append(shape.id(row, column, ""));
            }
        }
        return item.isEmpty() ? "" : row.table().name() + item;
    }

    private boolean hasGap(SentRow row) {
        return layout.shape(row.table(), List.of(row)).columns().stream()
                .anyMatch(column -> row.cell(column).text().isEmpty());
    }

    private static SentRow dated(SentRow row, String tick) {
        Map<String, Cell> cells = new LinkedHashMap<>(row.cells());
        cells.put(Table.TICK, Cell.ofText(tick));
        return new SentRow(row.offset(), new byte[0], row.table(), cells, "", row.hash());
    }

    private static int size(List<SentRow> rows) {
        return rows.stream().mapToInt(row -> row.cells().size()).sum();
    }
}
