package dev.marketloop.files;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** Reads a table from delimited text, whatever its separator, encoding and decimal mark. Where it would have to guess, it refuses. */
final class DelimitedFile {
    private DelimitedFile() {}

    /** {@code expected} knows the table's roles among the headers, and {@code isId} those that hold names. */
    static Table read(Path file, String table, Predicate<String> expected, Predicate<String> isId) {
        try {
            try {
                return read(new TextSource(file, StandardCharsets.UTF_8), table, expected, isId);
            } catch (CharacterCodingException e) {
                return read(new TextSource(file, TextSource.WINDOWS), table, expected, isId);
            }
        } catch (NoSuchFileException e) {
            throw new InputException(
                    file.toString(),
                    "there is no such file",
                    "Correct data." + table + "; paths are relative to the study file");
        } catch (CharacterCodingException e) {
            throw new InputException(
                    file.toString(), "it is not text in UTF-8, UTF-16 or Windows-1252", "Save it as CSV in UTF-8");
        } catch (IOException e) {
            throw new InputException(
                    file.toString(),
                    "it cannot be read as a table (" + Spelling.printable(String.valueOf(e.getMessage())) + ")",
                    "Check the file, its quotes and its permissions");
        }
    }

    private static Table read(TextSource source, String table, Predicate<String> expected, Predicate<String> isId)
            throws IOException {
        String name = source.file().toString();
        Layout layout;
        try (Reader text = source.open()) {
            layout = Layout.detect(text, expected)
                    .orElseThrow(() -> new InputException(
                            name,
                            "the file is empty, or has no header above its rows",
                            "Give table " + table
                                    + " a row of column names, separated by commas, semicolons, tabs or bars"));
        }
        try (Reader text = source.open();
                CSVParser parser = layout.format().parse(text)) {
            List<String> headers = List.of();
            List<ColumnBuilder> columns = List.of();
            IntStream.Builder lines = IntStream.builder();
            for (CSVRecord row : parser) {
                if (row.getRecordNumber() == layout.header()) {
                    headers = row.stream().map(Cells::name).toList();
                    columns = headers.stream()
                            .map(header -> new ColumnBuilder(isId.test(header)))
                            .toList();
                } else if (row.getRecordNumber() > layout.header() && !blank(row)) {
                    if (row.size() != headers.size()) {
                        throw new InputException(
                                name + ", line " + parser.getCurrentLineNumber(),
                                "it has " + row.size() + " cells, and the header has " + headers.size(),
                                "Give every row all its cells, quote any that holds the separator, and remove notes below the table");
                    }
                    lines.add((int) parser.getCurrentLineNumber());
                    for (int k = 0; k < row.size(); k++) {
                        columns.get(k).add(row.get(k));
                    }
                }
            }
            Table read = new Table(
                    table,
                    headers,
                    columns.stream().map(ColumnBuilder::build).toList(),
                    new Table.Source(name, lines.build().toArray()));
            checkDecimalMarks(read, columns, layout.separator());
            return read;
        } catch (UncheckedIOException e) {
            throw Objects.requireNonNull(e.getCause());
        }
    }

    private static boolean blank(CSVRecord row) {
        for (int k = 0; k < row.size(); k++) {
            if (!row.get(k).isBlank()) {
                return false;
            }
        }
        return true;
    }

    /** A column's mark was read as decimal. That stands if the column proves it, or the rest of the file agrees on it. */
    private static void checkDecimalMarks(Table table, List<ColumnBuilder> columns, char separator) {
        boolean points = columns.stream().anyMatch(column -> column.numeric() && column.point.decimal);
        boolean commas = columns.stream().anyMatch(column -> column.numeric() && column.comma.decimal);
        for (int k = 0; k < columns.size(); k++) {
            ColumnBuilder column = columns.get(k);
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
                        Spelling.quote(table.names().get(k)) + " is " + Spelling.quote(mark.example)
                                + ", and the file does not show whether that mark is for decimals or thousands",
                        "Save numbers with one decimal mark and no thousands separator; commas between cells and a decimal point are never in doubt");
            }
        }
    }
}
