package dev.marketloop.log.read;

import dev.marketloop.log.broker.Clients;
import dev.marketloop.log.codec.EncodedTick;
import dev.marketloop.log.codec.EventPart;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.log.codec.Topic;
import dev.marketloop.model.Failure;
import java.time.Duration;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;
import org.jspecify.annotations.Nullable;

/**
 * Polls a run's events and grants. It pauses a partition that has run ahead, so its memory stays bounded. Closing it
 * frees its Kafka client, and it can go on afterwards.
 */
public final class TickReader implements AutoCloseable {
    private static final Duration POLL = Duration.ofMillis(50);

    /** After this long without a tick, it checks that the topics are still there. */
    private static final long CHECK_NANOS = 1_000_000_000;

    /** Grants are small, so they may run far ahead. */
    private static final int GRANTS_AHEAD = 10_000;

    private final ReadAccess access;
    private final String name;
    private final String run;
    private final TopicPartition grants;
    private final TickAssembler assembler;
    private final Map<TopicPartition, Position> positions = new LinkedHashMap<>();
    private final Set<String> topics;
    private @Nullable Map<String, Uuid> topicIds;
    private @Nullable CompletableFuture<Boolean> asked;
    private boolean trimmed;
    private @Nullable KafkaConsumer<byte[], byte[]> consumer;

    /** The reader's position in one partition. */
    private static final class Position {
        /** The first record that the assembler has not had. */
        long offset;

        /** Whether records from there on were read and discarded, in a search for the wanted tick. */
        boolean searched;

        /** Whether it began at an offset found by bisection, which late copies of old ticks can mislead. */
        boolean guessed;

        boolean jumped;
        int latest;
        int highest;
    }

    TickReader(ReadAccess access, String name, String run, List<TopicPartition> partitions, TickAssembler assembler) {
        this.access = access;
        this.name = name;
        this.run = run;
        this.assembler = assembler;
        grants = Topic.GRANTS.partitionsOf(run).get(0);
        partitions.forEach(partition -> positions.put(partition, new Position()));
        topics = partitions.stream().map(TopicPartition::topic).collect(Collectors.toCollection(TreeSet::new));
    }

    /** A reader of whole ticks. */
    public static TickReader of(ReadAccess access, String name, String run, int from) {
        return new TickReader(
                access,
                name,
                run,
                Stream.of(Topic.EVENTS, Topic.GRANTS)
                        .flatMap(topic -> topic.partitionsOf(run).stream())
                        .toList(),
                new TickAssembler(from));
    }

    /** Waits for the next tick. It gives nothing at the end of the span or the run, or once {@code enough} is true. */
    public Optional<EncodedTick> next(TickRange span, BooleanSupplier enough) {
        return next(span, enough, false);
    }

    /** The next tick, which the caller knows to have been logged. */
    public EncodedTick nextWhole() {
        return next(TickRange.onFrom(assembler.next()), () -> false, true).orElseThrow();
    }

    private Optional<EncodedTick> next(TickRange span, BooleanSupplier enough, boolean vouched) {
        boolean idle = false;
        long checked = System.nanoTime();
        // The partitions' end offsets, taken once the tick was known to be logged or known never to come.
        Map<TopicPartition, Long> ends = null;
        try {
            while (assembler.next() <= span.to().getAsInt() && !enough.getAsBoolean()) {
                // A stop is final only if nothing follows it.
                if (assembler.ended() && reached(ends(Set.of(grants)))) {
                    break;
                }
                Optional<EncodedTick> tick = assembler.take();
                if (tick.isPresent()) {
                    endSearch();
                    asked = null;
                    return tick;
                }
                boolean overdue = System.nanoTime() - checked > CHECK_NANOS;
                checked = overdue ? System.nanoTime() : checked;
                watchTopics(overdue);
                boolean logged = vouched || assembler.logged();
                if (ends != null && reached(ends)) {
                    ends = null;
                    if (!rewind(logged)) {
                        if (logged || overtaken()) {
                            requireTopics();
                            throw gap(
                                    vouched || assembler.granted() ? Topic.EVENTS.name(run) : grants.topic(),
                                    trimmed ? ", as the log has been trimmed" : "");
                        }
                        break;
                    }
                } else if (idle || overdue) {
                    if (ends == null && (logged || !span.writing().getAsBoolean())) {
                        ends = ends(positions.keySet());
                        if (reached(ends)) {
                            continue;
                        }
                    } else if (overdue) {
                        rewind(false);
                    }
                }
                idle = !poll(idle || ends != null);
                if (!logged && assembler.logged()) {
                    // The tick may have been written after those ends were taken.
                    ends = null;
                }
            }

        } catch (KafkaException e) {
            throw new Failure(
                    "the log cannot be read at tick " + assembler.next() + " (" + Clients.reason(e)
                            + "). Check that the broker is up.",
                    e);
        }
        return Optional.empty();
    }

