package dev.marketloop.files.parquet;

import dev.marketloop.files.format.DataFile;
import dev.marketloop.files.format.FileKind;
import dev.marketloop.files.format.TypedColumn;
import dev.marketloop.input.Decimals;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/** Reads one table from a folder of Parquet files, as Spark, Arrow and DuckDB write it. A folder "key=value" gives a column. */
public final class ParquetFolder {
    private static final String NO_VALUE = "__HIVE_DEFAULT_PARTITION__";
    private static final Pattern DIGITS = Pattern.compile("\\d{1,20}");

    private ParquetFolder() {}

    public static Table read(DataFile folder, String table, Predicate<String> isId, Workers workers) {
        // These formats keep the files of deleted rows beside the others.
        for (String log : List.of("_delta_log", ".hoodie")) {
            if (Files.exists(folder.path().resolve(log))) {
                throw folder.refuse("it is a Delta or Hudi table", "Export its current rows as plain Parquet");
            }
        }
        List<Path> parts = parts(folder);
        if (parts.isEmpty()) {
            throw folder.refuse("it is a folder with no Parquet files", "Name a file, or a folder of Parquet files");
        }
        ParquetFile rows = new ParquetFile(isId, workers);
        for (Path part : parts) {
            DataFile file = new DataFile(folder.path().resolve(part));
            if (FileKind.of(file) != FileKind.PARQUET) {
                throw file.refuse(
                        "it is no Parquet file, and a folder is read as one table of Parquet files",
                        "Name a single file as data." + table + ", or move this one out of the folder");
            }
            rows.append(file, partition(part));
        }
        return rows.table(table, folder);
    }

    /** The files, relative to the folder, in the order of their names. Part 2 comes before part 10. */
    private static List<Path> parts(DataFile folder) {
        try (Stream<Path> all = Files.walk(folder.path(), FileVisitOption.FOLLOW_LINKS)) {
            return all.filter(path -> !Files.isDirectory(path))
                    .map(folder.path()::relativize)
                    .filter(part -> names(part).noneMatch(ParquetFolder::hidden))
                    .sorted(Comparator.comparing(ParquetFolder::sortKey).thenComparing(Path::toString))
                    .toList();
        } catch (IOException | UncheckedIOException e) {
            throw folder.damaged("a folder of Parquet files", e);
        }
    }

    private static boolean hidden(String name) {
        return name.startsWith(".") || (name.startsWith("_") && !name.contains("="));
    }

    private static String sortKey(Path part) {
        return DIGITS.matcher(String.join("\0", names(part).toList()))
                .replaceAll(number -> "0".repeat(20 - number.group().length()) + number.group());
    }

    private static Map<String, String> partition(Path part) {
        Map<String, String> values = new LinkedHashMap<>();
        names(part)
                .limit(part.getNameCount() - 1L)
                .map(name -> name.split("=", 2))
                .filter(pair -> pair.length == 2)
                .forEach(pair -> values.put(unescaped(pair[0]), pair[1].equals(NO_VALUE) ? "" : unescaped(pair[1])));
        return values;
    }

    /** A folder's name has no type. It is a number only if the number is spelt just so: 01 stays text. */
    static void add(String value, long rows, TypedColumn column) {
        double number = Decimals.parse(value);
        boolean plain = !Double.isNaN(number) && Decimals.exact(number).equals(value);
        for (long row = 0; row < rows; row++) {
            if (plain) {
                column.add(number);
            } else {
                column.add(value);
            }
        }
    }

    private static String unescaped(String name) {
        return URLDecoder.decode(
                name.replaceAll("%(?!\\p{XDigit}{2})", "%25").replace("+", "%2B"), StandardCharsets.UTF_8);
    }

    private static Stream<String> names(Path part) {
        return StreamSupport.stream(part.spliterator(), false).map(Path::toString);
    }
}
