package dev.marketloop.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One command in a process of its own, as a user meets it. */
public final class Cli implements AutoCloseable {
    public record Ran(int code, String out, String err) {}

    private final Process process;
    private final Path out;
    private final Path err;

    private Cli(Process process, Path out, Path err) {
        this.process = process;
        this.out = out;
        this.err = err;
    }

    static Cli start(Path folder, List<String> options, String... arguments) throws IOException {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Dsun.misc.unsafe.memory.access=allow",
                "-XX:TieredStopAtLevel=1"));
        command.addAll(options);
        command.addAll(List.of("-cp", productClasses(), Main.class.getName()));
        command.addAll(List.of(arguments));
        return launch(folder, command);
    }

    /** Without the tests' own classes, so that their logging settings cannot hide any noise. */
    static String productClasses() {
        return System.getProperty("java.class.path").replaceAll("[^" + File.pathSeparator + "]*test-classes", "none");
    }

    /** Starts any program in {@code folder}, where its output is kept too. */
    public static Cli launch(Path folder, List<String> command) throws IOException {
        Path out = Files.createTempFile(folder, "out", null);
        Path err = Files.createTempFile(folder, "err", null);
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectOutput(out.toFile())
                .redirectError(err.toFile());
        builder.environment().remove("MARKETLOOP_HOME");
        Process process = builder.start();
        // A test that fails must not leave an endless run behind.
        Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
        return new Cli(process, out, err);
    }

    /** Waits until standard error matches, and returns the match. */
    public String awaitError(String regex) throws Exception {
        while (true) {
            boolean alive = process.isAlive();
            Matcher found = Pattern.compile(regex).matcher(Files.readString(err));
            if (found.find()) {
                return found.group();
            }
            assertThat(alive)
                    .as("ended without %s: %s", regex, Files.readString(err))
                    .isTrue();
            Thread.sleep(50);
        }
    }

    public String out() throws IOException {
        return Files.readString(out);
    }

    public void interrupt() {
        process.destroy();
    }

    public void kill() {
        process.destroyForcibly();
    }

    public Ran finish() throws Exception {
        return new Ran(process.waitFor(), out(), Files.readString(err));
    }

    public String err() throws IOException {
        return Files.readString(err);
    }

    public boolean alive() {
        return process.isAlive();
    }

    public long pid() {
        return process.pid();
    }

    /** Kills it, and waits until it has gone. */
    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }

    /** Writes this to its standard input, and ends that. */
    public Cli fed(String input) throws IOException {
        try (OutputStream pipe = process.getOutputStream()) {
            pipe.write(input.getBytes(StandardCharsets.UTF_8));
        }
        return this;
    }
}
