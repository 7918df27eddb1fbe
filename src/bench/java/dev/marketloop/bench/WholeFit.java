package dev.marketloop.bench;

import dev.marketloop.files.csv.CsvWriter;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** Times whole {@code fit} processes, file reading included, and prints the last one's result. */
public final class WholeFit {
    private WholeFit() {}

    /** {@code study} has no {@code data}, and {@code heap} is as in 2g. */
    public static double seconds(String study, Data data, String heap, int warmUps, int rounds) {
        return seconds(study, data, heap, warmUps, rounds, Bench::note);
    }

    /** For a result too long to print. */
    static double quietly(String study, Data data, String heap, int rounds) {
        return seconds(study, data, heap, 0, rounds, line -> {});
    }

    private static double seconds(
            String study, Data data, String heap, int warmUps, int rounds, Consumer<String> result) {
        return Bench.inScratch(folder -> {
            StringBuilder text = new StringBuilder(study + "data:\n");
            save(data, folder).forEach((table, rows) -> text.append("  " + table + ": " + rows.getFileName() + "\n"));
            Path file = Bench.write(folder.resolve("study.yaml"), text.toString());
            List<String> lines = new ArrayList<>();
            double seconds = Bench.sideBySide(warmUps, rounds, () -> fit(file, heap, lines))[0];
            lines.stream().filter(line -> !line.startsWith("fitting")).forEach(result);
            return seconds;
        });
    }

    /** Writes each table as a CSV file, and gives the files by the tables' names. */
    static Map<String, Path> save(Data data, Path folder) {
        Map<String, Path> files = new LinkedHashMap<>();
        for (Table table : data.tables()) {
            files.put(table.name(), folder.resolve(table.name() + ".csv"));
            try (CsvWriter rows = new CsvWriter(Files.createDirectories(folder).resolve(table.name() + ".csv"))) {
                rows.append(table);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        return files;
    }

    /** One process, on a study that names its own files. */
    static double seconds(String study) {
        return Bench.inScratch(folder -> {
            try {
                return fit(Files.writeString(folder.resolve("study.yaml"), study), "512m", new ArrayList<>());
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }

    static double fit(Path study, String heap, List<String> lines) {
        lines.clear();
        Map<String, String> environment = Bench.launcherWith("-Xmx" + heap);
        long start = System.nanoTime();
        if (Bench.process(List.of("./marketloop", "fit", study.toString()), environment, lines::add) != 0) {
            throw new IllegalStateException("fit failed: " + lines);
        }
        return Bench.secondsSince(start);
    }
}
