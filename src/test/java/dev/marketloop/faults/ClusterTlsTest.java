package dev.marketloop.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.cli.Cli;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** {@code --cluster-tls}: who gets into a cluster, and what the others are told. */
@Tag("faults")
@Timeout(600)
class ClusterTlsTest {
    @TempDir
    Path keys;

    @TempDir
    Path folder;

    private final String seed = "127.0.0.1:" + Host.freePort();
    private Broker broker;

    private Cli node(String name, List<String> arguments, String... flags) throws Exception {
        return Jvm.marketloop(
                Secrets.TALKATIVE,
                folder.resolve(name),
                Shell.words(
                        Shell.words(arguments, flags), "--port=0", "--cluster=" + seed, "--kafka=" + broker.address()));
    }

    private Cli worker(String name, String... flags) throws Exception {
        return node(name, List.of("worker", "--listen=127.0.0.1:0"), flags);
    }

    @Test
    void onlyNodesOfTheClustersAuthorityJoin() throws Exception {
        Authority ours = Authority.make(keys.resolve("ours"));
        List<Path> issued = List.of(ours.issue("first"), ours.issue("second"), ours.issue("run"));
        Path stranger = Authority.make(keys.resolve("theirs")).issue("stranger");
        // It trusts the cluster, so it is the cluster that has to refuse.
        Files.writeString(
                stranger.resolve("ca.crt"),
                Files.readString(ours.certificate()),
                java.nio.file.StandardOpenOption.APPEND);
        broker = Broker.single(Host.LOOPBACK, keys.resolve("broker"), Map.of());
        try (Broker unused = broker;
                Cli first = node("first", List.of("worker", "--listen=" + seed), "--cluster-tls=" + issued.get(0))) {
            first.awaitError(Worker.JOINED);
            try (Cli foreign = worker("foreign", "--cluster-tls=" + stranger);
                    Cli plain = worker("plain");
                    Cli second = worker("second", "--cluster-tls=" + issued.get(1))) {
                second.awaitError(Worker.JOINED);
                try (Cli run = node(
                        "run",
                        Subject.WHOLE.run(folder, "sealed"),
                        "--listen=127.0.0.1:0",
                        "--cluster-tls=" + issued.get(2))) {
                    Subject.WHOLE.assertUndisturbed(run.finish(), "sealed");
                }
                for (Cli refused : List.of(foreign, plain)) {
                    Shell.await(
                            "a refused node to say why",
                            () -> !refused.alive() || refused.err().contains("--cluster-tls"));
                    assertThat(refused.err()).contains("--cluster-tls").doesNotContain(Worker.JOINED, "\tat ");
                }
            }
        }
        List<String> secrets = new ArrayList<>();
        for (Path node : issued) {
            secrets.add(Authority.secretOf(node));
        }
        assertThat(new Secrets(secrets).assertNoneUnder(folder)).contains("report.html", "marketloop.log");
    }
}
