package dev.marketloop.files;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Locale;

/** What a data file holds, going by its first bytes and never by its name. */
enum FileKind {
    TEXT,
    PARQUET,
    WORKBOOK;

    private static final int BYTES_A_CELL = 16;

    static FileKind of(Path file) {
        // A pipe can be read only once, and the text reader reports a file that cannot be opened.
        if (!Files.isRegularFile(file) || !Files.isReadable(file)) {
            return TEXT;
        }
        try (InputStream in = Files.newInputStream(file)) {
            byte[] head = in.readNBytes(5);
            return switch (HexFormat.of().formatHex(head, 0, Math.min(4, head.length))) {
                // A header may begin with PAR1 too, but it goes on in print.
                case "50415231" -> head.length == 5 && head[4] < ' ' && head[4] != '\t' ? PARQUET : TEXT;
                case "504b0304", "504b0506" -> WORKBOOK;
                case "d0cf11e0" ->
                    throw new InputException(
                            file.toString(),
                            "it is an old .xls workbook, or one with a password",
                            "Save it as xlsx with no password, or as CSV");
                default -> TEXT;
            };
        } catch (IOException e) {
            throw damaged(file, "a table", e);
        }
    }

    /** A small packed file can hold more cells than the heap. */
    static void requireRoom(String place, int columns, long rows) {
        if (columns > RowScanner.MOST_COLUMNS) {
            throw new InputException(
                    place,
                    String.format(Locale.ROOT, "it has over %,d columns", RowScanner.MOST_COLUMNS),
                    "Remove those that the study does not use");
        }
        if (rows > Integer.MAX_VALUE / 2
                || rows * columns * BYTES_A_CELL > Runtime.getRuntime().maxMemory()) {
            throw new InputException(
                    place,
                    String.format(Locale.ROOT, "%,d rows of %,d columns do not fit in the heap", rows, columns),
                    "Remove columns that the study does not use, or give Java more, as in MARKETLOOP_JAVA_OPTS=-Xmx8g");
        }
    }

    static InputException tooLarge(Path file) {
        return new InputException(
                file.toString(),
                "the table does not fit in the heap of " + (Runtime.getRuntime().maxMemory() >> 20) + " MB",
                "Raise it, as in MARKETLOOP_JAVA_OPTS=-Xmx8g, or keep fewer rows or columns in the file");
    }

    static InputException damaged(Path file, String kind, Exception cause) {
        return new InputException(
                file.toString(),
                "it cannot be read as " + kind + " ("
                        + Spelling.quote(String.valueOf(cause.getMessage()).replaceAll("\\S+InputFile@\\w+", "it"))
                        + ")",
                "Check that it was copied whole, or save it again");
    }
}
