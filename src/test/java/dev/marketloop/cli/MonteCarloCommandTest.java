package dev.marketloop.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Marketloop;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MonteCarloCommandTest {
    @Test
    void ctrlCGivesWhatIsDone(@TempDir Path folder) throws Exception {
        Files.writeString(
                folder.resolve("s.yaml"), Marketloop.model("oligopoly").starter());
        Cli cli = Cli.start(
                folder,
                List.of(),
                "montecarlo",
                "s.yaml",
                "--replications",
                "100000",
                "--format",
                "csv",
                "--set",
                "estimators=[{=x: {use: static}}]",
                "--sweep",
                "parameters.utility.price=-1.5,-2");
        cli.awaitError("1 of 200,000 replications");
        cli.interrupt();
        Cli.Ran ran = cli.finish();
        assertThat(ran.code()).isZero();
        assertThat(ran.err()).contains("Stopped early", "--report");
        assertThat(ran.out())
                .startsWith("parameters.utility.price,estimator,replications,")
                .contains("\n-1.5,")
                .doesNotContain(",=x", "\n-2,");
    }
}
