package dev.marketloop.bench;

import dev.marketloop.files.csv.CsvWriter;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Progress;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The estimator {@code epl} against plain NumPy, on the clubs data, and with ten firms. */
final class IndustrySpeed {

    private static final String CLUBS = """
        model: industry
        spec: {profit: [size], by_firm: [const], discount: 0.95, state: {size: {}}}
        """;

    private IndustrySpeed() {}

    /** The five-firm design, with as many firms as are asked for. Their constants run from −1.9 up. */
    private static String design(int firms) {
        return """
            model: industry
            spec:
              firms: %s
              profit: [size]
              by_firm: [const]
              discount: 0.95
              state:
                size:
                  levels: [1, 2, 3, 4, 5]
                  transition: [[8, 2, 0, 0, 0], [2, 6, 2, 0, 0], [0, 2, 6, 2, 0], [0, 0, 2, 6, 2], [0, 0, 0, 2, 8]]
            parameters: {%s, profit.size: 1, profit.rivals: -1, profit.new: -1}
            simulation: {markets: 1600, ticks: 1}
            """.formatted(
                        IntStream.rangeClosed(1, firms).boxed().toList(),
                        IntStream.rangeClosed(1, firms)
                                .mapToObj(j -> j + ".const: " + (j - 20) / 10.0)
                                .collect(Collectors.joining(", ")));
    }

    private static Study study(int firms) {
        return Study.parse(design(firms), "study", Path.of(""), List.of());
    }

    static void againstNumPy() {
        Study study = study(5);
        Data rows = Bench.rows(study);
        List<Estimate> fits = new ArrayList<>();
        double ours = Bench.sideBySide(20, 21, () -> {
            long start = System.nanoTime();
            fits.add(
                    study.estimators().get(0).fitter().fit(rows, Estimator.Fitting.cold(Workers.ALONE, Progress.NONE)));
            return Bench.secondsSince(start);
        })[0];
        Bench.note(String.format(Locale.ROOT, "one fit %.4f s", ours));
        List<String> lines = new ArrayList<>();
        int code = Bench.inScratch(folder -> {
            Path file = folder.resolve("firms.csv");
            try (CsvWriter writer = new CsvWriter(file)) {
                writer.append(rows.table("firms"));
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
            try {
                return Bench.process(
                        List.of(Bench.PYTHON, "src/bench/baselines/epl_numpy.py", file.toString(), "3"),
                        Map.of(),
                        lines::add);
            } catch (UncheckedIOException e) {
                return -1;
            }
        });
        if (code != 0) {
            Bench.note("not compared with NumPy: put a python3 that has it on the PATH or in PEER_PYTHON " + lines);
            return;
        }
        double[] printed = Arrays.stream(lines.get(0).split(" "))
                .mapToDouble(Double::parseDouble)
                .toArray();
        if (!(Matrices.largest(Matrices.plus(fits.get(0).point(), -1, Arrays.copyOfRange(printed, 1, printed.length)))
                < 1e-6)) {
            throw new IllegalStateException("NumPy's estimates differ: " + lines);
        }
        Bench.note(String.format(Locale.ROOT, "NumPy %.2f s", printed[0]));
        Bench.atLeast("NumPy's fit over ours", printed[0] / ours, 20);
    }

    static void wholeFits() {
        Bench.note(String.format(
                Locale.ROOT,
                "a whole fit of five firms %.2f s",
                WholeFit.seconds(design(5), Bench.rows(study(5)), "512m", 1, 5)));
        Path file = Bench.data("wholesale-clubs.csv").orElse(null);
        if (file == null) {
            return;
        }
        double seconds = Bench.inScratch(folder -> {
            try {
                Path study = Files.writeString(folder.resolve("study.yaml"), CLUBS + "data: {firms: '" + file + "'}\n");
                return Bench.sideBySide(1, 5, () -> WholeFit.fit(study, "512m", new ArrayList<>()))[0];
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
        Bench.note(String.format(Locale.ROOT, "a whole fit of the clubs %.2f s", seconds));
    }

    static void tenFirms() {
        long start = System.nanoTime();
        Data rows = Bench.rows(study(10));
        Bench.note(String.format(Locale.ROOT, "solving and playing 5,120 states %.1f s", Bench.secondsSince(start)));
        Bench.note(String.format(
                Locale.ROOT, "a whole fit in a 1 GB heap %.1f s", WholeFit.seconds(design(10), rows, "1g", 0, 1)));
    }
}