    /** Whether the log shows that the wanted tick is lost. A writer that dies leaves only its open ticks unfinished. */
    private boolean overtaken() {
        return assembler.ungranted() && reached(ends(Set.of(grants)));
    }

    private Failure gap(String topic, String why) {
        String notes = access.skipped().suffix(topics);
        return topic.equals(grants.topic())
                ? MissingTick.inGrants(assembler.next(), why, notes)
                : MissingTick.inEvents(assembler.next(), run, why, notes);
    }

    /** Polling a dead broker or a deleted topic never fails, so it asks something that does. It does not wait for the answer, so that a reader can be stopped while the broker is away. */
    private void watchTopics(boolean overdue) {
        if (asked != null && asked.isDone()) {
            try {
                if (!asked.join()) {
                    requireTopics();
                }
            } catch (CompletionException e) {
                throw new KafkaException(e);
            }
            asked = null;
        }
        if (overdue && asked == null && topicIds != null) {
            asked = access.topics().unchanged(topicIds);
        }
    }

    /** Records that lie before the first one read may well be trimmed. If they were wanted, their tick is found missing. */
    private void outOfRange(Set<TopicPartition> partitions) {
        requireTopics();
        for (TopicPartition partition : partitions) {
            if (partition.equals(grants) || Objects.requireNonNull(positions.get(partition)).highest > 0) {
                throw gap(partition.topic(), ", as " + partition.topic() + " has been trimmed");
            }
        }
        trimmed = true;
        restart(partitions);
    }

    private void requireTopics() {
        Map<String, Uuid> now = access.topics().ids(topics);
        topicIds = topicIds == null ? now : topicIds;
        for (String topic : topics) {
            if (!now.containsKey(topic) || !now.get(topic).equals(topicIds.get(topic))) {
                throw gap(
                        topic,
                        ", as " + topic + " has been deleted" + (now.containsKey(topic) ? " and made anew" : ""));
            }
        }
    }

    private KafkaConsumer<byte[], byte[]> consumer() {
        if (consumer == null) {
            boolean first = topicIds == null;
            requireTopics();
            KafkaConsumer<byte[], byte[]> opened = access.consumers().apply(name);
            consumer = opened;
            if (first && assembler.next() > 1) {
                if (assembler.next() <= Grant.LEAD) {
                    findStarts(new RecordReader(opened, access.skipped()));
                } else {
                    try (RecordReader probes = access.stored().get()) {
                        findStarts(probes);
                    }
                }
            }
            opened.assign(positions.keySet());
            positions.forEach((partition, position) -> opened.seek(partition, position.offset));
        }
        return consumer;
    }

    private void findStarts(RecordReader records) {
        positions.forEach((partition, position) -> {
            // Grants are never trimmed, so that of tick t lies at offset t - 1 or later. The one before it is read too.
            position.offset = partition.equals(grants)
                    ? Math.max(0, Math.min(assembler.next() - 1, records.end(grants)) - 1)
                    : records.before(partition, assembler.next());
            position.guessed = position.offset > 0 && !partition.equals(grants);
        });
    }

