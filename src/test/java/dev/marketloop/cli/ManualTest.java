package dev.marketloop.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Fixtures;
import dev.marketloop.Marketloop;
import dev.marketloop.cli.command.Commands;
import dev.marketloop.log.broker.Connection;
import dev.marketloop.model.Question;
import dev.marketloop.study.Scenarios;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.serialization.StringSerializer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;

/** The manual's commands, read from its pages, and given to a shell in the order in which a reader would type them. */
class ManualTest {
    /** Commands that cannot be run here, by how they begin, with the reason. */
    private static final Map<String, String> NOT_RUN = Map.of(
            "./mvnw ", "It is the build that runs this test.",
            "docker compose ", "It needs Docker; .ci/grafana checks its files.");

    /** Stands for the launcher, which would build. It takes any port, and shortens runs and Monte Carlo studies. */
    private static final String LAUNCHER = """
        #!/bin/sh
        case $1 in
          run) set -- "$@" --port 0 --set simulation.markets=10 --set "questions=[]" $MANUAL_TIMING ;;
          replay | resume | stream) set -- "$@" --port 0 ;;
          montecarlo) set -- "$@" --replications 2 ;;
        esac
        exec java -XX:TieredStopAtLevel=1 -cp "$MANUAL_CLASSES" dev.marketloop.cli.Main "$@"
        """;

    /** The reader leaves these going in a terminal of their own. The last is ended by what it is sent. */
    private static final Pattern LEFT_GOING = Pattern.compile(" (run endless|run --name demo|stream \\S+ --name)\\b");

    private static final Pattern KCAT = Pattern.compile("kcat -P -F \\S+ -t (\\S+) -l (\\S+)");

    @TempDir
    Path checkout;

    private final Deque<Cli> going = new ArrayDeque<>();

    @AfterEach
    void leaveNothingGoing() {
        going.forEach(Cli::close);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "README.md",
                "docs/commands.md",
                "docs/fit-then-play.md",
                "docs/log.md",
                "docs/montecarlo.md",
                "docs/stream.md",
                "docs/watching.md"
            })
    @Tag("slow")
    @Timeout(900)
    @DisabledOnOs(OS.WINDOWS)
    void aPagesCommandsSucceed(String page) throws Exception {
        layOutCheckout();
        Path folder = checkout;
        List<String> commands = Manual.commands(Path.of(page));
        assertThat(commands).isNotEmpty();
        for (String line : commands) {
            Matcher kcat = KCAT.matcher(line);
            if (line.matches("cd \\S+")) {
                folder = folder.resolve(line.substring("cd ".length()));
            } else if (kcat.matches()) {
                sendAsKcatDoes(kcat.group(1), folder.resolve(kcat.group(2)));
                assertSucceeds(line, going.pop());
            } else if (LEFT_GOING.matcher(line).find()) {
                going.push(shell(folder, "exec " + line, "--set simulation.ticks=forever"));
                going.element().awaitError("Send rows|playing, tick \\d\\d+.* converged");
            } else if (NOT_RUN.keySet().stream().noneMatch(line::startsWith)) {
                going.push(shell(folder, line.replaceAll(" --replications \\d+", ""), "--set simulation.pace=1000"));
                assertSucceeds(line, going.element());
                going.pop();
            }
        }
        // The first holds the home's broker, and waits for the others.
        for (Cli left : going) {
            left.interrupt();
            Cli.Ran ran = left.finish();
            // A reader's change of the truth may leave an estimator that cannot forget unconverged, as the manual says.
            assertThat(ran.code()).as(ran.err()).isIn(0, 3);
            assertThat(ran.out()).contains("ticks", "interrupted", "utility.price");
        }
    }

    /** This covers the pages of reference too, whose commands other tests run. */
    @Test
    void everyPageUsesOnlyCommandsAndFlagsThatExist() throws IOException {
        List<List<String>> calls = new ArrayList<>();
        try (Stream<Path> docs = Files.walk(Path.of("docs"))) {
            for (Path page : Stream.concat(Stream.of(Path.of("README.md")), docs)
                    .filter(file -> file.toString().endsWith(".md"))
                    .toList()) {
                Manual.commands(page).forEach(line -> calls.addAll(Manual.calls(line)));
            }
        }
        assertThat(calls).hasSizeGreaterThan(40).allSatisfy(call -> {
            String[] arguments = call.toArray(String[]::new);
            CommandLine.ParseResult command =
                    Commands.parser(arguments).parseArgs(arguments).subcommand();
            if (command != null
                    && command.hasMatchedPositional(0)
                    && command.matchedPositional(0).paramLabel().equals("STUDY")) {
                assertThat(command.matchedPositionalValue(0, ""))
                        .matches(study ->
                                study.endsWith(".yaml") || Scenarios.names().contains(study));
            }
        });
    }

    @Test
    void theReadmeQuotesItsSpreadsheetsStudyWhichFindsWhatAMinuteIsWorth() throws IOException {
        String study = "examples/spreadsheet/commute.yaml";
        assertThat(Files.readString(Path.of("README.md"))).contains(Files.readString(Path.of(study)));
        Question.Answer worth = Marketloop.fit(Marketloop.load(study))
                .answers()
                .values()
                .iterator()
                .next();
        // The workbook's trips were drawn at -0.06 a minute and -0.4 a euro.
        double[] ends = worth.intervals().at("values", "Minutes").reals().toArray();
        assertThat(-0.06 / 0.4).isBetween(ends[0], ends[1]);
    }

    private void layOutCheckout() throws IOException {
        try (Stream<Path> examples = Files.walk(Path.of("examples"))) {
            for (Path file : examples.filter(file -> !file.toString().contains(".marketloop"))
                    .toList()) {
                Files.copy(file, checkout.resolve(file));
            }
        }
        assertThat(Files.writeString(checkout.resolve("marketloop"), LAUNCHER)
                        .toFile()
                        .setExecutable(true))
                .isTrue();
    }

    private static Cli shell(Path folder, String line, String timing) throws IOException {
        String path = Path.of(System.getProperty("java.home"), "bin") + File.pathSeparator + System.getenv("PATH");
        return Cli.launch(
                folder,
                List.of(
                        "env",
                        "PATH=" + path,
                        "MANUAL_CLASSES=" + Cli.productClasses(),
                        "MANUAL_TIMING=" + timing,
                        "sh",
                        "-c",
                        line));
    }

    /** The tests may need only a JDK, so Kafka's own client takes its place. */
    private void sendAsKcatDoes(String topic, Path file) throws Exception {
        Path printed = Path.of(going.element().awaitError("(?<= -F )\\S+(?= -t )"));
        Connection broker = Connection.external(null, printed.resolveSibling("broker.properties"));
        try (KafkaProducer<String, String> producer = new KafkaProducer<>(
                Fixtures.client(broker, Map.of()), new StringSerializer(), new StringSerializer())) {
            List<Future<RecordMetadata>> sent = Files.readAllLines(file).stream()
                    .map(line -> producer.send(new ProducerRecord<>(topic, line)))
                    .toList();
            for (Future<RecordMetadata> each : sent) {
                each.get();
            }
        }
    }

    private static void assertSucceeds(String line, Cli command) throws Exception {
        Cli.Ran ran = command.finish();
        assertThat(ran.code()).as("%s%n%s", line, ran.err()).isZero();
        assertThat(ran.err()).as(line).doesNotContain("The stream rejected", "left out");
    }
}
