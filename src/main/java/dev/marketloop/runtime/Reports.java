package dev.marketloop.runtime;

import dev.marketloop.input.InputException;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import dev.marketloop.observe.Report;
import dev.marketloop.observe.RunState;
import dev.marketloop.study.AskedQuestion;
import dev.marketloop.study.Captions;
import dev.marketloop.study.Resources;
import dev.marketloop.study.Study;
import dev.marketloop.study.YamlWriter;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Saves a result as a report. */
public final class Reports {
    private Reports() {}

    /** Refuses, before any long work, a place where the report could not be saved or would replace something else. */
    public static void check(Path file, boolean overwrite) {
        Path folder = file.toAbsolutePath().resolveSibling("");
        if (Files.isDirectory(file)
                || !Files.isDirectory(folder)
                || !Files.isWritable(Files.exists(file) ? file : folder)) {
            throw new InputException(
                    "--report " + file, "no file can be written there", "Name a file in a folder that exists");
        }
        if (Files.exists(file) && !file.toString().matches("(?is).*\\.html?")) {
            throw new InputException(
                    "--report " + file, "this file exists, and is not HTML", "Give a name that ends in .html");
        }
        if (Files.exists(file) && !overwrite && !isReportOrEmpty(file)) {
            throw new InputException(
                    "--report " + file,
                    "this file exists, and is not a report of marketloop's",
                    "Choose another name, move that file, or add --overwrite to replace it");
        }
    }

    private static boolean isReportOrEmpty(Path file) {
        try (InputStream in = Files.newInputStream(file)) {
            String head = new String(in.readNBytes(1024), StandardCharsets.UTF_8);
            return head.isEmpty() || head.contains("<title>marketloop report</title>");
        } catch (IOException e) {
            return false;
        }
    }

    /**
     * Writes the report.
     *
     * @param study the one that gives this result again
     * @param state a run's paths, or {@link Value#none}
     */
    public static void save(Path file, Study study, Result result, Value state) {
        Map<String, Value> exhibits = new LinkedHashMap<>();
        for (AskedQuestion asked : study.questions()) {
            Question.Answer answer = result.answers().get(asked.name());
            if (answer != null) {
                exhibits.put(
                        asked.name(),
                        Value.items(
                                Stream.concat(asked.question().exhibits(answer).stream(), answer.plots().stream())
                                        .toList(),
                                Exhibit::toValue));
            }
        }
        Map<String, Value> regions = new LinkedHashMap<>();
        result.estimates().forEach((name, fit) -> regions.put(name, RunState.region(fit.estimate())));
        Map<String, Value> tests = new LinkedHashMap<>();
        result.estimates().forEach((name, fit) -> tests.put(name, RunState.zTests(fit.estimate())));
        Result.Run run = result.run();
        Value.Fields document = document(study, command(result))
                .with("state", state)
                .with("result", result.toValue())
                .with("regions", new Value.Fields(regions))
                .with("tests", new Value.Fields(tests))
                .with("exhibits", new Value.Fields(exhibits));
        if (run == null) {
            write(file, document, "");
        } else {
            Value versions = run.origin().simulated()
                    ? versions().with("game", Integer.toString(run.origin().gameVersion()))
                    : versions();
            write(
                    file,
                    document.with("title", run.name()).with("versions", versions),
                    " A run also saves one in the home, under runs.");
        }
    }

    /** Writes a Monte Carlo study's report. {@code command} gives the scores again from the study. */
    public static void saveMonteCarlo(Path file, Study study, Value scores, String command) {
        write(
                file,
                document(study, command)
                        // A sweep may change what 'simulation.from' calibrates to.
                        .with("study", YamlWriter.write(study.written()))
                        .with("state", Value.none())
                        .with(
                                "result",
                                Value.fields().with("model", study.description().name()))
                        .with("montecarlo", scores),
                "");
    }

    /** Writes the report of two runs side by side. */
    public static void saveComparison(Path file, Study study, Result result, String command) {
        List<String> names = List.copyOf(result.answers().keySet());
        List<Question.Answer> answers = List.copyOf(result.answers().values());
        write(
                file,
                document(study, command)
                        .with("heading", result.captions().title())
                        .with("notes", Value.texts(List.of()))
                        .with("state", Value.none())
                        .with("result", result.toValue())
                        .with(
                                "exhibits",
                                Value.named(
                                        names, k -> Value.items(answers.get(k).plots(), Exhibit::toValue))),
                "");
    }

    private static String command(Result result) {
        Result.Run run = result.run();
        if (run == null) {
            return "marketloop " + (result.estimates().isEmpty() ? "solve" : "fit") + " study.yaml";
        }
        return run.origin().simulated() && !run.origin().replayed()
                ? "marketloop run study.yaml"
                : "marketloop replay " + run.name() + " --study study.yaml --from " + run.from() + " --to "
                        + run.ending().ticks();
    }

    private static Value.Fields document(Study study, String command) {
        Captions captions = Captions.parse(study.source());
        return Value.fields()
                .with("heading", captions.title())
                .with("notes", Value.texts(captions.notes()))
                .with("title", String.valueOf(Path.of(study.label()).getFileName()))
                .with("study", YamlWriter.write(study.source()))
                .with("command", command)
                .with("versions", versions());
    }

    private static Value.Fields versions() {
        return Value.fields()
                .with("marketloop", Resources.version())
                .with("Java", Runtime.version().toString());
    }

    private static void write(Path file, Value document, String comfort) {
        String html = Report.html(document);
        try {
            Files.writeString(file, html);
        } catch (IOException e) {
            throw new Failure("the report could not be saved as " + file + " (" + e + ")." + comfort, e);
        }
    }
}
