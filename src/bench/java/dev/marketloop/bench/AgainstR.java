package dev.marketloop.bench;

import dev.marketloop.input.Decimals;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Whole {@code fit} processes against R's, on the same file and with the same estimates. */
final class AgainstR {

    private static final String SCRIPT = "src/bench/r/logit.R";
    private static final int SITUATIONS = 1_000_000;

    /** {@code estimates} are the coefficients of price and feature, then their standard errors. */
    private record Timed(double seconds, List<Double> estimates) {}

    private AgainstR() {}

    static void million() {
        Bench.inScratch(folder -> {
            Path data = simulate(folder.resolve("choices.csv"));
            Path study = study(folder, data);
            Timed first = ours(study);
            List<Double> times = new ArrayList<>();
            Runnable time =
                    () -> Stream.generate(() -> ours(study).seconds()).limit(3).forEach(times::add);
            time.run();
            double fastest = Double.NaN;
            if (hasR()) {
                Timed clogit = agreeing(first, peer("clogit", data, List.of()));
                Bench.note("clogit " + Decimals.rounded(clogit.seconds(), 3) + " s");
                time.run();
                // Only the faster peer counts, so the second is stopped once it has lost.
                Timed mlogit = peer("mlogit", data, List.of("timeout", Long.toString((long) clogit.seconds() + 1)));
                Bench.note(
                        mlogit.seconds() > clogit.seconds()
                                ? "mlogit is slower"
                                : "mlogit "
                                        + Decimals.rounded(
                                                agreeing(first, mlogit).seconds(), 3) + " s");
                fastest = Math.min(clogit.seconds(), mlogit.seconds());
                time.run();
            }
            double ours =
                    Bench.median(times.stream().mapToDouble(seconds -> seconds).toArray());
            Bench.note("fit " + Decimals.rounded(ours, 3) + " s in a 512 MB heap");
            if (!Double.isNaN(fastest)) {
                Bench.atLeast("the faster of R's two over fit", fastest / ours, 10);
            }
            return ours;
        });
    }

    static void yogurt() {
        String file = System.getenv("MARKETLOOP_YOGURT");
        if (file == null) {
            Bench.note("not measured: set MARKETLOOP_YOGURT to the yogurt data, as docs/performance.md describes");
        } else if (hasR()) {
            Path data = Path.of(file).toAbsolutePath();
            double[] seconds = Bench.inScratch(folder -> {
                Path study = study(folder, data);
                Timed first = ours(study);
                return Bench.sideBySide(
                        0,
                        5,
                        () -> ours(study).seconds(),
                        () -> agreeing(first, peer("clogit", data, List.of())).seconds(),
                        () -> agreeing(first, peer("mlogit", data, List.of())).seconds());
            });
            Bench.note(String.format(
                    Locale.ROOT, "fit %.2f s, clogit %.2f s, mlogit %.2f s", seconds[0], seconds[1], seconds[2]));
            Bench.atMost("fit over the faster of R's two", seconds[0] / Math.min(seconds[1], seconds[2]), 1);
        }
    }

    static boolean hasR() {
        boolean found;
        try {
            found = Bench.process(List.of(Bench.RSCRIPT, SCRIPT, "check"), Map.of(), Bench::note) == 0;
        } catch (UncheckedIOException e) {
            found = false;
        }
        if (!found) {
            Bench.note(
                    "not compared with R: put an Rscript with survival, mlogit and data.table on the PATH or in MARKETLOOP_RSCRIPT");
        }
        return found;
    }

    private static Timed ours(Path study) {
        List<String> lines = new ArrayList<>();
        Map<String, String> environment = Bench.launcherWith("-Xmx512m");
        long start = System.nanoTime();
        int code = Bench.process(
                List.of("./marketloop", "fit", study.toString(), "--format", "csv"), environment, lines::add);
        double seconds = Bench.secondsSince(start);
        if (code != 0) {
            throw new IllegalStateException("fit failed: " + lines);
        }
        List<String[]> rows = lines.stream()
                .filter(line -> line.contains(",utility."))
                .map(line -> line.split(",", -1))
                .toList();
        return new Timed(
                seconds,
                Stream.of(6, 7)
                        .flatMap(cell -> rows.stream().map(row -> Double.valueOf(row[cell])))
                        .toList());
    }

    private static Timed peer(String method, Path data, List<String> prefix) {
        List<Double> estimates = new ArrayList<>();
        long start = System.nanoTime();
        Bench.process(
                Stream.concat(prefix.stream(), Stream.of(Bench.RSCRIPT, SCRIPT, method, data.toString()))
                        .toList(),
                Map.of(),
                line -> {
                    if (line.startsWith("estimates ")) {
                        Stream.of(line.split(" ")).skip(1).map(Double::valueOf).forEach(estimates::add);
                    } else {
                        Bench.note(method + ": " + line);
                    }
                });
        return new Timed(Bench.secondsSince(start), estimates);
    }

    /** R stops its search sooner, so the two agree to about five digits. */
    private static Timed agreeing(Timed ours, Timed peer) {
        if (peer.estimates().size() != 4
                || !IntStream.range(0, 4)
                        .allMatch(k -> Math.abs(peer.estimates().get(k)
                                                / ours.estimates().get(k)
                                        - 1)
                                < 1e-5)) {
            throw new IllegalStateException("the estimates differ: " + ours + " and R's " + peer);
        }
        return peer;
    }

    private static Path study(Path folder, Path data) {
        try {
            return Files.writeString(
                    folder.resolve("study.yaml"),
                    "model: choice\ndata: {choices: '" + data.toString().replace("'", "''")
                            + "'}\nspec: {utility: [price, feature], by_alternative: [const]}\nestimators: [mle]\n");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Choices among four brands, with the yogurt data's columns. */
    private static Path simulate(Path file) {
        SplittableRandom random = new SplittableRandom(1);
        List<String> brands = List.of("alder", "birch", "cedar", "douglas");
        double[] prices = new double[brands.size()];
        int[] features = new int[brands.size()];
        try (Writer out = Files.newBufferedWriter(file)) {
            out.write("person,situation,alternative,chosen,price,feature\n");
            for (int s = 0; s < SITUATIONS; s++) {
                int best = 0;
                double highest = Double.NEGATIVE_INFINITY;
                for (int j = 0; j < prices.length; j++) {
                    prices[j] = random.nextInt(500, 1200) / 100.0;
                    features[j] = random.nextInt(10) == 0 ? 1 : 0;
                    double utility =
                            0.3 * j - 0.4 * prices[j] + 0.5 * features[j] - Math.log(-Math.log(random.nextDouble()));
                    if (utility > highest) {
                        highest = utility;
                        best = j;
                    }
                }
                for (int j = 0; j < prices.length; j++) {
                    out.write((s / 20 + 1) + "," + (s + 1) + "," + brands.get(j) + "," + (j == best ? 1 : 0) + ","
                            + prices[j] + "," + features[j] + "\n");
                }
            }
            return file;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
