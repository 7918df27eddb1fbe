package dev.marketloop.runtime.source;

import dev.marketloop.estimation.Update;
import dev.marketloop.files.DataFiles;
import dev.marketloop.ingest.StreamKeys;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.log.Log;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.log.read.IngestReader;
import dev.marketloop.log.read.TickRange;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.Failure;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.observe.RunView;
import dev.marketloop.runtime.RunLock;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.batch.StartingData;
import dev.marketloop.simulation.Ending;
import dev.marketloop.simulation.Markets;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.io.InputStream;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;

/** Writes the user's rows into the log as ordinary events. Each tick is one record, so its rows keep their order. */
public final class StreamSource implements OpenSource, Playback {
    record Ready(OpenRun openRun, RunLock runLock, Feed feed) {}

    private final Log log;
    private final Ready ready;
    private final @Nullable InputStream piped;
    private final TickPacer pacer;
    private final AtomicReference<@Nullable Ending> asked = new AtomicReference<>();
    private final CompletableFuture<Ending> ending = new CompletableFuture<>();

    private StreamSource(Log log, Ready ready, @Nullable InputStream piped) {
        this.log = log;
        this.ready = ready;
        this.piped = piped;
        pacer = new TickPacer(
                ready.openRun().past().lastTick(), ready.openRun().shape().pace());
    }

    /** Files are read and checked here, before any broker starts. */
    public static Source fresh(Study written, @Nullable String topic, RunOptions options) {
        return source(
                written, topic == null && written.hasData() ? DataFiles.read(written) : null, topic, null, options);
    }

    /** The lines go through the stream's own topic, and the study's files are left alone. */
    public static Source piped(Study written, InputStream lines, RunOptions options) {
        return source(written, null, null, lines, options);
    }

    private static Source source(
            Study written,
            @Nullable Data data,
            @Nullable String topic,
            @Nullable InputStream piped,
            RunOptions options) {
        RunPlan plan = RunPlan.forStream(data == null ? written : StartingData.attach(written, data));
        Study study = plan.study();
        StreamKeys keys = StreamKeys.of(study);
        if (keys.offset() > 0 && topic == null && data == null) {
            throw study.source()
                    .get("stream")
                    .get("offset")
                    .refuse(
                            "a stream's own topic is read from its start",
                            "Leave it out, or name a topic with --topic");
        }
        FileFeed files = data == null ? null : new FileFeed(data, study.description());
        if (data != null) {
            plan.estimators().forEach(choice -> choice.fitter().check(data));
        }
        return (log, say) -> {
            if (topic != null && log.partitions(topic) != 1) {
                throw unfit(topic, log);
            }
            if (topic != null) {
                TopicFeed.requireStart(log, topic, study, false);
            }
            plan.notices().forEach(say);
            RunLock.Made made = RunLock.newRun(
                    log,
                    options,
                    study,
                    name -> Manifest.ofStream(
                            name, study, files != null ? "" : topic != null ? topic : IngestReader.topicOf(name)));
            OpenRun openRun = new OpenRun(
                    made.manifest(),
                    plan,
                    shape(study, files == null ? OptionalInt.empty() : OptionalInt.of(files.ticks())),
                    made.writer(),
                    1,
                    OpenRun.Past.NONE);
            Feed feed = files != null ? files : new TopicFeed(log, openRun, null, piped != null);
            return open(log, new Ready(openRun, made.runLock(), feed), piped, say);
        };
    }

    /** Only files are paced; sent rows come at the sender's pace. */
    static RunView.Shape shape(Study study, OptionalInt ticks) {
        return RunView.Shape.ofStream()
                .replayed(ticks, ticks.isPresent() ? study.plan().pace() : Double.POSITIVE_INFINITY);
    }

    /** Tells the user where to send rows, if the stream listens. */
    static StreamSource open(Log log, Ready ready, @Nullable InputStream piped, Consumer<String> say) {
        OpenRun openRun = ready.openRun();
        String topic = openRun.manifest().topic();
        if (openRun.manifest().listens() && piped == null) {
            try {
                if (log.partitions(topic) > 1) {
                    throw unfit(topic, log);
                }
            } catch (RuntimeException e) {
                ready.runLock().close();
                throw e;
            }
            String login = log.kcatSettings()
                    .map(file -> " -F " + Spelling.shellWord(file.toString()))
                    .orElse("");
            say.accept("Send rows as JSON to the topic " + topic + " at " + log.servers() + ", as in: kcat -P -b "
                    + log.servers() + login + " -t " + topic + " -l rows.jsonl");
            String time = StreamKeys.of(openRun.plan().study()).time();
            say.accept((time.isEmpty() ? "{\"end_tick\": T}" : "A later " + Spelling.quote(time))
                    + " closes a tick, and {\"end_stream\": true} ends the stream. Rejected rows go to "
                    + IngestReader.rejectsOf(openRun.name()) + ".");
        }
        return new StreamSource(log, ready, piped);
    }

