package dev.marketloop.files;

import dev.marketloop.input.Encodings;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Reads a table from delimited text, whatever its separator, encoding and decimal mark. Where it would have to guess, it refuses. */
final class DelimitedFile {
    private DelimitedFile() {}

    /** {@code expected} knows the table's roles among the headers, and {@code isId} those that hold names. */
    static Table read(Path file, String table, Predicate<String> expected, Predicate<String> isId) {
        try {
            try {
                return read(new TextSource(file, StandardCharsets.UTF_8), table, expected, isId);
            } catch (CharacterCodingException e) {
                return read(new TextSource(file, Encodings.WINDOWS), table, expected, isId);
            }
        } catch (NoSuchFileException e) {
            throw new InputException(
                    file.toString(),
                    "there is no such file",
                    "Correct data." + table + "; paths are relative to the study file"
                            + (String.valueOf(file.getFileName()).contains("\\")
                                    ? ", and / parts their folders on every system"
                                    : ""));
        } catch (CharacterCodingException e) {
            throw new InputException(
                    file.toString(), "it is not text in UTF-8, UTF-16 or Windows-1252", "Save it as CSV in UTF-8");
        } catch (IOException e) {
            throw new InputException(
                    file.toString(),
                    "it cannot be read (" + Spelling.printable(String.valueOf(e.getMessage())) + ")",
                    "Check that the file is whole, and its permissions");
        } catch (OutOfMemoryError e) {
            // What was read is out of reach by now, so there is room to say so.
            throw FileKind.tooLarge(file);
        }
    }

    private static Table read(TextSource source, String table, Predicate<String> expected, Predicate<String> isId)
            throws IOException {
        String name = source.file().toString();
        Layout layout = Layout.detect(source, expected)
                .orElseThrow(() -> new InputException(
                        name,
                        "the file is empty, or has no header above its rows",
                        "Give table " + table
                                + " a row of column names, separated by commas, semicolons, tabs or bars"));
        try (RowScanner rows = new RowScanner(source.open(), name, layout.separator())) {
            for (int row = 0; row <= layout.header(); row++) {
                rows.next();
            }
            rows.checkQuotes();
            List<String> headers = Stream.concat(
                            layout.rowNames() ? Stream.of("") : Stream.empty(), rows.texts().stream())
                    .limit(layout.cells())
                    .map(Cells::name)
                    .toList();
            ColumnBuilder[] columns = headers.stream()
                    .map(header -> new ColumnBuilder(isId.test(header)))
                    .toArray(ColumnBuilder[]::new);
            IntStream.Builder lines = IntStream.builder();
            while (rows.next()) {
                add(rows, layout.cells(), columns);
                lines.add(rows.line());
            }
            Table read = new Table(
                    table,
                    headers,
                    Stream.of(columns).map(ColumnBuilder::build).toList(),
                    new Table.Source(name, lines.build().toArray()));
            checkMarks(read, List.of(columns), layout.separator());
            return read;
        }
    }

    private static void add(RowScanner row, int cells, ColumnBuilder[] columns) throws CharacterCodingException {
        row.checkQuotes();
        if (row.size() != cells || row.filled() > columns.length) {

            throw row.refuse(
                    "it has " + row.size() + " cells, and "
                            + (row.size() != columns.length
                                    ? "the header has " + columns.length
                                    : "the rows above have " + cells),
                    "Give every column a name and every row all its cells, quote any that holds the separator, and"
                            + " remove notes below the table");
        }
        for (int k = 0; k < columns.length; k++) {
            columns[k].add(row, k);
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
            boolean doubtfulPoint = point.row >= 0 && !point.decimal && (commas || (separator == ';' && !points));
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
