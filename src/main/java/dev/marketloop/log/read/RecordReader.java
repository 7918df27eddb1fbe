package dev.marketloop.log.read;

import dev.marketloop.log.broker.Clients;
import dev.marketloop.log.codec.EventPart;
import dev.marketloop.log.codec.Grant;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.LongUnaryOperator;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;

/** Reads the records that partitions hold now, without waiting for more. */
public final class RecordReader implements StoredRecords, AutoCloseable {
    static final Duration PATIENCE = Duration.ofMillis(Clients.PATIENCE_MS);
    private static final Duration POLL = Duration.ofMillis(100);

    /** Bisection stops at this many records, as reading them costs less than another request. */
    private static final int NEAR = 16;

    private final KafkaConsumer<byte[], byte[]> consumer;
    private final SkippedRecords skippedRecords;

    public RecordReader(KafkaConsumer<byte[], byte[]> consumer, SkippedRecords skippedRecords) {
        this.consumer = consumer;
        this.skippedRecords = skippedRecords;
    }

    @Override
    public Set<String> topics() {
        return consumer.listTopics(PATIENCE).keySet();
    }

    public long beginning(TopicPartition partition) {
        return Objects.requireNonNull(
                consumer.beginningOffsets(List.of(partition), PATIENCE).get(partition));
    }

    public long end(TopicPartition partition) {
        return Objects.requireNonNull(
                consumer.endOffsets(List.of(partition), PATIENCE).get(partition));
    }

    public void all(List<TopicPartition> partitions, Consumer<ConsumerRecord<byte[], byte[]>> each) {
        read(partitions, end -> 0, each);
    }

    /** If the partitions are trimmed meanwhile, it starts again. */
    @Override
    public void read(
            List<TopicPartition> partitions, LongUnaryOperator start, Consumer<ConsumerRecord<byte[], byte[]>> each) {
        readWhile(partitions, start, record -> {
            each.accept(record);
            return true;
        });
    }

    /** The same, until {@code more} is false. */
    public void readWhile(
            List<TopicPartition> partitions, LongUnaryOperator start, Predicate<ConsumerRecord<byte[], byte[]>> more) {
        consumer.assign(partitions);
        Map<TopicPartition, Long> firsts = consumer.beginningOffsets(partitions, PATIENCE);
        Map<TopicPartition, Long> ends = consumer.endOffsets(partitions, PATIENCE);
        ends.forEach((partition, end) -> consumer.seek(
                partition, Math.min(end, Math.max(firsts.getOrDefault(partition, 0L), start.applyAsLong(end)))));
        try {
            pollWhile(ends, more);
        } catch (OffsetOutOfRangeException e) {
            readWhile(partitions, start, more);
        }
    }

    private void pollWhile(Map<TopicPartition, Long> ends, Predicate<ConsumerRecord<byte[], byte[]>> more) {
        long heard = System.nanoTime();
        while (ends.entrySet().stream().anyMatch(end -> consumer.position(end.getKey()) < end.getValue())) {
            for (ConsumerRecord<byte[], byte[]> record : consumer.poll(POLL)) {
                if (!more.test(record)) {
                    return;
                }
                heard = System.nanoTime();
            }
            if (System.nanoTime() - heard > PATIENCE.toNanos()) {
                throw new KafkaException("the broker stopped answering, or the topic was deleted");
            }
        }
    }

    /** The first tick of which a partition of events has lost nothing, whether by trimming or by being made anew. */
    public int firstCompleteTick(TopicPartition partition) {
        boolean trimmed = beginning(partition) > 0;
        FirstCompleteTick first = new FirstCompleteTick(trimmed);
        readWhile(
                List.of(partition),
                end -> 0,
                record -> skippedRecords
                        .read(record, EventPart::decode)
                        .map(first::add)
                        .orElse(true));
        return first.tick();
    }

    /**
     * An offset of a partition of events before which no record is of this tick or a later one, unless the bisection met
     * a late copy of an old tick.
     */
    public long before(TopicPartition partition, int tick) {
        long low = beginning(partition);
        long end = tick > Grant.LEAD ? end(partition) : low;
        long high = end;
        while (high - low > NEAR) {
            long middle = (low + high) / 2;
            // Duplicates aside, no record is Grant.LEAD ticks or more ahead of one that follows it.
            if (tickAt(partition, middle, end) <= tick - Grant.LEAD) {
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

    /** The tick of the first readable record from here on. */
    private int tickAt(TopicPartition partition, long offset, long end) {
        consumer.assign(List.of(partition));
        consumer.seek(partition, offset);
        AtomicInteger tick = new AtomicInteger(Integer.MAX_VALUE);
        try {
            pollWhile(Map.of(partition, end), record -> {
                skippedRecords.read(record, EventPart::decode).ifPresent(part -> tick.set(part.tick()));
                return tick.get() == Integer.MAX_VALUE;
            });
        } catch (OffsetOutOfRangeException e) {
            // It has just been trimmed, so what is left lies later.
            return 0;
        }
        return tick.get();
    }
}
