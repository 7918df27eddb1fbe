package dev.marketloop.log;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.input.InputException;
import dev.marketloop.log.broker.ClientWatcher;
import dev.marketloop.log.broker.Connection;
import dev.marketloop.log.codec.EventPart;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.log.codec.LoggedEstimate;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.log.codec.Topic;
import dev.marketloop.log.codec.UnreadableRecord;
import dev.marketloop.log.read.IngestReader;
import dev.marketloop.log.read.TickAssembler;
import dev.marketloop.log.read.TickRange;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.Failure;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.message.BinaryMessageDecoder;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(120)
class LogTest {
    private static final Study STUDY = Fixtures.oligopoly(
            "simulation.markets=3",
            "simulation.ticks=3",
            "simulation.interventions=[{tick: 2, set: {utility.stay: 1e-1}}]");
    private static final List<Tick> TICKS = Fixtures.play(STUDY);
    private static Log log;

    @BeforeAll
    static void connect() {
        log = Log.open(Fixtures.broker(), ClientWatcher.NONE);
    }

    @AfterAll
    static void disconnect() {
        log.close();
    }

    private final String runName = Fixtures.runName();

    private RunWriter newRun() {
        return log.create(Manifest.of(runName, STUDY, STUDY.plannedGame().game()), null)
                .orElseThrow();
    }

    private List<Tick> read() {
        return log.ticks(runName, "test", TickRange.onFrom(1), () -> false)
                .collectList()
                .block();
    }

    private static void grantAll(RunWriter run) {
        TICKS.forEach(tick -> run.write(new Grant(tick.number(), 3, tick.interventions(), null))
                .join());
        run.write(Grant.stop(3, "finished")).join();
    }

    /** Decodes a topic's first record with nothing but Avro and the schema file, as another program would. */
    private static GenericRecord first(Topic topic, String run, String schemaFile) throws IOException {
        try (KafkaConsumer<byte[], byte[]> consumer = log.consumer("raw")) {
            TopicPartition partition = topic.partitionsOf(run).get(0);
            consumer.assign(List.of(partition));
            consumer.seek(partition, 0);
            while (true) {
                var records = consumer.poll(Duration.ofSeconds(30));
                assertThat(records).isNotEmpty();
                for (var record : records) {
                    // All runs share the topic of manifests.
                    if (!topic.equals(Topic.RUNS) || new String(record.key(), StandardCharsets.UTF_8).equals(run)) {
                        return generic(record.value(), schemaFile);
                    }
                }
            }
        }
    }

    private static GenericRecord generic(byte[] bytes, String schemaFile) throws IOException {
        Schema schema = new Schema.Parser()
                .parse(Path.of("topics", "schemas", schemaFile).toFile());
        return new BinaryMessageDecoder<GenericRecord>(GenericData.get(), schema).decode(bytes);
    }

    @Test
    void recordsInAnyOrderAndWrittenTwiceComeBackAsWholeTicks() {
        RunWriter run = newRun();
        List<MarketTick> records = new ArrayList<>();
        TICKS.forEach(tick -> records.addAll(tick.markets()));
        records.addAll(List.copyOf(records));
        Collections.shuffle(records, new Random(1));
        records.forEach(record -> run.write(record).join());
        grantAll(run);
        List<Tick> read = read();
        assertThat(Fixtures.fingerprint(read)).isEqualTo(Fixtures.fingerprint(TICKS));
        assertThat(read.get(1)
                        .interventions()
                        .get(0)
                        .applyTo(STUDY.parameters())
                        .get("utility.stay"))
                .isEqualTo(0.1);
    }

    @Test
    void anUnequalDuplicateStopsTheReader() {
        RunWriter run = newRun();
        run.write(new MarketTick(1, 1, TICKS.get(1).markets().get(0).rows(), new double[8]))
                .join();
        TICKS.forEach(tick -> tick.markets().forEach(record -> run.write(record).join()));
        grantAll(run);
        assertThatThrownBy(() -> read()).isInstanceOf(Failure.class).hasMessageContaining("market 1, tick 1");
    }

    @Test
    void aRecordOverKafkasLimitTravelsInParts() {
        double[] values = new Random(1).doubles(400_000).toArray();
        MarketTick large = new MarketTick(
                1, 1, Data.of(new Table("big", List.of("x"), List.of(new Column.Reals(values)))), new double[0]);
        List<EventPart> parts = EventPart.split(large);
        assertThat(parts).hasSize(4);

        TickAssembler assembler = new TickAssembler(1);
        assembler.add(new Grant(1, 1, List.of(), null));
        List.of(3, 0, 0, 2).forEach(part -> assembler.add(parts.get(part)));
        assertThat(assembler.take()).isEmpty();

        RunWriter run = newRun();
        run.write(new Grant(1, 1, List.of(), null)).join();
        run.write(large).join();
        run.write(Grant.stop(1, "finished")).join();
        assertThat(Arrays.equals(read().get(0).rows().table("big").numbers("x"), values))
                .isTrue();
    }

