package dev.marketloop.files;

import dev.marketloop.table.Column;
import dev.marketloop.table.Ids;
import java.util.Arrays;
import java.util.regex.Pattern;

/** Collects one column's cells, as numbers for as long as every cell is one or is missing. */
final class ColumnBuilder {
    /** 1,234 and 1.234 may each be a thousand and more, or just over one. */
    private static final Pattern AMBIGUOUS = Pattern.compile("[-+]?[1-9]\\d{0,2}[.,]\\d{3}");

    /** How a column has used a point or a comma in its numbers. */
    static final class Mark {
        /** The first row with it, or -1. */
        int row = -1;

        String example = "";
        /** Whether some number can only be read with it as the decimal mark. */
        boolean decimal;
    }

    final Mark point = new Mark();
    final Mark comma = new Mark();

    private final Ids labels = new Ids();
    private double[] numbers = new double[64];
    private int[] codes = new int[64];
    private boolean text;
    private int size;

    /** An id column is text from the start, so that "01" stays "01". */
    ColumnBuilder(boolean id) {
        text = id;
    }

    boolean numeric() {
        return !text;
    }

    void add(String raw) {
        boolean guarded = Cells.guarded(raw);
        String cell = Cells.name(raw);
        if (!guarded && Cells.missing(cell)) {
            cell = "";
        }
        double number = text || guarded || Cells.code(cell) ? Double.NaN : Cells.number(cell);
        if (!text && Double.isNaN(number) && !cell.isEmpty()) {
            codes = labels.code(build());
            text = true;
        }
        if (text) {
            codes = size < codes.length ? codes : Arrays.copyOf(codes, 2 * size + 1);
            codes[size++] = labels.code(cell);
            return;
        }
        Mark mark = cell.indexOf(',') >= 0 ? comma : cell.indexOf('.') >= 0 ? point : null;
        if (mark != null && !mark.decimal) {
            mark.decimal = !AMBIGUOUS.matcher(cell).matches();
            if (mark.row < 0) {
                mark.row = size;
                mark.example = cell;
            }
        }
        numbers = size < numbers.length ? numbers : Arrays.copyOf(numbers, 2 * size);
        numbers[size++] = number;
    }

    Column build() {
        return text
                ? new Column.Labels(Arrays.copyOf(codes, size), labels.labels())
                : new Column.Reals(Arrays.copyOf(numbers, size));
    }
}
