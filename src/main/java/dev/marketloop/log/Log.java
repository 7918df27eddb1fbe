package dev.marketloop.log;

import dev.marketloop.input.InputException;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Data;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DeleteRecordsOptions;
import org.apache.kafka.clients.admin.DescribeClusterOptions;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Flux;

/** The runs on one broker. */
public final class Log implements AutoCloseable {
    private static final int REACH_SECONDS = 5;
    private static final int BUSY_SECONDS = 10;

    /** Long enough for a broker to restart, or for another to take its place. */
    static final int PATIENCE_MS = 45_000;

    /** Each request costs the broker far more than a record does, so records wait for company while markets are busy. */
    static final int LINGER_MS = 30;

    private final ExecutorService flusher = Executors.newSingleThreadExecutor(Workers.daemons("flusher"));
    private final AtomicBoolean flushWanted = new AtomicBoolean();
    private final PassedOver passedOver = new PassedOver();
    private final String clusterId;
    private final Connection connection;
    private final ClientWatcher watcher;
    private final Admin admin;
    private final RunTopics topics;
    private final Producer<byte[], byte[]> producer;

    private Log(Connection connection, ClientWatcher watcher, Admin admin, String clusterId) {
        this.clusterId = clusterId;
        this.connection = connection;
        this.watcher = watcher;
        this.admin = admin;
        topics = new RunTopics(admin, connection.place());
        producer = new KafkaProducer<>(
                connection.client(
                        Map.of(
                                "linger.ms",
                                LINGER_MS,
                                "batch.size",
                                1 << 17,
                                "retry.backoff.ms",
                                10,
                                "max.block.ms",
                                PATIENCE_MS,
                                "delivery.timeout.ms",
                                PATIENCE_MS),
                        Map.of("acks", "all", "enable.idempotence", true, "client.id", "marketloop-writer")),
                new ByteArraySerializer(),
                new ByteArraySerializer());
        watcher.watch(producer);
    }

    /** Connects. A user's own broker gets seconds to answer; the embedded one is known to be there, if busy. */
    public static Log open(Connection connection, ClientWatcher watcher) {
        return open(connection, watcher, connection.isEmbedded());
    }

    /** A {@code patient} command waits for a broker that may still be starting. */
    public static Log open(Connection connection, ClientWatcher watcher, boolean patient) {
        Admin admin = null;
        int seconds = patient ? PATIENCE_MS / 1000 : REACH_SECONDS;
        try {
            admin = Admin.create(
                    connection.client(Map.of("retry.backoff.ms", 10, "default.api.timeout.ms", PATIENCE_MS), Map.of()));
            String clusterId;
            try {
                clusterId = ask(admin, seconds);
            } catch (CompletionException e) {
                // Something that took the connection may be a busy broker.
                if (!(rootCause(e) instanceof org.apache.kafka.common.errors.TimeoutException) || !connected(admin)) {
                    throw e;
                }
                seconds += BUSY_SECONDS;
                clusterId = ask(admin, BUSY_SECONDS);
            }
            return new Log(connection, watcher, admin, clusterId);
        } catch (KafkaException | CompletionException e) {
            if (admin != null) {
                admin.close(Duration.ZERO);
            }
            Throwable cause = rootCause(e);
            if (connection.isEmbedded()) {
                throw new Failure(
                        "this home's broker does not answer (" + cause.getMessage()
                                + "). See the log file in the home.",
                        e);
            }
            boolean silent = cause instanceof org.apache.kafka.common.errors.TimeoutException;
            throw new InputException(
                    connection.place(),
                    silent
                            ? "no Kafka broker answered within " + seconds + " seconds"
                            : "the broker cannot be reached (" + cause.getMessage() + ")",
                    cause instanceof AuthenticationException
                            ? "Check the credentials in --kafka-config"
                            : "Check the address and any --kafka-config, or leave both out to use the embedded broker");
        }
    }

    private static String ask(Admin admin, int seconds) {
        return RunTopics.await(admin.describeCluster(new DescribeClusterOptions().timeoutMs(seconds * 1000))
                .clusterId());
    }

    private static boolean connected(Admin admin) {
        return admin.metrics().entrySet().stream()
                .anyMatch(meter -> meter.getKey().name().equals("connection-count")
                        && meter.getValue().metricValue() instanceof Double count
                        && count > 0);
    }

