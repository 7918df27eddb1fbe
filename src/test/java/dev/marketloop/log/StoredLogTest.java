package dev.marketloop.log;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.marketloop.Fixtures;
import dev.marketloop.Followed;
import dev.marketloop.Marketloop;
import dev.marketloop.log.broker.ClientWatcher;
import dev.marketloop.log.broker.Connection;
import dev.marketloop.log.broker.RunTopics;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.log.codec.Topic;
import dev.marketloop.runtime.LiveRun;
import dev.marketloop.runtime.LoggedStudy;
import dev.marketloop.runtime.Replay;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.archive.Archive;
import dev.marketloop.runtime.archive.Export;
import dev.marketloop.study.Study;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Logs that each version wrote. Their files never change: a new format or default adds a folder. */
@Timeout(120)
public class StoredLogTest {
    private static final Path FOLDER = Path.of("src/test/resources/logs");

    /** Saves a broker's runs as lines of topic, partition, key and value: {@code KAFKA-CONFIG FILE RUN...}. */
    public static void main(String[] arguments) throws IOException {
        List<String> runs = List.of(arguments).subList(2, arguments.length);
        try (Log log = Log.open(Connection.external(null, Path.of(arguments[0])), ClientWatcher.NONE);
                PrintStream out = new PrintStream(
                        new GZIPOutputStream(Files.newOutputStream(Path.of(arguments[1]))),
                        false,
                        StandardCharsets.UTF_8)) {
            log.records("the runs", records -> {
                for (String topic : new TreeSet<>(records.topics())) {
                    if (topic.equals(Topic.RUNS.name(""))
                            || runs.stream().anyMatch(run -> topic.startsWith("marketloop." + run + "."))) {
                        out.println(topic + " " + log.partitions(topic));
                        records.all(
                                IntStream.range(0, log.partitions(topic))
                                        .mapToObj(partition -> new TopicPartition(topic, partition))
                                        .toList(),
                                record -> out.println(String.join(
                                        " ",
                                        topic,
                                        "" + record.partition(),
                                        text(record.key()),
                                        text(record.value()))));
                    }
                }
                return true;
            });
        }
    }

    private static String text(byte[] bytes) {
        return bytes == null ? "-" : Base64.getEncoder().encodeToString(bytes);
    }

    private static byte[] bytes(String text) {
        return text.equals("-") ? null : Base64.getDecoder().decode(text);
    }

    private static void load(Path file) throws Exception {
        Map<String, Object> settings = Fixtures.client(Fixtures.broker(), Map.of());
        try (Admin admin = Admin.create(settings);
                KafkaProducer<byte[], byte[]> producer =
                        new KafkaProducer<>(settings, new ByteArraySerializer(), new ByteArraySerializer());
                BufferedReader lines = new BufferedReader(new InputStreamReader(
                        new GZIPInputStream(Files.newInputStream(file)), StandardCharsets.UTF_8))) {
            for (String line : lines.lines().toList()) {
                String[] words = line.split(" ", -1);
                if (words.length == 2) {
                    new RunTopics(admin, "")
                            .create(List.of(new NewTopic(words[0], Integer.parseInt(words[1]), (short) 1)));
                } else {
                    producer.send(new ProducerRecord<>(
                                    words[0], Integer.parseInt(words[1]), bytes(words[2]), bytes(words[3])))
                            .isDone();
                }
            }
        }
    }

    private static void assertGives(LiveRun run, String file) throws IOException {
        JsonNode expected = read(file);
        Result result = Followed.of(run).result();
        assertThat(result.run().fingerprint())
                .isEqualTo(expected.at("/run/fingerprint").asText());
        assertThat(result.run().rows()).isEqualTo(expected.at("/run/rows").asLong());
        assertEstimates(result, expected);
    }

    private static JsonNode read(String file) throws IOException {
        return new ObjectMapper().readTree(FOLDER.resolve(file).toFile());
    }

    private static void assertEstimates(Result result, JsonNode expected) {
        assertThat(result.estimates()).hasSize(expected.get("estimates").size());
        result.estimates().forEach((name, fit) -> {
            JsonNode parameters = expected.at("/estimates/" + name + "/parameters");
            assertThat(fit.estimate().parameters())
                    .isNotEmpty()
                    .hasSize(parameters.size())
                    .allSatisfy(one -> assertThat(one.estimate())
                            .isCloseTo(
                                    parameters.get(one.name()).get("estimate").asDouble(), within(1e-8)));
        });
    }

