package dev.marketloop.table;

import dev.marketloop.input.Decimals;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apiguardian.api.API;

/** One column's values. Any column can be read as text; a cell that is empty or no number reads as NaN. */
@API(status = API.Status.EXPERIMENTAL)
public sealed interface Column {
    int size();

    double number(int row);

    /** The cell as an id or a label; empty when it is missing. */
    String text(int row);

    default boolean missing(int row) {
        return this instanceof Labels ? text(row).isEmpty() : Double.isNaN(number(row));
    }

    Column select(int[] rows);

    /** The pieces, one below the other, in the widest type that any of them has. */
    static Column stack(List<Column> pieces) {
        return pieces.size() == 1 ? pieces.get(0) : Stacking.stack(pieces.toArray(Column[]::new));
    }

    record Integers(int[] values) implements Column {
        public static Integers constant(int value, int size) {
            int[] values = new int[size];
            Arrays.fill(values, value);
            return new Integers(values);
        }

        @Override
        public int size() {
            return values.length;
        }

        @Override
        public double number(int row) {
            return values[row];
        }

        @Override
        public String text(int row) {
            return Integer.toString(values[row]);
        }

        @Override
        public Column select(int[] rows) {
            return new Integers(pick(values, rows));
        }
    }

    record Reals(double[] values) implements Column {
        @Override
        public int size() {
            return values.length;
        }

        @Override
        public double number(int row) {
            return values[row];
        }

        @Override
        public String text(int row) {
            return Double.isNaN(values[row]) ? "" : Decimals.exact(values[row]);
        }

        @Override
        public Column select(int[] rows) {
            double[] picked = new double[rows.length];
            for (int i = 0; i < rows.length; i++) {
                picked[i] = values[rows[i]];
            }
            return new Reals(picked);
        }
    }

    /** Text, each distinct label held once. */
    record Labels(int[] codes, List<String> labels) implements Column {
        public static Labels of(Stream<String> cells) {
            Ids ids = new Ids();
            return new Labels(cells.mapToInt(ids::code).toArray(), ids.labels());
        }

        @Override
        public int size() {
            return codes.length;
        }

        @Override
        public double number(int row) {
            return Decimals.parse(text(row));
        }

        @Override
        public String text(int row) {
            return labels.get(codes[row]);
        }

        @Override
        public Column select(int[] rows) {
            return new Labels(pick(codes, rows), labels);
        }
    }

    private static int[] pick(int[] values, int[] rows) {
        int[] picked = new int[rows.length];
        for (int i = 0; i < rows.length; i++) {
            picked[i] = values[rows[i]];
        }
        return picked;
    }
}
