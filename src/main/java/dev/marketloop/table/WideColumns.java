package dev.marketloop.table;

import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/** Turns columns that stand side by side, one for each alternative or firm, into one column of a longer table. */
public final class WideColumns {
    /** A column of the longer table that numbers the rows that it came from. */
    public static final String ORIGIN = "(row)";

    private WideColumns() {}

    /** A table with an {@link #ORIGIN} as it was written: one row for each of those, and no numbering. */
    static Table asWritten(Table table) {
        if (!table.names().contains(ORIGIN)) {
            return table;
        }
        Column origin = table.column(ORIGIN);
        Table firsts = table.select(IntStream.range(0, table.rows())
                .filter(row -> row == 0 || origin.number(row) != origin.number(row - 1))
                .toArray());
        return firsts.with(ORIGIN, Column.Integers.constant(0, firsts.rows()));
    }

    /** For each row of the longer table, the row that it came from. */
    public static int[] origins(int rows, int width) {
        return IntStream.range(0, Math.multiplyExact(rows, width))
                .map(row -> row / width)
                .toArray();
    }

    /** The labels in turn, once for each of the wide table's rows. */
    public static Column cycled(List<String> labels, int rows) {
        return new Column.Labels(
                IntStream.range(0, rows * labels.size())
                        .map(row -> row % labels.size())
                        .toArray(),
                labels);
    }

    /** Each row's cells, one below the other. */
    public static Column interleaved(List<Column> columns) {
        int width = columns.size();
        int rows = columns.get(0).size();
        return stacked(columns, rows * width, row -> row % width * rows + row / width);
    }

    /** For a table that is long already: from each row, the cell of the column that its code names. */
    public static Column picked(List<Column> columns, int[] codes) {
        return stacked(columns, codes.length, row -> codes[row] * codes.length + row);
    }

    private static Column stacked(List<Column> columns, int rows, IntUnaryOperator place) {
        return Stacking.stack(columns.toArray(Column[]::new))
                .select(IntStream.range(0, rows).map(place).toArray());
    }
}
