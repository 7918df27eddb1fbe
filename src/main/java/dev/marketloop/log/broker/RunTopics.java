package dev.marketloop.log.broker;

import dev.marketloop.model.Failure;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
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
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.InvalidConfigurationException;
import org.apache.kafka.common.errors.InvalidRequestException;
import org.apache.kafka.common.errors.InvalidTopicException;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.slf4j.LoggerFactory;

/** Makes and deletes topics. */
public final class RunTopics {
    private static final int MOST_ATTEMPTS = 3000;
    private static final long RETRY_NANOS = 10_000_000;

    private static final int SECOND_ASKS = 5;

    /** Managed services set these themselves, and may refuse them. They are given up in this order. */
    private static final List<String> DISPENSABLE = List.of("segment.bytes", Replication.IN_SYNC);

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
        create(topics.stream().map(replication::apply).toList(), 0, made);
        // Asking for the offsets waits for the leaders, so that readers and other senders find them.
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

    /** Creates them without the first {@code waived} dispensable settings, or without more if the broker refuses. */
    private void create(List<NewTopic> topics, int waived, Set<String> made) {
        Map<String, KafkaFuture<Void>> results = admin.createTopics(topics).values();
        List<NewTopic> again = new ArrayList<>();
        for (NewTopic topic : topics) {
            try {
                await(Objects.requireNonNull(results.get(topic.name())));
                made.add(topic.name());
            } catch (CompletionException e) {
                Throwable cause = Clients.rootCause(e);
                if (refusesSettings(cause) && waived < DISPENSABLE.size()) {
                    Map<String, String> fewer = new TreeMap<>(topic.configs());
                    fewer.remove(DISPENSABLE.get(waived));
                    again.add(topic.configs(fewer));
                    LoggerFactory.getLogger(RunTopics.class)
                            .info(
                                    "Asking for {} without {}, after: {}",
                                    topic.name(),
                                    DISPENSABLE.get(waived),
                                    cause.getMessage());
                } else if (!(cause instanceof TopicExistsException || cause instanceof InvalidTopicException)) {
                    // The second is for a name that differs from another only in '.' and '_'.
                    throw refused(topic.name(), "created", e);
                }
            }
        }
        if (!again.isEmpty()) {
            create(again, waived + 1, made);
        }
    }

    private static boolean refusesSettings(Throwable cause) {
        // A lack of rights and a bad name are subclasses of InvalidConfigurationException.
        return cause instanceof PolicyViolationException
                || cause instanceof InvalidRequestException
                || cause.getClass().equals(InvalidConfigurationException.class);
    }

    /** All that this user may see. */
    public Set<String> names() {
        try {
            return await(admin.listTopics().names());
        } catch (CompletionException e) {
            throw refused("list", "read", e);
        }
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
        Throwable cause = Clients.rootCause(e);
        return new Failure(
                place + ": the topic " + topic + " could not be " + what + " (" + cause.getMessage() + "). "
                        + remedy(cause),
                e);
    }

    private static String remedy(Throwable cause) {
        if (cause instanceof AuthorizationException) {
            return "Check this user's rights, which must cover topics whose names begin with 'marketloop.'.";
        }
        if (refusesSettings(cause)) {
            return "The broker's own rules forbid it. They must allow the partitions, retention and message size in"
                    + " topics/topics.yaml, since a run's records may not expire.";
        }
        return cause instanceof RetriableException ? "Check that the broker is up." : "See the broker's log.";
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
