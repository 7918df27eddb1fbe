package dev.marketloop.models.panel.data;

import dev.marketloop.formula.Levels;
import dev.marketloop.input.Decimals;
import dev.marketloop.table.Column;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Keys;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A table's rows gathered by cell. Files mostly have a cell's rows together, so only the first of each such run is looked up.
 *
 * @param starts where each cell's rows begin, and then their number
 * @param rows the rows in that order; empty if that is their own
 */
record CellOrder(int[] starts, int[] rows) {
    static CellOrder of(Table table, List<String> key) {
        int size = table.rows();
        List<Column> columns = key.stream().map(table::column).toList();
        if (key.isEmpty() || size == 0) {
            return new CellOrder(size == 0 ? new int[1] : new int[] {0, size}, new int[0]);
        }
        BitSet changes = new BitSet(size);
        changes.set(0);
        columns.forEach(column -> markChanges(column, changes));
        int[] heads = changes.stream().toArray();
        Groups runs = new Keys()
                .groups(new Table(table.name(), key, columns, table.source().orElse(null)).select(heads), key);
        if (runs.count() == heads.length) {
            int[] starts = Arrays.copyOf(heads, heads.length + 1);
            starts[heads.length] = size;
            return new CellOrder(starts, new int[0]);
        }
        int[] starts = new int[runs.count() + 1];
        int[] rows = new int[size];
        for (int cell = 0, at = 0; cell < runs.count(); cell++) {
            for (int i = 0; i < runs.size(cell); i++) {
                int run = runs.row(cell, i);
                for (int row = heads[run]; row < (run + 1 < heads.length ? heads[run + 1] : size); row++) {
                    rows[at++] = row;
                }
            }
            starts[cell + 1] = at;
        }
        return new CellOrder(starts, rows);
    }

    /** With each cell's rows in order of these periods, if they are numbers, so that its halves do not depend on the order of the file. */
    CellOrder inTime(Column periods) {
        Ids labels = new Ids();
        int[] codes = labels.code(periods);
        List<String> sorted = Levels.sorted(labels.labels());
        if (sorted.stream().anyMatch(label -> Double.isNaN(Decimals.parse(label)))) {
            return this;
        }
        long[] ranks = new long[sorted.size()];
        IntStream.range(0, ranks.length).forEach(rank -> ranks[labels.find(sorted.get(rank))] = rank);
        int[] ordered = rows;
        for (int cell = 0; ranks.length > 1 && cell + 1 < starts.length; cell++) {
            boolean rising = true;
            for (int at = starts[cell] + 1; rising && at < starts[cell + 1]; at++) {
                rising = ranks[codes[row(at - 1)]] <= ranks[codes[row(at)]];
            }
            if (!rising) {
                long[] keys = IntStream.range(starts[cell], starts[cell + 1])
                        .map(this::row)
                        .mapToLong(row -> ranks[codes[row]] << Integer.SIZE | row)
                        .sorted()
                        .toArray();
                ordered = ordered.length == 0 ? IntStream.range(0, codes.length).toArray() : ordered;
                for (int i = 0; i < keys.length; i++) {
                    ordered[starts[cell] + i] = (int) keys[i];
                }
            }
        }
        return new CellOrder(starts, ordered);
    }

    private int row(int at) {
        return rows.length == 0 ? at : rows[at];
    }

    private static void markChanges(Column column, BitSet changes) {
        int[] codes = column instanceof Column.Integers whole
                ? whole.values()
                : column instanceof Column.Labels labels ? labels.codes() : new int[0];
        for (int row = 1; row < codes.length; row++) {
            if (codes[row] != codes[row - 1]) {
                changes.set(row);
            }
        }
        for (int row = 1; codes.length == 0 && row < column.size(); row++) {
            if (column.number(row) != column.number(row - 1)) {
                changes.set(row);
            }
        }
    }
}
