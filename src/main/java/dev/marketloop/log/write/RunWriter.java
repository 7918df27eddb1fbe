package dev.marketloop.log.write;

import dev.marketloop.log.broker.Clients;
import dev.marketloop.log.codec.EventPart;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.log.codec.LoggedEstimate;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.log.codec.Topic;
import dev.marketloop.model.Failure;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.table.Data;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.Callback;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.InvalidTimestampException;
import org.apache.kafka.common.errors.KafkaStorageException;
import org.apache.kafka.common.errors.RecordTooLargeException;
import org.apache.kafka.common.errors.TimeoutException;

/** Writes one run's records, from any thread. Each future completes when the broker has acknowledged the record. */
public final class RunWriter {
    private static final long QUIET_NANOS = Clients.LINGER_MS * 1_000_000L / 2;

    private final Producer<byte[], byte[]> producer;
    private final Runnable flush;
    /** How many events are still due for the logged grants. At 0 the markets are idle, so nothing should wait to be sent. */
    private final AtomicLong expected = new AtomicLong();

    private final String run;
    private final String events;
    private final Map<TopicPartition, Long> ends = new ConcurrentHashMap<>();
    /** Only the clock writes it. */
    private volatile int lastGrant;

    /** When it last wrote an event; 0 on a node that hosts no market. */
    private volatile long lastEvent;

    /** How many events were still due when the markets last went idle. */
    private long unmet;

    private volatile int mostOutcomes = Integer.MAX_VALUE;

    private final AtomicBoolean observing = new AtomicBoolean();

    /** Every event, estimate and snapshot below these offsets is of this tick or an earlier one. */
    public record Mark(int tick, Map<TopicPartition, Long> offsets) {}

    public RunWriter(Producer<byte[], byte[]> producer, Runnable flush, String run) {
        this.flush = flush;
        this.producer = producer;
        this.run = run;
        events = Topic.EVENTS.name(run);
    }

    /** For a run that an earlier release began: a tick that is written again must have the same bytes. */
    public RunWriter keeping(int outcomes) {
        mostOutcomes = outcomes;
        return this;
    }

    /** Says that so many more events are coming, for a writer that writes no grants. It only affects when they are sent. */
    public synchronized void expect(int records) {
        if (System.nanoTime() - lastEvent > QUIET_NANOS) {
            // If the markets go idle twice with the same events due, those markets have moved to another node.
            long owed = expected.get();
            if (owed == unmet) {
                expected.addAndGet(-owed);
            }
            unmet = owed;
            lastEvent = System.nanoTime();
        }
        expected.addAndGet(records);
    }

    /** Asks for the end offsets of the events and snapshots, unless an earlier request is still open. */
    public void observe(Function<List<TopicPartition>, CompletableFuture<Map<TopicPartition, Long>>> ask) {
        if (!observing.getAndSet(true)) {
            CompletableFuture<?> unused = ask.apply(Stream.of(Topic.EVENTS, Topic.SNAPSHOTS)
                            .flatMap(topic -> topic.partitionsOf(run).stream())
                            .toList())
                    .thenAccept(found -> found.forEach((partition, end) -> ends.merge(partition, end, Math::max)))
                    .whenComplete((done, failure) -> observing.set(false));
        }
    }

    private boolean idle() {
        return lastEvent == 0 || expected.get() <= 0;
    }

    /** It blocks while the producer's buffer is full, which is how a slow broker slows the markets. */
    public CompletableFuture<Void> write(MarketTick played) {
        MarketTick record = played.outcomes().length <= mostOutcomes
                ? played
                : new MarketTick(
                        played.market(), played.tick(), played.rows(), Arrays.copyOf(played.outcomes(), mostOutcomes));
        CompletableFuture<Void> sent = send(events, (record.market() - 1) % Topic.EVENTS.partitions(), record);
        lastEvent = System.nanoTime();
        flushIf(expected.updateAndGet(count -> Math.max(0, count - 1)) == 0);
        return sent;
    }

    /** A market's state after a tick that has been acknowledged, as tables; or a reader's, under a number below 1. */
    public CompletableFuture<Void> writeSnapshot(MarketTick state) {
        CompletableFuture<Void> sent =
                send(Topic.SNAPSHOTS.name(run), Math.floorMod(state.market() - 1, Topic.SNAPSHOTS.partitions()), state);
        flushIf(idle());
        return sent;
    }

    /** The present end offsets of the events and the estimates. The grants are never trimmed, as they hold the interventions. */
    public Mark markEvents() {
        return mark(Set.of(events, Topic.ESTIMATES.name(run)));
    }

    public Mark markSnapshots() {
        return mark(Set.of(Topic.SNAPSHOTS.name(run)));
    }

    private Mark mark(Set<String> topics) {
        // In this order, no record below an offset can be of a later tick.
        Map<TopicPartition, Long> offsets = new HashMap<>(ends);
        offsets.keySet().removeIf(partition -> !topics.contains(partition.topic()));
        return new Mark(lastGrant, offsets);
    }

