package dev.marketloop.bench;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Whole {@code fit} processes of a panel mixed logit in a 256 MB heap, against the fit alone of R's mlogit. */
final class MixedSpeed {
    /** The two use different draws. */
    private static final double SAME_HILL = 12;

    private record Fitted(double objective, double seconds) {}

    private MixedSpeed() {}

    static void run() {
        String file = System.getenv("MARKETLOOP_ELECTRICITY");
        if (file == null) {
            Bench.note(
                    "not measured: set MARKETLOOP_ELECTRICITY to the electricity data, as docs/performance.md describes");
            return;
        }
        Path data = Path.of(file).toAbsolutePath();
        Bench.inScratch(folder -> {
            Fitted first = ours(folder, data, 1000, true);
            double[] seconds =
                    Bench.sideBySide(0, 3, () -> ours(folder, data, 1000, true).seconds(), () -> {
                        Fitted scalar = ours(folder, data, 1000, false);
                        if (Double.compare(scalar.objective(), first.objective()) != 0) {
                            throw new IllegalStateException(
                                    "the scalar form gives " + scalar + ", and the vector form " + first);
                        }
                        return scalar.seconds();
                    });
            Bench.note(String.format(
                    Locale.ROOT,
                    "1,000 draws: %.2f s, and %.2f s in the scalar form; 10,000 draws: %.1f s; the default: %.2f s",
                    seconds[0],
                    seconds[1],
                    ours(folder, data, 10_000, true).seconds(),
                    ours(folder, data, 0, true).seconds()));
            if (AgainstR.hasR()) {
                Fitted peer = peer(data);
                if (!(Math.abs(peer.objective() - first.objective()) < SAME_HILL)) {
                    throw new IllegalStateException("the fits differ: " + first + " and R's " + peer);
                }
                Bench.note(String.format(Locale.ROOT, "mlogit: %.0f s", peer.seconds()));
                Bench.atLeast("mlogit over fit", peer.seconds() / seconds[0], 30);
            }
            return first;
        });
    }

    /** With 0 draws, the study names none. */
    private static Fitted ours(Path folder, Path data, int draws, boolean vectors) {
        Path study = folder.resolve("study.yaml");
        try {
            Files.writeString(
                    study,
                    "model: choice\ndata: {choices: '" + data.toString().replace("'", "''") + "'}\n"
                            + "spec:\n  utility: [pf, cl, loc, wk, tod, seas]\n"
                            + "  random: {pf: normal, cl: normal, loc: normal, wk: normal, tod: normal, seas: normal}\n"
                            + (draws == 0 ? "" : "estimators: [{mle: {draws: " + draws + "}}]\n"));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        StringBuilder said = new StringBuilder();
        Map<String, String> environment = Bench.launcherWith("-Xmx256m -Dmarketloop.vectors=" + vectors);
        long start = System.nanoTime();
        int code = Bench.process(List.of("./marketloop", "fit", study.toString(), "--json"), environment, said::append);
        Matcher objective = Pattern.compile("\"objective\": (-[\\d.]+)").matcher(said);
        if (code != 0 || !objective.find()) {
            throw new IllegalStateException("fit failed: " + said);
        }
        return new Fitted(Double.parseDouble(objective.group(1)), Bench.secondsSince(start));
    }

    private static Fitted peer(Path data) {
        StringBuilder said = new StringBuilder();
        Bench.process(List.of(Bench.RSCRIPT, "src/bench/r/mixed.R", data.toString()), Map.of(), said::append);
        Matcher found = Pattern.compile("fitted (\\S+) (\\S+)").matcher(said);
        if (!found.find()) {
            throw new IllegalStateException("mlogit failed: " + said);
        }
        return new Fitted(Double.parseDouble(found.group(1)), Double.parseDouble(found.group(2)));
    }
}
