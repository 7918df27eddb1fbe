package dev.marketloop.ingest;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Observations;
import dev.marketloop.model.TableSchema;
import dev.marketloop.study.EstimatorChoice;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Ids;
import dev.marketloop.table.MissingColumn;
import dev.marketloop.table.RowFault;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes a closed tick's rows into tables, leaving out those that an estimator would refuse. */
final class TickTables {
    /** Each fault costs a check of the whole tick. */
    static final int MOST_FAULTS = 1000;

    private static final Cell ONLY_MARKET = Cell.ofText("1");

    private final Study study;
    private final Precedents precedents;

    /** Each table's columns, which its first accepted rows fix, and whether each has held nothing but numbers. */
    private final Map<String, Map<String, Boolean>> known = new HashMap<>();

    /** The accepted rows of timeless tables, against which every later tick is checked. */
    private final List<SentRow> timeless = new ArrayList<>();

    TickTables(Study study) {
        this.study = study;
        precedents = new Precedents(study);
    }

    /** Empty if no row is left. */
    Optional<Data> accept(String tick, List<SentRow> sent, BiConsumer<SentRow, String> reject) {
        List<SentRow> rows = new ArrayList<>(sent);
        remove(rows, this::newColumn, reject);
        refuseWords(tick, rows, reject);
        Set<List<String>> seen = new HashSet<>();
        for (int faults = 0; !rows.isEmpty(); faults++) {
            Data data = tables(tick, rows);
            InputException fault = clash(tick, data, rows)
                    .or(() -> check(timeless.isEmpty() ? data : after(List.of(), tick, rows)))
                    .orElse(null);
            if (fault instanceof RowFault one && faults < MOST_FAULTS) {
                Set<Integer> lines = spoiled(data, one, seen);
                List<SentRow> before = List.copyOf(rows);
                rows.clear();
                for (int line = 0; line < before.size(); line++) {
                    if (lines.contains(line)) {
                        reject.accept(
                                before.get(line),
                                (line == one.line() ? "" : "it is part of a broken observation: ") + one.reason());
                    } else {
                        rows.add(before.get(line));
                    }
                }
            } else if (fault instanceof RowFault || fault instanceof MissingColumn) {
                String why = fault instanceof MissingColumn missing
                        ? "no row of its tick has the column " + Spelling.quote(missing.column())
                                + ", which the study needs."
                        : "its tick has over " + MOST_FAULTS + " broken rows, so all of it is rejected.";
                remove(rows, row -> why, reject);
            } else {
                // Any other refusal is of the tick as a whole sample, which later ticks may mend.
                precedents.add(tick, data, rows);
                rows.stream()
                        .filter(row -> row.table().presence() == TableSchema.Presence.TIMELESS)
                        .forEach(timeless::add);
                return Optional.of(learn(data, rows));
            }
        }
        return Optional.empty();
    }

    /**
     * The row alone, unless its observation has shown the very same fault before. Then the cause is a row that is missing,
     * such as a firm's offer, and the rest would mislead without it.
     */
    private Set<Integer> spoiled(Data data, RowFault fault, Set<List<String>> seen) {
        Observations observations =
                study.estimators().get(0).estimator().observations().orElse(null);
        Map<Integer, List<String>> keys = new HashMap<>();
        for (Table table : data.tables()) {
            List<String> key = observations == null
                    ? List.of()
                    : study.description().rules(table.name()).observationIn(table);
            List<Column> columns =
                    key.stream().filter(table::has).map(table::column).toList();
            int[] lines = table.source().orElseThrow().lines();
            for (int row = 0; row < lines.length && !key.isEmpty() && columns.size() == key.size(); row++) {
                int at = row;
                keys.put(
                        lines[row],
                        columns.stream().map(column -> column.text(at)).toList());
            }
        }
        List<String> own = keys.get(fault.line());
        return own == null
                        || seen.add(Stream.concat(own.stream(), Stream.of(fault.reason()))
                                .toList())
                ? Set.of(fault.line())
                : keys.keySet().stream()
                        .filter(line -> own.equals(keys.get(line)))
                        .collect(Collectors.toSet());
    }

    private @Nullable String newColumn(SentRow row) {
        Map<String, Boolean> columns = known.get(row.table().name());
        return columns == null
                ? null
                : row.cells().keySet().stream()
                        .filter(key -> !columns.containsKey(key)
                                && !row.cell(key).text().isEmpty())
                        .map(
                                key -> "it has a column " + Spelling.quote(key)
                                        + ", which the table's first tick did not have. Send every column from the start, as null if need be.")
                        .findFirst()
                        .orElse(null);
    }

    /** A word in a column of numbers might pass in this tick alone, as a category, and spoil the column for all ticks. */
    private void refuseWords(String tick, List<SentRow> rows, BiConsumer<SentRow, String> reject) {
        for (TableSchema table : study.description().tables()) {
            known.getOrDefault(table.name(), Map.of()).forEach((column, numeric) -> {
                Predicate<SentRow> wordy =
                        row -> row.table().equals(table) && row.cell(column).isWord();
                if (numeric
                        && !isId(table, column)
                        && rows.stream().anyMatch(wordy)
                        && needed(tick, rows, table, column)) {
                    remove(
                            rows,
                            row -> wordy.test(row)
                                    ? Spelling.quote(column) + " is "
                                            + Spelling.quote(row.cell(column).text())
                                            + ", which is no number. Write a number such as 2 or -1.5."
                                    : null,
                            reject);
                }
            });
        }
    }

