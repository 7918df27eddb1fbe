package dev.marketloop.models.choice.data;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.function.IntPredicate;

/** One of the things that a regressor multiplies together, by row of the table. */
public sealed interface Factor {
    Factor ONE = new One();

    double at(int row);

    /** Multiplies each {@code product[i]} by the value at {@code rows[from + i]}. Each kind has its own loop, for speed. */
    void multiply(double[] product, int[] rows, int from);

    /** The same for a product of this alone. */
    void read(double[] into, int[] rows, int from);

    /** The greatest absolute value. */
    double largest();

    /** A column's numbers, which are copied only if they must be. The {@code needed} rows must have one, and others count as 0. */
    static Factor of(Table table, String name, IntPredicate needed) {
        Column column = table.column(name);
        if (column instanceof Column.Integers whole) {
            return new Whole(whole.values());
        }
        if (column instanceof Column.Reals reals) {
            Real given = new Real(reals.values());
            if (Double.isFinite(given.largest())) {
                return given;
            }
        }
        double[] values = table.numbers(name, needed);
        Arrays.setAll(values, row -> Double.isFinite(values[row]) ? values[row] : 0);
        return new Real(values);
    }

    record One() implements Factor {
        @Override
        public double largest() {
            return 1;
        }

        @Override
        public double at(int row) {
            return 1;
        }

        @Override
        public void multiply(double[] product, int[] rows, int from) {}

        @Override
        public void read(double[] into, int[] rows, int from) {
            Arrays.fill(into, 1);
        }
    }

    record Real(double[] values, double largest) implements Factor {
        public Real(double[] values) {
            this(values, Matrices.largest(values));
        }

        @Override
        public void read(double[] into, int[] rows, int from) {
            for (int i = 0; i < into.length; i++) {
                into[i] = values[rows[from + i]];
            }
        }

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
        public double largest() {
            int least = 0;
            int most = 0;
            for (int value : values) {
                least = Math.min(least, value);
                most = Math.max(most, value);
            }
            return Math.max(most, -(double) least);
        }

        @Override
        public void read(double[] into, int[] rows, int from) {
            for (int i = 0; i < into.length; i++) {
                into[i] = values[rows[from + i]];
            }
        }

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
        public double largest() {
            return 1;
        }

        @Override
        public double at(int row) {
            return codes[row] == level ? 1 : 0;
        }

        @Override
        public void read(double[] into, int[] rows, int from) {
            for (int i = 0; i < into.length; i++) {
                into[i] = at(rows[from + i]);
            }
        }

        @Override
        public void multiply(double[] product, int[] rows, int from) {
            for (int i = 0; i < product.length; i++) {
                product[i] = codes[rows[from + i]] == level ? product[i] : 0;
            }
        }
    }
}
