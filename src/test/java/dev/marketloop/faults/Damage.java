package dev.marketloop.faults;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** What another Kafka client can do to a run's topics. Each deed returns only once the broker has confirmed it. */
final class Damage {
    private static final int EVENT_PARTITIONS = 4;
    /** Avro's marker and the schema's fingerprint. */
    private static final int HEADER = 10;

    private final Map<String, Object> client;
    private final String prefix;

    Damage(String kafka, String run) {
        client = Map.of("bootstrap.servers", kafka);
        prefix = "marketloop." + run + ".";
    }

    /** {@code choice} picks the partition and the record. */
    String inflict(Fault fault, int choice) throws Exception {
        TopicPartition events = new TopicPartition(prefix + "events", choice % EVENT_PARTITIONS);
        if (fault == Fault.TOPIC_DELETED) {
            try (Admin admin = Admin.create(client)) {
                admin.deleteTopics(List.of(events.topic())).all().get();
            }
            return "deleted " + events.topic();
        }
        if (fault == Fault.TOPIC_TRIMMED) {
            // The copy ensures that the cut takes a record which the frozen readers have not seen.
            long end = append(events, earlier(events, 0), value -> value) + 1;
            try (Admin admin = Admin.create(client)) {
                admin.deleteRecords(Map.of(events, RecordsToDelete.beforeOffset(end)))
                        .all()
                        .get();
            }
            return "trimmed " + events + " before offset " + end;
        }
        TopicPartition partition = choice % 5 == 0 ? new TopicPartition(prefix + "grants", 0) : events;
        ConsumerRecord<byte[], byte[]> model = earlier(partition, choice % 3 == 0 ? choice % 200 : 0);
        long offset = append(partition, model, value -> switch (fault) {
            case RECORD_DUPLICATED -> value;
            case RECORD_TRUNCATED -> Arrays.copyOf(value, HEADER + choice % (value.length - HEADER));
            case RECORD_FOREIGN -> "{\"order\": 17, \"from\": \"another program\"}".getBytes(StandardCharsets.UTF_8);
            case RECORD_NEWER -> ofAnotherSchema(value);
            default -> throw new IllegalArgumentException(fault.name());
        });
        return "wrote " + partition + " at offset " + offset + ", from offset " + model.offset();
    }

    /** Deletes a run's topics when it is over, so that a standing broker stays quick to start. */
    int forget() throws Exception {
        try (Admin admin = Admin.create(client)) {
            List<String> topics = admin.listTopics().names().get().stream()
                    .filter(name -> name.startsWith(prefix))
                    .toList();
            admin.deleteTopics(topics).all().get();
            return topics.size();
        }
    }

    /** A later format has another fingerprint, and here one more field. */
    private static byte[] ofAnotherSchema(byte[] value) {
        byte[] newer = Arrays.copyOf(value, value.length + 1);
        newer[HEADER - 1]++;
        return newer;
    }

    private ConsumerRecord<byte[], byte[]> earlier(TopicPartition partition, int back) {
        try (KafkaConsumer<byte[], byte[]> consumer = new KafkaConsumer<>(
                Map.of(
                        "bootstrap.servers",
                        client.get("bootstrap.servers"),
                        "auto.offset.reset",
                        "earliest",
                        "fetch.max.wait.ms",
                        10),
                new ByteArrayDeserializer(),
                new ByteArrayDeserializer())) {
            consumer.assign(List.of(partition));
            consumer.seek(
                    partition,
                    Math.max(0, consumer.endOffsets(List.of(partition)).get(partition) - 1 - back));
            return consumer.poll(Duration.ofMinutes(1)).iterator().next();
        }
    }

    private long append(TopicPartition partition, ConsumerRecord<byte[], byte[]> model, UnaryOperator<byte[]> change)
            throws Exception {
        try (KafkaProducer<byte[], byte[]> producer =
                new KafkaProducer<>(client, new ByteArraySerializer(), new ByteArraySerializer())) {
            return producer.send(new ProducerRecord<>(
                            partition.topic(), partition.partition(), model.key(), change.apply(model.value())))
                    .get()
                    .offset();
        }
    }
}