    /** Whether the estimators need a column: they do unless they take the tick without it. */
    private boolean needed(String tick, List<SentRow> rows, TableSchema schema, String column) {
        return schema.roles().contains(column)
                || check(new Data(after(List.of(), tick, rows).tables().stream()
                                .map(table -> {
                                    int index = table.name().equals(schema.name())
                                            ? table.names().indexOf(column)
                                            : -1;
                                    return new Table(
                                            table.name(),
                                            without(table.names(), index),
                                            without(table.columns(), index));
                                })
                                .toList()))
                        .isPresent();
    }

    private Optional<InputException> check(Data data) {
        InputException whole = null;
        for (EstimatorChoice choice : study.estimators()) {
            try {
                choice.fitter().check(data);
            } catch (RowFault | MissingColumn e) {
                return Optional.of(e);
            } catch (InputException e) {
                whole = e;
            }
        }
        return Optional.ofNullable(whole);
    }

    /** A row that is sound by itself may still spoil the ticks before it, and so end the estimator. */
    private Optional<InputException> clash(String tick, Data data, List<SentRow> rows) {
        List<SentRow> earlier = precedents.of(data, rows);
        return earlier.isEmpty()
                ? Optional.empty()
                : check(after(earlier, tick, rows)).filter(fault -> fault instanceof RowFault one && one.line() >= 0);
    }

    /** A tick's rows, below the timeless ones and some of earlier ticks. */
    private Data after(List<SentRow> earlier, String tick, List<SentRow> rows) {
        return tables(
                tick,
                Stream.of(timeless, earlier, rows).flatMap(List::stream).toList(),
                timeless.size() + earlier.size());
    }

    private Data tables(String tick, List<SentRow> rows) {
        return tables(tick, rows, 0);
    }

    /** A row's line is its place among the rows, where the {@code earlier} ones of other ticks count below 0. */
    private Data tables(String tick, List<SentRow> rows, int earlier) {
        Cell now = Cell.ofText(tick);
        List<Table> tables = new ArrayList<>();
        for (TableSchema schema : study.description().tables()) {
            int[] lines = IntStream.range(0, rows.size())
                    .filter(line -> rows.get(line).table().equals(schema))
                    .toArray();
            if (lines.length == 0 && schema.presence() == TableSchema.Presence.OPTIONAL) {
                continue;
            }
            List<SentRow> own = Arrays.stream(lines).mapToObj(rows::get).toList();
            Set<String> sent = columns(schema, own);
            Set<String> names = new LinkedHashSet<>(List.of(Table.MARKET, Table.TICK));
            names.addAll(sent);
            List<Column> columns = names.stream()
                    .map(name -> sent.contains(name)
                            ? column(own.stream().map(row -> row.cell(name)).toList(), isId(schema, name))
                            : column(
                                    own.stream()
                                            .map(row -> row.cells()
                                                    .getOrDefault(name, name.equals(Table.TICK) ? now : ONLY_MARKET))
                                            .toList(),
                                    true))
                    .toList();
            tables.add(new Table(
                    schema.name(),
                    List.copyOf(names),
                    columns,
                    new Table.Source(
                            "the stream",
                            Arrays.stream(lines).map(line -> line - earlier).toArray())));
        }
        return new Data(tables);
    }

    private Set<String> columns(TableSchema schema, List<SentRow> rows) {
        Map<String, Boolean> fixed = known.get(schema.name());
        if (fixed != null) {
            return fixed.keySet();
        }
        Stream<String> names = rows.isEmpty()
                ? Stream.concat(schema.ids().stream(), schema.values().stream())
                : rows.stream().flatMap(row -> row.cells().keySet().stream());
        return names.collect(Collectors.toCollection(LinkedHashSet::new));
    }

    /** Notes the columns of the accepted rows, and leaves out the tables that have had none yet. */
    private Data learn(Data data, List<SentRow> rows) {
        for (SentRow row : rows) {
            Map<String, Boolean> columns = known.computeIfAbsent(row.table().name(), name -> {
                Map<String, Boolean> first = new LinkedHashMap<>();
                columns(
                                row.table(),
                                rows.stream()
                                        .filter(other -> other.table().equals(row.table()))
                                        .toList())
                        .forEach(column -> first.put(column, true));
                return first;
            });
            row.cells()
                    .forEach((column, cell) ->
                            columns.computeIfPresent(column, (name, numeric) -> numeric && !cell.isWord()));
        }
        return new Data(data.tables().stream()
                .filter(table -> known.containsKey(table.name()))
                .toList());
    }

    private static boolean isId(TableSchema schema, String column) {
        return column.equals(Table.MARKET) || schema.ids().contains(column);
    }

    private static Column column(List<Cell> cells, boolean id) {
        if (!id && cells.stream().noneMatch(Cell::isWord)) {
            return new Column.Reals(cells.stream().mapToDouble(Cell::number).toArray());
        }
        Ids labels = new Ids();
        return new Column.Labels(
                cells.stream().mapToInt(cell -> labels.code(cell.text())).toArray(), labels.labels());
    }

    private static void remove(
            List<SentRow> rows, Function<SentRow, @Nullable String> reason, BiConsumer<SentRow, String> reject) {
        rows.removeIf(row -> {
            String why = reason.apply(row);
            if (why != null) {
                reject.accept(row, why);
            }
            return why != null;
        });
    }

    private static <T> List<T> without(List<T> items, int index) {
        return IntStream.range(0, items.size())
                .filter(i -> i != index)
                .mapToObj(items::get)
                .toList();
    }
}
