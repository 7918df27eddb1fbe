package dev.marketloop.cli.command;

import dev.marketloop.Marketloop;
import dev.marketloop.cli.render.CommandHints;
import dev.marketloop.cli.render.EstimateFormats;
import dev.marketloop.cli.render.ResultText;
import dev.marketloop.cluster.ClusterOptions;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Value;
import dev.marketloop.runtime.Reports;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.batch.AnswerFiles;
import dev.marketloop.study.Json;
import dev.marketloop.study.Study;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The flags of every command that reads a study, and the printing of its result. */
final class StudyFlags {

    @Spec(Spec.Target.MIXEE)
    private @Nullable CommandSpec command;

    @Option(names = "--json", description = "Print the result as JSON.")
    private boolean json;

    @Option(
            names = "--format",
            paramLabel = "FORMAT",
            description = "table (default), json, or the estimates alone as csv, latex or markdown.")
    private @Nullable String format;

    @Option(
            names = "--report",
            paramLabel = "FILE",
            description = "Save a report as one HTML file. A run always saves one in its folder too.")
    private @Nullable Path report;

    @Option(
            names = "--overwrite",
            description = "Let --report and a question's 'to' replace a file that marketloop did not write.")
    private boolean overwrite;

    @Option(
            names = "--set",
            paramLabel = "KEY=VALUE",
            description = "Change a key of the study, as in simulation.ticks=50. The value is YAML.")
    private List<String> overrides = new ArrayList<>();

    @Mixin
    private ThreadsFlag threads = new ThreadsFlag();

    @Option(
            names = "--estimator-timeout",
            paramLabel = "SECONDS",
            description = "In a live run, give up an estimator that shows no progress for this long (default: never).")
    private @Nullable String estimatorTimeout;

    @Option(
            names = "--name",
            paramLabel = "RUN",
            description = "A run's name in the log (default: the model and the time).")
    private @Nullable String name;

    @Mixin
    private ServerFlags places = new ServerFlags();

    /** Reads the study, having checked the flags and the files to write, which would otherwise fail only at the end. */
    Study load(String study, boolean estimates) {
        Study loaded = loadWithoutAnswers(study, estimates);
        AnswerFiles.check(loaded, overwrite);
        return loaded;
    }

    /** The same for a command that puts no questions. */
    Study loadWithoutAnswers(String study, boolean estimates) {
        if (study.matches("(?is).*\\.(xlsx?|csv|tsv|parquet)(\\.gz)?")) {
            throw new InputException(
                    Spelling.printable(study),
                    "this is a table, and not a study",
                    "Name it under 'data' in a study file; 'marketloop new MODEL' prints one");
        }
        Study loaded = Marketloop.load(study, checked(estimates));
        loaded.notes().forEach(err()::println);
        err().flush();
        return loaded;
    }

    /** The overrides, once the other flags have been checked. */
    List<String> checked(boolean estimates) {
        if (!List.of("table", "json").contains(format()) && !estimates) {
            throw new InputException(
                    "--format " + format(), "it prints estimates, and this command has none", "Use table or json");
        }
        if (json && !format().equals("json")) {
            throw new InputException("--json", "--format asks for something else", "Give one of the two");
        }
        report().ifPresent(file -> Reports.check(file, overwrite));
        return overrides;
    }

    int threads() {
        return threads.checked();
    }

    RunOptions open() {
        Optional<Duration> timeout = Optional.ofNullable(estimatorTimeout)
                .map(seconds -> Duration.ofSeconds(
                        Setting.absent("--estimator-timeout", "").as(seconds).integer(1, Integer.MAX_VALUE)));
        return places.open(name, threads()).givingUpAfter(timeout).overwriting(overwrite);
    }

    RunOptions open(ClusterFlags cluster) {
        Optional<ClusterOptions> joined = cluster.ofCommand();
        return open().on(joined.orElse(null));
    }

    Optional<Path> report() {
        return Optional.ofNullable(report);
    }

    CommandHints hints() {
        return places.hints();
    }

    List<String> overrides() {
        return overrides;
    }

    PrintWriter out() {
        return Objects.requireNonNull(command).commandLine().getOut();
    }

    PrintWriter err() {
        return Objects.requireNonNull(command).commandLine().getErr();
    }

    /** Prints the result and its faults, and returns the exit code. */
    int print(Result result) {
        PrintWriter out = out();
        out.println(
                switch (format()) {
                    case "json" -> Json.pretty(result.toValue());
                    case "csv" -> EstimateFormats.csv(result);
                    case "latex" -> EstimateFormats.latex(result);
                    case "markdown" -> EstimateFormats.markdown(result);
                    default -> ResultText.of(result);
                });
        out.flush();
        ResultText.faults(result).forEach(err()::println);
        return result.exitCode();
    }

    /** Does the work of a command that plays nothing live, prints its result, and saves its report if one was asked for. */
    int finish(Study study, Function<BatchProgress, Result> work) {
        BatchProgress progress = new BatchProgress(err());
        Result result;
        try (progress) {
            result = work.apply(progress);
        }
        int code = progress.exit(print(result));
        report().ifPresent(file -> {
            Reports.save(file, study, result, Value.none());
            err().println("Report: " + file);
        });
        return code;
    }

    String format() {
        return format == null
                ? json ? "json" : "table"
                : Setting.absent("--format", "").as(format).choice("table", "json", "csv", "latex", "markdown");
    }
}
