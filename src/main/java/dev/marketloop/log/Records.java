package dev.marketloop.log;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongUnaryOperator;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;

/** Reads stretches of partitions as they stand. */
final class Records implements AutoCloseable {
    static final Duration PATIENCE = Duration.ofSeconds(30);
    private static final Duration POLL = Duration.ofMillis(100);

    /** Bisection stops at this many records, as reading them costs less than another request. */
    private static final int NEAR = 16;

    private final KafkaConsumer<byte[], byte[]> consumer;

    private final PassedOver passedOver;

    Records(KafkaConsumer<byte[], byte[]> consumer, PassedOver passedOver) {
        this.passedOver = passedOver;
        this.consumer = consumer;
    }

    Set<String> topics() {
        return consumer.listTopics(PATIENCE).keySet();
    }

    long end(TopicPartition partition) {
        return Objects.requireNonNull(
                consumer.endOffsets(List.of(partition), PATIENCE).get(partition));
    }

    void all(List<TopicPartition> partitions, Consumer<ConsumerRecord<byte[], byte[]>> each) {
        read(partitions, end -> 0, each);
    }

    /** Reads up to the partitions' present ends. {@code start} gives the first offset, from the end. */
    void read(List<TopicPartition> partitions, LongUnaryOperator start, Consumer<ConsumerRecord<byte[], byte[]>> each) {
        consumer.assign(partitions);
        Map<TopicPartition, Long> firsts = consumer.beginningOffsets(partitions, PATIENCE);
        Map<TopicPartition, Long> ends = consumer.endOffsets(partitions, PATIENCE);
        ends.forEach((partition, end) -> consumer.seek(
                partition, Math.min(end, Math.max(firsts.getOrDefault(partition, 0L), start.applyAsLong(end)))));
        while (ends.entrySet().stream().anyMatch(end -> consumer.position(end.getKey()) < end.getValue())) {
            try {
                poll().forEach(each);
            } catch (org.apache.kafka.clients.consumer.OffsetOutOfRangeException e) {
                // It was trimmed meanwhile, so start again with what is left.
                read(partitions, start, each);
                return;
            }
        }
    }

    /** The first tick of which a partition of events has lost nothing. */
    int firstWhole(TopicPartition partition) {
        long first = beginning(partition);
        // Ticks are in order but for the clock's lead, so nothing before a record is that much later than it.
        return first == 0 ? 1 : first == end(partition) ? Integer.MAX_VALUE : tickAt(partition, first) + Grant.LEAD;
    }

    /** An offset of a partition of events before which no record is of this tick or a later one, unless it met a late copy of an old tick. */
    long before(TopicPartition partition, int tick) {
        long low = beginning(partition);
        long high = tick > Grant.LEAD ? end(partition) : low;
        while (high - low > NEAR) {
            long middle = (low + high) / 2;
            if (tickAt(partition, middle) <= tick - Grant.LEAD) {
                low = middle;
            } else {
                high = middle;
            }
        }
        return low;
    }

    @Override
    public void close() {
        consumer.close(CloseOptions.timeout(Duration.ZERO));
    }

    long beginning(TopicPartition partition) {
        return Objects.requireNonNull(
                consumer.beginningOffsets(List.of(partition), PATIENCE).get(partition));
    }

    private int tickAt(TopicPartition partition, long offset) {
        consumer.assign(List.of(partition));
        consumer.seek(partition, offset);
        // One that cannot be read counts as late, which is the safe side.
        return passedOver
                .read(poll().iterator().next(), EventPart::decode)
                .map(EventPart::tick)
                .orElse(Integer.MAX_VALUE - Grant.LEAD);
    }

    /** Some records, which are known to be there. */
    private ConsumerRecords<byte[], byte[]> poll() {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        while (System.nanoTime() - deadline < 0) {
            ConsumerRecords<byte[], byte[]> records = consumer.poll(POLL);
            if (!records.isEmpty()) {
                return records;
            }
        }
        throw new KafkaException("the broker stopped answering");
    }
}
