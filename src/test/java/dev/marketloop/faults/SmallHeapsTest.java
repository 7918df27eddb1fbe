package dev.marketloop.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.cli.Cli;
import dev.marketloop.model.game.PlannedGame;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Tag("faults")
@Timeout(600)
class SmallHeapsTest {
    private static final List<String> SMALL = List.of("-Xmx200m");
    private static final int WORKERS = 4;
    private static final int TICKS = 400;

    @TempDir
    Path folder;

    private Cli.Ran run(List<String> heap, String name, int ticks, String... flags) throws Exception {
        List<String> study = List.of(
                "run",
                "--json",
                "--port=0",
                "--name=" + name,
                "--set=estimators=[structural]",
                "--set=questions=[]",
                "--set=simulation.markets=160",
                "--set=simulation.consumers=300",
                "--set=parameters.fixed.const=3.8",
                "--set=simulation.ticks=" + ticks);
        return Jvm.marketloop(Host.LOOPBACK, folder, heap, Shell.words(study, flags))
                .finish();
    }

    @Test
    void workersFitAndResumeARunThatNoOneOfThemCouldHold() throws Exception {
        String seed = "127.0.0.1:" + Host.freePort();
        List<Cli> workers = new ArrayList<>();
        try (Broker broker = Broker.single(Host.LOOPBACK, folder, Map.of())) {
            String kafka = "--kafka=" + broker.address();
            String cluster = "--cluster=" + seed;
            assertThat(run(SMALL, "refused", TICKS, kafka).err()).contains("needs a heap of about");
            Cli.Ran roomy = run(List.of("-Xmx1g"), "roomy", TICKS, kafka);
            assertThat(roomy.code()).as(roomy.err()).isZero();
            while (workers.size() < WORKERS) {
                String listen = "--listen=" + (workers.isEmpty() ? seed : "127.0.0.1:0");
                workers.add(Jvm.marketloop(
                        Host.LOOPBACK, folder, SMALL, List.of("worker", "--port=0", kafka, cluster, listen)));
                workers.get(workers.size() - 1).awaitError(Worker.JOINED);
            }
            Cli.Ran begun = run(SMALL, "spread", PlannedGame.SNAPSHOT_TICKS + 10, kafka, cluster);
            assertThat(begun.code()).as(begun.err()).isZero();
            Cli.Ran resumed = Jvm.marketloop(
                            Host.LOOPBACK,
                            folder,
                            SMALL,
                            List.of("resume", "spread", "--json", "--port=0", "--ticks=" + TICKS, kafka, cluster))
                    .finish();
            assertThat(resumed.out().replace("\"spread\"", "\"roomy\""))
                    .as(resumed.err())
                    .isEqualTo(roomy.out());
        } finally {
            workers.forEach(Cli::close);
        }
    }
}
