package dev.marketloop.cli.render;

import dev.marketloop.input.Decimals;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.AnswerTable;
import dev.marketloop.study.Json;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** An answer's tables as lines of text. */
final class AnswerText {
    private static final int MOST_ROWS = 40;
    private static final String ELSEWHERE = "in --json and in the report";

    private AnswerText() {}

    /** Each table after an empty line. Tables of details are only named. */
    static List<String> lines(List<AnswerTable> tables, int width) {
        List<String> lines = new ArrayList<>();
        for (AnswerTable table : tables) {
            if (!table.detail()) {
                lines.add("");
                lines.addAll(lines(table, width));
            }
        }
        TextGrid details = new TextGrid();
        tables.stream()
                .filter(AnswerTable::detail)
                .forEach(table -> details.add(table.title() + ": " + ELSEWHERE + "."));
        if (!details.rows().isEmpty()) {
            lines.add("");
            lines.addAll(details.lines());
        }
        return lines;
    }

    private static List<String> lines(AnswerTable table, int width) {
        TextGrid grid = new TextGrid();
        if (!table.title().isEmpty()) {
            grid.add(table.title());
        }
        List<List<String>> body = switch (table.layout()) {
            case ROWS -> rows(table, grid);
            case TRANSPOSED -> transposed(table, grid);
            case MATRIX -> matrix(table, grid);
        };
        body.stream().limit(MOST_ROWS).forEach(grid::add);
        if (body.size() > MOST_ROWS) {
            grid.add("All " + body.size() + " rows are " + ELSEWHERE + ".");
        }
        return NarrowGrid.lines(grid, width);
    }

    /** Each layout adds its heading to the grid, and returns the rows below it. */
    private static List<List<String>> rows(AnswerTable table, TextGrid grid) {
        grid.add(row(labels(table.keys()), table.columns(), AnswerTable.Column::label));
        if (table.columns().stream().anyMatch(column -> !column.unit().isEmpty())) {
            grid.add(row("", table.columns(), column -> unit(column).strip()));
        }
        return IntStream.range(0, table.rows())
                .mapToObj(i -> row(
                        name(table.keys(), i),
                        table.columns(),
                        column -> cell(column.cells().get(i))))
                .toList();
    }

    private static List<List<String>> transposed(AnswerTable table, TextGrid grid) {
        if (!table.keys().isEmpty()) {
            grid.add(row("", IntStream.range(0, table.rows()).boxed().toList(), i -> name(table.keys(), i)));
        }
        return table.columns().stream()
                .map(column -> row(column.label() + unit(column), column.cells(), AnswerText::cell))
                .toList();
    }

    private static List<List<String>> matrix(AnswerTable table, TextGrid grid) {
        List<AnswerTable.Key> down = table.keys().subList(0, table.keys().size() - 1);
        AnswerTable.Key across = table.keys().get(down.size());
        AnswerTable.Column column = table.columns().get(0);
        List<Value> heads = across.values().stream().distinct().toList();
        Map<String, Map<Value, String>> cells = new LinkedHashMap<>();
        for (int i = 0; i < table.rows(); i++) {
            cells.computeIfAbsent(name(down, i), unused -> new LinkedHashMap<>())
                    .put(across.values().get(i), cell(column.cells().get(i)));
        }
        grid.add("Rows: " + labels(down) + ". Columns: " + across.label() + ". Cells: " + column.label() + unit(column)
                + ".");
        grid.add(row("", heads, AnswerText::text));
        return cells.entrySet().stream()
                .map(row -> row(row.getKey(), heads, head -> row.getValue().getOrDefault(head, "-")))
                .toList();
    }

    private static <T> List<String> row(String first, List<T> rest, Function<T, String> text) {
        return Stream.concat(Stream.of(first), rest.stream().map(text)).toList();
    }

    private static String labels(List<AnswerTable.Key> keys) {
        return keys.stream().map(AnswerTable.Key::label).collect(Collectors.joining(", "));
    }

    private static String name(List<AnswerTable.Key> keys, int row) {
        return keys.stream().map(key -> text(key.values().get(row))).collect(Collectors.joining(", "));
    }

    private static String unit(AnswerTable.Column column) {
        return column.unit().isEmpty() ? "" : " (" + column.unit() + ")";
    }

    static String text(Value value) {
        if (value instanceof Value.Real real) {
            return Decimals.rounded(real.value(), 5);
        }
        return value instanceof Value.Text text ? text.value() : Json.line(value);
    }

    static String cell(AnswerTable.Cell cell) {
        double low = cell.lower();
        double high = cell.upper();
        if (!(cell.value() instanceof Value.Real real) || Double.isNaN(low) || Double.isNaN(high)) {
            return text(cell.value());
        }
        boolean range = Double.isNaN(real.value());
        if (low == high && (range || low == real.value())) {
            return Decimals.rounded(low, 5);
        }
        double precision = TextGrid.precision(range ? (low + high) / 2 : real.value(), (high - low) / 2);
        return (range ? "" : TextGrid.against(real.value(), precision) + " ")
                + SetText.pair(low, high, precision, ", ", UnaryOperator.identity());
    }
}
