package dev.marketloop.files.csv;

import de.siegmar.fastcsv.reader.CsvParseException;
import dev.marketloop.files.format.Cells;
import dev.marketloop.files.format.DataFile;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.input.TextReader;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Table;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.nio.charset.CharacterCodingException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.function.IntUnaryOperator;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/** Reads a table from delimited text, whatever its separator, encoding and decimal mark. Where it would have to guess, it refuses. */
public final class DelimitedFile {
    /** A block of this many letters stays in a core's cache. */
    private static final int BLOCK = 1 << 18;

    /** A block holds some tens of rows, however many columns they have. */
    private static final int LETTERS_A_COLUMN = 1 << 10;

    private final DataFile file;
    private final DelimitedLayout layout;
    private final List<String> headers;
    private final List<Boolean> ids;

    /** A little more than the last block had, so that the next one's columns need not grow. */
    private volatile int likelyRows = 16;

    /** A block's cells by column, the line of each row within the block, and its number of lines. */
    private record Rows(List<ParsedColumn> columns, int[] lines, int length) {}

    private DelimitedFile(DataFile file, String start, DelimitedLayout layout, Predicate<String> isId) {
        this.file = file;
        this.layout = layout;
        List<String> names =
                row().rows(new StringReader(start), layout.line() - 1).next().texts();
        headers = Stream.concat(layout.rowNames() ? Stream.of("") : Stream.empty(), names.stream())
                .limit(layout.cells())
                .map(Cells::name)
                .toList();
        ids = headers.stream().map(isId::test).toList();
    }

    /** {@code expected} knows the table's roles among the headers, and {@code isId} those that hold names. */
    public static Table read(
            DataFile file, String table, Predicate<String> expected, Predicate<String> isId, Workers workers) {
        return read(file, table, expected, isId, workers, columns -> Math.max(BLOCK, columns * LETTERS_A_COLUMN));
    }

    static Table read(
            DataFile file,
            String table,
            Predicate<String> expected,
            Predicate<String> isId,
            Workers workers,
            IntUnaryOperator blockLength) {
        try {
            String start = start(file);
            DelimitedLayout layout = DelimitedLayout.detect(start, file.name(), expected)
                    .orElseThrow(() -> file.refuse(
                            "the file is empty, or has no header above its rows",
                            "Give table " + table
                                    + " a row of column names, separated by commas, semicolons, tabs or bars"));
            DelimitedFile reader = new DelimitedFile(file, start, layout, isId);
            return reader.joined(table, reader.blocks(workers, blockLength.applyAsInt(layout.cells())), workers);
        } catch (UncheckedIOException e) {
            throw unreadable(file, table, e.getCause());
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

    /** The text after any byte-order marks. */
    private static Reader open(DataFile file) throws IOException {
        Reader text = new BufferedReader(new TextReader(file.open()));
        try {
            do {
                text.mark(1);
            } while (text.read() == '\ufeff');
            text.reset();
            return text;
        } catch (IOException e) {
            text.close();
            throw e;
        }
    }

    private static String start(DataFile file) throws IOException {
        try (Reader text = open(file)) {
            char[] start = new char[TextRow.MOST_LETTERS + DelimitedLayout.SAMPLE_LETTERS];
            return new String(start, 0, IOUtils.read(text, start));
        }
    }

    /** After any fault the file is read again as one block, which is right across quoted line breaks and names a fault's line. */
    private List<Rows> blocks(Workers workers, int length) throws IOException {
        try (Reader text = open(file)) {
            Optional<List<Rows>> blocks = new TextBlocks(text, length).parse(workers, (number, block) -> {
                try {
                    return Optional.of(rows(block, number == 0));
                } catch (InputException | NoSuchElementException e) {
                    return Optional.empty();
                }
            });
            if (blocks.isPresent()) {
                return blocks.get();
            }
        }
        try (Reader text = open(file)) {
            return List.of(rows(text, true));
        }
    }

    private TextRow row() {
        return new TextRow(file.name(), layout.separator(), layout.padded());
    }

    private Rows rows(Reader text, boolean first) {
        TextRow row = row();
        ColumnBuilder[] columns =
                ids.stream().map(id -> new ColumnBuilder(id, likelyRows)).toArray(ColumnBuilder[]::new);
        IntStream.Builder lines = IntStream.builder();
        try {
            Iterator<TextRow> rows = row.rows(text, first ? layout.line() - 1 : 0);
            for (int header = 0; first && header <= layout.extraHeaders(); header++) {
                rows.next();
            }
            row.fill(columns);
            while (rows.hasNext()) {
                checkCells(rows.next(), layout.cells(), columns.length);
                lines.add(row.line());
            }
        } catch (CsvParseException e) {
            throw row.refuse(e);
        }
        likelyRows = Math.min(BLOCK, row.line() + row.line() / 8);
        // The parser has begun a row on the line after the last.
        return new Rows(
                Stream.of(columns).map(ColumnBuilder::build).collect(Collectors.toCollection(ArrayList::new)),
                lines.build().toArray(),
                row.line() - 1);
    }

    private Table joined(String table, List<Rows> blocks, Workers workers) {
        List<ParsedColumn> columns = workers.map(headers.size(), k -> {
            ParsedColumn whole = ParsedColumn.join(
                    blocks.stream().map(block -> block.columns.get(k)).toList());
            // This lets the pieces go, so that the table is never held twice.
            blocks.forEach(block -> block.columns.set(k, whole));
            return whole;
        });
        int[] lines = new int[columns.get(0).cells().size()];
        int row = 0;
        long above = 0;
        for (Rows block : blocks) {
            for (int line : block.lines) {
                lines[row++] = (int) Math.min(Integer.MAX_VALUE, above + line);
            }
            above += block.length;
        }
        Table read = new Table(
                table,
                headers,
                columns.stream().map(ParsedColumn::cells).toList(),
                new Table.Source(file.name(), lines));
        DecimalMarks.check(read, columns, layout.separator());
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
}
