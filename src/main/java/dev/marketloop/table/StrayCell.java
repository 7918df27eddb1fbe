package dev.marketloop.table;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import java.util.function.IntPredicate;

/** Finds a number so far beyond the rest of its column that, in a sum of squares, it would drown them all. */
public final class StrayCell {
    private static final double FAR = 1e8;

    private StrayCell() {}

    /** The column's numbers, refusing such a cell. */
    public static double[] checked(Table table, String column) {
        return checked(table, column, row -> true);
    }

    /** The same where only the rows that are {@code used} need a number. */
    public static double[] checked(Table table, String column, IntPredicate used) {
        double[] values = table.numbers(column, used);
        int top = -1;
        for (int row = 0; row < values.length; row++) {
            if (Math.abs(values[row]) >= FAR
                    && used.test(row)
                    && (top < 0 || Math.abs(values[row]) > Math.abs(values[top]))) {
                top = row;
            }
        }
        if (top < 0) {
            return values;
        }
        int near = 0;
        int drowned = 0;
        for (double value : values) {
            if (Math.abs(value) * FAR > Math.abs(values[top])) {
                near++;
            } else if (Math.abs(value) > 0) {
                drowned++;
            }
        }
        if (drowned > 10L * near) {
            throw table.refuse(
                    top,
                    Spelling.quote(column) + " is " + Decimals.brief(values[top])
                            + ", over a hundred million times its usual size",
                    "Correct it. If it is a code for a missing value, empty the cell");
        }
        return values;
    }
}
