package dev.marketloop.bench;

import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.DoubleSupplier;
import java.util.function.Function;
import java.util.stream.Stream;

/** The Python and R packages beside their peers, as whole scripts. */
final class ClientPackages {
    private static final String RSCRIPT = System.getenv().getOrDefault("PEER_RSCRIPT", "Rscript");
    private static final String SCRIPTS = "src/bench/baselines/";

    private ClientPackages() {}

    static void run() {
        Bench.inScratch(library -> {
            Map<String, String> environment = Map.of(
                    "PYTHONPATH",
                            "clients/python" + File.pathSeparator
                                    + System.getenv().getOrDefault("PYTHONPATH", ""),
                    "R_LIBS", library + File.pathSeparator + System.getenv().getOrDefault("R_LIBS", ""),
                    "MARKETLOOP_COMMAND", Path.of("marketloop").toAbsolutePath().toString());
            Bench.data("yogurt.csv").ifPresent(yogurt -> {
                bootstrap(List.of(Bench.PYTHON, SCRIPTS + "bootstrap.py"), "xlogit", yogurt, environment);
                lastLine(
                        List.of(
                                RSCRIPT,
                                "-e",
                                "install.packages('clients/r', repos = NULL, INSTALL_opts = '--no-configure')"),
                        environment);
                bootstrap(List.of(RSCRIPT, SCRIPTS + "bootstrap.R"), "logitr", yogurt, environment);
            });
            String line = lastLine(List.of(Bench.PYTHON, SCRIPTS + "frames.py"), environment);
            double[] figures =
                    Stream.of(line.split(" ")).mapToDouble(Double::parseDouble).toArray();
            Bench.note(String.format(
                    Locale.ROOT,
                    "a frame %.2f s, a file %.2f s; heaps of %.1f and %.1f MB",
                    figures[0],
                    figures[1],
                    figures[2],
                    figures[3]));
            Bench.atMost("a million situations from a data frame, over those from a file", figures[0] / figures[1], 1);
            Bench.atMost("the live heap after 1,000 fits, over that after 200", figures[3] / figures[2], 1.1);
            return line;
        });
    }

    private static void bootstrap(List<String> script, String peer, Path yogurt, Map<String, String> environment) {
        Function<String, DoubleSupplier> timed = name -> () -> {
            long start = System.nanoTime();
            lastLine(List.of(script.get(0), script.get(1), name, yogurt.toString()), environment);
            return Bench.secondsSince(start);
        };
        double[] seconds = Bench.sideBySide(0, 3, timed.apply("marketloop"), timed.apply(peer));
        Bench.note(String.format(Locale.ROOT, "%.2f s against %.2f s", seconds[0], seconds[1]));
        Bench.atLeast("200 bootstrap fits, as times the speed of " + peer, seconds[1] / seconds[0], 2);
    }

    private static String lastLine(List<String> command, Map<String, String> environment) {
        List<String> lines = new ArrayList<>();
        if (Bench.process(command, environment, lines::add) != 0) {
            throw new IllegalStateException(command + " failed. See docs/performance.md for what it needs: " + lines);
        }
        return lines.get(lines.size() - 1);
    }
}
