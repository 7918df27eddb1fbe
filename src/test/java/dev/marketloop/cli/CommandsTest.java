package dev.marketloop.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.marketloop.Fixtures;
import dev.marketloop.study.Study;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The commands as a user meets them: in a process of their own. */
@Timeout(180)
class CommandsTest {
    @TempDir
    Path folder;

    private Cli.Ran run(String... arguments) throws Exception {
        return Cli.start(folder, List.of(), arguments).finish();
    }

    private static void assertRefused(Cli.Ran ran, String... words) {
        assertThat(ran.code()).as(ran.err()).isEqualTo(2);
        assertThat(ran.out()).isEmpty();
        assertThat(ran.err()).hasLineCount(1).contains(words);
    }

    @Test
    void aStarterRunsQuietlyAndTheHomeOpensAgain() throws Exception {
        Files.writeString(folder.resolve("s.yaml"), run("new", "oligopoly").out());
        Cli.Ran first = run("run", "s.yaml", "--port", "0", "--name", "first");
        assertThat(first.code()).as(first.err()).isZero();
        assertThat(first.out()).contains("structural: converged", "utility.price", "portability", "elasticities");
        assertThat(first.err().lines())
                .allMatch(line ->
                        line.matches("|(Run first|playing|fitting|answering|Page:|Report:|Metrics:|Next:|  or:).*"));
        assertThat(first.err()).doesNotContain("\033");
        assertThat(folder.resolve(".marketloop/logs/marketloop.log")).isNotEmptyFile();

        assertRefused(run("run", "s.yaml", "--port", "0", "--name", "first"), "--name first", "already");
    }

    @Test
    void aSignalStopsOnAWholeTickAndPrintsTheEstimates() throws Exception {
        Cli process = Cli.start(
                folder,
                List.of("-Dmarketloop.terminal=24 80"),
                "run",
                "--port",
                "0",
                "--home",
                "my runs",
                "--json",
                "--set",
                "simulation.pace=10",
                "--set",
                "simulation.markets=20");
        process.awaitError("sigma.fixed");
        process.interrupt();
        Cli.Ran ran = process.finish();
        JsonNode result = new ObjectMapper().readTree(ran.out());
        int ticks = result.at("/run/ticks").asInt();
        assertThat(ran.code()).as(ran.err()).isZero();
        assertThat(result.at("/run/ending").asText()).isEqualTo("interrupted");
        assertThat(result.at("/estimates/structural/observations").asLong()).isEqualTo(ticks * 20L * 2000);
        assertThat(result.at("/run/fingerprint").asText())
                .isEqualTo(Fixtures.fingerprint(Fixtures.play(
                        Study.load("oligopoly", List.of("simulation.markets=20", "simulation.ticks=" + ticks)))));
        assertThat(ran.err())
                .contains("\033[K", "consumer_surplus_net")
                .containsPattern("Next: marketloop resume \\S+ --home 'my runs'");
    }

    @Test
    void theUsersOwnBrokerIsUsed() throws Exception {
        Files.writeString(
                folder.resolve("kafka.properties"),
                Files.readString(Fixtures.brokerConfig()) + "compression.type=gzip\n");
        Cli.Ran ran = run(
                "run",
                "--port",
                "0",
                "--kafka-config",
                "kafka.properties",
                "--set",
                "simulation.ticks=5",
                "--set",
                "questions=[]");
        assertThat(ran.code()).as(ran.err()).isZero();
        assertThat(folder.resolve(".marketloop/kafka")).doesNotExist();
        assertThat(ran.err())
                .containsPattern("Next: marketloop replay \\S+ --pace 10 --kafka-config kafka.properties")
                .contains("or: marketloop run portability");
    }

    @Test
    @Tag("slow")
    void aBusyPortAndASilentBrokerAreRefused() throws Exception {
        try (ServerSocket busy = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            assertRefused(run("run", "--port", "" + busy.getLocalPort()), "--port", "in use");
            assertRefused(
                    run("run", "--port", "0", "--kafka", "127.0.0.1:" + busy.getLocalPort()),
                    "--kafka",
                    "no Kafka broker answered");
        }
    }

    @Test
    void otherFaultsGetOneLine() throws Exception {
        Files.writeString(folder.resolve("file"), "");
        assertRefused(run("run", "--home", "file/home"), "file/home", "cannot be written");
        assertRefused(run("run", "mergr"), "Write 'merger'");
        assertRefused(run("fit", "survey.xlsx"), "not a study", "under 'data'");
        assertRefused(run("run", "--name", "../up"), "--name");
        assertRefused(run("fit", "oligopoly"), "data", "offers");
        assertRefused(
                Cli.start(folder, List.of("-Xmx200m"), "run", "--set", "simulation.consumers=5000000")
                        .finish(),
                "needs a heap of about",
                "-Xmx");
    }

    @Test
    void helpAndModelsDescribeTheProduct() throws Exception {
        assertThat(run("--version").out()).matches("marketloop \\d+\\.\\d+\\.\\d+\\R");
        assertThat(run("run", "--help").out()).contains("--set", "--kafka-config");
        assertThat(run("models").out()).contains("oligopoly", "portability");
        assertThat(new ObjectMapper()
                        .readTree(run("models", "oligopoly", "--json").out())
                        .at("/estimators/0/name")
                        .asText())
                .isEqualTo("structural");
        assertThat(run("run", "--jsno").code()).isEqualTo(2);
    }

    @Test
    void anErrorOfTheJvmIsToldToTheUser() {
        PrintWriter broken = new PrintWriter(new StringWriter() {
            @Override
            public void write(String text, int from, int length) {
                throw new NoSuchMethodError("gone");
            }
        });
        StringWriter err = new StringWriter();
        assertThat(Main.execute(broken, new PrintWriter(err), "new", "entry")).isEqualTo(1);
        assertThat(err.toString()).contains("This is a fault in marketloop", "gone");
    }
}