    /**
     * Makes a run's topics and lists its manifest. It gives nothing if the name is taken. The caller must have the name to
     * itself: within its home, and by a {@link Lease} if others share the broker.
     *
     * @param start the tables that the markets begin from, if any
     */
    public Optional<RunWriter> create(Manifest manifest, @Nullable Data start) {
        String run = manifest.run();
        List<Topic> own = new ArrayList<>(Topic.PER_RUN);
        if (start != null) {
            own.add(Topic.START);
        }
        if (manifest.listens()) {
            own.add(Topic.REJECTS);
        }

        Set<String> made = topics.create(Stream.concat(own.stream(), Stream.of(Topic.RUNS))
                .map(topic -> topic.definition(run))
                .toList());
        if (!own.stream().allMatch(topic -> made.contains(topic.name(run))) && !abandoned(run)) {
            return Optional.empty();
        }
        RunWriter writer = writer(run);
        if (start != null) {
            Workers.await(writer.writeStart(start));
        }
        if (manifest.topic().equals(Topic.INGEST.name(run))) {
            // Senders may have made it already.
            topics.create(List.of(Topic.INGEST.definition(run)));
        }
        Workers.await(writer.list(manifest));
        return Optional.of(writer);
    }

    /** Whether a command died between making these topics and listing them.  */
    private boolean abandoned(String run) {
        return new Catalogue(this)
                        .names().stream()
                                .noneMatch(name -> name.replace('.', '_').equals(run.replace('.', '_')))
                && records(
                        "run " + run,
                        records -> records.topics().contains(Topic.GRANTS.name(run))
                                && records.end(Topic.GRANTS.partitionsOf(run).get(0)) == 0);
    }

    /** Makes anew, empty, those of a run's topics that are gone and that a resumed run can do without. */
    public void mend(Manifest manifest) {
        String run = manifest.run();
        for (Topic topic : Topic.PER_RUN) {
            boolean needed = topic.equals(Topic.GRANTS) || (topic.equals(Topic.EVENTS) && !manifest.simulated());
            if (!needed && isGone(topic, run)) {
                topics.delete(List.of(topic.name(run)));
                topics.create(List.of(topic.definition(run)));
            }
        }
    }

    /** A broker may have made a deleted topic anew for a writer, with too few partitions. */
    boolean isGone(Topic topic, String run) {
        return partitions(topic.name(run)) < topic.partitions();
    }

    /** Whether commands from other homes may use this broker. */
    public boolean isShared() {
        return !connection.isEmbedded();
    }

    /** Lists a run's manifest anew, and takes back its stop, so that it can go on after {@code lastTick}. */
    public RunWriter reopen(Manifest manifest, int lastTick) {
        RunWriter writer = writer(manifest.run());
        Workers.await(writer.list(manifest));
        Workers.await(writer.write(Grant.resumed(lastTick)));
        return writer;
    }

    /** Deletes a run's topics and its manifest, and returns whether there were any. A topic of the user's own stays. */
    public boolean delete(String run) {
        boolean listed = new Catalogue(this).names().contains(run);
        boolean stored =
                topics.delete(Stream.concat(Topic.PER_RUN.stream(), Stream.of(Topic.START, Topic.INGEST, Topic.REJECTS))
                        .map(topic -> topic.name(run))
                        .toList());
        if (listed) {
            Workers.await(writer(run).unlist());
        }
        return listed || stored;
    }

    /**
     * A run's ticks, whole and in order. Nothing is fetched beyond demand. It blocks while it waits, so subscribe on a
     * thread of its own.
     *
     * @param reader names the client in the meters
     * @param enough ends the stream early once it is true
     */
    public Flux<Tick> ticks(String run, String reader, Span span, BooleanSupplier enough) {
        return Flux.generate(
                () -> TickReader.of(this, reader, run, span.from()),
                (ticks, sink) -> {
                    ticks.next(span, enough).map(EncodedTick::decode).ifPresentOrElse(sink::next, sink::complete);
                    return ticks;
                },
                TickReader::close);
    }

    /** A reader of the markets in one of {@link MarketSums#GROUPS}, from {@code firstTick} on. */
    public GroupReader group(String run, int group, int firstTick, int markets) {
        return new GroupReader(this, run, group, firstTick, markets);
    }

    /** A writer for a worker, which writes a run's events and snapshots but no grants. */
    public RunWriter guestWriter(String run) {
        return writer(run);
    }

    /** Lets a writer's marks cover what other processes have written. It does not wait, and ignores failures. */
    public void observe(RunWriter writer) {
        writer.observe(partitions -> admin.listOffsets(partitions.stream()
                        .collect(Collectors.toMap(partition -> partition, partition -> OffsetSpec.latest())))
                .all()
                .toCompletionStage()
                .toCompletableFuture()
                .thenApply(found -> found.entrySet().stream()
                        .collect(Collectors.toMap(
                                Map.Entry::getKey, end -> end.getValue().offset()))));
    }

