package dev.marketloop.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The tutorial's commands, on its own files. */
@Timeout(180)
@Tag("slow")
class FitThenPlayTest {
    @TempDir
    Path folder;

    private Cli.Ran run(String... arguments) throws Exception {
        Cli.Ran ran = Cli.start(folder, List.of(), arguments).finish();
        assertThat(ran.code()).as(ran.err()).isZero();
        return ran;
    }

    private JsonNode json(String... arguments) throws Exception {
        return new ObjectMapper().readTree(run(arguments).out());
    }

    @Test
    void aFitIsPlayedAndReplayedWithoutItsFile() throws Exception {
        for (String file : List.of("purchases.csv", "fit.yaml", "play.yaml", "merger.yaml")) {
            Files.copy(Path.of("examples/fit-then-play", file), folder.resolve(file));
        }
        Files.writeString(
                folder.resolve("result.json"), run("fit", "fit.yaml", "--json").out());
        assertThat(json("solve", "merger.yaml", "--json")
                        .at("/answers/merger/price/difference")
                        .asDouble())
                .isPositive();
        Cli.Ran played = run("run", "play.yaml", "--port", "0", "--name", "brands", "--json");
        assertThat(played.err()).contains("Calibrated to", "alder", "quality");
        assertThat(folder.resolve(".marketloop/runs/brands/report.html"))
                .content()
                .contains("[\"none\",\"alder\",\"birch\",\"cedar\"]");

        Files.delete(folder.resolve("result.json"));
        JsonNode fingerprint = new ObjectMapper().readTree(played.out()).at("/run/fingerprint");
        assertThat(fingerprint.asText()).isNotEmpty();
        assertThat(json("replay", "brands", "--json").at("/run/fingerprint")).isEqualTo(fingerprint);
    }
}
