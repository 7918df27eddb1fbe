package dev.marketloop.log.broker;

import dev.marketloop.input.InputException;
import dev.marketloop.model.Failure;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DescribeClusterOptions;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** Makes Kafka's clients with the settings that the log relies on, and puts their failures into words. */
public final class Clients {
    /** Long enough for a broker to restart, or for another to take its place. */
    public static final int PATIENCE_MS = 45_000;

    /** Each request costs the broker far more than a record does, so records are batched while markets are busy. */
    public static final int LINGER_MS = 30;

    private static final int REACH_SECONDS = 5;
    private static final int BUSY_SECONDS = 10;
    private static final int STARTING_SECONDS = 60;

    private Clients() {}

    /** An admin client whose broker has answered. A {@code patient} caller waits for one that may still be starting. */
    public static Reached reach(Connection connection, boolean patient) {
        Admin admin = null;
        int seconds = patient ? STARTING_SECONDS : REACH_SECONDS;
        try {
            admin = Admin.create(connection.client(
                    Map.of("retry.backoff.ms", 10, "default.api.timeout.ms", connection.patienceMillis()), Map.of()));
            try {
                return new Reached(admin, clusterId(admin, seconds));
            } catch (CompletionException e) {
                // If the connection was accepted but not answered, the broker may only be busy.
                if (!(rootCause(e) instanceof org.apache.kafka.common.errors.TimeoutException) || !connected(admin)) {
                    throw e;
                }
                seconds += BUSY_SECONDS;
                return new Reached(admin, clusterId(admin, BUSY_SECONDS));
            }
        } catch (KafkaException | CompletionException e) {
            if (admin != null) {
                admin.close(Duration.ZERO);
            }
            throw unreached(connection, e, seconds);
        }
    }

    /** Returns once something listens at the connection's port on loopback. */
    static void awaitLocalPort(Connection connection, int port) {
        long end = System.nanoTime() + TimeUnit.SECONDS.toNanos(STARTING_SECONDS);
        while (true) {
            try {
                new Socket(InetAddress.getAllByName(connection.servers().split(":", -1)[0])[0], port).close();
                return;
            } catch (IOException | IllegalArgumentException e) {
                if (System.nanoTime() - end > 0) {
                    throw unreached(
                            connection, new org.apache.kafka.common.errors.TimeoutException(), STARTING_SECONDS);
                }
                LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(200));
            }
        }
    }

    private static RuntimeException unreached(Connection connection, RuntimeException failure, int seconds) {
        Throwable cause = rootCause(failure);
        if (connection.isEmbedded()) {
            return new Failure(
                    "this home's broker does not answer (" + cause.getMessage() + "). See the log file in the home.",
                    failure);
        }
        // A host with no address is a ConfigException too.
        if (cause instanceof ConfigException && !reason(cause).contains("bootstrap.servers")) {
            return new InputException(
                    "--kafka-config",
                    "Kafka refuses a setting (" + cause.getMessage() + ")",
                    "Change it, or leave it out");
        }
        return new InputException(
                connection.place(),
                cause instanceof org.apache.kafka.common.errors.TimeoutException
                        ? "no Kafka broker answered within " + seconds + " seconds"
                        : "the broker cannot be reached (" + cause.getMessage() + ")",
                cause instanceof AuthenticationException
                        ? "Check the credentials in --kafka-config"
                        : "Check the address and any --kafka-config, or leave both out to use the embedded broker"
                                + (connection.openLocalPort().isPresent()
                                        ? ". Another home's broker takes --kafka-config HOME/broker.properties"
                                        : ""));
    }

    private static String clusterId(Admin admin, int seconds) {
        return RunTopics.await(admin.describeCluster(new DescribeClusterOptions().timeoutMs(seconds * 1000))
                .clusterId());
    }

    private static boolean connected(Admin admin) {
        return admin.metrics().entrySet().stream()
                .anyMatch(meter -> meter.getKey().name().equals("connection-count")
                        && meter.getValue().metricValue() instanceof Double count
                        && count > 0);
    }

    public static Producer<byte[], byte[]> producer(Connection connection) {
        Map<String, Object> defaults = Map.ofEntries(
                Map.entry("linger.ms", LINGER_MS),
                Map.entry("batch.size", 1 << 17),
                Map.entry("retry.backoff.ms", 10),
                Map.entry("max.block.ms", PATIENCE_MS),
                Map.entry("delivery.timeout.ms", connection.patienceMillis()));
        Map<String, Object> required = Map.ofEntries(
                Map.entry("acks", "all"),
                Map.entry("enable.idempotence", true),
                // A partition takes any sequence number from a producer that is new to it. With two batches under way,
                // the first
                // could find no leader and the second one, and the first would then be out of order for ever.
                Map.entry("max.in.flight.requests.per.connection", 1),
                Map.entry("client.id", "marketloop-writer"));
        Map<String, Object> settings = connection.client(defaults, required);
        // A producer with a transactional id refuses to write outside a transaction.
        settings.remove("transactional.id");
        try {
            return new KafkaProducer<>(settings, new ByteArraySerializer(), new ByteArraySerializer());
        } catch (KafkaException e) {
            throw unreached(connection, e, REACH_SECONDS);
        }
    }

    /** It joins a group only if {@code own} has the settings for one. */
    public static KafkaConsumer<byte[], byte[]> consumer(Connection connection, String name, Map<String, Object> own) {
        Map<String, Object> defaults = Map.ofEntries(
                Map.entry("fetch.max.wait.ms", 50),
                Map.entry("default.api.timeout.ms", connection.patienceMillis()),
                Map.entry("max.poll.records", 5000),
                Map.entry("retry.backoff.ms", 10),
                Map.entry("fetch.max.bytes", 8 << 20),
                Map.entry("receive.buffer.bytes", -1),
                Map.entry("isolation.level", "read_committed"));
        Map<String, Object> required = Map.ofEntries(
                // With no reset policy, a trimmed or deleted topic is an error, and never a silent gap.
                Map.entry("auto.offset.reset", "none"),
                Map.entry("enable.auto.commit", false),
                Map.entry("allow.auto.create.topics", false),
                Map.entry("client.id", "marketloop-" + name));
        Map<String, Object> settings = connection.client(defaults, required);
        settings.keySet().removeIf(key -> key.startsWith("group."));
        settings.putAll(own);
        return new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    }

    public static String reason(Throwable failure) {
        Throwable cause = rootCause(failure);
        return cause instanceof java.util.concurrent.TimeoutException
                ? "no answer in time"
                : String.valueOf(cause.getMessage());
    }

    static Throwable rootCause(Throwable failure) {
        return failure.getCause() == null ? failure : rootCause(failure.getCause());
    }

    public record Reached(Admin admin, String clusterId) {}
}
