package dev.marketloop.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Fixtures;
import dev.marketloop.Followed;
import dev.marketloop.Marketloop;
import dev.marketloop.study.Study;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
@Timeout(900)
class KillTest {
    private static final int KILLS = 20;
    private static final List<String> STUDY = List.of(
            "simulation.ticks=1500",
            "simulation.markets=10",
            "simulation.consumers=500",
            "parameters.fixed.const=4.3",
            "simulation.interventions=[{tick: 300, merge: [1, 2]}, {tick: 700, set: {utility.stay: 3}}]",
            "questions=[]",
            "estimators=[static, {recent: {use: structural, window: 20}}, {quick: {use: structural, online: true}}]");

    @TempDir
    Path folder;

    /** The broker is in the process, so it dies too. Most kills come in mid-play, and every fifth during the start. */
    @Test
    void twentyKillsChangeNothing() throws Exception {
        Random moments = new Random(1);
        List<String> first =
                new ArrayList<>(List.of("run", "--name", "killed", "--port", "0", "--set", "simulation.pace=60"));
        STUDY.forEach(override -> first.addAll(List.of("--set", override)));
        Set<String> places = new HashSet<>();
        for (int kill = 0; kill < KILLS; kill++) {
            Cli command = Cli.start(
                    folder,
                    List.of(),
                    kill == 0 ? first.toArray(String[]::new) : new String[] {"resume", "killed", "--port", "0"});
            if (kill % 5 != 4) {
                command.awaitError("Page: ");
            }
            Thread.sleep(moments.nextInt(kill % 5 != 4 ? 2000 : 6000));
            command.kill();
            Cli.Ran ran = command.finish();
            assertThat(ran.out()).as(ran.err()).isEmpty();
            ran.err().lines().filter(line -> line.contains("Going on after")).forEach(places::add);
        }
        assertThat(places).hasSizeGreaterThan(KILLS / 2);
        Cli.Ran last = Cli.start(
                        folder, List.of(), "resume", "killed", "--port", "0", "--json", "--set", "simulation.pace=")
                .finish();
        Followed unbroken = Followed.of(Marketloop.run(Study.load("oligopoly", STUDY), Fixtures.options(2)));
        assertThat(last.out().strip().replace("killed", "RUN")).as(last.err()).isEqualTo(unbroken.json());
        assertThat(Cli.start(folder, List.of(), "runs", "verify", "killed")
                        .finish()
                        .out())
                .contains("is verified: ticks 1 to 1500");
    }
}
