package dev.marketloop.log;

import dev.marketloop.log.broker.BrokerLogin;
import dev.marketloop.log.broker.ClientWatcher;
import dev.marketloop.log.broker.Clients;
import dev.marketloop.log.broker.Connection;
import dev.marketloop.log.broker.OpenFiles;
import dev.marketloop.log.broker.RunTopics;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.log.codec.Topic;
import dev.marketloop.log.read.GroupReader;
import dev.marketloop.log.read.IngestReader;
import dev.marketloop.log.read.ReadAccess;
import dev.marketloop.log.read.ReadAhead;
import dev.marketloop.log.read.RecordReader;
import dev.marketloop.log.read.SkippedRecords;
import dev.marketloop.log.read.TickRange;
import dev.marketloop.log.read.TickReader;
import dev.marketloop.log.write.Lease;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.Failure;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Data;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DeleteRecordsOptions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Flux;

/** The runs on one broker. */
public final class Log implements AutoCloseable {
    private static final Duration CLOSING = Duration.ofSeconds(5);

    private final ExecutorService flusher = Executors.newSingleThreadExecutor(Workers.daemons("flusher"));
    private final AtomicBoolean flushWanted = new AtomicBoolean();
    private final SkippedRecords skippedRecords = new SkippedRecords();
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
        producer = Clients.producer(connection);
        watcher.watch(producer);
    }

    /** Connects. A user's own broker gets seconds to answer; the embedded one is known to be there, if busy. */
    public static Log open(Connection connection, ClientWatcher watcher) {
        return open(connection, watcher, connection.isEmbedded());
    }

    /** A {@code patient} command waits for a broker that may still be starting. */
    public static Log open(Connection connection, ClientWatcher watcher, boolean patient) {
        Clients.Reached reached = Clients.reach(connection, patient);
        try {
            return new Log(connection, watcher, reached.admin(), reached.clusterId());
        } catch (RuntimeException e) {
            reached.admin().close(Duration.ZERO);
            throw e;
        }
    }

    /**
     * Makes a run's topics and lists its manifest. It gives nothing if the name is taken. The caller must have the name to
     * itself: within its home, and by a {@link Lease} if others share the broker.
     *
     * @param start the tables that the markets begin from, if any
     */
    public Optional<RunWriter> create(Manifest manifest, @Nullable Data start) {
        String run = manifest.run();
        if (connection.home() != null) {
            new OpenFiles(connection.home()).requireRoomForARun();
        }
        String grants = Topic.GRANTS.name(run);
        // On macOS and Windows such topics would share their folders.
        if (topics.names().stream().anyMatch(other -> other.equalsIgnoreCase(grants) && !other.equals(grants))) {
            return Optional.empty();
        }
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
        List<NewTopic> left = own.stream()
                .map(topic -> topic.definition(run))
                .filter(topic -> !made.contains(topic.name()))
                .toList();
        if (!left.isEmpty() && !(abandoned(run) && topics.remake(left))) {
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

    /**
     * Whether this name's topics belong to no run. A command may have died before it listed them. A broker may also have
     * made a deleted run's topics anew, with its own settings, when a writer that outlived the run asked after them.
     */
    private boolean abandoned(String run) {
        return new Catalogue(this)
                        .names().stream().noneMatch(name -> Topic.folded(name).equals(Topic.folded(run)))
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
                topics.remake(List.of(topic.definition(run)));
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
    public Flux<Tick> ticks(String run, String reader, TickRange span, BooleanSupplier enough) {
        return Flux.generate(
                () -> new ReadAhead(TickReader.of(readAccess(), reader, run, span.from()), span, enough),
                (ticks, sink) -> {
                    ticks.next().ifPresentOrElse(sink::next, sink::complete);
                    return ticks;
                },
                ReadAhead::close);
    }

    /** A reader of the markets in one of so many {@code groups}, from {@code firstTick} on. */
    public GroupReader group(String run, int group, int groups, int firstTick, int markets) {
        return new GroupReader(readAccess(), run, group, groups, firstTick, markets);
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
    public List<String> skippedRecords(String run) {
        return skippedRecords.in(
                Stream.concat(Topic.PER_RUN.stream(), Stream.of(Topic.START, Topic.REJECTS, Topic.RUNS))
                        .map(topic -> topic.name(run))
                        .toList());
    }

    SkippedRecords skippedRecords() {
        return skippedRecords;
    }

    ReadAccess readAccess() {
        return new ReadAccess(this::consumer, this::stored, topics, skippedRecords);
    }

    /** How many partitions a topic has, or 0 if it is not there. */
    public int partitions(String topic) {
        return topics.partitions(topic);
    }

    /** Returns once the broker has answered, and fails if it does not. */
    public void ping() {
        topics.partitions(Topic.RUNS.name(""));
    }

    public IngestReader inbox(String topic) {
        return new IngestReader(consumer("ingest"), topic);
    }

    /** The file with which kcat logs in, if the broker is a home's. */
    public Optional<Path> kcatSettings() {
        return Optional.ofNullable(connection.home())
                .map(home -> new BrokerLogin(home.toAbsolutePath()).kcatSettings());
    }

    public String servers() {
        return connection.servers();
    }

    /** Reads records as they stand. {@code what} names them in a failure. */
    <T> T records(String what, Function<RecordReader, T> work) {
        try (RecordReader records = stored()) {
            return work.apply(records);
        } catch (KafkaException e) {
            throw new Failure(
                    what + " cannot be read from the log (" + Clients.reason(e) + "). Check that the broker is up.", e);
        }
    }

    private RunWriter writer(String run) {
        return new RunWriter(producer, this::flushSoon, run);
    }

    /** A client fetches ahead, and a fetch that waited at the partition's end would hold up the next request. */
    private RecordReader stored() {
        return new RecordReader(
                consumer("catalogue", ClientWatcher.NONE, Map.of("fetch.max.wait.ms", 0)), skippedRecords);
    }

    KafkaConsumer<byte[], byte[]> consumer(String name) {
        return consumer(name, watcher, Map.of());
    }

    /** The right to write a run. It is empty if a live command holds it, and waits for a dead one's to run out. */
    public Optional<Lease> lease(String run) {
        return Lease.take(topics, group -> consumer("lease", ClientWatcher.NONE, group), run);
    }

    private KafkaConsumer<byte[], byte[]> consumer(String name, ClientWatcher watcher, Map<String, Object> group) {
        KafkaConsumer<byte[], byte[]> consumer = Clients.consumer(connection, name, group);
        watcher.watch(consumer);
        return consumer;
    }

    /** Deletes the records below a mark. A failure costs only disk space, so it is logged and the run goes on. */
    public void trim(RunWriter.Mark mark, boolean wait) {
        Map<TopicPartition, RecordsToDelete> cuts = new HashMap<>();
        mark.offsets().forEach((partition, offset) -> cuts.put(partition, RecordsToDelete.beforeOffset(offset)));
        CompletableFuture<?> done = admin.deleteRecords(cuts, new DeleteRecordsOptions().timeoutMs(Clients.PATIENCE_MS))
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
        producer.close(CLOSING);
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
}
