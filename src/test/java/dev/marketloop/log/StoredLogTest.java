package dev.marketloop.log;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.marketloop.Fixtures;
import dev.marketloop.Followed;
import dev.marketloop.Marketloop;
import dev.marketloop.log.broker.ClientWatcher;
import dev.marketloop.log.broker.Connection;
import dev.marketloop.log.broker.RunTopics;
import dev.marketloop.log.codec.Topic;
import dev.marketloop.runtime.LiveRun;
import dev.marketloop.runtime.Replay;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.RunOptions;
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

/** Logs that earlier formats wrote. Their files never change: a new format adds a folder. */
@Timeout(120)
public class StoredLogTest {
    private static final Path FOLDER = Path.of("src/test/resources/logs");

    /** Saves a broker's runs as lines of topic, partition, key and value: {@code HOST:PORT FILE RUN...}. */
    public static void main(String[] arguments) throws IOException {
        List<String> runs = List.of(arguments).subList(2, arguments.length);
        try (Log log = Log.open(Connection.external(arguments[0], null), ClientWatcher.NONE);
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
        Map<String, Object> settings =
                Map.of("bootstrap.servers", Fixtures.broker().servers());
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
        JsonNode expected = new ObjectMapper().readTree(FOLDER.resolve(file).toFile());
        Result result = Followed.of(run).result();
        assertThat(result.run().fingerprint())
                .isEqualTo(expected.at("/run/fingerprint").asText());
        assertThat(result.run().rows()).isEqualTo(expected.at("/run/rows").asLong());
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

    @Test
    void formatOneReplaysAndResumes() throws Exception {
        load(FOLDER.resolve("v1/records.txt.gz"));
        RunOptions options = Fixtures.options(2);
        assertGives(Marketloop.replay(Replay.of("v1-game"), options), "v1/game.json");
        assertGives(Marketloop.replay(Replay.of("v1-stream"), options), "v1/stream.json");
        assertGives(Marketloop.resume("v1-stream", List.of(), options), "v1/stream.json");
        assertGives(Marketloop.resume("v1-game", List.of("simulation.ticks=50"), options), "v1/game-longer.json");
    }
}
