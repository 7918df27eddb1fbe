package dev.marketloop.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.cli.Cli;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Tag("faults")
@Timeout(300)
class SecondClusterTest {
    @TempDir
    Path folder;

    private Cli worker(Broker broker, String listen, String seeds) throws Exception {
        return Jvm.marketloop(
                Host.LOOPBACK,
                folder,
                List.of(
                        "worker",
                        "--port=0",
                        "--kafka=" + broker.address(),
                        "--listen=" + listen,
                        "--cluster=" + seeds));
    }

    @Test
    void aFirstSeedThatStartsWhileTheOthersAreSilentJoinsThemLater() throws Exception {
        String first = "127.0.0.1:" + Host.freePort();
        String second = "127.0.0.1:" + Host.freePort();
        try (Broker broker = Broker.single(Host.LOOPBACK, folder, Map.of());
                Cli old = worker(broker, second, second)) {
            Page meters = new Page(old.awaitError("http://[\\d.:]+(?=/metrics)"), "");
            old.awaitError(Worker.JOINED);
            Shell.freeze(old);
            try (Cli founder = worker(broker, first, first + "," + second)) {
                founder.awaitError(Worker.JOINED);
                Shell.thaw(old);
                Shell.await("one cluster", () -> meters.meter("marketloop_node_members") == 2);
                assertThat(founder.err()).contains(second + " is up and is in another cluster");
            }
        }
    }
}
