package dev.marketloop;

import dev.marketloop.log.broker.BrokerLogin;
import dev.marketloop.log.broker.Connection;
import dev.marketloop.log.broker.EmbeddedBroker;
import dev.marketloop.log.read.IngestReader;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Model;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.Fingerprint;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.LiveRun;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** Studies, plays and brokers that many tests share. */
public final class Fixtures {
    private static Connection broker;
    private static final AtomicInteger RUNS = new AtomicInteger();

    private Fixtures() {}

    /** A model's starter study without its questions. */
    public static Study starter(Model model, String... overrides) {
        return Study.parse(
                model.starter(),
                "starter",
                Path.of(""),
                Stream.concat(Stream.of("questions=[]"), Stream.of(overrides)).toList());
    }

    public static Study oligopoly(String... overrides) {
        return starter(Marketloop.model("oligopoly"), overrides);
    }

    public static List<Tick> play(Study study) {
        List<Tick> ticks = new ArrayList<>();
        PlainLoop.play(study.plannedGame(), Workers.ALONE, ticks::add);
        return ticks;
    }

    public static Data rows(List<Tick> ticks) {
        return Data.stack(ticks.stream().map(Tick::rows).toList());
    }

    public static Data rows(Study study) {
        return rows(play(study));
    }

    /** The tables with one of them changed. */
    public static Data changed(Data data, String name, UnaryOperator<Table> change) {
        return new Data(data.tables().stream()
                .map(table -> table.name().equals(name) ? change.apply(table) : table)
                .toList());
    }

    /** At the study's own parameters, with no intervals. */
    public static Question.Inquiry inquiry(Study study, Data data) {
        return new Question.Inquiry(
                study.parameters(),
                study.estimators().get(0).estimator(),
                null,
                Map.of(),
                () -> data,
                false,
                Workers.ALONE,
                Progress.NONE);
    }

    public static String fingerprint(List<Tick> ticks) {
        Fingerprint fingerprint = new Fingerprint();
        ticks.forEach(fingerprint::add);
        return fingerprint.hex();
    }

    /** The study's first estimator on these rows. */
    public static Estimate fit(Study study, Data data) {
        return study.estimators().get(0).fitter().fit(data, Estimator.Fitting.cold(Workers.ALONE, Progress.NONE));
    }

    public static Estimate.Point point(Estimate estimate, String name) {
        return (Estimate.Point) estimate.find(name).orElseThrow();
    }

    /** One real broker, which lives as long as the tests' JVM. */
    public static synchronized Connection broker() {
        if (broker == null) {
            broker = EmbeddedBroker.start(folder()).connection();
        }
        return broker;
    }

    /** The settings with which one of Kafka's own clients logs in, and some more. */
    public static Map<String, Object> client(Connection connection, Map<String, ?> more) {
        Map<String, Object> settings = new HashMap<>(connection.settings());
        settings.putAll(more);
        return settings;
    }

    /** What a command in another home gives as {@code --kafka-config}, to use the shared broker. */
    public static Path brokerConfig() {
        return new BrokerLogin(broker().home().toAbsolutePath()).javaSettings();
    }

    public static String runName() {
        return "test-" + RUNS.incrementAndGet();
    }

    public static RunOptions options(int threads) {
        return RunOptions.in(folder()).named(runName()).port(0).broker(broker()).threads(threads);
    }

    /** Through actors and Kafka. */
    public static Result live(Study study, int threads) {
        try (LiveRun run = Marketloop.run(study, options(threads))) {
            return run.play(new LiveRun.Listener() {});
        }
    }

    /** A new folder under target, since a broker's files outlive the test that started it. */
    public static Path folder() {
        try {
            return Files.createTempDirectory(Files.createDirectories(Path.of("target", "test-homes")), "home");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static String csv(Table table) {
        return Stream.concat(
                        Stream.of(String.join(",", table.names())),
                        IntStream.range(0, table.rows())
                                .mapToObj(row -> table.columns().stream()
                                        .map(column -> column.text(row))
                                        .collect(Collectors.joining(","))))
                .collect(Collectors.joining("\n", "", "\n"));
    }

    /** The value at a path such as "answers/today/prices/0". */
    public static Value at(Value value, String path) {
        for (String key : path.split("/", -1)) {
            value = value instanceof Value.Items list
                    ? list.items().get(Integer.parseInt(key))
                    : ((Value.Fields) value).fields().get(key);
        }
        return value;
    }

    public static double number(Value value, String path) {
        return ((Value.Real) at(value, path)).value();
    }

    /** Sends messages to the topic that a stream listens on. */
    public static void send(String run, List<String> lines) {
        try (KafkaProducer<byte[], byte[]> producer =
                new KafkaProducer<>(client(broker(), Map.of()), new ByteArraySerializer(), new ByteArraySerializer())) {
            lines.forEach(line -> producer.send(
                            new ProducerRecord<>(IngestReader.topicOf(run), line.getBytes(StandardCharsets.UTF_8)))
                    .isDone());
        }
    }
}