    @Test
    void theSchemaFilesDescribeWhatIsWritten() throws IOException {
        Table table = new Table(
                "t",
                List.of("i", "r", "l"),
                List.of(
                        new Column.Integers(new int[] {-7, 300}),
                        new Column.Reals(new double[] {0.5, 2}),
                        new Column.Labels(new int[] {1, 0}, List.of("a", "b"))));
        MarketTick record = new MarketTick(1, 4, Data.of(table), new double[] {1.5});
        RunWriter run = newRun();
        run.write(record).join();
        run.write(new LoggedEstimate("mine", 4, true, true, Fixtures.fit(STUDY, Fixtures.rows(TICKS)), Map.of(), false))
                .join();

        GenericRecord event = first(Topic.EVENTS, runName, "event.v1.avsc");
        assertThat(Stream.of("market", "tick", "part", "parts").map(event::get)).containsExactly(1, 4, 0, 1);
        ByteBuffer body = (ByteBuffer) event.get("body");
        byte[] bytes = new byte[body.remaining()];
        body.get(bytes);
        assertThat(generic(bytes, "tables.v1.avsc").toString().replace("\"", ""))
                .isEqualTo("{tables: [{name: t, columns: [{name: i, cells: {values: [-7, 300]}}, {name: r, cells:"
                        + " {values: [0.5, 2.0]}}, {name: l, cells: {codes: [1, 0], labels: [a, b]}}]}], outcomes:"
                        + " [1.5]}");
        assertThat(Fixtures.csv(EventPart.join(EventPart.split(record)).rows().table("t")))
                .isEqualTo(Fixtures.csv(table));
        assertThat(first(Topic.ESTIMATES, runName, "estimate.v1.avsc").toString())
                .contains("mine", "utility.stay");
        assertThat(first(Topic.RUNS, runName, "manifest.v1.avsc").get("study").toString())
                .contains("\"utility.price\":-1.5");
    }

    @Test
    void aForeignRecordIsNeverTakenForRows() {
        assertThatThrownBy(() -> EventPart.decode("{\"tick\": 1, \"market\": 2}".getBytes(StandardCharsets.UTF_8)))
                .isInstanceOf(UnreadableRecord.class)
                .hasMessageContaining("another program");
    }

    @Test
    void aNameCanBeTakenOnce() {
        newRun();
        assertThat(log.create(Manifest.of(runName, STUDY, STUDY.plannedGame().game()), null))
                .isEmpty();
    }

    @Test
    void topicsThatNoRunOwnsAreMadeAnew() {
        String name = Fixtures.runName();
        log.readAccess().topics().create(List.of(new NewTopic(Topic.EVENTS.name(name), 1, (short) 1)));
        assertThat(log.create(Manifest.of(name, STUDY, STUDY.plannedGame().game()), null))
                .isPresent();
        assertThat(log.partitions(Topic.EVENTS.name(name))).isEqualTo(Topic.EVENTS.partitions());
    }

    @Test
    void noGrantFollowsOneThatWasLost() {
        newRun();
        try (Log own = Log.open(Fixtures.broker(), ClientWatcher.NONE)) {
            RunWriter run = own.guestWriter(runName);
            assertThatThrownBy(() -> Workers.await(run.write(Grant.stop(0, "x".repeat(2_000_000)))))
                    .isInstanceOf(Failure.class)
                    .hasMessageContaining("up to 1 MB");
            assertThatThrownBy(() -> Workers.await(run.write(new Grant(2, 3, List.of(), null))))
                    .isInstanceOf(Failure.class);
        }
        assertThat(new Catalogue(log).find(runName).last()).isNull();
    }

    @Test
    void noPipedLineFollowsOneThatWasLost() {
        Manifest stream = Manifest.ofStream(runName, STUDY, IngestReader.topicOf(runName));
        try (Log own = Log.open(Fixtures.broker(), ClientWatcher.NONE)) {
            RunWriter run = own.create(stream, null).orElseThrow();
            for (byte[] line : List.of(new byte[2_000_000], new byte[1])) {
                assertThatThrownBy(() -> Workers.await(run.ingest(line))).isInstanceOf(Failure.class);
            }
        }
        try (IngestReader inbox = log.inbox(stream.topic())) {
            assertThat(inbox.end()).isZero();
        }
    }

    @ParameterizedTest
    @CsvSource({
        "request.timeout.ms, 60000",
        "delivery.timeout.ms, 12000",
        "default.api.timeout.ms, 12000",
        "transactional.id, shop"
    })
    void aUsersSettingDoesNotClashWithOurs(String key, String value) {
        try (Log own = Log.open(with(key, value), ClientWatcher.NONE)) {
            assertThat(own.create(
                            Manifest.of(
                                    Fixtures.runName(),
                                    STUDY,
                                    STUDY.plannedGame().game()),
                            null))
                    .isPresent();
        }
    }

    @Test
    void aSettingThatKafkaRefusesIsNotBlamedOnTheBroker() {
        assertThatThrownBy(() -> Log.open(with("retries", "0"), ClientWatcher.NONE))
                .isInstanceOf(InputException.class)
                .hasMessageContainingAll("--kafka-config", "refuses a setting", "retries");
    }

    private static Connection with(String key, String value) {
        Map<String, String> settings = new HashMap<>(Fixtures.broker().settings());
        settings.put(key, value);
        return new Connection("--kafka test", settings);
    }
}
