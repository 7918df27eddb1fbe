package dev.marketloop.files.format;

import dev.marketloop.input.InputException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/** What a data file holds, going by its first bytes and never by its name. */
public enum FileKind {
    TEXT,
    PARQUET,
    PARQUET_FOLDER,
    WORKBOOK;

    public static final int MOST_COLUMNS = 10_000;
    private static final int BYTES_A_CELL = 16;
    private static final int HEAD = 32;

    /** A format that is not read. {@code start} is a pattern for its first bytes, in hexadecimal. */
    private record Foreign(String kind, String remedy, Pattern start) {
        Foreign(String kind, String remedy, String start) {
            this(kind, remedy, Pattern.compile(start));
        }
    }

    private static final List<Foreign> FOREIGN = List.of(
            new Foreign(
                    "an old .xls workbook, or one with a password",
                    "Save it as xlsx with no password, or as CSV",
                    "d0cf11e0"),
            // Before Stata 13 a file starts with its version, its byte order and a 1.
            new Foreign(
                    "a Stata file",
                    convert("read_stata(FILE, convert_categoricals=False)", "haven::read_dta(FILE)"),
                    hex("<stata_dta>") + "|(69|6c|6e|6f|71|72|73)0[12]01"),
            new Foreign(
                    "an SPSS file",
                    convert("read_spss(FILE, convert_categoricals=False)", "haven::read_sav(FILE)"),
                    hex("$FL") + "3[23]"),
            new Foreign(
                    "a SAS file",
                    convert("read_sas(FILE, encoding='infer')", "haven::read_sas(FILE)"),
                    "000000000000000000000000c2ea8160"),
            new Foreign(
                    "a SAS transport file",
                    convert("read_sas(FILE, format='xport', encoding='latin-1')", "haven::read_xpt(FILE)"),
                    hex("HEADER RECORD*******LIB")),
            new Foreign(
                    "a Feather or Arrow file",
                    convert("read_feather(FILE)", "arrow::read_feather(FILE)"),
                    hex("ARROW1\0") + "|" + hex("FEA1\0")),
            new Foreign("an RDS file of R", "Convert it in R: " + inR("readRDS(FILE)"), hex("X\n\0\0\0")),
            new Foreign("an RData file of R", "Convert it in R: " + inR("get(load(FILE))"), hex("RDX") + "3[23]0a"),
            new Foreign(
                    "packed with xz, bzip2 or zstd",
                    "Unpack it, or pack it with gzip",
                    "fd377a585a00|425a683.314159|28b52ffd"));

    public static FileKind of(DataFile file) {
        if (Files.isDirectory(file.path())) {
            return PARQUET_FOLDER;
        }
        // The text reader reports a file that cannot be opened.
        if (!Files.isRegularFile(file.path()) || !Files.isReadable(file.path())) {
            return TEXT;
        }
        try (InputStream raw = Files.newInputStream(file.path());
                InputStream unpacked = file.open()) {
            FileKind kind = of(raw.readNBytes(HEAD), file);
            if (of(unpacked.readNBytes(HEAD), file) != kind) {
                throw file.refuse("it is a gzipped workbook, archive or Parquet file", "Unpack it");
            }
            return kind;
        } catch (IOException e) {
            throw file.damaged("a table", e);
        }
    }

    private static FileKind of(byte[] bytes, DataFile file) {
        String head = HexFormat.of().formatHex(bytes);
        for (Foreign format : FOREIGN) {
            if (format.start().matcher(head).lookingAt()) {
                throw file.refuse("it is " + format.kind(), format.remedy());
            }
        }
        // A text header may begin with PAR1 too, but printable characters follow it.
        if (head.startsWith(hex("PAR1")) && bytes.length > 4 && bytes[4] < ' ' && bytes[4] != '\t') {
            return PARQUET;
        }
        return head.startsWith("504b0304") || head.startsWith("504b0506") ? WORKBOOK : TEXT;
    }

    /** A small packed file can hold more cells than the heap. */
    public static void requireRoom(String place, int columns, long rows) {
        if (columns > MOST_COLUMNS) {
            throw new InputException(
                    place,
                    String.format(Locale.ROOT, "it has over %,d columns", MOST_COLUMNS),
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

    private static String convert(String pandas, String r) {
        return "Convert it in Python with pandas." + pandas + ".to_csv('data.csv', index=False), or in R with "
                + inR(r);
    }

    private static String inR(String reading) {
        return "write.csv(" + reading + ", 'data.csv', row.names = FALSE)";
    }

    private static String hex(String text) {
        return HexFormat.of().formatHex(text.getBytes(StandardCharsets.US_ASCII));
    }
}
