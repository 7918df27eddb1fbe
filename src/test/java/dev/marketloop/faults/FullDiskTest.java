package dev.marketloop.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.cli.Cli;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Tag("faults")
@Timeout(600)
class FullDiskTest {
    private static final Subject SUBJECT = Subject.WHOLE;

    @TempDir
    Path folder;

    @BeforeEach
    void needsATmpfs() throws Exception {
        SmallDisk.assumePossible(folder);
    }

    @Test
    void aHomeThatRunsLowAndThenFillsUpStopsTheRunWhichResumes() throws Exception {
        try (SmallDisk disk = new SmallDisk(folder.resolve("disk"))) {
            String[] place = {"--home=" + disk.path(), "--port=0", "--set=simulation.pace=20"};
            List<String> resume = Shell.words(List.of("resume", "full", "--json"), place);
            try (Cli run = Jvm.marketloop(disk.host(), folder, Shell.words(SUBJECT.run(folder, "full"), place))) {
                Page.awaitTick(run, 60);
                Shell.freeze(run);
                disk.fillLeaving(200);
                Shell.thaw(run);
                Cli.Ran ran = run.finish();
                assertThat(ran.out()).contains("\"disk-full\"");
                assertThat(ran.err()).contains("disk", "resume full");
                Subject.assertStoppedClearly(ran);
            }
            disk.free();
            try (Cli run = Jvm.marketloop(disk.host(), folder, resume)) {
                Page.awaitTick(run, 80);
                // Frozen, it cannot see the disk run low first, so its broker's writes fail.
                Shell.freeze(run);
                disk.fillLeaving(0);
                Shell.thaw(run);
                Cli.Ran ran = run.finish();
                Subject.assertStoppedClearly(ran);
                assertThat(ran.err()).contains("disk", "resume");
            }
            disk.free();
            SUBJECT.assertUndisturbed(
                    Jvm.marketloop(disk.host(), folder, Shell.words(resume, "--set=simulation.pace="))
                            .finish(),
                    "full");
        }
    }

    @Test
    void aSeparateBrokerWhoseDiskFillsUpStopsTheRunWhichResumes() throws Exception {
        try (SmallDisk disk = new SmallDisk(folder.resolve("disk"));
                Broker broker = Broker.single(
                        disk.host(),
                        folder,
                        Map.of("log.dirs", disk.path().resolve("data").toString()))) {
            String[] place = {"--kafka=" + broker.address(), "--port=0"};
            try (Cli run = Jvm.marketloop(
                    Host.LOOPBACK,
                    folder,
                    Shell.words(Shell.words(SUBJECT.run(folder, "full"), place), "--set=simulation.pace=20"))) {
                Page.awaitTick(run, 60);
                Shell.freeze(run);
                disk.fillLeaving(0);
                Shell.thaw(run);
                assertThat(broker.process().finish().err()).contains("No space left on device");
                Cli.Ran ran = run.finish();
                Subject.assertStoppedClearly(ran);
                assertThat(Subject.said(ran.err())).contains("resume");
            }
            disk.free();
            broker.start();
            broker.awaitServing();
            List<String> resume = Shell.words(List.of("resume", "full", "--json", "--set=simulation.pace="), place);
            SUBJECT.assertUndisturbed(
                    Jvm.marketloop(Host.LOOPBACK, folder, resume).finish(), "full");
        }
    }
}
