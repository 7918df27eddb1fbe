package dev.marketloop.ingest;

import dev.marketloop.ingest.Layout.Shape;
import dev.marketloop.ingest.Rejection.Effect;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The rows of a tick that is closing. When one is lost, the rest of its observation goes too. */
final class TickRows {
    /** A number with this many characters, such as 0.125, can tell a row from the others. */
    private static final int DISTINCTIVE = 5;

    private final String tick;
    private final Layout layout;
    private final Consumer<Rejection> rejections;
    private final BiConsumer<SentRow, List<String>> dropped;
    private final Map<Long, SentRow> rows = new LinkedHashMap<>();
    private final Map<List<String>, List<SentRow>> observations = new LinkedHashMap<>();
    private final Map<String, Shape> shapes = new HashMap<>();

    /** {@code dropped} is told of each observation that goes, with one of its rows. */
    TickRows(
            String tick,
            List<SentRow> sent,
            Layout layout,
            Consumer<Rejection> rejections,
            BiConsumer<SentRow, List<String>> dropped) {
        this.tick = tick;
        this.layout = layout;
        this.rejections = rejections;
        this.dropped = dropped;
        sent.forEach(row -> shapes.computeIfAbsent(row.table().name(), name -> layout.shapeIn(row.table(), sent)));
        for (SentRow row : sent) {
            rows.put(row.offset(), row);
            if (!shape(row).observation().isEmpty()) {
                observations
                        .computeIfAbsent(name(row), name -> new ArrayList<>())
                        .add(row);
            }
        }
    }

    String tick() {
        return tick;
    }

    List<SentRow> list() {
        return List.copyOf(rows.values());
    }

    boolean has(SentRow row) {
        return rows.containsKey(row.offset());
    }

    Shape shape(SentRow row) {
        return shapes.computeIfAbsent(row.table().name(), name -> layout.shape(row.table(), List.of(row)));
    }

    /** The ids of a row's observation. Those that it lacks are empty. */
    List<String> name(SentRow row) {
        return ids(row, shape(row).observation());
    }

    /** Its table and key; none if it has no key, or lacks part of it. */
    List<String> key(SentRow row) {
        List<String> ids = ids(row, shape(row).key());
        return ids.isEmpty() || ids.contains("")
                ? List.of()
                : Stream.concat(Stream.of(row.table().name()), ids.stream()).toList();
    }

    /** The rows that are left of each observation that has any. */
    Map<List<String>, List<SentRow>> observations() {
        Map<List<String>, List<SentRow>> left = new LinkedHashMap<>();
        observations.keySet().forEach(name -> left.put(name, observation(name)));
        left.values().removeIf(List::isEmpty);
        return left;
    }

    List<SentRow> observation(List<String> name) {
        return observations.getOrDefault(name, List.of()).stream()
                .filter(this::has)
                .toList();
    }

    /** Takes a row out, and no other. */
    void reject(SentRow row, String reason, Effect effect) {
        if (rows.remove(row.offset()) != null) {
            rejections.accept(Rejection.of(row, reason, effect));
        }
    }

    /** Takes out some rows, and then the observations that they leave incomplete. */
    void lose(List<LostRow> losses) {
        losses.forEach(loss -> rows.remove(loss.row().offset()));
        for (LostRow loss : losses) {
            List<List<String>> spoilt = spoiltBy(loss.row());
            boolean last = spoilt.size() == 1 && observation(spoilt.get(0)).isEmpty();
            // An observation is counted once, with the last row that it loses.
            boolean counts = last && observations.remove(spoilt.get(0)) != null;
            if (!loss.reported()) {
                rejections.accept(Rejection.of(loss.row(), loss.reason(), counts ? Effect.DROP : Effect.NONE));
            }
            for (List<String> name : spoilt) {
                dropped.accept(loss.row(), name);
                drop(
                        name,
                        "its " + loss.row().table().rules().unit() + " is dropped whole, as the row at offset "
                                + loss.row().offset() + " was rejected: " + loss.reason());
            }
        }
    }

    /** Takes out an observation in every table. */
    void drop(List<String> name, String reason) {
        Effect effect = Effect.DROP;
        for (SentRow row : observation(name)) {
            dropped.accept(row, name);
            reject(row, reason, effect);
            effect = Effect.NONE;
        }
        observations.remove(name);
    }

    void dropAll(String reason) {
        observations().keySet().forEach(name -> drop(name, reason));
        list().forEach(row -> reject(row, reason, Effect.NONE));
    }

    /** The observations that may be missing this row. If it does not name its own, these are all that it could belong to. */
    private List<List<String>> spoiltBy(SentRow lost) {
        if (!shape(lost).whole() || layout.excluded(tick, lost)) {
            return List.of();
        }
        List<String> own = name(lost);
        List<List<String>> names = own.contains("")
                ? observations.keySet().stream().filter(name -> fits(own, name)).toList()
                : List.of(own);
        Map<List<String>, List<SentRow>> candidates = new LinkedHashMap<>();
        names.forEach(name -> candidates.put(
                name,
                observation(name).stream()
                        .filter(row -> row.table().name().equals(lost.table().name()))
                        .toList()));
        if (candidates.values().stream().flatMap(Collection::stream).anyMatch(row -> mends(row, lost))) {
            return List.of();
        }
        List<String> within = shape(lost).key().stream()
                .filter(column -> !shape(lost).observation().contains(column))
                .toList();
        List<String> place = ids(lost, within);
        if (!shape(lost).key().isEmpty() && !place.contains("")) {
            candidates
                    .values()
                    .removeIf(held ->
                            held.stream().anyMatch(row -> ids(row, within).equals(place)));
        }
        return List.copyOf(candidates.keySet());
    }

    /** Whether a later row is a corrected copy of the lost one, where there is no key: by its id, or by all its other values. */
    private boolean mends(SentRow row, SentRow lost) {
        if (row.offset() <= lost.offset() || !lost.id().isEmpty()) {
            return row.offset() > lost.offset() && row.id().equals(lost.id());
        }
        return row.differencesFrom(lost).size() <= 1
                && lost.cells().keySet().stream().anyMatch(column -> singlesOut(row, lost, column));
    }

    private boolean singlesOut(SentRow row, SentRow lost, String column) {
        Cell cell = lost.cell(column);
        return cell.text().length() >= DISTINCTIVE
                && cell.number() % 1 != 0
                && !Double.isNaN(cell.number())
                && cell.equals(row.cell(column))
                && rows.values().stream()
                                .filter(other -> cell.equals(other.cell(column)))
                                .count()
                        == 1;
    }

    private List<String> ids(SentRow row, List<String> columns) {
        Shape shape = shape(row);
        List<String> ids = new ArrayList<>(columns.size());
        for (String column : columns) {
            ids.add(column.equals(Table.TICK) ? tick : layout.folded(shape.id(row, column, tick)));
        }
        return ids;
    }

    private static boolean fits(List<String> partial, List<String> name) {
        return partial.size() == name.size()
                && IntStream.range(0, name.size())
                        .allMatch(
                                k -> partial.get(k).isEmpty() || partial.get(k).equals(name.get(k)));
    }
}
