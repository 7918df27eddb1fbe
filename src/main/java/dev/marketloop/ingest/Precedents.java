package dev.marketloop.ingest;

import dev.marketloop.model.Estimator;
import dev.marketloop.model.Observations;
import dev.marketloop.study.EstimatorChoice;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Accepted observations that a later row could clash with: one with the same key, a label spelled nearly alike, or the
 * same person's history. They are only shown to the estimators beside a new tick, and the estimators judge.
 */
final class Precedents {
    /** The values that are remembered. Those that have gone unused for longest make room. */
    private static final int MOST_CELLS = 500_000;

    /** Where a row stands: the name of its observation, and everything under which that is looked up. */
    private record Place(SentRow row, List<String> observation, List<List<String>> labels) {}

    private final Study study;
    private final LinkedHashMap<List<String>, List<SentRow>> byLabel = new LinkedHashMap<>(16, 0.75f, true);
    private long cells;

    Precedents(Study study) {
        this.study = study;
    }

    /** The earlier rows that bear on these, in the order sent. {@code data} holds the same rows as tables. */
    List<SentRow> of(Data data, List<SentRow> rows) {
        SortedMap<Long, SentRow> found = new TreeMap<>();
        places(data, rows).stream()
                .flatMap(place -> place.labels().stream())
                .distinct()
                .flatMap(label -> byLabel.getOrDefault(label, List.of()).stream())
                .forEach(row -> found.put(row.offset(), row));
        return List.copyOf(found.values());
    }

    void add(String tick, Data data, List<SentRow> rows) {
        List<Place> places = places(data, rows);
        Map<List<String>, List<SentRow>> observations = new HashMap<>();
        for (Place place : places) {
            SentRow row = place.row();
            Map<String, Cell> dated = new LinkedHashMap<>(row.cells());
            dated.put(Table.TICK, Cell.ofText(tick));
            observations
                    .computeIfAbsent(place.observation(), key -> new ArrayList<>())
                    .add(new SentRow(row.offset(), new byte[0], row.table(), dated, null));
        }
        for (Place place : places) {
            List<SentRow> whole = Objects.requireNonNull(observations.get(place.observation()));
            for (List<String> label : place.labels()) {
                cells += byLabel.putIfAbsent(label, whole) == null ? size(whole) : 0;
            }
        }
        for (Iterator<List<SentRow>> oldest = byLabel.values().iterator(); cells > MOST_CELLS; oldest.remove()) {
            cells -= size(oldest.next());
        }
    }

    private List<Place> places(Data data, List<SentRow> rows) {
        List<Estimator> estimators =
                study.estimators().stream().map(EstimatorChoice::estimator).toList();
        boolean history = !estimators.stream().allMatch(Estimator.NeedsHistory::allowsWindow);
        List<Place> places = new ArrayList<>();
        for (Table table : data.tables()) {
            List<Observations.Part> parts = estimators.stream()
                    .flatMap(estimator -> estimator.observations().stream())
                    .map(observations -> observations.part(table))
                    .toList();
            List<String> key = study.description().rules(table.name()).observationIn(table);
            // An observation that is named by its tick stands alone, unless it has labels, as a choice's alternatives
            // are.
            if (parts.isEmpty() || (key.contains(Table.TICK) && !key.contains("situation"))) {
                continue;
            }
            key = key.stream().filter(column -> !column.equals(Table.TICK)).toList();
            List<String> used = parts.stream()
                    .flatMap(part -> part.used().keySet().stream())
                    .distinct()
                    .toList();
            for (int line : table.source().orElseThrow().lines()) {
                places.add(place(rows.get(line), key, used, history));
            }
        }
        return places;
    }

    private static Place place(SentRow row, List<String> key, List<String> used, boolean history) {
        String table = row.table().name();
        List<String> values = key.stream()
                .filter(column -> !column.equals(Table.MARKET) || row.cells().containsKey(column))
                .map(column -> row.cell(column).text())
                .toList();
        List<String> observation = List.of(
                table, "key", key.isEmpty() || values.contains("") ? "" + row.offset() : String.join("\0", values));
        // Any one observation shows which columns hold words.
        List<List<String>> labels = new ArrayList<>(List.of(List.of(table), observation));
        for (String column : used) {
            if (row.cell(column).isWord()) {
                labels.add(List.of(
                        table,
                        "word",
                        column,
                        row.cell(column).text().toLowerCase(Locale.ROOT).replace(" ", "")));
            }
        }
        for (int k = 0; history && k < values.size(); k++) {
            labels.add(List.of(table, "id", "" + k, values.get(k)));
        }
        return new Place(row, observation, labels);
    }

    private static int size(List<SentRow> rows) {
        return rows.size() * rows.get(0).cells().size();
    }
}