    @Override
    public OpenRun run() {
        return ready.openRun();
    }

    @Override
    public boolean logIsComplete() {
        return true;
    }

    @Override
    public CompletableFuture<Ending> ending() {
        return ending;
    }

    @Override
    public Playback start(RunView view, @Nullable IntFunction<Markets> cluster) {
        if (piped != null) {
            // A sender that dies also ends its output, so only 'end_stream' finishes the stream.
            CompletableFuture<?> unused = PipeSender.start(
                            piped, Objects.requireNonNull(ready.openRun().writer()))
                    .whenComplete((done, thrown) -> asked.compareAndSet(
                            null,
                            thrown == null
                                    ? new Ending(0, Ending.Reason.INTERRUPTED, null)
                                    : new Ending(
                                            0,
                                            Ending.Reason.FAILED,
                                            new Failure(
                                                    Failure.describe(
                                                            Objects.requireNonNullElse(thrown.getCause(), thrown)),
                                                    thrown))));
        }
        CompletableFuture<?> unused = ending.completeAsync(
                () -> write(view),
                task -> Workers.daemons("stream").newThread(task).start());
        return this;
    }

    @Override
    public Flux<Tick> ticks(String reader, int from, boolean leader, BooleanSupplier enough) {
        return log.ticks(ready.openRun().name(), reader, TickRange.onFrom(from), enough);
    }

    @Override
    public void pace(boolean paused, double pace) {
        pacer.pace(paused, pace);
    }

    @Override
    public void step() {
        pacer.step();
    }

    @Override
    public void stop(Ending.Reason reason, @Nullable Failure failure) {
        asked.compareAndSet(null, new Ending(0, reason, failure));
        if (reason == Ending.Reason.INTERRUPTED && ready.openRun().manifest().listens()) {
            // What was sent before the stop still counts.
            pacer.pace(false, Double.POSITIVE_INFINITY);
        } else {
            pacer.shut();
        }
    }

    @Override
    public List<String> cautions(Update last, Ending ending) {
        return ending.trouble().isPresent() ? List.of() : ready.feed().cautions();
    }

    @Override
    public OptionalLong rejected() {
        return ready.feed().rejected();
    }

    @Override
    public Optional<Failure> loss() {
        return ready.runLock().loss();
    }

    @Override
    public void close() {
        asked.compareAndSet(null, new Ending(0, Ending.Reason.FAILED, null));
        pacer.shut();
        ready.runLock().close();
    }

    private Ending write(RunView view) {
        RunWriter writer = Objects.requireNonNull(ready.openRun().writer());
        int tick = ready.openRun().past().lastTick();
        try (Feed feed = ready.feed()) {
            for (Optional<Data> rows = feed.next(() -> asked.get() != null, view);
                    rows.isPresent() && pacer.admit();
                    rows = feed.next(() -> asked.get() != null, view)) {
                Workers.await(writer.write(new Grant(++tick, 1, List.of(), null)));
                Workers.await(writer.write(new MarketTick(1, tick, rows.get(), new double[0])));
            }
            Ending stop = asked.get();
            Ending ending = stop == null || (feed.finished() && !pacer.isShut())
                    ? new Ending(tick, Ending.Reason.FINISHED, null)
                    : new Ending(tick, stop.reason(), stop.failure());
            if (ending.failure() == null && feed.failure().isPresent()) {
                ending = new Ending(tick, Ending.Reason.FAILED, feed.failure().get());
            }
            Workers.await(writer.write(Grant.stop(tick, ending.reason().label())));
            return ending;
        }
    }

    private static InputException unfit(String topic, Log log) {
        int partitions = log.partitions(topic);
        return new InputException(
                "the topic " + Spelling.quote(topic),
                partitions == 0
                        ? "the broker has none of this name"
                        : "it has " + partitions + " partitions, so its rows have no order",
                "Create a topic with one partition, and name it with --topic");
    }
}
