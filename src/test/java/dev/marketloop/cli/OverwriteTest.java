package dev.marketloop.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.Followed;
import dev.marketloop.Marketloop;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.archive.Archive;
import dev.marketloop.runtime.archive.Export;
import dev.marketloop.study.Study;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** No output takes the place of a user's file, unless they ask for that. */
@Timeout(180)
class OverwriteTest {
    @TempDir
    Path folder;

    private String said(int code, String... arguments) {
        StringWriter err = new StringWriter();
        assertThat(Main.execute(new PrintWriter(new StringWriter()), new PrintWriter(err), arguments))
                .as("%s", err)
                .isEqualTo(code);
        return err.toString();
    }

    private Path study(String question) throws IOException {
        StringBuilder rows = new StringBuilder("market,product,firm,share,price,wage\n");
        Random random = new Random(1);
        for (int row = 0; row < 60; row++) {
            double wage = random.nextDouble();
            rows.append(row / 3 + "," + row % 3 + "," + row % 3 + ","
                    + 0.2 * Math.exp(-2 * wage + 0.1 * random.nextDouble()) + "," + (2 + wage) + "," + wage + "\n");
        }
        Files.writeString(folder.resolve("products.csv"), rows);
        return Files.writeString(
                folder.resolve("s.yaml"),
                "{model: shares, data: {products: products.csv}, spec: {utility: [const], instruments: [wage]}, questions: ["
                        + question + "]}");
    }

    @ParameterizedTest
    @ValueSource(strings = {"out.csv", "out.parquet"})
    void anAnswersFileReplacesOnlyAnUnchangedOneOfItsOwn(String name) throws IOException {
        String study = study("{ask: merger, owners: {1: 0}, to: " + name + "}").toString();
        Path file = Files.writeString(folder.resolve(name), "mine");
        Path neighbour = Files.writeString(folder.resolve(name + ".partial"), "mine");
        assertThat(said(2, "fit", study)).contains(name, "--overwrite");
        assertThat(Marketloop.fit(Marketloop.load(study)).exitCode()).isEqualTo(2);
        assertThat(file).hasContent("mine");

        said(0, "fit", study, "--overwrite");
        assertThat(Files.size(file)).isGreaterThan(100);
        said(0, "fit", study, "--set", "questions.0.owners={2: 0}");
        Files.writeString(file, "a note", StandardOpenOption.APPEND);
        assertThat(said(2, "fit", study)).contains("changed since");
        assertThat(neighbour).hasContent("mine");
        assertThat(said(2, "fit", study, "--overwrite", "--set", "questions.0.to=products.csv"))
                .contains("own data");
    }

    @Test
    void aReportReplacesOnlyAReport() throws IOException {
        String study = study("").toString();
        Path page = Files.writeString(folder.resolve("index.html"), "<html>mine</html>");
        assertThat(said(2, "fit", study, "--report", page.toString())).contains("--overwrite");
        assertThat(page).hasContent("<html>mine</html>");
        said(0, "fit", study, "--report", page.toString(), "--overwrite");
        said(0, "fit", study, "--report", page.toString());
    }

    @Test
    void theHintForAStarterNamesAFreeFile() throws Exception {
        Files.writeString(folder.resolve("study.yaml"), "mine");
        assertThat(Cli.start(folder, List.of(), "models", "entry").finish().out())
                .contains("new entry > study-2.yaml");
    }

    @Test
    void anExportAndARunsNameTakeNothingOver() throws IOException {
        Study study = Fixtures.oligopoly("simulation.markets=3", "simulation.ticks=3", "estimators=[static]");
        RunOptions options = Fixtures.options(1).named("Cased");
        Followed.of(Marketloop.run(study, options));
        assertThatThrownBy(() -> Followed.of(Marketloop.run(study, options.named("cased"))))
                .hasMessageContaining("differ only in case");

        Path mine = Files.writeString(folder.resolve("offers.csv"), "mine");
        Path draft = Files.writeString(folder.resolve("study.yaml.partial"), "mine");
        try (Archive archive = Marketloop.archive(options)) {
            assertThatThrownBy(() -> archive.export("Cased", new Export(folder, Export.Format.CSV)))
                    .hasMessageContaining("--overwrite");
            assertThat(mine).hasContent("mine");
            archive.export("Cased", new Export(folder, Export.Format.CSV, true));
        }
        assertThat(mine).content().startsWith("market,");
        assertThat(draft).hasContent("mine");
    }
}
