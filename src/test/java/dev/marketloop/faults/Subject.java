package dev.marketloop.faults;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.marketloop.cli.Cli;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** The small studies that faults are done to, and what each gives when it is left alone. */
enum Subject {
    /** Snapshots come at ticks 256 and 512. */
    WHOLE("null"),
    /** Snapshots come often, and the log is trimmed behind them. */
    TRIMMED("48");

    static final int TICKS = 600;

    private static final String STUDY = """
            model: oligopoly
            spec: {utility: [const, quality], cost: [const, wage], fixed: [const, rent]}
            parameters:
              {utility.const: 3, utility.quality: 1, utility.price: -1.5, utility.stay: 4, cost.const: 0, cost.wage: 0.5,
               sigma.cost: 0.1, fixed.const: 4.3, fixed.rent: 0.5, fixed.new: 0.8, sigma.fixed: 0.5}
            simulation:
              seed: 1
              keep: %s
              ticks: %d
              markets: 12
              firms: 4
              consumers: 400
              covariates: {quality: {normal: [0, 0.5], per: firm}, wage: {uniform: [0, 1]}, rent: {normal: [0, 0.5]}}
              interventions:
                - {tick: 70, merge: [1, 2]}
                - {tick: 200, bar: 3}
                - {tick: 300, admit: 3}
            estimators:
              - structural
              - recent: {use: structural, window: 40}
              - quick: {use: structural, online: true, warmup: 40}
            """;
    private static final Map<Subject, String> UNDISTURBED = new EnumMap<>(Subject.class);

    private final String keep;

    Subject(String keep) {
        this.keep = keep;
    }

    /** The arguments that run it under a name, for a command that starts in {@code folder}. */
    List<String> run(Path folder, String name) throws IOException {
        Path file = Files.createTempFile(Files.createDirectories(folder), "study", ".yaml");
        Files.writeString(file, STUDY.formatted(keep, TICKS));
        return List.of("run", file.toString(), "--name=" + name, "--json");
    }

    /** The oracle: the command printed, to the last character, the result of one process that met no fault. */
    void assertUndisturbed(Cli.Ran ran, String name) throws Exception {
        assertThat(ran.code()).as(said(ran.err())).isZero();
        assertThat(said(ran.err())).doesNotContain("\tat ");
        assertThat(ran.out().replace('"' + name + '"', "\"undisturbed\""))
                .as(said(ran.err()))
                .isEqualTo(undisturbed());
    }

    /** The only other way for a command to end. */
    static void assertStoppedClearly(Cli.Ran ran) {
        assertThat(ran.code()).as(said(ran.err())).isIn(1, 2);
        assertThat(said(ran.err()))
                .containsPattern("(?m)^marketloop: \\S+ \\S+")
                .doesNotContain("\tat ", "This is a fault in marketloop");
    }

    private synchronized String undisturbed() throws Exception {
        if (!UNDISTURBED.containsKey(this)) {
            Path folder = Files.createTempDirectory(Files.createDirectories(Jvm.FOLDER), "undisturbed");
            Cli.Ran ran = Jvm.marketloop(Host.LOOPBACK, folder, Shell.words(run(folder, "undisturbed"), "--port=0"))
                    .finish();
            assertThat(ran.code()).as(said(ran.err())).isZero();
            JsonNode result = new ObjectMapper().readTree(ran.out());
            assertThat(result.at("/run/ticks").asInt()).isEqualTo(TICKS);
            assertThat(result.get("estimates"))
                    .extracting(fit -> fit.get("status").asText())
                    .containsExactly("converged", "converged", "converged");
            UNDISTURBED.put(this, ran.out());
            org.apache.commons.io.file.PathUtils.deleteDirectory(folder);
        }
        return UNDISTURBED.get(this);
    }

    /** Standard error without its lines of progress. */
    static String said(String err) {
        return err.replaceAll("(?m)^(playing|fitting), tick .*\\R", "");
    }
}
