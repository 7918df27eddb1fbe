package dev.marketloop.files;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.TableSchema;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.Array;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Hands a program's tables to the readers as scratch Parquet files, so that they meet every check that files do. */
public final class GivenTables {
    private GivenTables() {}

    /** Does the work on the study with these tables as its only {@code data}. */
    public static <T> T with(Study study, Map<String, ? extends Map<String, ?>> tables, Function<Study, T> work) {
        Setting data = Setting.absent("tables", "");
        List<String> known =
                study.description().tables().stream().map(TableSchema::name).toList();
        tables.keySet().forEach(name -> data.as(name).oneOf(known));
        try {
            Path folder = Files.createTempDirectory("marketloop").toAbsolutePath();
            try {
                Map<String, Setting> files = new TreeMap<>();
                for (Map.Entry<String, ? extends Map<String, ?>> table : tables.entrySet()) {
                    Path file = folder.resolve(table.getKey());
                    try (TableWriter writer = new ParquetTableWriter(file)) {
                        writer.append(table(table.getKey(), table.getValue()));
                    }
                    files.put(table.getKey(), data.as(file.toString()));
                }
                return work.apply(study.with(study.source().with("data", data.as(files))));
            } catch (InputException e) {
                // The caller knows tables and rows, and nothing of these files.
                throw new InputException(String.valueOf(e.getMessage())
                        .replace(folder + File.separator, "table ")
                        .replaceAll("(table [^\\s,]+), line (\\d+)", "$1, row $2")
                        .replaceAll(" \\(table [^\\s)]+\\)", ""));
            } finally {
                org.apache.commons.io.file.PathUtils.deleteDirectory(folder);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static Table table(String name, Map<String, ?> cells) {
        List<String> names = cells.keySet().stream().sorted().toList();
        List<Column> columns = new ArrayList<>();
        for (String header : names) {
            String place = "table " + name + ", column " + Spelling.quote(header);
            Column column = column(place, cells.get(header));
            if (!columns.isEmpty() && column.size() != columns.get(0).size()) {
                throw new InputException(
                        place,
                        "it has " + column.size() + " rows, and " + Spelling.quote(names.get(0)) + " has "
                                + columns.get(0).size(),
                        "Give every column the same length");
            }
            columns.add(column);
        }
        if (columns.isEmpty() || columns.get(0).size() == 0) {
            throw new InputException("table " + name, "it has no rows", "Add some, or leave the table out");
        }
        return new Table(name, names, columns);
    }

    private static Column column(String place, @Nullable Object cells) {
        TypedColumn column = new TypedColumn(true);
        if (cells instanceof double[] numbers) {
            return new Column.Reals(numbers);
        } else if (cells instanceof List<?> list) {
            list.forEach(cell -> add(column, place, cell));
        } else if (cells != null && cells.getClass().isArray()) {
            IntStream.range(0, Array.getLength(cells)).forEach(row -> add(column, place, Array.get(cells, row)));
        } else {
            throw new InputException(place, "it is neither an array nor a List", "Give one, with a value for each row");
        }
        return column.build();
    }

    private static void add(TypedColumn column, String place, @Nullable Object cell) {
        if (cell == null) {
            column.add(Double.NaN);
        } else if (cell instanceof Long whole) {
            column.addWhole(whole);
        } else if (cell instanceof Double || cell instanceof Integer) {
            column.add(((Number) cell).doubleValue());
        } else if (cell instanceof Number || cell instanceof CharSequence || cell instanceof LocalDate) {
            column.add(cell.toString());
        } else if (cell instanceof Boolean flag) {
            column.add(flag ? 1.0 : 0.0);
        } else {
            throw new InputException(
                    place,
                    "a cell cannot hold a " + cell.getClass().getSimpleName(),
                    "Give numbers, text, Booleans or LocalDates");
        }
    }
}
