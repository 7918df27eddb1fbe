package dev.marketloop.table;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import java.util.function.IntPredicate;

/** Refuses a number so far beyond the rest of its column that, in sums of squares, the rest would round to nothing. */
public final class StrayCells {
    /** No column is suspected unless some number passes this. */
    public static final double LARGE = 1e6;

    private static final double GAP = 1e8;

    private StrayCells() {}

    /** The column's numbers, refusing a cell that holds none or a stray one. */
    public static double[] numbers(Table table, String column) {
        return numbers(table, column, row -> true);
    }

    /** The same where only the rows that are {@code used} count. */
    public static double[] numbers(Table table, String column, IntPredicate used) {
        return checked(table, column, table.numbers(column, used), used);
    }

    /** The same for values that have been read. Those that are NaN pass. */
    public static double[] checked(Table table, String column, double[] values) {
        return checked(table, column, values, row -> true);
    }

    private static double[] checked(Table table, String column, double[] values, IntPredicate used) {
        int worst = -1;
        double largest = LARGE;
        for (int row = 0; row < values.length; row++) {
            if (Math.abs(values[row]) > largest && used.test(row)) {
                largest = Math.abs(values[row]);
                worst = row;
            }
        }
        int large = 0;
        int small = 0;
        for (int row = 0; worst >= 0 && row < values.length; row++) {
            double size = Math.abs(values[row]);
            large += size > largest / GAP ? 1 : 0;
            small += size > 0 && size <= largest / GAP ? 1 : 0;
        }
        if (small > 0 && large <= Math.max(1, small / 10)) {
            throw table.refuse(
                    worst,
                    Spelling.quote(column) + " is too large to compute with: " + Decimals.brief(values[worst])
                            + " dwarfs the rest of its column",
                    "Correct it, or leave it out with 'where'");
        }
        return values;
    }
}
