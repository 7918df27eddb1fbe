package dev.marketloop.files.xlsx;

import dev.marketloop.files.format.Cells;
import dev.marketloop.files.format.DataFile;
import dev.marketloop.files.format.FileKind;
import dev.marketloop.files.format.Qualtrics;
import dev.marketloop.files.format.TypedColumn;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.dhatim.fastexcel.reader.Cell;
import org.dhatim.fastexcel.reader.CellType;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.ReadingOptions;
import org.dhatim.fastexcel.reader.Row;
import org.dhatim.fastexcel.reader.Sheet;
import org.dhatim.fastexcel.reader.SheetVisibility;
import org.jspecify.annotations.Nullable;

/** Reads a table from one sheet of an xlsx workbook. */
public final class Workbook {
    private static final int HEADER_SEARCH = 50;
    /** Real workbooks unpack to about ten times their size. */
    private static final int MOST_UNPACKING = 100;

    private static final long ALWAYS_UNPACKED = 8 << 20;
    private static final Pattern LITERAL = Pattern.compile("\"[^\"]*+\"|\\[[^\\]]*+]|[\\\\_*].|general");

    private final DataFile file;
    private final Map<String, Boolean> dateFormats = new HashMap<>();
    private @Nullable Cell firstFormula;
    private boolean computed;

    public Workbook(DataFile file) {
        this.file = file;
    }

    /** {@code sheet} may be left out. {@code expected} knows the table's roles, and {@code isId} those that hold names. */
    public Table read(String table, Setting sheet, Predicate<String> expected, Predicate<String> isId) {
        try {
            checkArchive();
            try (ReadableWorkbook book = new ReadableWorkbook(file.path().toFile(), new ReadingOptions(true, false))) {
                Sheet chosen = choose(book.getSheets().toList(), table, sheet);
                try (Stream<Row> rows = chosen.openStream()) {
                    return read(
                            file.name() + ", sheet " + Spelling.quote(chosen.getName()),
                            table,
                            rows.filter(row -> filled(row) > 0).iterator(),
                            expected,
                            isId);
                }
            }
        } catch (InputException e) {
            throw e;
        } catch (IOException | RuntimeException e) {
            if (String.valueOf(e.getMessage()).endsWith("cell type : d")) {
                throw file.refuse(
                        "its dates are stored as in Strict Open XML",
                        "Save it as an ordinary Excel workbook, or as CSV");
            }
            throw file.damaged("an xlsx workbook", e);
        }
    }

    /** Counts what it really unpacks to, since the sizes that an archive states may be false. */
    private void checkArchive() throws IOException {
        long room = ALWAYS_UNPACKED + MOST_UNPACKING * Files.size(file.path());
        try (ZipFile zip = new ZipFile(file.path().toFile())) {
            if (zip.getEntry("[Content_Types].xml") == null
                    || zip.stream().noneMatch(entry -> entry.getName().matches("(?i).*workbook[^/]*\\.xml"))) {
                throw file.refuse(
                        "it is a zip archive, and no xlsx workbook", "Unpack it, or save the table as xlsx or CSV");
            }
            byte[] buffer = new byte[1 << 16];
            for (ZipEntry entry : Collections.list(zip.entries())) {
                try (InputStream in = zip.getInputStream(entry)) {
                    for (int read = in.read(buffer); read >= 0; read = in.read(buffer)) {
                        room -= read;
                        if (room < 0) {
                            throw file.refuse(
                                    "it unpacks to over " + MOST_UNPACKING + " times its size",
                                    "Save the table as CSV");
                        }
                    }
                }
            }
        }
    }

    private Sheet choose(List<Sheet> sheets, String table, Setting wanted) throws IOException {
        if (wanted.given()) {
            List<String> names = sheets.stream().map(Sheet::getName).toList();
            return sheets.get(names.indexOf(wanted.oneOf(names)));
        }
        List<Sheet> candidates = new ArrayList<>();
        for (Sheet sheet : sheets) {
            try (Stream<Row> rows = sheet.openStream()) {
                if (sheet.getVisibility() == SheetVisibility.VISIBLE && rows.anyMatch(row -> filled(row) > 0)) {
                    candidates.add(sheet);
                }
            }
        }
        List<Sheet> named = candidates.stream()
                .filter(sheet -> Table.plain(sheet.getName()).equals(Table.plain(table)))
                .toList();
        if (named.size() == 1 || candidates.size() == 1) {
            return named.size() == 1 ? named.get(0) : candidates.get(0);
        }
        if (candidates.isEmpty()) {
            throw file.refuse("its sheets are empty or hidden", "Fill one with the table " + table);
        }
        throw file.refuse(
                "it has the sheets "
                        + candidates.stream()
                                .limit(20)
                                .map(sheet -> Spelling.quote(sheet.getName()))
                                .collect(Collectors.joining(", "))
                        + ", and none is called " + Spelling.quote(table),
                "Choose one, as in data: {" + table + ": {file: FILE, sheet: NAME}}");
    }

