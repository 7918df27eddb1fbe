package dev.marketloop.log;

import dev.marketloop.Fixtures;
import dev.marketloop.log.broker.ClientWatcher;
import dev.marketloop.log.broker.Connection;
import dev.marketloop.log.codec.EventPart;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.log.codec.Topic;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.Tick;
import dev.marketloop.study.Study;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** Does to a real broker's topics what another program might. */
final class Mishaps implements AutoCloseable {
    static final byte[] FOREIGN = "{\"hello\": 1}".getBytes(StandardCharsets.UTF_8);

    final Log log;
    private final KafkaProducer<byte[], byte[]> producer;

    Mishaps(Connection connection) {
        log = Log.open(connection, ClientWatcher.NONE);
        producer = new KafkaProducer<>(
                Fixtures.client(connection, Map.of("linger.ms", 0)),
                new ByteArraySerializer(),
                new ByteArraySerializer());
    }

    static byte[] truncated(byte[] record) {
        return Arrays.copyOf(record, record.length - 3);
    }

    /** With another schema's fingerprint. */
    static byte[] newer(byte[] record) {
        byte[] changed = record.clone();
        changed[5]++;
        return changed;
    }

    static byte[] bytes(MarketTick record) {
        return EventPart.split(record).get(0).encode();
    }

    RunWriter create(String run, Study study) {
        return log.create(Manifest.of(run, study, study.plannedGame().game()), null)
                .orElseThrow();
    }

    void send(TopicPartition partition, String key, byte[] value) {
        producer.send(new ProducerRecord<>(
                        partition.topic(),
                        partition.partition(),
                        key == null ? null : key.getBytes(StandardCharsets.UTF_8),
                        value))
                .isDone();
    }

    void send(Topic topic, String run, byte[] value) {
        send(topic.partitionsOf(run).get(0), null, value);
    }

    void events(String run, List<Tick> ticks) {
        ticks.forEach(tick ->
                tick.markets().forEach(own -> send(Topic.EVENTS.partitionOf(run, own.market()), null, bytes(own))));
    }

    void grants(String run, List<Tick> ticks) {
        ticks.forEach(tick -> send(Topic.GRANTS, run, grant(tick)));
    }

    static byte[] grant(Tick tick) {
        return new Grant(tick.number(), tick.markets().size(), tick.interventions(), null).encode();
    }

    void flush() {
        producer.flush();
    }

    void delete(Topic topic, String run) {
        log.readAccess().topics().delete(List.of(topic.name(run)));
    }

    void remake(Topic topic, String run, int partitions) {
        delete(topic, run);
        log.readAccess().topics().create(List.of(new NewTopic(topic.name(run), partitions, (short) 1)));
    }

    /** Deletes this share of each partition's records. */
    void trim(Topic topic, String run, double share) {
        flush();
        log.trim(
                new RunWriter.Mark(
                        0,
                        log.records(
                                "",
                                records -> topic.partitionsOf(run).stream()
                                        .collect(Collectors.toMap(
                                                partition -> partition,
                                                partition -> Math.round(share * records.end(partition)))))),
                true);
    }

    @Override
    public void close() {
        producer.close();
        log.close();
    }
}
