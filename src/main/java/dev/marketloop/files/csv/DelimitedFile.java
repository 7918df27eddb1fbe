package dev.marketloop.files.csv;

import de.siegmar.fastcsv.reader.CsvParseException;
import dev.marketloop.files.format.Cells;
import dev.marketloop.files.format.DataFile;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.input.TextReader;
import dev.marketloop.table.Table;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.nio.charset.CharacterCodingException;
import java.nio.file.NoSuchFileException;
import java.util.Iterator;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/** Reads a table from delimited text, whatever its separator, encoding and decimal mark. Where it would have to guess, it refuses. */
public final class DelimitedFile {
    private DelimitedFile() {}

    /** {@code expected} knows the table's roles among the headers, and {@code isId} those that hold names. */
    public static Table read(DataFile file, String table, Predicate<String> expected, Predicate<String> isId) {
        try (Reader text = new BufferedReader(new TextReader(file.open()))) {
            String start = start(text);
            DelimitedLayout layout = DelimitedLayout.detect(start, file.name(), expected)
                    .orElseThrow(() -> file.refuse(
                            "the file is empty, or has no header above its rows",
                            "Give table " + table
                                    + " a row of column names, separated by commas, semicolons, tabs or bars"));
            TextRow row = new TextRow(file.name(), layout.separator(), start);
            try {
                return read(row, text, layout, file.name(), table, isId);
            } catch (CsvParseException e) {
                throw row.refuse(e);
            } catch (UncheckedIOException e) {
                throw unreadable(file, table, e.getCause());
            }
        } catch (IOException e) {
            throw unreadable(file, table, e);
        } catch (OutOfMemoryError e) {
            // The partly read table can now be collected, so there is memory for the message.
            throw file.tooLarge();
        }
    }

    private static InputException unreadable(DataFile file, String table, @Nullable IOException cause) {
        if (cause instanceof NoSuchFileException) {
            return file.refuse(
                    "there is no such file",
                    "Correct data." + table + "; paths are relative to the study file"
                            + (String.valueOf(file.path().getFileName()).contains("\\")
                                    ? ", and / parts their folders on every system"
                                    : ""));
        }
        return cause instanceof CharacterCodingException
                ? TextReader.notText(file.name())
                : file.refuse(
                        "it cannot be read (" + Spelling.printable(String.valueOf(cause)) + ")",
                        "Check that the file is whole, and its permissions");
    }

    /** Passes over any byte-order marks, and looks at the text that follows without using it up. */
    private static String start(Reader text) throws IOException {
        int most = TextRow.MOST_LETTERS + DelimitedLayout.SAMPLE_LETTERS;
        do {
            text.mark(most + 1);
        } while (text.read() == '\ufeff');
        text.reset();
        char[] start = new char[most];
        int length = IOUtils.read(text, start);
        text.reset();
        return new String(start, 0, length);
    }

    private static Table read(
            TextRow row, Reader text, DelimitedLayout layout, String file, String table, Predicate<String> isId) {
        Iterator<TextRow> rows = row.rows(text, layout.line() - 1);
        List<String> headers = Stream.concat(
                        layout.rowNames() ? Stream.of("") : Stream.empty(), rows.next().texts().stream())
                .limit(layout.cells())
                .map(Cells::name)
                .toList();
        for (int extra = 0; extra < layout.extraHeaders(); extra++) {
            rows.next();
        }
        ColumnBuilder[] columns = headers.stream()
                .map(header -> new ColumnBuilder(isId.test(header)))
                .toArray(ColumnBuilder[]::new);
        IntStream.Builder lines = IntStream.builder();
        row.fill(columns);
        while (rows.hasNext()) {
            checkCells(rows.next(), layout.cells(), columns.length);
            lines.add(row.line());
        }
        Table read = new Table(
                table,
                headers,
                Stream.of(columns).map(ColumnBuilder::build).toList(),
                new Table.Source(file, lines.build().toArray()));
        checkMarks(read, List.of(columns), layout.separator());
        return read;
    }

    private static void checkCells(TextRow row, int cells, int named) {
        if (row.size() != cells || row.filled() > named) {
            throw row.refuse(
                    "it has " + row.size() + " cells, and "
                            + (row.size() != named ? "the header has " + named : "the rows above have " + cells),
                    "Give every column a name and every row all its cells, quote any that holds the separator, and"
                            + " remove notes below the table");
        }
    }

    /** A column's mark was read as decimal. That stands if the column proves it, or the rest of the file agrees on it. */
    private static void checkMarks(Table table, List<ColumnBuilder> columns, char separator) {
        boolean points = columns.stream().anyMatch(column -> column.numeric() && column.point.decimal);
        boolean commas = columns.stream().anyMatch(column -> column.numeric() && column.comma.decimal);
        for (int k = 0; k < columns.size(); k++) {
            ColumnBuilder column = columns.get(k);
            String name = Spelling.quote(table.names().get(k));
            if (column.roundedId.row >= 0) {
                throw table.refuse(
                        column.roundedId.row,
                        name + " is " + Spelling.quote(column.roundedId.example)
                                + ", a long id that a spreadsheet has rounded, so that different ids may look alike",
                        "Format the column as text in the original, and save it again");
            }
            ColumnBuilder.Mark point = column.point;
            ColumnBuilder.Mark comma = column.comma;
            boolean mixed = point.row >= 0 && comma.row >= 0;
            // Semicolons go with a decimal comma. Tabs, bars and spaces go with either mark, so the column must tell.
            boolean mayGroup = separator == ';' || (separator != ',' && column.hasUnmarkedNumber());
            boolean doubtfulPoint = point.row >= 0 && !point.decimal && (commas || (mayGroup && !points));
            boolean doubtfulComma = comma.row >= 0 && !comma.decimal && (points || !commas);
            if (column.numeric() && (mixed || doubtfulPoint || doubtfulComma)) {
                ColumnBuilder.Mark mark =
                        doubtfulPoint || (mixed && !doubtfulComma && point.row > comma.row) ? point : comma;
                throw table.refuse(
                        mark.row,
                        name + " is " + Spelling.quote(mark.example)
                                + ", and the file does not show whether that mark is for decimals or thousands",
                        "Save numbers with one decimal mark and no thousands separator; commas between cells and a"
                                + " decimal point are never in doubt");
            }
        }
    }
}