    private Table read(
            String place, String table, Iterator<Row> rest, Predicate<String> expected, Predicate<String> isId) {
        List<Row> top = new ArrayList<>();
        while (top.size() < HEADER_SEARCH && rest.hasNext()) {
            top.add(rest.next());
        }
        int at = header(top, expected);
        if (at < 0) {
            throw new InputException(
                    place, "it has no header above its rows", "Give table " + table + " a row of column names");
        }
        List<List<String>> texts = top.stream()
                .map(row -> row.stream()
                        .filter(cell -> !blank(cell))
                        .map(Cell::getText)
                        .toList())
                .toList();
        at = Qualtrics.header(texts, at);
        List<Cell> headers = top.get(at).stream().filter(cell -> !blank(cell)).toList();
        List<String> names =
                headers.stream().map(cell -> trimmed(cell.getText())).toList();
        FileKind.requireRoom(place, names.size(), 0);
        List<TypedColumn> columns =
                names.stream().map(name -> new TypedColumn(isId.test(name))).toList();
        IntStream.Builder lines = IntStream.builder();
        long count = 0;
        for (int next = at + 1 + Qualtrics.extraHeaders(texts, at); next < top.size() || rest.hasNext(); next++) {
            Row row = next < top.size() ? top.get(next) : rest.next();
            if (headers.stream().allMatch(header -> blank(cell(row, header)))) {
                continue;
            }
            FileKind.requireRoom(place, names.size(), ++count);
            lines.add(row.getRowNum());
            for (int k = 0; k < names.size(); k++) {
                copy(cell(row, headers.get(k)), columns.get(k));
            }
        }
        // One formula with no value may have given empty text. If all are so, the workbook was never calculated.
        if (firstFormula != null && !computed) {
            throw new InputException(
                    place + ", cell " + firstFormula.getAddress(),
                    "its formula has no saved value",
                    "Open the workbook in a spreadsheet program, and save it");
        }
        Table read = new Table(
                table,
                names,
                columns.stream().map(TypedColumn::buildWithTextAsNumbers).toList(),
                new Table.Source(place, lines.build().toArray(), "row"));
        for (int k = 0; k < names.size(); k++) {
            columns.get(k).checkMarks(read, names.get(k), true);
        }
        return read;
    }

    /** The first row with the most expected names, or else the first of the fullest rows of words. No data lie above it. */
    private static int header(List<Row> top, Predicate<String> expected) {
        long widest = top.stream().mapToLong(Workbook::filled).max().orElse(0);
        int best = -1;
        long highest = 0;
        for (int i = 0; i < top.size(); i++) {
            List<String> words = top.get(i).stream()
                    .filter(cell -> !blank(cell))
                    .map(cell -> trimmed(cell.getText()))
                    .filter(text -> Double.isNaN(Decimals.parse(text)))
                    .toList();
            long known = words.stream().filter(expected).count();
            long filled = filled(top.get(i));
            if (known < 2 && filled - words.size() > 1 && 2 * filled > widest) {
                break;
            }
            // One header may be empty, as R and pandas leave that of their row numbers.
            long score = words.size() < 2 ? 0 : known * widest + Math.min(words.size(), Math.max(2, widest - 1));
            if (score > highest) {
                highest = score;
                best = i;
            }
        }
        return best;
    }

    private void copy(@Nullable Cell cell, TypedColumn column) {
        Object value = cell == null ? null : cell.getValue();
        if (cell != null && cell.getFormula() != null) {
            computed |= value != null || cell.getType() == CellType.ERROR;
            firstFormula = firstFormula == null ? cell : firstFormula;
        }
        if (cell == null || value == null || cell.getType() == CellType.ERROR) {
            column.add(Double.NaN);
        } else if (value instanceof BigDecimal number) {
            if (date(cell)) {
                column.add(cell.asDate().plusNanos(500_000_000).withNano(0));
            } else {
                column.add(number);
            }
        } else if (value instanceof Boolean flag) {
            column.addWhole(flag ? 1 : 0);
        } else {
            String text = trimmed(value.toString());
            column.add(
                    Cells.missing(text) || (cell.getFormula() != null && text.matches("#[A-Z/0]+[!?]?")) ? "" : text);
        }
    }

    /** A date is a number of days, and only its format tells it from any other. */
    private boolean date(Cell cell) {
        Integer id = cell.getDataFormatId();
        String format = cell.getDataFormatString();
        if (id != null && ((id >= 14 && id <= 17) || id == 22)) {
            return true;
        }
        return format != null
                && dateFormats.computeIfAbsent(
                        format,
                        key -> LITERAL.matcher(key.toLowerCase(Locale.ROOT))
                                .replaceAll("")
                                .matches(".*(?:[yd]|mmm).*"));
    }

    private static @Nullable Cell cell(Row row, Cell header) {
        return header.getColumnIndex() < row.getCellCount() ? row.getCell(header.getColumnIndex()) : null;
    }

    private static long filled(Row row) {
        return row.stream().filter(cell -> !blank(cell)).count();
    }

    private static boolean blank(@Nullable Cell cell) {
        return cell == null
                || (cell.getValue() == null
                        ? cell.getFormula() == null
                        : cell.getValue() instanceof String text
                                && trimmed(text).isEmpty());
    }

    private static String trimmed(String text) {
        return text.replace('\u00a0', ' ').strip();
    }
}
