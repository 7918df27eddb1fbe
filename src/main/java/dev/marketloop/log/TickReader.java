package dev.marketloop.log;

import dev.marketloop.model.Failure;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;

/** Polls a run's events and grants. It pauses a partition that has run ahead, so its memory stays bounded. */
final class TickReader implements AutoCloseable {
    private static final Duration POLL = Duration.ofMillis(50);
    private static final Duration PATIENCE = Duration.ofSeconds(30);
    private static final int QUIET_POLLS = 100;
    /** Grants are small, so they may run far ahead. */
    private static final int GRANTS_AHEAD = 10_000;

    private final KafkaConsumer<byte[], byte[]> consumer;
    private final TopicPartition grants;
    private final TickAssembler assembler;
    private final List<TopicPartition> partitions;
    private final Span span;

    /** The highest tick that each partition has shown. */
    private final Map<TopicPartition, Integer> reached = new HashMap<>();

    private int quietPolls;

    TickReader(KafkaConsumer<byte[], byte[]> consumer, String run, Span span) {
        this.consumer = consumer;
        this.span = span;
        assembler = new TickAssembler(span.from());
        grants = Topic.GRANTS.partitionsOf(run).get(0);
        List<TopicPartition> events = Topic.EVENTS.partitionsOf(run);
        partitions = Stream.concat(events.stream(), Stream.of(grants)).toList();
        Map<TopicPartition, Long> starts = new HashMap<>();
        if (span.from() > 1) {
            Records records = new Records(consumer);
            try {
                for (TopicPartition partition : events) {
                    if (records.firstWhole(partition) > span.from()) {
                        throw new Failure("tick " + span.from() + " has been trimmed from the log.");
                    }
                    starts.put(partition, records.before(partition, span.from()));
                }
                starts.put(grants, Math.max(0, Math.min(span.from(), records.end(grants)) - 1));
            } catch (RuntimeException e) {
                records.close();
                throw e instanceof KafkaException ? unreadable(e) : e;
            }
        }
        consumer.assign(partitions);
        partitions.forEach(partition -> consumer.seek(partition, starts.getOrDefault(partition, 0L)));
    }

    /** Waits for the next tick. It gives nothing at the end of the span or the run, or once {@code enough} is true. */
    Optional<EncodedTick> next(BooleanSupplier enough) {
        boolean idle = false;
        try {
            while (assembler.next() <= span.to().getAsInt() && !enough.getAsBoolean()) {
                // A stop is final only if nothing follows it.
                if (assembler.ended() && atEnd(List.of(grants))) {
                    break;
                }
                Optional<EncodedTick> tick = assembler.take();
                if (tick.isPresent()) {
                    return tick;
                }
                if (idle && (assembler.stopped() || !span.writing().getAsBoolean()) && atEnd(partitions)) {
                    refuseGap();
                    break;
                }
                idle = !poll(idle);
            }
        } catch (KafkaException e) {
            throw unreadable(e);
        }
        return Optional.empty();
    }

    /** A writer that died leaves its open ticks unfinished, but no tick before them. */
    private void refuseGap() {
        if (assembler.stopped() || reached.values().stream().anyMatch(tick -> tick - assembler.next() >= Grant.LEAD)) {
            throw new Failure("the log has a gap: part of tick " + assembler.next() + " is missing. Replay with --to "
                    + (assembler.next() - 1) + " to use what lies before it.");
        }
    }

    private boolean atEnd(List<TopicPartition> these) {
        return consumer.endOffsets(these, PATIENCE).entrySet().stream()
                .allMatch(end -> consumer.position(end.getKey()) >= end.getValue());
    }

    private Failure unreadable(RuntimeException e) {
        return new Failure("the log cannot be read at tick " + assembler.next() + " (" + e.getMessage() + ").", e);
    }

    /** After an {@code idle} poll nothing is paused, in case what is wanted lies out of order. */
    private boolean poll(boolean idle) {
        reached.forEach((partition, tick) -> {
            // A tick this far on was granted only after the wanted one was logged, so the partition has no more of
            // that.
            if (!idle && tick - assembler.next() >= (partition.equals(grants) ? GRANTS_AHEAD : Grant.LEAD)) {
                consumer.pause(List.of(partition));
            } else {
                consumer.resume(List.of(partition));
            }
        });
        ConsumerRecords<byte[], byte[]> records = consumer.poll(POLL);
        quietPolls = records.isEmpty() ? quietPolls + 1 : 0;
        if (quietPolls % QUIET_POLLS == QUIET_POLLS - 1) {
            // Polling a dead broker never fails, so ask it something that does.
            consumer.endOffsets(List.of(grants), PATIENCE);
        }
        for (TopicPartition partition : records.partitions()) {
            int highest = 0;
            for (ConsumerRecord<byte[], byte[]> record : records.records(partition)) {
                highest = Math.max(
                        highest, partition.equals(grants) ? addGrant(record.value()) : addEvent(record.value()));
            }
            reached.merge(partition, highest, Math::max);
        }
        return !records.isEmpty();
    }

    private int addGrant(byte[] bytes) {
        Grant grant = Grant.decode(bytes);
        assembler.add(grant);
        return grant.tick();
    }

    private int addEvent(byte[] bytes) {
        EventPart part = EventPart.decode(bytes);
        assembler.add(part);
        return part.tick();
    }

    @Override
    public void close() {
        consumer.close(org.apache.kafka.clients.consumer.CloseOptions.timeout(Duration.ZERO));
    }
}
