package dev.marketloop.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.cli.Cli;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Commands that start at the same moment, and want the same home or name. */
@Tag("faults")
@Timeout(600)
class RivalsTest {
    private static final Subject SUBJECT = Subject.WHOLE;

    @TempDir
    Path folder;

    private Cli run(String home, String name, String... flags) throws Exception {
        return Jvm.marketloop(
                Host.LOOPBACK,
                folder,
                Shell.words(Shell.words(SUBJECT.run(folder, name), "--port=0", "--home=" + home), flags));
    }

    private static void assertOneWins(Cli one, Cli other, String name) throws Exception {
        List<Cli.Ran> both = Stream.of(one.finish(), other.finish())
                .sorted(Comparator.comparing(Cli.Ran::code))
                .toList();
        SUBJECT.assertUndisturbed(both.get(0), name);
        Subject.assertStoppedClearly(both.get(1));
        assertThat(both.get(1).err()).contains(name, "already");
        assertThat(both.get(1).out()).isEmpty();
    }

    @Test
    void inOneNewHomeTwoNamesBothFinishAndOneNameHasOneWinner() throws Exception {
        try (Cli apart = run("home", "apart");
                Cli one = run("home", "same");
                Cli other = run("home", "same")) {
            assertOneWins(one, other, "same");
            SUBJECT.assertUndisturbed(apart.finish(), "apart");
        }
    }

    @Test
    void twoHomesOnOneBrokerCannotBothStartOrWriteOneRun() throws Exception {
        try (Broker broker = Broker.single(Host.LOOPBACK, folder, Map.of())) {
            String kafka = "--kafka=" + broker.address();
            try (Cli one = run("one", "same", kafka, "--set=simulation.pace=2");
                    Cli other = run("other", "same", kafka, "--set=simulation.pace=2")) {
                Shell.await("one command to give way", () -> !one.alive() || !other.alive());
                Cli winner = one.alive() ? one : other;
                Page page = Page.awaitTick(winner, 1);
                try (Cli late = Jvm.marketloop(
                        Host.LOOPBACK, folder, List.of("resume", "same", "--home=third", "--port=0", kafka))) {
                    Shell.await(
                            "the resume to end or play",
                            () -> !late.alive() || Page.of(late).isPresent());
                    assertThat(Page.of(late))
                            .as("a live run was resumed from another home")
                            .isEmpty();
                    Subject.assertStoppedClearly(late.finish());
                }
                assertThat(page.pace(1000)).isTrue();
                assertOneWins(one, other, "same");
            }
        }
    }

    @Test
    void aCommandThatWasFrozenWhileAnotherTookItsRunStopsOnThawing() throws Exception {
        try (Broker broker = Broker.single(Host.LOOPBACK, folder, Map.of())) {
            String kafka = "--kafka=" + broker.address();
            List<String> resume =
                    List.of("resume", "same", "--json", "--home=other", "--port=0", "--set=simulation.pace=", kafka);
            try (Cli frozen = run("one", "same", kafka, "--set=simulation.pace=5")) {
                Page.awaitTick(frozen, 10);
                Shell.freeze(frozen);
                SUBJECT.assertUndisturbed(
                        Jvm.marketloop(Host.LOOPBACK, folder, resume).finish(), "same");
                Shell.thaw(frozen);
                Subject.assertStoppedClearly(frozen.finish());
                assertThat(frozen.err()).contains("another command took over run same");
            }
            SUBJECT.assertUndisturbed(
                    Jvm.marketloop(Host.LOOPBACK, folder, resume).finish(), "same");
        }
    }
}