    private static void assertOpensWhole(String run, String file, Path folder) throws IOException {
        RunOptions options = Fixtures.options(2);
        assertGives(Marketloop.replay(Replay.of(run), options), file);
        assertGives(Marketloop.resume(run, List.of(), options), file);
        try (Archive archive = Marketloop.archive(options)) {
            Path study = archive.export(run, new Export(folder.resolve(run), Export.Format.CSV))
                    .study();
            assertEstimates(Marketloop.fit(Study.load(study.toString(), List.of()), 1), read(file));
        }
    }

    /**
     * The choices have bases that are not the first in sorted order, slopes that the base lacks, a weight in the spec, counts
     * of 1 and 2, people who look alike, a situation that lost a row, and a late row. The trips have a tick that was sent twice.
     */
    @Test
    void streamsOfTheFirstReleaseMeanWhatTheyDid(@TempDir Path folder) throws Exception {
        load(FOLDER.resolve("0.1.0/records.txt.gz"));
        assertOpensWhole("old-panel", "0.1.0/panel.json", folder);
        assertOpensWhole("old-choice", "0.1.0/choice.json", folder);

        String row = "{\"person\": 1, \"size\": 0.5, \"choice\": \"cash\"}";
        Fixtures.send("old-panel", List.of(row, "{\"end_tick\": 3}", "{\"end_stream\": true}"));
        Result longer = Followed.of(Marketloop.resume("old-panel", List.of(), Fixtures.options(2)))
                .result();
        assertThat(longer.run().rows())
                .isEqualTo(read("0.1.0/panel.json").at("/run/rows").asLong() + 1);
        assertThat(longer.run().origin().rejected()).hasValue(0);
    }

    /** One market is withdrawn with a later tick's rows, and another in a tick of its own. */
    @Test
    void withdrawalsStand(@TempDir Path folder) throws Exception {
        load(FOLDER.resolve("0.2.0/records.txt.gz"));
        assertOpensWhole("late-shares", "0.2.0/shares.json", folder);
    }

    /** An outside agent's prices are in the grants, one intervention reaches some markets, and the fork adds another. */
    @Test
    void agentsGrantsAndForksReplayAndVerify() throws Exception {
        load(FOLDER.resolve("v2/records.txt.gz"));
        RunOptions options = Fixtures.options(2);
        for (String run : List.of("agent", "fork")) {
            assertGives(Marketloop.replay(Replay.of("v2-" + run), options), "v2/" + run + ".json");
            try (Archive archive = Marketloop.archive(options)) {
                assertThat(archive.verify("v2-" + run).difference()).isNull();
            }
        }
    }

    @Test
    void formatOneReplaysAndResumes() throws Exception {
        load(FOLDER.resolve("v1/records.txt.gz"));
        RunOptions options = Fixtures.options(2);
        assertGives(Marketloop.replay(Replay.of("v1-game"), options), "v1/game.json");
        assertGives(Marketloop.replay(Replay.of("v1-stream"), options), "v1/stream.json");
        assertGives(Marketloop.resume("v1-stream", List.of(), options), "v1/stream.json");
        assertGives(Marketloop.resume("v1-game", List.of("simulation.ticks=50"), options), "v1/game-longer.json");

        // As if the first version of the game had given other rows than this one.
        try (Log log = Log.open(Connection.external(null, Fixtures.brokerConfig()), ClientWatcher.NONE)) {
            StoredRun run = new StoredRun(log, "v1-game");
            Manifest now = run.manifest();
            assertThat(now.gameVersion()).isEqualTo(2);
            String other = now.withStudy(LoggedStudy.of(run).with(List.of("parameters.utility.stay=1")))
                    .study();
            log.reopen(
                    new Manifest(
                            now.run(),
                            now.created(),
                            now.model(),
                            other,
                            now.seed(),
                            now.outcomes(),
                            1,
                            "",
                            now.productVersion(),
                            "",
                            null),
                    50);
        }
        assertThatThrownBy(() -> Followed.of(Marketloop.resume("v1-game", List.of("simulation.ticks=60"), options))
                        .result())
                .hasMessageContaining("version 1 of its game");
    }
}
