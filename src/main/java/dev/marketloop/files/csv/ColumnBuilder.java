package dev.marketloop.files.csv;

import com.fasterxml.jackson.core.io.NumberInput;
import dev.marketloop.files.format.Cells;
import dev.marketloop.input.Decimals;
import dev.marketloop.table.Column;
import dev.marketloop.table.Ids;
import java.util.Arrays;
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

    private static final int MOST_DIGITS = 40;

    private enum Kind {
        WHOLE,
        REAL,
        TEXT
    }

    private final boolean id;
    private final ParsedColumn.Spellings seen = new ParsedColumn.Spellings();
    private final Ids labels = new Ids();
    private Kind kind = Kind.WHOLE;
    /** The whole numbers, or the labels' codes. */
    private int[] integers;

    private double[] reals = new double[0];
    private int size;

    // A cache of the codes of recent short words.
    private long[] recentWords = new long[0];
    private int[] recentCodes = new int[0];
    private char[] lastWord = {};
    private int lastCode;

    /** An id column keeps its cells as they are written, so that "1.10" is not "1.1". {@code rows} is a guess. */
    ColumnBuilder(boolean id, int rows) {
        this.id = id;
        integers = new int[rows];
    }

    /** As {@link #add(String)} for a cell that is not empty, without making a string of a plain number or of a short word seen before. */
    void add(char[] letters, int start, int end) {
        if (letters[start] <= '9' && addPlainNumber(letters, start, end)) {
            return;
        }
        if (kind != Kind.TEXT) {
            add(new String(letters, start, end - start));
            return;
        }
        if (end - start > Long.BYTES || letters[start] < 'A') {
            addLongWord(letters, start, end);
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
            seen.words++;
            addInteger(recentCodes[slot]);
            return;
        }
        int before = seen.words;
        add(new String(letters, start, end - start));
        if (seen.words > before) {
            recentWords[slot] = word;
            recentCodes[slot] = integers[size - 1];
        }
    }

    /** Ids and timestamps come in runs. */
    private void addLongWord(char[] letters, int start, int end) {
        if (Arrays.equals(letters, start, end, lastWord, 0, lastWord.length)) {
            seen.words++;
            addInteger(lastCode);
            return;
        }
        int before = seen.words;
        add(new String(letters, start, end - start));
        if (seen.words > before) {
            lastWord = Arrays.copyOfRange(letters, start, end);
            lastCode = integers[size - 1];
        }
    }

    void add(String raw) {
        if (Cells.guarded(raw)) {
            addWord(raw.substring(1));
            return;
        }
        String cell = Cells.trim(raw);
        if (Cells.missing(cell)) {
            seen.missing++;
            if (id) {
                addLabel("");
            } else {
                addNumber(Double.NaN);
            }
            return;
        }
        double number = id ? Double.NaN : Cells.number(cell);
        if (!Double.isNaN(number) && !Cells.code(cell)) {
            ParsedColumn.Mark mark = cell.indexOf(',') >= 0 ? seen.comma : cell.indexOf('.') >= 0 ? seen.point : null;
            seen.unmarked |= mark == null && number != 0;
            if (mark != null && !mark.decimal) {
                mark.decimal = !Cells.ambiguous(cell);
                mark.note(size, cell);
            }
            addNumber(number);
        } else if (!Double.isNaN(number)) {
            addLabel(cell);
        } else if (!id && Cells.truthValue(cell)) {
            seen.truthValues++;
            addLabel(cell);
        } else {
            if (id && cell.charAt(0) <= '9' && WHOLE_ID.matcher(cell).matches() && Cells.number(cell) % 1 == 0) {
                addWholeId((long) Cells.number(cell));
                return;
            }
            if (id && cell.contains("E+") && ROUNDED.matcher(cell).matches()) {
                seen.roundedId.note(size, cell);
            }
            addWord(cell);
        }
    }

    ParsedColumn build() {
        return new ParsedColumn(cells(), seen);
    }

    private Column cells() {
        return switch (kind) {
            case WHOLE -> new Column.Integers(Arrays.copyOf(integers, size));
            case REAL -> new Column.Reals(Arrays.copyOf(reals, size));
            case TEXT -> new Column.Labels(Arrays.copyOf(integers, size), labels.labels());
        };
    }

    /** Takes a number with no exponent. Up to 15 digits and a power of ten are exact, so their quotient is correctly rounded. */
    private boolean addPlainNumber(char[] letters, int start, int end) {
        // Signs come at random, so a branch on one would be mispredicted half the time.
        int minus = ((letters[start] ^ '-') - 1) >>> 31;
        int sign = 1 - 2 * minus;
        int first = start + minus;
        int mark = -1;
        long digits = 0;
        for (int at = first; at < end; at++) {
            char digit = (char) (letters[at] - '0');
            if (digit <= 9) {
                digits = 10 * digits + digit;
            } else if (mark < 0) {
                mark = at;
            } else {
                return false;
            }
        }
        int count = end - first - (mark < 0 ? 0 : 1);
        if (count > Cells.EXACT_DIGITS
                && count <= MOST_DIGITS
                && mark >= 0
                && letters[mark] == '.'
                && seen.point.decimal) {
            // pandas and R write all 17 digits.
            addNumber(NumberInput.parseDouble(letters, start, end - start, true));
            return true;
        }
        if (count == 0 || count > Cells.EXACT_DIGITS) {
            return false;
        }
        if (mark >= 0) {
            if (!(letters[mark] == '.' ? seen.point.decimal : letters[mark] == ',' && seen.comma.decimal)) {
                return false;
            }
            addNumber(sign * ((double) digits / TENS[end - mark - 1]));
            return true;
        }
        if (end - start > 1 && letters[first] == '0') {
            return false;
        }
        seen.unmarked |= !seen.unmarked && digits != 0;
        if (kind == Kind.WHOLE && digits <= Integer.MAX_VALUE) {
            addInteger(sign * (int) digits);
        } else if (id) {
            addWholeId(sign * digits);
        } else {
            addNumber((double) (sign * digits));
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
            reals = new double[integers.length];
            for (int row = 0; row < size; row++) {
                reals[row] = integers[row];
            }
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
        seen.words++;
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
            integers = labels.code(cells());
            reals = new double[0];
            recentWords = new long[256];
            recentCodes = new int[256];
            kind = Kind.TEXT;
        }
    }
}
