package dev.marketloop.log.write;

import dev.marketloop.log.broker.Clients;
import dev.marketloop.log.broker.RunTopics;
import dev.marketloop.log.codec.Topic;
import dev.marketloop.model.Failure;
import dev.marketloop.numeric.Workers;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.clients.consumer.CooperativeStickyAssignor;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * The right to write a run, among all who share a broker. Commands join a consumer group with one partition, and the
 * member that Kafka assigns it to holds the lease for as long as it sends heartbeats.
 */
public final class Lease implements AutoCloseable {
    /** The least that a broker allows by default. A dead holder keeps the lease for this long. */
    private static final int SESSION_MS = 6000;

    private static final Duration POLL = Duration.ofMillis(100);
    private static final Duration BRIEFLY = Duration.ofSeconds(2);
    private static final TopicPartition LEASE_PARTITION =
            Topic.RUNS.partitionsOf("").get(0);

    private final KafkaConsumer<byte[], byte[]> consumer;
    private final String run;

    /** Each holder commits its own, so one that comes back after an absence can tell whether another has been there. */
    private final String token = UUID.randomUUID().toString();

    private final CompletableFuture<Boolean> won = new CompletableFuture<>();
    private final Thread keeper;
    private boolean dealt;
    private volatile boolean closing;
    private volatile @Nullable Failure loss;

    private Lease(Function<Map<String, Object>, KafkaConsumer<byte[], byte[]>> groupMember, String run) {
        this.run = run;
        consumer = groupMember.apply(Map.of(
                "group.id",
                "marketloop." + Topic.folded(run),
                "group.protocol",
                "classic",
                "partition.assignment.strategy",
                CooperativeStickyAssignor.class.getName(),
                "session.timeout.ms",
                SESSION_MS,
                "heartbeat.interval.ms",
                500,
                "auto.offset.reset",
                "latest"));
        keeper = Workers.daemons("lease").newThread(this::keep);
    }

    /** Nothing if a live command holds it. It waits for a dead one's to run out. */
    public static Optional<Lease> take(
            RunTopics topics, Function<Map<String, Object>, KafkaConsumer<byte[], byte[]>> groupMember, String run) {
        if (topics.partitions(LEASE_PARTITION.topic()) == 0) {
            topics.create(List.of(Topic.RUNS.definition(run)));
        }
        Lease lease = new Lease(groupMember, run);
        lease.keeper.start();
        boolean held = false;
        try {
            held = lease.won
                    .orTimeout(Clients.PATIENCE_MS, TimeUnit.MILLISECONDS)
                    .join();
            return held ? Optional.of(lease) : Optional.empty();
        } catch (CompletionException e) {
            throw new Failure(
                    "run " + run + " could not be claimed on the broker (" + Clients.reason(e)
                            + "). Check that the broker is up and serves consumer groups, and that this user may join"
                            + " those whose names begin with 'marketloop.'.",
                    e);
        } finally {
            if (!held) {
                lease.close();
            }
        }
    }

    /** Present once another command has had the run. */
    public Optional<Failure> loss() {
        return Optional.ofNullable(loss);
    }

    private void keep() {
        try {
            // Kafka assigns the partition only if the consumer knows of it when it joins.
            while (!closing && consumer.partitionsFor(LEASE_PARTITION.topic()).isEmpty()) {
                LockSupport.parkNanos(POLL.toNanos());
            }
            consumer.subscribe(List.of(LEASE_PARTITION.topic()), new ConsumerRebalanceListener() {
                @Override
                public void onPartitionsRevoked(Collection<TopicPartition> partitions) {
                    dealt = false;
                }

                @Override
                public void onPartitionsAssigned(Collection<TopicPartition> partitions) {
                    consumer.pause(partitions);
                    dealt = true;
                }
            });
            while (!closing && stillHeld()) {
                consumer.poll(POLL);
            }
            if (!closing && !won.complete(false)) {
                loss = new Failure("another command took over run " + run
                        + " while this one was frozen or cut off from the broker, so this one has stopped.");
            }
        } catch (KafkaException e) {
            if (!won.completeExceptionally(e) && !closing) {
                loss = new Failure(
                        "the claim on run " + run + " was lost (" + Clients.reason(e)
                                + "). Go on with 'marketloop resume " + run + "'.",
                        e);
            }
        } finally {
            consumer.close(CloseOptions.timeout(BRIEFLY));
        }
    }

    /** False only when it is certain that another command has the lease, or has had it since this one took it. */
    private boolean stillHeld() {
        if (!dealt) {
            return true;
        }
        if (!consumer.assignment().contains(LEASE_PARTITION)) {
            return false;
        }
        try {
            if (won.isDone()) {
                OffsetAndMetadata signed =
                        consumer.committed(Set.of(LEASE_PARTITION), BRIEFLY).get(LEASE_PARTITION);
                dealt = false;
                return signed == null || signed.metadata().equals(token);
            }
            consumer.commitSync(Map.of(LEASE_PARTITION, new OffsetAndMetadata(0, token)), BRIEFLY);
            dealt = false;
            won.complete(true);
        } catch (org.apache.kafka.common.errors.TimeoutException
                | org.apache.kafka.common.errors.RebalanceInProgressException
                | org.apache.kafka.clients.consumer.CommitFailedException e) {
            // The next poll brings the group up to date, and then it is asked again.
            return true;
        }
        return true;
    }

    @Override
    public void close() {
        closing = true;
        try {
            keeper.join(2 * BRIEFLY.toMillis());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
