package dev.marketloop.log.read;

import dev.marketloop.log.codec.Topic;
import dev.marketloop.model.Failure;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.LongSupplier;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;

/** The topic on which others send rows, read in order. */
public final class IngestReader implements AutoCloseable {
    private static final Duration POLL = Duration.ofMillis(100);
    private static final int QUIET_POLLS = 100;

    public record Message(long offset, byte[] bytes) {}

    private final KafkaConsumer<byte[], byte[]> consumer;
    private final TopicPartition partition;
    private int quietPolls;

    public IngestReader(KafkaConsumer<byte[], byte[]> consumer, String topic) {
        this.consumer = consumer;
        partition = new TopicPartition(topic, 0);
        consumer.assign(List.of(partition));
    }

    /** The offset of the first message that the topic still holds. */
    public long beginning() {
        return reading(() -> Objects.requireNonNull(consumer.beginningOffsets(List.of(partition), RecordReader.PATIENCE)
                .get(partition)));
    }

    /** Call it before polling. A poll fails if messages from here on have gone. */
    public void seek(long offset) {
        consumer.seek(partition, offset);
    }

    /** The topic that a run listens on, unless the user names another. */
    public static String topicOf(String run) {
        return Topic.INGEST.name(run);
    }

    public static String rejectsOf(String run) {
        return Topic.REJECTS.name(run);
    }

    /** What has arrived; nothing after a short wait. */
    public List<Message> poll() {
        List<Message> messages = new ArrayList<>();
        reading(() -> {
            consumer.poll(POLL)
                    .forEach(record -> messages.add(
                            new Message(record.offset(), Objects.requireNonNullElse(record.value(), new byte[0]))));
            quietPolls = messages.isEmpty() ? quietPolls + 1 : 0;
            // Polling a dead broker never fails, so ask it something that does.
            return quietPolls % QUIET_POLLS == QUIET_POLLS - 1 ? end() : 0;
        });
        return messages;
    }

    /** The offset that the next message sent will get. */
    public long end() {
        return reading(() -> Objects.requireNonNull(
                consumer.endOffsets(List.of(partition), RecordReader.PATIENCE).get(partition)));
    }

    /** The offset of the next message to be polled. */
    public long position() {
        return reading(() -> consumer.position(partition));
    }

    @Override
    public void close() {
        consumer.close(CloseOptions.timeout(Duration.ZERO));
    }

    private long reading(LongSupplier work) {
        try {
            return work.getAsLong();
        } catch (KafkaException e) {
            throw new Failure(
                    "the topic " + partition.topic() + " cannot be read (" + e.getMessage()
                            + "). Check that the broker is up, and that the topic has kept all its records.",
                    e);
        }
    }
}
