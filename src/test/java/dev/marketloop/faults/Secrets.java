package dev.marketloop.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.cli.Cli;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Looks for secrets where they must not be. */
record Secrets(List<String> texts) {
    /** Where the libraries say the most. */
    static final Host TALKATIVE = Host.LOOPBACK.with("MARKETLOOP_LOG_LEVEL", "DEBUG");

    void assertNoneIn(String place, String text) {
        assertThat(text).as(place).isNotEmpty();
        assertThat(texts.stream().filter(text::contains))
                .as("secrets in %s", place)
                .isEmpty();
    }

    /** Returns the names of the files that it read. */
    List<String> assertNoneUnder(Path folder) throws IOException {
        try (Stream<Path> all = Files.walk(folder)) {
            List<Path> files = all.filter(
                            file -> Files.isRegularFile(file) && file.toFile().length() > 0)
                    .toList();
            for (Path file : files) {
                assertNoneIn(file.toString(), Files.readString(file, StandardCharsets.ISO_8859_1));
            }
            return files.stream().map(file -> file.getFileName().toString()).toList();
        }
    }

    void assertNoneInMetrics(Cli node) throws Exception {
        String address = node.awaitError("(?<=Metrics: )http://[^/\\s]+(?=/)");
        String metrics = new Page(address, "").metrics();
        assertThat(metrics).contains("kafka_producer_");
        assertNoneIn(address, metrics);
    }
}
