package dev.marketloop.faults;

import dev.marketloop.cli.Cli;
import dev.marketloop.observe.WebServer;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** A worker's place in the lab, and the process that holds it now. */
final class Worker implements AutoCloseable {
    static final int PORT = 2551;
    static final String JOINED = "Joined the cluster";

    private final Host host;
    private final Path folder;
    private final List<String> arguments;
    private Cli process;

    /** {@code cluster} holds the flags that all nodes share. */
    Worker(Host host, Path folder, List<String> cluster) throws Exception {
        this.host = host;
        this.folder = folder;
        arguments = Shell.words(
                Shell.words(List.of("worker"), cluster.toArray(String[]::new)),
                "--listen=" + host.address() + ":" + PORT,
                "--bind=" + host.address(),
                "--threads=1");
        start();
    }

    void start() throws Exception {
        process = Jvm.marketloop(host.with("MARKETLOOP_LOG_LEVEL", "INFO"), folder, arguments);
    }

    Host host() {
        return host;
    }

    Cli process() {
        return process;
    }

    /** When it last took the shard coordinator, by Akka's own word in its log file. */
    Optional<String> becameCoordinator() throws IOException {
        Path log = folder.resolve(".marketloop/logs/marketloop.log");
        try (Stream<String> lines = Files.lines(log, StandardCharsets.ISO_8859_1)) {
            return lines.filter(line -> line.contains("Singleton manager starting singleton actor"))
                    .map(line -> line.substring(0, line.indexOf(" INFO")))
                    .max(Comparator.naturalOrder());
        }
    }

    String metrics() {
        return "http://" + host.address() + ":" + WebServer.DEFAULT_PORT;
    }

    @Override
    public void close() {
        process.close();
    }

    @Override
    public String toString() {
        return folder.getFileName().toString();
    }
}