    /** Goes back to the beginning where the start may have been too late, and returns whether it did. */
    private boolean rewind(boolean certain) {
        List<TopicPartition> doubted = positions.entrySet().stream()
                .filter(entry -> entry.getValue().guessed
                        && (certain || entry.getValue().jumped || entry.getValue().highest < assembler.next() - 1))
                .filter(entry -> certain || reached(ends(Set.of(entry.getKey()))))
                .map(Map.Entry::getKey)
                .toList();
        restart(doubted);
        return !doubted.isEmpty();
    }

    private void restart(Collection<TopicPartition> partitions) {
        consumer().beginningOffsets(partitions, RecordReader.PATIENCE).forEach((partition, first) -> {
            Position position = new Position();
            position.offset = first;
            trimmed |= first > 0;
            positions.put(partition, position);
            consumer().seek(partition, first);
        });
    }

    private Map<TopicPartition, Long> ends(Set<TopicPartition> partitions) {
        try {
            return consumer().endOffsets(partitions, Duration.ofNanos(2 * CHECK_NANOS));
        } catch (org.apache.kafka.common.errors.TimeoutException e) {
            requireTopics();
            return consumer().endOffsets(partitions, RecordReader.PATIENCE);
        }
    }

    private boolean reached(Map<TopicPartition, Long> ends) {
        return ends.entrySet().stream().allMatch(end -> consumer().position(end.getKey()) >= end.getValue());
    }

    private void endSearch() {
        positions.forEach((partition, position) -> {
            if (position.searched) {
                position.searched = false;
                consumer().seek(partition, position.offset);
            }
        });
    }

    /** In a {@code search} nothing is paused, in case the wanted tick lies out of order, but only that tick is kept. */
    private boolean poll(boolean search) {
        KafkaConsumer<byte[], byte[]> source = consumer();
        positions.forEach((partition, position) -> {
            if (!search && ahead(partition, position)) {
                source.pause(List.of(partition));
            } else {
                source.resume(List.of(partition));
            }
        });
        ConsumerRecords<byte[], byte[]> records;
        try {
            records = source.poll(POLL);
        } catch (OffsetOutOfRangeException e) {
            outOfRange(e.partitions());
            return true;
        }
        positions.forEach((partition, position) -> {
            List<ConsumerRecord<byte[], byte[]>> batch = records.records(partition);
            if (!batch.isEmpty()) {
                position.searched |= ahead(partition, position);
                batch.forEach(
                        partition.equals(grants)
                                ? record -> addGrant(record, position)
                                : record -> addEvent(record, position));
                position.offset = position.searched
                        ? position.offset
                        : batch.get(batch.size() - 1).offset() + 1;
            }
        });
        return !records.isEmpty();
    }

    /** A tick this far on was granted only after the wanted one was logged, so the partition has no more of that. */
    private boolean ahead(TopicPartition partition, Position position) {
        return position.latest - assembler.next() >= (partition.equals(grants) ? GRANTS_AHEAD : Grant.LEAD);
    }

    private void addGrant(ConsumerRecord<byte[], byte[]> record, Position position) {
        Grant grant = access.skipped().read(record, Grant::decode).orElse(null);
        if (grant != null && !position.searched) {
            assembler.add(grant);
            position.latest = grant.tick();
        }
    }

    private void addEvent(ConsumerRecord<byte[], byte[]> record, Position position) {
        EventPart part = access.skipped().read(record, EventPart::decode).orElse(null);
        if (part != null && (!position.searched || part.tick() == assembler.next())) {
            assembler.add(part);
            if (!position.searched) {
                position.latest = part.tick();
                position.jumped |= position.highest > 0 && part.tick() - position.highest > Grant.LEAD;
                position.highest = Math.max(position.highest, part.tick());
            }
        }
    }

    @Override
    public void close() {
        if (consumer != null) {
            consumer.close(CloseOptions.timeout(Duration.ZERO));
            consumer = null;
        }
    }
}
