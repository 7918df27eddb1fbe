package dev.marketloop.table;

import java.util.ArrayList;
import java.util.List;

/** Puts tables with the same columns one below the other. A column takes the widest type that it has in any of them. */
final class Stacking {
    private Stacking() {}

    static Table stack(List<Table> parts) {
        Table first = parts.get(0);
        if (parts.size() == 1) {
            return first;
        }
        for (Table part : parts) {
            if (!part.names().equals(first.names())) {
                throw new IllegalArgumentException("the parts of " + first.name() + " have different columns");
            }
        }
        List<Column> stacked = new ArrayList<>();
        for (int k = 0; k < first.names().size(); k++) {
            int index = k;
            stacked.add(
                    stack(parts.stream().map(part -> part.columns().get(index)).toArray(Column[]::new)));
        }
        return new Table(first.name(), first.names(), stacked);
    }

    static Column stack(Column[] pieces) {
        boolean whole = true;
        boolean text = false;
        int rows = 0;
        for (Column piece : pieces) {
            whole &= piece instanceof Column.Integers;
            text |= piece instanceof Column.Labels;
            rows = Math.addExact(rows, piece.size());
        }
        Ids ids = new Ids();
        int[] integers = new int[whole || text ? rows : 0];
        double[] reals = new double[whole || text ? 0 : rows];
        int at = 0;
        for (Column piece : pieces) {
            if (whole || text) {
                System.arraycopy(
                        whole ? ((Column.Integers) piece).values() : ids.code(piece), 0, integers, at, piece.size());
            } else if (piece instanceof Column.Reals own) {
                System.arraycopy(own.values(), 0, reals, at, piece.size());
            } else {
                for (int row = 0; row < piece.size(); row++) {
                    reals[at + row] = piece.number(row);
                }
            }
            at += piece.size();
        }
        return whole
                ? new Column.Integers(integers)
                : text ? new Column.Labels(integers, ids.labels()) : new Column.Reals(reals);
    }
}