    /** Sends a line to the run's own stream. A lost line ends all sending, or its tick would close with rows missing. */
    public CompletableFuture<Void> ingest(byte[] line) {
        return sendOrEnd(new ProducerRecord<>(Topic.INGEST.name(run), line));
    }

    /** A row that a stream did not take, as JSON. */
    public CompletableFuture<Void> reject(String json) {
        return sendOrEnd(new ProducerRecord<>(Topic.REJECTS.name(run), json.getBytes(StandardCharsets.UTF_8)));
    }

    /** A part of another run's event, for a fork. */
    public CompletableFuture<Void> copy(EventPart part) {
        return sendOrEnd(new ProducerRecord<>(
                events,
                (part.market() - 1) % Topic.EVENTS.partitions(),
                key(Integer.toString(part.market())),
                part.encode()));
    }

    /** Another run's grant, as its log holds it. */
    public CompletableFuture<Void> copyGrant(byte[] grant) {
        return sendOrEnd(new ProducerRecord<>(Topic.GRANTS.name(run), grant));
    }

    public CompletableFuture<Void> writeStart(Data start) {
        return send(Topic.START.name(run), 0, new MarketTick(1, 0, start, new double[0]));
    }

    public CompletableFuture<Void> unlist() {
        return send(new ProducerRecord<>(Topic.RUNS.name(run), key(run), null));
    }

    public CompletableFuture<Void> write(Grant grant) {
        lastGrant = Math.max(lastGrant, grant.tick());
        CompletableFuture<Void> sent = sendOrEnd(new ProducerRecord<>(Topic.GRANTS.name(run), grant.encode()));
        flushIf(idle());
        return sent.thenRun(() -> expected.addAndGet(grant.markets()));
    }

    public CompletableFuture<Void> write(LoggedEstimate estimate) {
        CompletableFuture<Void> sent =
                send(new ProducerRecord<>(Topic.ESTIMATES.name(run), key(estimate.estimator()), estimate.encode()));
        flushIf(estimate.last());
        return sent;
    }

    public CompletableFuture<Void> list(Manifest manifest) {
        return send(new ProducerRecord<>(Topic.RUNS.name(run), key(run), manifest.encode()));
    }

    private CompletableFuture<Void> send(String topic, int partition, MarketTick record) {
        byte[] key = key(Integer.toString(record.market()));
        CompletableFuture<Void> all = null;
        for (EventPart part : EventPart.split(record)) {
            CompletableFuture<Void> sent = send(new ProducerRecord<>(topic, partition, key, part.encode()));
            all = all == null ? sent : CompletableFuture.allOf(all, sent);
        }
        return Objects.requireNonNull(all);
    }

    /**
     * Kafka goes on with later records after it has given one up. Where such a hole could not be mended, a failure closes the
     * producer.
     */
    private CompletableFuture<Void> sendOrEnd(ProducerRecord<byte[], byte[]> record) {
        return send(record).whenComplete((sent, failure) -> {
            if (failure != null) {
                producer.close(Duration.ZERO);
            }
        });
    }

    private static String remedy(Exception failure) {
        if (failure instanceof RecordTooLargeException) {
            return "A study, an estimate or a tick's interventions may take up to 1 MB, and no Kafka setting may allow"
                    + " less.";
        }
        if (failure instanceof InvalidTimestampException) {
            return "Set this machine's clock by the broker's.";
        }
        if (failure instanceof KafkaStorageException) {
            return "Check the broker's disk.";
        }
        if (failure instanceof TimeoutException) {
            return "It was not confirmed in time. Check that the broker is up and can be reached, and see its log for the cause.";
        }
        return failure instanceof AuthorizationException
                ? "Check this user's rights, which must cover topics whose names begin with 'marketloop.'."
                : "Check that the broker is up, and see the log file in the home.";
    }

    private void flushIf(boolean awaited) {
        if (awaited) {
            flush.run();
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The callback hears the same as the future.
    private CompletableFuture<Void> send(ProducerRecord<byte[], byte[]> record) {
        CompletableFuture<Void> acknowledged = new CompletableFuture<>();
        Callback callback = (metadata, failure) -> {
            if (failure == null) {
                ends.merge(
                        new TopicPartition(metadata.topic(), metadata.partition()), metadata.offset() + 1, Math::max);
                acknowledged.complete(null);
            } else {
                acknowledged.completeExceptionally(new Failure(
                        "the broker did not take a record for " + record.topic() + " (" + failure.getMessage() + "). "
                                + remedy(failure),
                        failure));
            }
        };
        try {
            producer.send(record, callback);
        } catch (KafkaException | IllegalStateException e) {
            callback.onCompletion(null, e);
        }
        return acknowledged;
    }

    private static byte[] key(String text) {
        return text.getBytes(StandardCharsets.UTF_8);
    }
}
