package dev.marketloop.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AgentCommandTest {
    @Test
    @Tag("slow")
    void aRunWithAnAgentEndsCleanly(@TempDir Path folder) throws Exception {
        Files.writeString(folder.resolve("agent.sh"), "while read -r line; do echo '{\"prices\": [2.5]}'; done\n");
        Files.writeString(folder.resolve("study.yaml"), """
                model: oligopoly
                spec: {utility: [const], cost: [const], fixed: [const]}
                parameters: {utility.const: 3, utility.price: -1.5, utility.stay: 1, cost.const: 0, sigma.cost: 0.1,
                  fixed.const: 1, fixed.new: 0, sigma.fixed: 0.5}
                simulation: {markets: 1, firms: 2, consumers: 500, ticks: 5, entry: false}
                estimators: [static]
                """);
        Cli.Ran ran = Cli.start(folder, List.of(), "run", "study.yaml", "--port", "0", "--agent", "2=sh agent.sh")
                .finish();
        assertThat(ran.code()).as(ran.err()).isZero();
        assertThat(ran.out()).contains("2.5");
    }
}
