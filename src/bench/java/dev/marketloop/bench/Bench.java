package dev.marketloop.bench;

import dev.marketloop.input.Decimals;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.Scenarios;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.DoubleSupplier;
import java.util.function.Function;
import java.util.stream.Stream;

/** What the sections share: timing, scratch folders, child processes and the report's lines. */
public final class Bench {
    static final int THREADS = Runtime.getRuntime().availableProcessors();

    public static final String PYTHON = System.getenv().getOrDefault("PEER_PYTHON", "python3");

    private Bench() {}

    static Study scenario(String... overrides) {
        return Study.load(
                Scenarios.DEFAULT,
                Stream.concat(Stream.of("questions=[]"), Stream.of(overrides)).toList());
    }

    /** The median of each measurement over some rounds, taken in turn so that the machine's noise hits all alike. */
    public static double[] sideBySide(int warmUps, int rounds, DoubleSupplier... measurements) {
        double[][] values = new double[measurements.length][rounds];
        for (int round = -warmUps; round < rounds; round++) {
            for (int k = 0; k < measurements.length; k++) {
                values[k][Math.max(0, round)] = measurements[k].getAsDouble();
            }
        }
        return Arrays.stream(values).mapToDouble(Bench::median).toArray();
    }

    public static Data rows(Study study) {
        List<Data> ticks = new ArrayList<>();
        PlainLoop.play(study.plannedGame(), Workers.ALONE, tick -> ticks.add(tick.rows()));
        return Data.stack(ticks);
    }

    static double median(double[] values) {
        return Arrays.stream(values).sorted().toArray()[values.length / 2];
    }

    public static double secondsSince(long nanos) {
        return (double) (System.nanoTime() - nanos) / 1e9;
    }

    static void sleep(double seconds) {
        try {
            Thread.sleep(Math.max(0, Math.round(1000 * seconds)));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
    }

    public static void atLeast(String what, double ratio, double target) {
        System.out.printf(
                Locale.ROOT,
                "%-6s %s: %.2f (target: at least %s)%n",
                ratio >= target ? "met" : "MISSED",
                what,
                ratio,
                Decimals.exact(target));
    }

    public static void atMost(String what, double ratio, double target) {
        System.out.printf(
                Locale.ROOT,
                "%-6s %s: %.2f (target: at most %s)%n",
                ratio <= target ? "met" : "MISSED",
                what,
                ratio,
                Decimals.exact(target));
    }

    /** A rate as a share of the machine's limit, from the seconds that each takes for one item. */
    public static void share(String what, double limit, double seconds) {
        note(String.format(
                Locale.ROOT, "%s: %.2f (%.2f ns against %.2f)", what, limit / seconds, 1e9 * seconds, 1e9 * limit));
    }

    public static void note(String text) {
        System.out.println("       " + text);
    }

    public static <T> T inScratch(Function<Path, T> work) {
        try {
            Path folder = Files.createTempDirectory("marketloop-bench");
            try {
                return work.apply(folder);
            } finally {
                try (Stream<Path> files = Files.walk(folder)) {
                    files.sorted(Comparator.reverseOrder())
                            .forEach(file -> file.toFile().delete());
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A public data set in the folder that MARKETLOOP_DATA names. It says so if that is missing. */
    static Optional<Path> data(String name) {
        Path file = Path.of(System.getenv().getOrDefault("MARKETLOOP_DATA", "data"), name)
                .toAbsolutePath();
        if (!Files.exists(file)) {
            note("not measured: " + file + " is missing. See docs/performance.md.");
        }
        return Optional.of(file).filter(Files::exists);
    }

    static Path write(Path file, String text) {
        try {
            return Files.writeString(file, text);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The launcher's environment for these options. Each heap size must first find or make its class archives, untimed. */
    static Map<String, String> launcherWith(String options) {
        process(
                List.of("./marketloop", "--version"),
                Map.of("MARKETLOOP_JAVA_OPTS", options, "MARKETLOOP_SHARING", "wait"),
                line -> {});
        return Map.of("MARKETLOOP_JAVA_OPTS", options);
    }

    /** Runs a program to its end, handing over each line that it prints, and returns its exit code. */
    public static int process(List<String> command, Map<String, String> environment, Consumer<String> lines) {
        try {
            ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
            builder.environment().putAll(environment);
            Process process = builder.start();
            try (BufferedReader output = process.inputReader(StandardCharsets.UTF_8)) {
                output.lines().forEach(lines);
            }
            return process.onExit().join().exitValue();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
