package dev.marketloop.bench;

import dev.marketloop.files.csv.CsvWriter;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Times whole {@code fit} processes, file reading included, and prints the last one's result. */
public final class WholeFit {
    private WholeFit() {}

    /** {@code study} has no {@code data}, and {@code heap} is as in 2g. */
    public static double seconds(String study, Data data, String heap, int warmUps, int rounds) {
        return Bench.inScratch(folder -> {
            Path file = folder.resolve("study.yaml");
            StringBuilder text = new StringBuilder(study + "data:\n");
            try {
                for (Table table : data.tables()) {
                    try (CsvWriter rows = new CsvWriter(folder.resolve(table.name() + ".csv"))) {
                        rows.append(table);
                    }
                    text.append("  ")
                            .append(table.name())
                            .append(": ")
                            .append(table.name())
                            .append(".csv\n");
                }
                Files.writeString(file, text);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
            List<String> lines = new ArrayList<>();
            double seconds = Bench.sideBySide(warmUps, rounds, () -> fit(file, heap, lines))[0];
            lines.stream().filter(line -> !line.startsWith("fitting")).forEach(Bench::note);
            return seconds;
        });
    }

    private static double fit(Path study, String heap, List<String> lines) {
        lines.clear();
        Map<String, String> environment = Bench.launcherWith("-Xmx" + heap);
        long start = System.nanoTime();
        if (Bench.process(List.of("./marketloop", "fit", study.toString()), environment, lines::add) != 0) {
            throw new IllegalStateException("fit failed: " + lines);
        }
        return Bench.secondsSince(start);
    }
}
