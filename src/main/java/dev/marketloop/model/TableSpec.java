package dev.marketloop.model;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apiguardian.api.API;

/**
 * Declares one table of an answer. Each column is a path into the answer's value, such as {@code firms.*.price}. Each
 * {@code *} runs over a map's keys or a list's positions, and fills one of the table's keys, in order. A path that the
 * value lacks is left out, as is a table with no column left.
 */
@API(status = API.Status.EXPERIMENTAL)
public final class TableSpec {
    /** In a path, each of a map's keys or a list's positions. */
    public static final String EACH = "*";

    /** How a table is shown. Its data are the same in each: a row for each combination of keys. */
    public enum Layout {
        ROWS,
        /** The columns go down the page. It suits few rows of many columns. */
        TRANSPOSED,
        /** The last key goes across the page. It suits one column. */
        MATRIX
    }

    /** {@code names} label a list's positions. {@code paths}, if any, are the only parts of a map to take, by label. */
    public record Key(String label, List<String> names, Map<String, List<String>> paths) {}

    public record Measure(List<String> path, String label, Unit unit, String meaning) {}

    public final String name;
    public final String title;
    public final List<Key> keys = new ArrayList<>();
    public final List<Measure> measures = new ArrayList<>();
    public Layout layout = Layout.ROWS;
    public boolean detail;

    private TableSpec(String name, String title) {
        this.name = name;
        this.title = title;
    }

    /** {@code name} is the table's key in the JSON. */
    public static TableSpec of(String name, String title) {
        return new TableSpec(name, title);
    }

    /** Adds a key whose values are a map's keys, or a list's positions from 1. */
    public TableSpec by(String label) {
        return by(label, List.of());
    }

    /** Adds a key that gives these names to a list's positions, or takes these keys of a map in this order. */
    public TableSpec by(String label, List<String> names) {
        Map<String, List<String>> paths = new LinkedHashMap<>();
        names.forEach(key -> paths.put(key, List.of(key)));
        keys.add(new Key(label, names, paths));
        return this;
    }

    /** Adds a key with a label for each of these paths. An empty path is the map itself. */
    public TableSpec by(String label, Map<String, List<String>> paths) {
        keys.add(new Key(label, List.of(), paths));
        return this;
    }

    public TableSpec column(String path, String label, Unit unit) {
        return column(List.of(path.split("\\.", -1)), label, unit, "");
    }

    /** For a path whose parts may hold dots, or a label that needs a definition. */
    public TableSpec column(List<String> path, String label, Unit unit, String meaning) {
        measures.add(new Measure(path, label, unit, meaning));
        return this;
    }

    public TableSpec transposed() {
        layout = Layout.TRANSPOSED;
        return this;
    }

    public TableSpec matrix() {
        layout = Layout.MATRIX;
        return this;
    }

    /** Marks it as one that few readers need: the terminal only names it, and the report folds it. */
    public TableSpec detail() {
        detail = true;
        return this;
    }
}
