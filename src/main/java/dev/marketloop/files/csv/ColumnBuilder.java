package dev.marketloop.files.csv;

import dev.marketloop.files.format.Cells;
import dev.marketloop.input.Decimals;
import dev.marketloop.table.Column;
import dev.marketloop.table.Ids;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;

/** Collects one column's cells: as whole numbers, then as real ones, then as text, whichever holds them all. */
final class ColumnBuilder {
    /** What a spreadsheet makes of an id of twelve digits or more. */
    private static final Pattern ROUNDED = Pattern.compile("\\d[.,]\\d{1,5}E\\+(1[1-9]|[2-9]\\d)");

    /** A whole id as programs write it once they hold it as a real number: 7.0 or 1e+05. 7.000 may be 7000. */
    private static final Pattern WHOLE_ID =
            Pattern.compile("-?(0|[1-9]\\d{0,14})[.,](00?|0{4,})|-?\\d([.,]\\d+)?[eE]\\+(0\\d|10)");

    private static final double[] TENS = {
        1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15
    };

    /** The first cell of a column that is written in a certain way, such as with a decimal comma. */
    static final class Mark {
        /** The first row with it, or -1. */
        int row = -1;

        String example = "";
        /** Whether some number can only be read with it as the decimal mark. */
        boolean decimal;

        private void note(int at, String cell) {
            if (row < 0) {
                row = at;
                example = cell;
            }
        }
    }

    final Mark point = new Mark();
    final Mark comma = new Mark();
    final Mark roundedId = new Mark();

    private enum Kind {
        WHOLE,
        REAL,
        TEXT
    }

    private final boolean id;
    private final Ids labels = new Ids();
    private Kind kind = Kind.WHOLE;
    /** The whole numbers, or the labels' codes. */
    private int[] integers = new int[16];

    private double[] reals = new double[0];
    private int size;
    private int words;
    private int truthValues;
    private int missing;
    private boolean unmarked;

    // A cache of the codes of recent short words.
    private long[] recentWords = new long[0];
    private int[] recentCodes = new int[0];

    /** An id column keeps its cells as they are written, so that "1.10" is not "1.1". */
    ColumnBuilder(boolean id) {
        this.id = id;
    }

    /** Whether it is mostly numbers, so that their decimal marks matter. */
    boolean numeric() {
        return !id && 2 * words <= size - missing;
    }

    /** Whether some number other than 0 is written with no mark, as it never is where each has three decimals. */
    boolean hasUnmarkedNumber() {
        return unmarked;
    }

    /** As {@link #add(String)} for a cell that is not empty, without making a string of a plain number or of a short word seen before. */
    void add(char[] letters, int start, int end) {
        if (letters[start] <= '9' && addPlainNumber(letters, start, end)) {
            return;
        }
        if (kind != Kind.TEXT || end - start > Long.BYTES || letters[start] < 'A') {
            add(new String(letters, start, end - start));
            return;
        }
        long word = 0;
        for (int at = start; at < end; at++) {
            if (letters[at] > 0xff) {
                add(new String(letters, start, end - start));
                return;
            }
            word = (word << 8) | letters[at];
        }
        int slot = (int) ((word * 0x9e3779b97f4a7c15L) >>> 56);
        if (recentWords[slot] == word) {
            words++;
            addInteger(recentCodes[slot]);
            return;
        }
        int before = words;
        add(new String(letters, start, end - start));
        if (words > before) {
            recentWords[slot] = word;
            recentCodes[slot] = integers[size - 1];
        }
    }

    void add(String raw) {
        if (Cells.guarded(raw)) {
            addWord(raw.substring(1));
            return;
        }
        String cell = Cells.trim(raw);
        if (Cells.missing(cell)) {
            missing++;
            if (id) {
                addLabel("");
            } else {
                addNumber(Double.NaN);
            }
            return;
        }
        double number = id ? Double.NaN : Cells.number(cell);
        if (!Double.isNaN(number) && !Cells.code(cell)) {
            Mark mark = cell.indexOf(',') >= 0 ? comma : cell.indexOf('.') >= 0 ? point : null;
            unmarked |= mark == null && number != 0;
            if (mark != null && !mark.decimal) {
                mark.decimal = !Cells.ambiguous(cell);
                mark.note(size, cell);
            }
            addNumber(number);
        } else if (!Double.isNaN(number)) {
            addLabel(cell);
        } else if (!id && Cells.truthValue(cell)) {
            truthValues++;
            addLabel(cell);
        } else {
            if (id && cell.charAt(0) <= '9' && WHOLE_ID.matcher(cell).matches() && Cells.number(cell) % 1 == 0) {
                addWholeId((long) Cells.number(cell));
                return;
            }
            if (id && cell.contains("E+") && ROUNDED.matcher(cell).matches()) {
                roundedId.note(size, cell);
            }
            addWord(cell);
        }
    }

