package dev.marketloop.files.format;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Column;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.math.BigDecimal;
import java.nio.DoubleBuffer;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Collects a column whose cells have types. */
public final class TypedColumn {
    private static final long LARGEST_EXACT = 1L << 53;

    private final Ids labels = new Ids();
    private final boolean id;
    private boolean tooLong;
    private double[] numbers = new double[16];
    /** Each text cell's label plus one, or else 0. */
    private int[] codes = {};

    private int size;

    public TypedColumn(boolean id) {
        this.id = id;
    }

    public int size() {
        return size;
    }

    /** Makes room for this many cells in all. */
    public void reserve(int cells) {
        numbers = cells <= numbers.length ? numbers : Arrays.copyOf(numbers, Math.max(cells, size + size / 2));
    }

    public void addAll(DoubleBuffer cells) {
        int count = cells.remaining();
        reserve(size + count);
        cells.get(numbers, size, count);
        size += count;
    }

    /** Adds a cell of another column, or of this one. */
    public void add(TypedColumn from, int row) {
        int code = from.code(row);
        if (code < 0) {
            add(from.numbers[row]);
        } else {
            addLabel(from == this ? code : labels.code(from.labels.labels().get(code)));
        }
    }

    /** NaN is missing. */
    public void add(double number) {
        numbers = size < numbers.length ? numbers : Arrays.copyOf(numbers, 2 * size);
        numbers[size++] = number;
    }

    /** A number with too many digits for a double keeps them as text, for it may be an id. */
    public void addWhole(long number) {
        if (number > -LARGEST_EXACT / 16 && number < LARGEST_EXACT / 16) {
            add((double) number);
        } else {
            tooLong = true;
            add(Long.toString(number));
        }
    }

    public void add(BigDecimal number) {
        BigDecimal bare = number.stripTrailingZeros();
        int digits = bare.precision() - bare.scale();
        if (bare.scale() <= 0 && digits >= 15 && digits <= 40) {
            tooLong = true;
            add(bare.toPlainString());
        } else {
            add(Double.parseDouble(bare.toString()));
        }
    }

    /** Midnight is left off, so that a date is spelt alike however it was stored. */
    public void add(LocalDateTime time) {
        add(
                time.toLocalTime().equals(LocalTime.MIDNIGHT)
                        ? time.toLocalDate().toString()
                        : DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(time).replace('T', ' '));
    }

    public void add(String text) {
        if (text.isEmpty()) {
            add(Double.NaN);
        } else {
            addLabel(labels.code(text));
        }
    }

    private void addLabel(int code) {
        add(Double.NaN);
        codes = size <= codes.length ? codes : Arrays.copyOf(codes, numbers.length);
        codes[size - 1] = code + 1;
    }

    /** For a workbook, where a number is often stored as text. Such cells become numbers if the whole column agrees. */
    public Column buildWithTextAsNumbers() {
        double[] parsed = id || tooLong ? null : parsed();
        if (parsed == null) {
            return build();
        }
        double[] values = new double[size];
        Arrays.setAll(values, row -> code(row) < 0 ? numbers[row] : parsed[code(row)]);
        return new Column.Reals(values);
    }

    /** Text stays text, so that 01 is not 1. Text that spells a number still serves where one is needed. */
    public Column build() {
        if (labels.size() == 0 && !id) {
            return new Column.Reals(size == numbers.length ? numbers : Arrays.copyOf(numbers, size));
        }
        int[] cells = new int[size];
        int whole = 0;
        for (; labels.size() == 0 && whole < size && numbers[whole] == (int) numbers[whole]; whole++) {
            cells[whole] = (int) numbers[whole];
        }
        if (labels.size() == 0 && whole == size) {
            return new Column.Integers(cells);
        }
        Ids all = new Ids();
        int[] recoded = new int[labels.size()];
        Arrays.fill(recoded, -1);
        for (int row = 0; row < size; row++) {
            int code = code(row);
            double number = numbers[row];
            if (code >= 0 && recoded[code] < 0) {
                recoded[code] = all.code(labels.labels().get(code));
            }
            cells[row] = code >= 0
                    ? recoded[code]
                    : row > 0 && number == numbers[row - 1]
                            ? cells[row - 1]
                            : all.code(Double.isNaN(number) ? "" : Decimals.exact(number));
        }
        return new Column.Labels(cells, all.labels());
    }

    /**
     * Refuses text such as 1.234 in a column of numbers where nothing shows that mark to be decimal. Unless {@code always},
     * it is in doubt only beside a number with no mark.
     */
    public void checkMarks(Table table, String name, boolean always) {
        List<String> texts = labels.labels();
        if (id || texts.stream().anyMatch(text -> Double.isNaN(Cells.number(text)))) {
            return;
        }
        List<String> marked = texts.stream()
                .filter(text -> text.contains(".") || text.contains(","))
                .toList();
        if (!marked.isEmpty()
                && marked.stream().allMatch(Cells::ambiguous)
                && (always || marked.size() < texts.size())) {
            int code = labels.find(marked.get(0));
            throw table.refuse(
                    IntStream.range(0, size)
                            .filter(row -> code(row) == code)
                            .findFirst()
                            .orElseThrow(),
                    Spelling.quote(name)
                            + " is a number stored as text, and its column does not show whether the mark is for"
                            + " decimals or thousands",
                    "Convert the column to numbers");
        }
    }

    /** Each label's number, or null if one has none or is a code such as 01. */
    private double @Nullable [] parsed() {
        List<String> texts = labels.labels();
        boolean commas = texts.stream().anyMatch(text -> text.contains(",") && !Cells.ambiguous(text))
                && texts.stream().noneMatch(text -> text.contains("."));
        double[] values = new double[texts.size()];
        for (int k = 0; k < values.length; k++) {
            String text = texts.get(k).strip().replace('\u2212', '-');
            values[k] = Decimals.parse(commas ? text.replace(',', '.') : text);
            if (Cells.code(text) || (Double.isNaN(values[k]) && !(Cells.missing(text) && values.length > 1))) {
                return null;
            }
        }
        return values;
    }

    private int code(int row) {
        return row < codes.length ? codes[row] - 1 : -1;
    }
}
