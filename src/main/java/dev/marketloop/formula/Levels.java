package dev.marketloop.formula;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Amounts;
import dev.marketloop.table.Column;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.Stream;
import org.apiguardian.api.API;

/**
 * The labels of the columns that become dummies. Each column's first is its base.
 *
 * @param moreToCome whether the rows are only a part of the sample, so that they never have too few labels
 */
@API(status = API.Status.EXPERIMENTAL)
public record Levels(Map<String, List<String>> byColumn, boolean moreToCome) {
    public static final Levels NONE = new Levels(Map.of());

    /** The name of {@link #asTable}. */
    public static final String TABLE = "levels";

    private static final int MOST_LABELS = 200;

    public Levels(Map<String, List<String>> byColumn) {
        this(byColumn, false);
    }

    /** The rows so far lack labels that the fit needs. Later ticks may bring them. */
    public static final class TooFew extends InputException {
        private TooFew(InputException refusal) {
            super(String.valueOf(refusal.getMessage()));
        }
    }

    /** One column of one table, and its rows that count. */
    public record Cells(Table table, String column, IntPredicate used) {
        public boolean mayHoldLabels(Levels declared) {
            return table.column(column) instanceof Column.Labels
                    || !declared.of(column).isEmpty();
        }

        public void refuseEmpty() {
            Column cells = table.column(column);
            for (int row = 0; row < table.rows(); row++) {
                if (cells.missing(row) && used.test(row)) {
                    throw table.missing(row, column);
                }
            }
        }
    }

    /** The study's {@code levels}. */
    public static Levels parse(Setting setting) {
        Levels levels = NONE;
        for (Map.Entry<String, Setting> column : setting.entries().entrySet()) {
            List<String> names = column.getValue().listed().names();
            if (names.isEmpty() || names.contains("")) {
                throw column.getValue()
                        .refuse("it needs labels", "List them with the base first, as in [plain, berry]");
            }
            levels = levels.with(column.getKey(), names);
        }
        return levels;
    }

    /** The levels that {@link #asTable} saved. */
    public static Levels of(Table saved) {
        Map<String, List<String>> byColumn = new LinkedHashMap<>();
        for (int row = 0; row < saved.rows(); row++) {
            byColumn.computeIfAbsent(saved.column("column").text(row), column -> new ArrayList<>())
                    .add(saved.column("label").text(row));
        }
        return new Levels(Collections.unmodifiableMap(byColumn));
    }

    /** A row for each column and label, to save them among an estimator's rows. */
    public Table asTable() {
        List<String> columns = new ArrayList<>();
        List<String> labels = new ArrayList<>();
        byColumn.forEach((column, own) -> {
            columns.addAll(Collections.nCopies(own.size(), column));
            labels.addAll(own);
        });
        return new Table(
                TABLE,
                List.of("column", "label"),
                List.of(Column.Labels.of(columns.stream()), Column.Labels.of(labels.stream())));
    }

    /** Refuses a label in these cells that the column does not have here. */
    public void refuseOthers(String column, Cells cells) {
        List<String> known = of(column);
        for (String label : known.isEmpty() ? List.<String>of() : present(cells)) {
            if (!known.contains(label)) {
                throw cells.table.refuse(
                        Spelling.quote(column) + " has a new label, " + Spelling.quote(label)
                                + ", which an 'online' estimate has no coefficient for",
                        "Give a 'warmup' long enough to meet every label, or use a 'window' in place of 'online'");
            }
        }
    }

    /** A column's labels; none for a column of numbers. */
    public List<String> of(String column) {
        return byColumn.entrySet().stream()
                .filter(entry -> Table.plain(entry.getKey()).equals(Table.plain(column)))
                .map(Map.Entry::getValue)
                .findFirst()
                .orElse(List.of());
    }

    public Levels with(String column, List<String> labels) {
        Map<String, List<String>> changed = new LinkedHashMap<>(byColumn);
        changed.keySet().removeIf(other -> Table.plain(other).equals(Table.plain(column)));
        changed.put(column, List.copyOf(labels));
        return new Levels(Collections.unmodifiableMap(changed));
    }

    /** Labels in sorted order: as numbers if all are, and else by their characters. */
    public static List<String> sorted(Collection<String> labels) {
        boolean numbers = labels.stream().noneMatch(label -> Double.isNaN(Decimals.parse(label)));
        Comparator<String> byText = Comparator.naturalOrder();
        return labels.stream()
                .sorted(numbers ? Comparator.comparingDouble(Decimals::parse).thenComparing(byText) : byText)
                .toList();
    }

    /**
     * The labels that a term's column has in these cells: those declared here first, and then the others in sorted order.
     * There are none for a column of numbers that is not declared.
     */
    public List<String> find(String column, List<Cells> parts) {
        if (of(column).isEmpty() && parts.stream().noneMatch(LabelsOrNumbers::holdsLabels)) {
            return List.of();
        }
        Set<String> found = new LinkedHashSet<>();
        parts.forEach(cells -> found.addAll(present(cells)));
        List<String> declared =
                of(column).stream().map(label -> spelling(label, found)).toList();
        if (moreToCome) {
            // Stand-ins for the labels of later rows, so that these rows can be checked.
            found.addAll(declared);
            found.addAll(found.size() < 2 ? List.of("(a later label)", "(another)") : List.of());
        }
        Table table = parts.get(0).table;
        if (!declared.isEmpty() && !found.contains(declared.get(0))) {
            throw new TooFew(table.refuse(
                    Spelling.quote(column) + " never holds " + Spelling.quote(declared.get(0))
                            + ", which 'levels' makes its base",
                    found.isEmpty() ? "Add rows that do" : Spelling.suggest(declared.get(0), found)));
        }
        if (found.size() < 2 || found.size() > MOST_LABELS) {
            InputException refusal = table.refuse(
                    "the text column " + Spelling.quote(column) + " has " + found.size()
                            + (found.size() == 1 ? " label" : " labels"),
                    "Use one with 2 to " + MOST_LABELS);
            throw found.size() < 2 ? new TooFew(refusal) : refusal;
        }
        return Stream.concat(declared.stream().filter(found::contains), sorted(found).stream())
                .distinct()
                .toList();
    }

    /** A file's 2.0 and TRUE are read as 2 and 1, so a declared label may be found as another spelling of its number. */
    private static String spelling(String label, Set<String> found) {
        return found.contains(label)
                ? label
                : found.stream()
                        .filter(other -> Amounts.parse(other) == Amounts.parse(label))
                        .findFirst()
                        .orElse(label);
    }

    /** The labels in the rows that count, in order of first appearance. An empty cell is none. */
    public static List<String> present(Cells cells) {
        Column column = cells.table.column(cells.column);
        Ids ids = new Ids();
        int[] codes = ids.code(column);
        boolean[] met = new boolean[ids.size()];
        Set<String> labels = new LinkedHashSet<>();
        for (int row = 0; row < codes.length; row++) {
            if (!met[codes[row]] && cells.used.test(row)) {
                met[codes[row]] = true;
                labels.add(column.text(row));
            }
        }
        labels.remove("");
        return List.copyOf(labels);
    }
}
