package dev.marketloop.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.cli.Cli;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

/** Small tools of the system, and waiting. */
final class Shell {
    /** It only keeps a broken run from hanging the suite, so it is far beyond any recovery. */
    static final Duration PATIENCE = Duration.ofMinutes(3);

    private Shell() {}

    static void run(List<String> command) throws Exception {
        Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
        process.getOutputStream().close();
        String said = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        if (process.waitFor() != 0) {
            throw new IOException(String.join(" ", command) + " failed: " + said);
        }
    }

    static List<String> words(List<String> first, String... rest) {
        return Stream.concat(first.stream(), Stream.of(rest)).toList();
    }

    static String javaTool(String name) {
        return Path.of(System.getProperty("java.home"), "bin", name).toString();
    }

    static void await(String what, Callable<Boolean> done) throws Exception {
        long start = System.nanoTime();
        while (!done.call()) {
            assertThat(System.nanoTime() - start < PATIENCE.toNanos())
                    .as("gave up waiting for %s", what)
                    .isTrue();
            Thread.sleep(200);
        }
    }

    /** Returns once the system shows the process as stopped. */
    static void freeze(Cli process) throws Exception {
        signal("STOP", process);
        Path status = Path.of("/proc", String.valueOf(process.pid()), "status");
        await("a process to stop", () -> Files.readString(status).contains("(stopped)"));
    }

    static void thaw(Cli process) throws Exception {
        signal("CONT", process);
    }

    private static void signal(String name, Cli process) throws Exception {
        run(List.of("sh", "-c", "kill -" + name + " " + process.pid()));
    }
}