    /** The same for all who use the same brokers, by whatever address. */
    public String clusterId() {
        return clusterId;
    }

    /** A few sentences on the records that this log's readers have passed over, in a run's topics and the list of runs. */
    public List<String> passedOver(String run) {
        return passedOver.in(Stream.concat(Topic.PER_RUN.stream(), Stream.of(Topic.START, Topic.REJECTS, Topic.RUNS))
                .map(topic -> topic.name(run))
                .toList());
    }

    PassedOver passedOver() {
        return passedOver;
    }

    RunTopics topics() {
        return topics;
    }

    /** A client's failure in words. */
    static String reason(Throwable failure) {
        Throwable cause = rootCause(failure);
        return cause instanceof java.util.concurrent.TimeoutException
                ? "no answer in time"
                : String.valueOf(cause.getMessage());
    }

    /** How many partitions a topic has, or 0 if it is not there. */
    public int partitions(String topic) {
        return topics.partitions(topic);
    }

    public Inbox inbox(String topic) {
        return new Inbox(consumer("ingest"), topic);
    }

    public String servers() {
        return connection.servers();
    }

    /** Reads records as they stand. {@code what} names them in a failure. */
    <T> T records(String what, Function<Records, T> work) {
        try (Records records = new Records(consumer("catalogue", ClientWatcher.NONE, Map.of()), passedOver)) {
            return work.apply(records);
        } catch (KafkaException e) {
            throw new Failure(
                    what + " cannot be read from the log (" + reason(e) + "). Check that the broker is up.", e);
        }
    }

    private RunWriter writer(String run) {
        return new RunWriter(producer, this::flushSoon, run);
    }

    KafkaConsumer<byte[], byte[]> consumer(String name) {
        return consumer(name, watcher, Map.of());
    }

    /** A consumer that joins a group. */
    KafkaConsumer<byte[], byte[]> member(Map<String, Object> group) {
        return consumer("lease", ClientWatcher.NONE, group);
    }

    private KafkaConsumer<byte[], byte[]> consumer(String name, ClientWatcher watcher, Map<String, Object> group) {
        Map<String, Object> settings = connection.client(
                Map.of(
                        "fetch.max.wait.ms",
                        50,
                        "default.api.timeout.ms",
                        PATIENCE_MS,
                        "max.poll.records",
                        5000,
                        "retry.backoff.ms",
                        10,
                        "fetch.max.bytes",
                        8 << 20,
                        "receive.buffer.bytes",
                        -1,
                        "isolation.level",
                        "read_committed"),
                // With no reset policy, a trimmed or deleted topic is an error, and never a silent gap.
                Map.of(
                        "auto.offset.reset",
                        "none",
                        "enable.auto.commit",
                        false,
                        "allow.auto.create.topics",
                        false,
                        "client.id",
                        "marketloop-" + name));
        settings.keySet().removeIf(key -> key.startsWith("group."));
        settings.putAll(group);
        KafkaConsumer<byte[], byte[]> consumer =
                new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer());
        watcher.watch(consumer);
        return consumer;
    }

    /** Deletes the records below a mark. A failure costs only disk space, so it is logged and the run goes on. */
    public void trim(RunWriter.Mark mark, boolean wait) {
        Map<TopicPartition, RecordsToDelete> cuts = new HashMap<>();
        mark.offsets().forEach((partition, offset) -> cuts.put(partition, RecordsToDelete.beforeOffset(offset)));
        CompletableFuture<?> done = admin.deleteRecords(cuts, new DeleteRecordsOptions().timeoutMs(PATIENCE_MS))
                .all()
                .toCompletionStage()
                .toCompletableFuture()
                .exceptionally(failure -> {
                    LoggerFactory.getLogger(Log.class).warn("Old ticks could not be trimmed", failure);
                    return null;
                });
        if (wait) {
            done.join();
        }
    }

    /** Fails every write that is waiting, for when the broker is known to be gone. */
    public void abandon() {
        producer.close(Duration.ZERO);
    }

    @Override
    public void close() {
        flusher.shutdown();
        producer.close(Duration.ofSeconds(REACH_SECONDS));
        admin.close(Duration.ZERO);
    }

    /** Sends what is waiting, without making the caller wait for it. */
    private void flushSoon() {
        if (!flusher.isShutdown() && !flushWanted.getAndSet(true)) {
            flusher.execute(() -> {
                flushWanted.set(false);
                producer.flush();
            });
        }
    }

    static Throwable rootCause(Throwable failure) {
        return failure.getCause() == null ? failure : rootCause(failure.getCause());
    }
}
