package dev.marketloop.files.csv;

import de.siegmar.fastcsv.reader.CsvCallbackHandler;
import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.FieldMismatchStrategy;
import de.siegmar.fastcsv.reader.RecordType;
import dev.marketloop.files.format.FileKind;
import dev.marketloop.input.InputException;
import java.io.Reader;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Takes each row's cells from FastCSV: as text at first, and then straight into the columns, so that a number needs no
 * string. Empty rows are passed over.
 */
final class TextRow extends CsvCallbackHandler<TextRow> {
    static final int MOST_LETTERS = 1 << 20;

    private final String file;
    private final char separator;
    private final boolean padded;

    private final List<String> texts = new ArrayList<>();
    private ColumnBuilder @Nullable [] columns;

    private int letters;
    private int size;
    private int filled;
    private long line;
    private boolean quotedFirst;

    /** A space as the separator stands for any run of spaces. {@code padded} allows spaces around quotes. */
    TextRow(String file, char separator, boolean padded) {
        this.file = file;
        this.separator = separator;
        this.padded = padded;
    }

    /** Fills this with each row in turn, below the lines that are {@code skipped}. The caller checks the count of cells. */
    Iterator<TextRow> rows(Reader text, int skipped) {
        CsvReader<TextRow> rows = CsvReader.builder()
                .fieldSeparator(separator)
                .trimWhitespacesAroundQuotes(padded)
                .allowUnclosedQuote(false)
                .extraFieldStrategy(FieldMismatchStrategy.IGNORE)
                .missingFieldStrategy(FieldMismatchStrategy.IGNORE)
                .maxBufferSize(MOST_LETTERS)
                .build(this, text);
        rows.skipLines(skipped);
        return rows.iterator();
    }

    int size() {
        return size;
    }

    /** The number of cells up to the last that is not empty. */
    int filled() {
        return filled;
    }

    /** The line on which the row starts. */
    int line() {
        return (int) line;
    }

    boolean quotedFirst() {
        return quotedFirst;
    }

    int letters() {
        return letters;
    }

    List<String> texts() {
        return List.copyOf(texts);
    }

    /** From the next row on, the cells go to these columns. Any cells beyond them are only counted. */
    void fill(ColumnBuilder[] builders) {
        columns = builders;
    }

    InputException refuse(String cause, String remedy) {
        return new InputException(file + ", line " + line, cause, remedy);
    }

    /** The library's complaint about this row, with a remedy. */
    InputException refuse(CsvParseException fault) {
        checkLimits(fault);
        return refuse(
                String.valueOf(fault.getMessage()).startsWith("Unclosed")
                        ? "a quote is never closed"
                        : "a quoted cell goes on after its closing quote",
                "Put a quote at each end of the cell, and write any quote inside it twice");
    }

    /** Throws any fault except one of quoting. The library wraps exceptions that its callbacks throw. */
    void checkLimits(CsvParseException fault) {
        if (fault.getCause() instanceof InputException own) {
            throw own;
        }
        if (fault.getCause() instanceof OutOfMemoryError full) {
            throw full;
        }
        if (String.valueOf(fault.getMessage()).contains("buffer size")) {
            throw tooLong();
        }
    }

    private InputException tooLong() {
        return size == FileKind.MOST_COLUMNS
                ? refuse("a table has at most 10,000 columns", "Keep only the columns that the study uses")
                : refuse(
                        "a line is at most 1 MiB, and this one is longer or has a quote that is never closed",
                        "Give a table with one row on each line, and close every quote");
    }

    @Override
    protected void beginRecord(long startingLine) {
        line = startingLine;
        size = 0;
        filled = 0;
        letters = 0;
        texts.clear();
        if (line > Integer.MAX_VALUE) {
            throw refuse("the file has over 2 billion lines", "Use a part of it");
        }
    }

    @Override
    protected void addField(char[] buffer, int offset, int length, boolean quoted) {
        int from = offset;
        int to = offset + length;
        if (!quoted) {
            while (from < to && padding(buffer[from], separator)) {
                from++;
            }
            while (from < to && padding(buffer[to - 1], separator)) {
                to--;
            }
            if (separator == ' ' && from == to) {
                return;
            }
            if (from > offset && from < to && buffer[from] == '"') {
                throw refuse("a space stands before a quote, unlike in the rows above", "Remove the space");
            }
        }
        letters += length + 1;
        if (size == FileKind.MOST_COLUMNS || letters > MOST_LETTERS) {
            throw tooLong();
        }
        if (columns == null) {
            texts.add(new String(buffer, from, to - from));
            quotedFirst = size == 0 ? quoted : quotedFirst;
        } else if (from < to && size < columns.length) {
            addEmptyCells(columns);
            columns[size].add(buffer, from, to);
        }
        size++;
        filled = from < to ? size : filled;
    }

    /** Empty cells wait until the row is known to have something in it. */
    private void addEmptyCells(ColumnBuilder[] builders) {
        for (int cell = filled; cell < size && cell < builders.length; cell++) {
            builders[cell].add("");
        }
    }

    /** Old DOS programs end a file with 0x1a. */
    private static boolean padding(char letter, char separator) {
        return letter <= ' ' && letter != separator && (letter == ' ' || letter == '\t' || letter == 0x1a);
    }

    /** Spaces around quotes slow the parser, so they are allowed only if the file's start has some. */
    static boolean padsQuotes(String text, char separator) {
        for (int at = text.indexOf('"'); at >= 0; at = text.indexOf('"', at + 1)) {
            if ((at > 0 && padding(text.charAt(at - 1), separator))
                    || (at + 1 < text.length() && padding(text.charAt(at + 1), separator))) {
                return true;
            }
        }
        return false;
    }

    @Override
    protected @Nullable TextRow buildRecord() {
        if (filled > 0 && columns != null) {
            addEmptyCells(columns);
        }
        return filled == 0 ? null : this;
    }

    @Override
    protected RecordType getRecordType() {
        return RecordType.DATA;
    }

    @Override
    protected int getFieldCount() {
        return size;
    }

    @Override
    protected void setComment(char[] buffer, int offset, int length) {}

    @Override
    protected void setEmpty() {}
}
