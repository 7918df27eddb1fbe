package dev.marketloop.log.broker;

import dev.marketloop.model.Failure;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.errors.InvalidTopicException;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;

/** Makes and deletes topics. */
public final class RunTopics {
    private static final int MOST_ATTEMPTS = 3000;
    private static final long RETRY_NANOS = 10_000_000;

    private static final int SECOND_ASKS = 5;

    private final Admin admin;
    private final String place;

    public RunTopics(Admin admin, String place) {
        this.admin = admin;
        this.place = place;
    }

    /** Creates the topics, and returns the names of those that are new. */
    public Set<String> create(List<NewTopic> topics) {
        Set<String> made = new HashSet<>();
        Replication replication;
        try {
            replication = Replication.of(admin);
        } catch (CompletionException e) {
            throw refused(topics.get(0).name(), "created", e);
        }
        admin.createTopics(topics.stream().map(replication::apply).toList())
                .values()
                .forEach((topic, result) -> {
                    try {
                        await(result);
                        made.add(topic);
                    } catch (CompletionException e) {
                        // Kafka also takes names that differ only in '.' and '_' for the same.
                        if (!(Clients.rootCause(e) instanceof TopicExistsException
                                || Clients.rootCause(e) instanceof InvalidTopicException)) {
                            throw refused(topic, "created", e);
                        }
                    }
                });
        // An idempotent producer can never send a first batch that found no leader, if its second finds one.
        // Asking for the offsets waits for the leaders.
        Map<TopicPartition, OffsetSpec> partitions = new HashMap<>();
        topics.stream()
                .filter(topic -> made.contains(topic.name()))
                .forEach(topic -> IntStream.range(0, topic.numPartitions())
                        .forEach(partition ->
                                partitions.put(new TopicPartition(topic.name(), partition), OffsetSpec.latest())));
        for (int attempt = 1; !partitions.isEmpty(); attempt++) {
            try {
                await(admin.listOffsets(partitions).all());
                break;
            } catch (CompletionException e) {
                // The broker may not have heard of the topic yet.
                if (attempt == MOST_ATTEMPTS || !(Clients.rootCause(e) instanceof UnknownTopicOrPartitionException)) {
                    throw refused(String.join(", ", made), "opened", e);
                }
                LockSupport.parkNanos(RETRY_NANOS);
            }
        }
        return made;
    }

    /** Makes them anew and empty. It returns false if another was quicker to make one. */
    public boolean remake(List<NewTopic> topics) {
        delete(topics.stream().map(NewTopic::name).toList());
        return create(topics).size() == topics.size();
    }

    /** Returns whether any of them was there. */
    public boolean delete(List<String> topics) {
        boolean any = false;
        for (Map.Entry<String, KafkaFuture<Void>> result :
                admin.deleteTopics(topics).topicNameValues().entrySet()) {
            try {
                await(result.getValue());
                any = true;
            } catch (CompletionException e) {
                if (!(Clients.rootCause(e) instanceof UnknownTopicOrPartitionException)) {
                    throw refused(result.getKey(), "deleted", e);
                }
            }
        }
        return any;
    }

    /** 0 if there is no such topic. */
    public int partitions(String topic) {
        try {
            return Objects.requireNonNull(
                            await(admin.describeTopics(List.of(topic)).allTopicNames())
                                    .get(topic))
                    .partitions()
                    .size();
        } catch (CompletionException e) {
            if (Clients.rootCause(e) instanceof UnknownTopicOrPartitionException
                    || Clients.rootCause(e) instanceof InvalidTopicException) {
                return 0;
            }
            throw refused(topic, "read", e);
        }
    }

    static <T> T await(KafkaFuture<T> result) {
        return result.toCompletionStage().toCompletableFuture().join();
    }

    private Failure refused(String topic, String what, CompletionException e) {
        return new Failure(
                place + ": the topic " + topic + " could not be " + what + " ("
                        + Clients.rootCause(e).getMessage()
                        + (Clients.rootCause(e) instanceof org.apache.kafka.common.errors.RetriableException
                                ? "). Check that the broker is up."
                                : "). Check this user's rights, which must cover topics whose names begin with"
                                        + " 'marketloop.'."),
                e);
    }

    /** Asks, without blocking, whether these topics still have these ids. */
    public CompletableFuture<Boolean> unchanged(Map<String, Uuid> ids) {
        return admin.describeTopics(ids.keySet())
                .allTopicNames()
                .toCompletionStage()
                .toCompletableFuture()
                .handle((found, failure) -> {
                    if (failure != null && !(Clients.rootCause(failure) instanceof UnknownTopicOrPartitionException)) {
                        throw new KafkaException(failure);
                    }
                    return found != null
                            && found.values().stream()
                                    .allMatch(topic -> topic.topicId().equals(ids.get(topic.name())));
                });
    }

    /** The ids of those that are there. A topic that is made anew gets another. */
    public Map<String, Uuid> ids(Collection<String> topics) {
        Map<String, Uuid> ids = new HashMap<>();
        // One broker of several may not have heard of a new topic yet.
        for (int asked = 0; asked <= SECOND_ASKS && ids.size() < topics.size(); asked++) {
            LockSupport.parkNanos(5L * asked * RETRY_NANOS);
            admin.describeTopics(topics).topicNameValues().forEach((topic, result) -> {
                try {
                    ids.put(topic, await(result).topicId());
                } catch (CompletionException e) {
                    if (!(Clients.rootCause(e) instanceof UnknownTopicOrPartitionException)) {
                        throw refused(topic, "read", e);
                    }
                }
            });
        }
        return ids;
    }
}