    /** A column of only true and false becomes one of 1 and 0. */
    Column build() {
        if (kind == Kind.REAL) {
            reals = Arrays.copyOf(reals, size);
            return new Column.Reals(reals);
        }
        integers = Arrays.copyOf(integers, size);
        if (kind == Kind.WHOLE) {
            return new Column.Integers(integers);
        }
        List<String> texts = labels.labels();
        if (truthValues == 0 || truthValues + missing < size) {
            return new Column.Labels(integers, texts);
        }
        double[] values = texts.stream()
                .mapToDouble(text -> text.isEmpty() ? Double.NaN : text.equalsIgnoreCase("true") ? 1 : 0)
                .toArray();
        return new Column.Reals(
                Arrays.stream(integers).mapToDouble(code -> values[code]).toArray());
    }

    /** Takes a number of up to 15 digits. They and a power of ten are exact, so their quotient is correctly rounded. */
    private boolean addPlainNumber(char[] letters, int start, int end) {
        boolean negative = letters[start] == '-';
        int first = negative ? start + 1 : start;
        int mark = -1;
        long digits = 0;
        for (int at = first; at < end; at++) {
            int digit = letters[at] - '0';
            if (digit >= 0 && digit <= 9) {
                digits = 10 * digits + digit;
            } else if (mark < 0 && (letters[at] == '.' ? point.decimal : letters[at] == ',' && comma.decimal)) {
                mark = at;
            } else {
                return false;
            }
        }
        int count = end - first - (mark < 0 ? 0 : 1);
        if (count == 0 || count > Cells.EXACT_DIGITS || (mark < 0 && letters[first] == '0' && end - start > 1)) {
            return false;
        }
        unmarked |= mark < 0 && digits != 0;
        if (mark >= 0) {
            double number = (double) digits / TENS[end - mark - 1];
            addNumber(negative ? -number : number);
        } else if (kind == Kind.WHOLE && digits <= Integer.MAX_VALUE) {
            addInteger((int) (negative ? -digits : digits));
        } else if (id) {
            addWholeId(negative ? -digits : digits);
        } else {
            addNumber((double) (negative ? -digits : digits));
        }
        return true;
    }

    private void addNumber(double number) {
        if (kind == Kind.TEXT) {
            addLabel(Double.isNaN(number) ? "" : Decimals.exact(number));
            return;
        }
        if (kind == Kind.WHOLE) {
            if (Double.compare(number, (int) number) == 0) {
                addInteger((int) number);
                return;
            }
            reals = Arrays.stream(integers).asDoubleStream().toArray();
            integers = new int[0];
            kind = Kind.REAL;
        }
        if (size == reals.length) {
            reals = Arrays.copyOf(reals, longer());
        }
        reals[size++] = number;
    }

    private void addWholeId(long number) {
        if (kind == Kind.WHOLE && number == (int) number) {
            addInteger((int) number);
        } else {
            becomeText();
            addInteger(labels.code(number));
        }
    }

    private void addWord(String word) {
        words++;
        addLabel(word);
    }

    private void addLabel(String label) {
        becomeText();
        addInteger(labels.code(label));
    }

    private void addInteger(int value) {
        if (size == integers.length) {
            integers = Arrays.copyOf(integers, longer());
        }
        integers[size++] = value;
    }

    private int longer() {
        return (int) Math.min(Integer.MAX_VALUE, 2L * size + 16);
    }

    private void becomeText() {
        if (kind != Kind.TEXT) {
            integers = labels.code(build());
            reals = new double[0];
            recentWords = new long[256];
            recentCodes = new int[256];
            kind = Kind.TEXT;
        }
    }
}
