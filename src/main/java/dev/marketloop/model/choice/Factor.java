package dev.marketloop.model.choice;

import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.function.IntPredicate;

/** One of the things that a regressor multiplies together, by row of the table. */
sealed interface Factor {
    Factor ONE = new One();

    double at(int row);

    /** Multiplies each {@code product[i]} by the value at {@code rows[from + i]}. Each kind has its own loop, for speed. */
    void multiply(double[] product, int[] rows, int from);

    /** A column's numbers, which are copied only if they are held as text. The rows that are used must have one. */
    static Factor of(Table table, String name, IntPredicate used) {
        table.checkNumbers(name, used);
        Column column = table.column(name);
        return column instanceof Column.Integers whole
                ? new Whole(whole.values())
                : new Real(column instanceof Column.Reals reals ? reals.values() : table.numbers(name, used));
    }

    record One() implements Factor {
        @Override
        public double at(int row) {
            return 1;
        }

        @Override
        public void multiply(double[] product, int[] rows, int from) {}
    }

    record Real(double[] values) implements Factor {
        @Override
        public double at(int row) {
            return values[row];
        }

        @Override
        public void multiply(double[] product, int[] rows, int from) {
            for (int i = 0; i < product.length; i++) {
                product[i] *= values[rows[from + i]];
            }
        }
    }

    record Whole(int[] values) implements Factor {
        @Override
        public double at(int row) {
            return values[row];
        }

        @Override
        public void multiply(double[] product, int[] rows, int from) {
            for (int i = 0; i < product.length; i++) {
                product[i] *= values[rows[from + i]];
            }
        }
    }

    /** 1 where the code is this level, and 0 elsewhere. */
    record Dummy(int[] codes, int level) implements Factor {
        @Override
        public double at(int row) {
            return codes[row] == level ? 1 : 0;
        }

        @Override
        public void multiply(double[] product, int[] rows, int from) {
            for (int i = 0; i < product.length; i++) {
                product[i] = codes[rows[from + i]] == level ? product[i] : 0;
            }
        }
    }
}
