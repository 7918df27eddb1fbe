package dev.marketloop.log;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.Followed;
import dev.marketloop.Marketloop;
import dev.marketloop.log.broker.BrokerLogin;
import dev.marketloop.log.broker.ClientWatcher;
import dev.marketloop.log.broker.Connection;
import dev.marketloop.log.broker.EmbeddedBroker;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.log.codec.Topic;
import dev.marketloop.log.write.Lease;
import dev.marketloop.runtime.LiveRun;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.archive.Archive;
import dev.marketloop.study.Study;
import java.io.BufferedReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** A broker that several homes and programs use. It is this class's own, as the tests litter and restart it. */
@Tag("slow")
@Timeout(120)
public class SharedLogTest {
    private static final Study STUDY =
            Fixtures.oligopoly("simulation.markets=3", "simulation.consumers=100", "simulation.ticks=40");
    private static final Path HOME = Fixtures.folder();
    private static EmbeddedBroker server;
    private static Connection shared;

    /** Holds a run's lease until it is lost: {@code KAFKA-CONFIG RUN}. */
    public static void main(String[] arguments) {
        try (Log log = Log.open(Connection.external(null, Path.of(arguments[0])), ClientWatcher.NONE);
                Lease lease = log.lease(arguments[1]).orElseThrow()) {
            System.out.println("held");
            while (lease.loss().isEmpty()) {
                LockSupport.parkNanos(50_000_000);
            }
            System.out.println(lease.loss().get().getMessage());
        }
    }

    @BeforeAll
    static void start() {
        server = EmbeddedBroker.start(HOME);
        shared = Connection.external(null, new BrokerLogin(HOME).javaSettings());
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    private static RunOptions inNewHome(String run) {
        return RunOptions.in(Fixtures.folder())
                .named(run)
                .port(0)
                .broker(shared)
                .threads(1);
    }

    private static String fingerprint(LiveRun run) {
        return Followed.of(run).result().run().fingerprint();
    }

    @Test
    void ofTwoRunsUnderOneNameExactlyOneWins() {
        List<CompletableFuture<String>> both = Stream.of(inNewHome("twice"), inNewHome("twice"))
                .map(options -> CompletableFuture.supplyAsync(
                                () -> fingerprint(Marketloop.run(STUDY, options)), task -> new Thread(task).start())
                        .exceptionally(
                                failure -> failure.getMessage().contains("already") ? "refused" : failure.toString()))
                .toList();
        assertThat(both.stream().map(CompletableFuture::join))
                .containsExactlyInAnyOrder("refused", Fixtures.fingerprint(Fixtures.play(STUDY)));
    }

    @Test
    void aRunThatIsLiveElsewhereIsNeitherResumedNorDeleted() {
        String first = fingerprint(Marketloop.run(STUDY, inNewHome("busy")));
        try (Log log = Log.open(shared, ClientWatcher.NONE);
                Lease lease = log.lease("busy").orElseThrow();
                Archive archive = Marketloop.archive(inNewHome("busy"))) {
            assertThatThrownBy(() -> fingerprint(Marketloop.resume("busy", List.of(), inNewHome("busy"))))
                    .hasMessageContaining("still going");
            assertThatThrownBy(() -> archive.delete("busy")).hasMessageContaining("still going");
            assertThat(lease.loss()).isEmpty();
        }
        assertThat(fingerprint(Marketloop.resume("busy", List.of(), inNewHome("busy"))))
                .isEqualTo(first);
    }

    @Test
    void aSilentHoldersLeaseIsTakenByWaitingAndItLearnsSoOnThawing() throws Exception {
        Process holder = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-cp",
                        System.getProperty("java.class.path"),
                        SharedLogTest.class.getName(),
                        new BrokerLogin(HOME).javaSettings().toString(),
                        "frozen")
                .redirectErrorStream(true)
                .start();
        try (Log log = Log.open(shared, ClientWatcher.NONE);
                BufferedReader said = holder.inputReader(StandardCharsets.UTF_8)) {
            assertThat(said.readLine()).isEqualTo("held");
            assertThat(new ProcessBuilder("sh", "-c", "kill -STOP " + holder.pid())
                            .start()
                            .waitFor())
                    .isZero();
            // The rival has come and gone by the time that the holder thaws.
            log.lease("frozen").orElseThrow().close();
            assertThat(new ProcessBuilder("sh", "-c", "kill -CONT " + holder.pid())
                            .start()
                            .waitFor())
                    .isZero();
            assertThat(said.readLine()).contains("another command took over run frozen");
        } finally {
            holder.destroyForcibly();
        }
    }

    @Test
    void aRunAndALeaseOutliveARestartOfTheBroker() {
        int port = Integer.parseInt(shared.servers().replaceAll(".*:", ""));
        AtomicBoolean done = new AtomicBoolean();
        try (Log log = Log.open(shared, ClientWatcher.NONE);
                Lease lease = log.lease("patient").orElseThrow()) {
            Followed run = Followed.of(
                    Marketloop.run(STUDY.with(List.of("simulation.pace=10")), inNewHome("restart")), update -> {
                        if (!done.getAndSet(true)) {
                            server.close();
                            long until = System.nanoTime() + 8_000_000_000L;
                            while (System.nanoTime() < until) {
                                LockSupport.parkNanos(100_000_000);
                            }
                            server = EmbeddedBroker.start(HOME, port);
                        }
                    });
            assertThat(run.result().run().fingerprint()).isEqualTo(Fixtures.fingerprint(Fixtures.play(STUDY)));
            assertThat(log.lease("patient")).isEmpty();
            assertThat(lease.loss()).isEmpty();
        }
    }

    @Test
    void aNewerManifestRefusesItsOwnRunOnly() {
        try (Mishaps broker = new Mishaps(shared)) {
            broker.create("old", STUDY);
            broker.create("new", STUDY);
            byte[] manifest =
                    Manifest.of("new", STUDY, STUDY.plannedGame().game()).encode();
            TopicPartition runs = Topic.RUNS.partitionsOf("").get(0);
            broker.send(runs, "new", Mishaps.newer(manifest));
            broker.send(runs, "old", Mishaps.truncated(manifest));
            broker.send(runs, "old", manifest);
            broker.send(runs, "other", Mishaps.FOREIGN);
            broker.flush();
            assertThat(new Catalogue(broker.log).find("old").manifest().run()).isEqualTo("old");
            assertThat(broker.log.skippedRecords("old")).hasSize(3);
            assertThatThrownBy(() -> new StoredRun(broker.log, "new")).hasMessageContaining("a newer marketloop");
            assertThat(broker.log.create(Manifest.decode(manifest), null)).isEmpty();
            assertThat(broker.log.delete("new")).isTrue();
            assertThat(new Catalogue(broker.log).names()).contains("old").doesNotContain("new");
        }
    }
}
