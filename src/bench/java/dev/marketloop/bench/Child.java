package dev.marketloop.bench;

import dev.marketloop.Scrape;
import dev.marketloop.cli.Main;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One command in a process of its own, and what Linux and the JDK can tell of it. */
final class Child implements AutoCloseable {
    private static final Pattern PAGE = Pattern.compile("(?:Page|Metrics): (http://[\\d.]+:\\d+)/");
    private static final Pattern LIVE_BYTES = Pattern.compile("Total +\\d+ +(\\d+)");
    private static final int PATIENCE_SECONDS = 180;

    private final String name;
    private final Path out;
    private final Path err;
    private final Process process;
    private final Thread reaper;

    Child(Path folder, String name, List<String> arguments) {
        this.name = name;
        out = folder.resolve(name + ".out");
        err = folder.resolve(name + ".err");
        // The tests' classes would bring their own logging settings.
        String path =
                System.getProperty("java.class.path").replaceAll("[^" + File.pathSeparator + "]*test-classes", "none");
        List<String> command = new ArrayList<>(List.of(
                tool("java"),
                "-XX:+UseParallelGC",
                "-Xmx1g",
                "-Dsun.misc.unsafe.memory.access=allow",
                "-cp",
                path,
                Main.class.getName()));
        command.addAll(arguments);
        command.addAll(List.of("--port", "0", "--home", folder.resolve(name).toString()));
        try {
            process = new ProcessBuilder(command)
                    .redirectOutput(out.toFile())
                    .redirectError(err.toFile())
                    .start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        reaper = new Thread(process::destroyForcibly);
        Runtime.getRuntime().addShutdownHook(reaper);
    }

    String name() {
        return name;
    }

    boolean alive() {
        return process.isAlive();
    }

    /** Waits until it has printed a match, and returns the first group. */
    String await(Pattern pattern) {
        for (long start = System.nanoTime(); Bench.secondsSince(start) < PATIENCE_SECONDS; Bench.sleep(0.1)) {
            Matcher found = pattern.matcher(read(err));
            if (found.find()) {
                return found.group(1);
            }
            requireAlive();
        }
        throw failure("never printed " + pattern);
    }

    Scrape scrape() {
        requireAlive();
        return Scrape.of(await(PAGE));
    }

    double cpuSeconds() {
        return (double) process.info().totalCpuDuration().orElseThrow().toNanos() / 1e9;
    }

    /** The bytes of the objects that outlive a full collection, or NaN if it has ended. */
    double liveHeap() {
        StringBuilder histogram = new StringBuilder();
        Bench.process(
                List.of(tool("jcmd"), Long.toString(process.pid()), "GC.class_histogram"), Map.of(), histogram::append);
        Matcher total = LIVE_BYTES.matcher(histogram);
        return total.find() ? Double.parseDouble(total.group(1)) : Double.NaN;
    }

    int threads() {
        return entries("task");
    }

    int openFiles() {
        return entries("fd");
    }

    /** Waits for a clean end, and returns what it printed as its result. */
    String result() {
        if (process.onExit().join().exitValue() != 0) {
            throw failure("failed");
        }
        return read(out);
    }

    void requireAlive() {
        if (!alive()) {
            throw failure("has ended");
        }
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
        Runtime.getRuntime().removeShutdownHook(reaper);
    }

    private int entries(String folder) {
        return Objects.requireNonNull(new File("/proc/" + process.pid(), folder).list(), "this needs Linux's /proc")
                .length;
    }

    private IllegalStateException failure(String what) {
        String said = read(err);
        return new IllegalStateException(name + " " + what + ":\n" + said.substring(Math.max(0, said.length() - 2000)));
    }

    private static String tool(String name) {
        return Path.of(System.getProperty("java.home"), "bin", name).toString();
    }

    private static String read(Path file) {
        try {
            return new String(Files.readAllBytes(file), StandardCharsets.UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
