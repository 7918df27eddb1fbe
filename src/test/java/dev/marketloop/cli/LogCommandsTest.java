package dev.marketloop.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.marketloop.Fixtures;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The commands that go back to the log, each in a process of its own, on one broker. */
@Timeout(240)
class LogCommandsTest {
    @TempDir
    Path folder;

    private Cli.Ran ran(int code, String line) throws Exception {
        return ran(code, line, "");
    }

    private Cli.Ran ran(int code, String line, String input) throws Exception {
        String more = (line.matches("(run|replay|resume|stream) .*") ? " --port 0" : "")
                + (line.startsWith("fit") ? "" : " --kafka-config broker.properties");
        Files.copy(Fixtures.brokerConfig(), folder.resolve("broker.properties"), StandardCopyOption.REPLACE_EXISTING);
        Cli.Ran ran = Cli.start(folder, List.of(), (line + more).split(" "))
                .fed(input)
                .finish();
        assertThat(ran.code()).as("%s: %s", line, ran.err()).isEqualTo(code);
        return ran;
    }

    private static List<String> numbers(Cli.Ran ran) {
        List<String> lines =
                ran.out().lines().filter(line -> line.contains("utility.")).toList();
        assertThat(lines).isNotEmpty();
        return lines;
    }

    @Test
    @Tag("slow")
    void aStreamIsResumedReplayedExportedAndDeleted() throws Exception {
        Files.writeString(
                folder.resolve("s.yaml"),
                "{model: choice, spec: {utility: [cents]}, derive: {cents: price * 100}, where: situation > 9}");
        Files.writeString(folder.resolve("other.yaml"), "estimators: [mle]");
        Random random = new Random(1);
        List<String> lines = new ArrayList<>(List.of("broken"));
        for (int row = 0; row < 120; row++) {
            lines.add("{\"situation\": " + row / 2 + ", \"alternative\": " + row % 2 + ", \"chosen\": " + row % 2
                    + ", \"price\": " + random.nextDouble() + "}");
            if (row % 60 == 59) {
                lines.addAll(List.of("{\"end_tick\": " + row + "}", "{\"end_stream\": true}", " "));
            }
        }
        // All is sent before the stream starts.
        Map<String, Object> broker = Fixtures.client(Fixtures.broker(), Map.of());
        try (Admin admin = Admin.create(broker);
                KafkaProducer<String, String> producer =
                        new KafkaProducer<>(broker, new StringSerializer(), new StringSerializer())) {
            admin.createTopics(List.of(new NewTopic("till", 1, (short) 1)))
                    .all()
                    .get();
            for (String line : lines) {
                producer.send(new ProducerRecord<>("till", line)).get();
            }
        }
        Cli.Ran first = ran(0, "stream s.yaml --topic till --name till");
        assertThat(first.out() + first.err()).contains("20 observations", "1 rejected", "after 'end_stream'");
        Cli.Ran whole = ran(0, "resume till");
        assertThat(whole.out() + whole.err()).contains("50 observations").doesNotContain("after 'end_stream'");
        assertThat(numbers(ran(0, "replay till --study other.yaml"))).isEqualTo(numbers(whole));
        assertThat(ran(2, "replay till --set spec.utility=[colour]").err()).contains("'colour'");
        assertThat(ran(0, "tail till --rejects").out()).hasLineCount(1).contains("not valid JSON");
        ran(0, "export till --to out");
        assertThat(numbers(ran(0, "fit out/study.yaml"))).isEqualTo(numbers(whole));
        ran(0, "runs delete till");
        assertThat(ran(0, "runs").out()).doesNotContain("till");
    }

    @Test
    @Tag("slow")
    void aRunIsMadeLongerAndVerified() throws Exception {
        ran(
                0,
                "run --name short --set simulation.markets=8 --set simulation.ticks=3 --set questions=[] --set estimators=[static]");
        String print = ran(0, "resume short --ticks 5")
                .out()
                .lines()
                .filter(line -> line.startsWith("fingerprint"))
                .findFirst()
                .orElseThrow();
        assertThat(ran(0, "runs verify short").out()).contains("is verified: ticks 1 to 5", "played " + print);
        assertThat(ran(0, "tail short --from 5").out())
                .contains("{\"end_tick\":5}")
                .doesNotContain("\"tick\":4");
        assertThat(ran(2, "tail short --rejects").err()).contains("could reject none");
    }

    @Test
    @Tag("slow")
    void aFeedWithOnlyTimestampsGoesOnByPipe() throws Exception {
        Files.writeString(
                folder.resolve("s.yaml"),
                "{model: choice, spec: {utility: [price]}, stream: {time: at, tick: day, lateness: 1 hour}}");
        Random random = new Random(1);
        List<String> lines = new ArrayList<>();
        for (int row = 0; row < 180; row++) {
            lines.add("{\"situation\": " + row / 2 + ", \"alternative\": " + row % 2 + ", \"chosen\": " + row % 2
                    + ", \"price\": " + random.nextDouble() + ", \"at\": \"2024-01-0" + (1 + row / 60) + "T12:00\"}\n");
        }
        String end = "{\"end_stream\": true}\n";
        Cli.Ran died = ran(0, "stream s.yaml --stdin --name feed", String.join("", lines.subList(0, 71)));
        assertThat(died.out() + died.err()).contains("30 observations", "| marketloop resume feed --stdin");
        // The sender begins its open tick again. An ended stream goes on too.
        assertThat(ran(0, "resume feed --stdin", String.join("", lines.subList(60, 120)) + end)
                        .out())
                .contains("60 observations");
        assertThat(ran(0, "resume feed --stdin", String.join("", lines.subList(120, 180)) + end)
                        .out())
                .contains("90 observations");
    }

    @Test
    @Tag("slow")
    void aStreamThatWouldFillTheHeapGoesOnlineOrStopsWithItsEstimates() throws Exception {
        Files.writeString(
                folder.resolve("s.yaml"),
                "{model: choice, spec: {utility: [price, size]}, estimators: [mle, {held: {use: mle, hold: {utility.size: 0}}}]}");
        Random random = new Random(1);
        StringBuilder lines = new StringBuilder();
        for (int row = 0; row < 24_000; row++) {
            lines.append("{\"situation\": " + row / 2 + ", \"alternative\": " + row % 2 + ", \"chosen\": " + row % 2
                    + ", \"price\": " + random.nextDouble() + ", \"size\": " + random.nextDouble() + "}\n");
            lines.append(row % 2000 == 1999 ? "{\"end_tick\": " + (row + 1) / 2000 + "}\n" : "");
        }
        String line = "stream s.yaml --stdin --port 0 --name long --json --kafka-config";
        List<String> words = new ArrayList<>(List.of(line.split(" ")));
        words.add(Fixtures.brokerConfig().toString());
        Cli.Ran ran = Cli.start(folder, List.of("-Xmx140m"), words.toArray(String[]::new))
                .fed(lines + "{\"end_stream\": true}\n")
                .finish();
        assertThat(ran.code()).as(ran.err()).isEqualTo(1);
        assertThat(ran.err())
                .contains("mle: It went online at tick", "the rows of held were about to fill the heap", "resume long");
        assertThat(new ObjectMapper()
                        .readTree(ran.out())
                        .at("/estimates/held/status")
                        .asText())
                .isEqualTo("converged");
    }
}
