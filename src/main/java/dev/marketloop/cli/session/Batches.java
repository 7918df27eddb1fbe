package dev.marketloop.cli.session;

import dev.marketloop.Marketloop;
import dev.marketloop.cli.render.CommandHints;
import dev.marketloop.files.DataFiles;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Value;
import dev.marketloop.montecarlo.MonteCarlo;
import dev.marketloop.montecarlo.MonteCarloResult;
import dev.marketloop.runtime.Reports;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.AnswerFiles;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.runtime.batch.Experiments;
import dev.marketloop.study.Json;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.io.IOException;
import java.lang.ref.SoftReference;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;
import org.jspecify.annotations.Nullable;

/** The requests that play nothing live. */
final class Batches {
    /** The rows of the study that was last used. Those of the others are read again, so that fits do not fill the heap. */
    private record Rows(Study study, SoftReference<Data> data) {}

    private static final Pattern FRAME_FILE = Pattern.compile("\"file\":\"[^\"]*+\"(?=,\"label\")");

    private final KeptResults kept = new KeptResults();
    private final AtomicReference<@Nullable Rows> latest = new AtomicReference<>();
    private final Path scratch;

    Batches(Path scratch) {
        this.scratch = scratch;
    }

    Value.Fields fit(Call call) {
        Study study = call.study();
        int threads = call.request.threads();
        List<String> stamps = stamps(study);
        return keep(
                call,
                study,
                stamps,
                Experiments.onlyPanels(study)
                        ? Batch.solve(study, threads, call)
                        : Batch.fit(study, () -> rows(call, study), threads, call));
    }

    Value.Fields solve(Call call) {
        Study study = call.study();
        List<String> stamps = stamps(study);
        return keep(call, study, stamps, Batch.solve(study, call.request.threads(), call));
    }

    Value.Fields ask(Call call) {
        KeptResults.Kept earlier = kept.get(call.request);
        Study study = call.request.asking(earlier.study());
        AnswerFiles.check(study, call.request.get("overwrite").flag(false));
        Rows held = latest.get();
        Data data = held != null && held.study.source() == earlier.study().source() ? held.data.get() : null;
        if (data == null && !stamps(study).equals(earlier.stamps())) {
            // The client then fits again, and sees whether that is still the same result.
            throw new Session.Lost();
        }
        Map<String, Result.Fit> fits = earlier.result().estimates();
        int threads = call.request.threads();
        Result result = fits.isEmpty()
                ? Batch.solve(study, threads, call)
                : Batch.ask(study, data == null ? rows(call, earlier.study()) : data, fits, threads, call);
        call.check();
        for (Result.Unanswered why : result.unanswered().values()) {
            throw why.exit() == 2 ? new InputException(why.reason()) : new Failure(why.reason());
        }
        return Replies.of(new Result(result.model(), null, Map.of(), result.answers(), Map.of(), result.captions()));
    }

    Value.Fields intervals(Call call) {
        Map<String, Result.Fit> fits = kept.get(call.request).result().estimates();
        Setting level = call.request.get("level");
        if (!(level.number() > 0 && level.number() < 1)) {
            throw level.refuse(level.text() + " is not between 0 and 1", "Give one such as 0.9");
        }
        Result.Fit fit =
                Objects.requireNonNull(fits.get(call.request.get("estimator").oneOf(fits.keySet())));
        return Value.fields().with("table", Frame.intervals(fit.estimate(), level.number()));
    }

    Value.Fields report(Call call) {
        KeptResults.Kept earlier = kept.get(call.request);
        return Value.fields()
                .with("report", html(file -> Reports.save(file, earlier.study(), earlier.result(), Value.none())));
    }

    Value.Fields monteCarlo(Call call) {
        Request request = call.request;
        Study study = request.study();
        study.notes().forEach(call::note);
        int replications = request.get("replications").integer(2, 1_000_000, 100);
        List<String> sweeps = request.get("sweep").entries().entrySet().stream()
                .map(sweep -> sweep.getKey() + "="
                        + sweep.getValue().listed().items().stream()
                                .map(item -> Json.line(item).replaceFirst("^\"([\\w.-]+)\"$", "$1"))
                                .collect(Collectors.joining(",")))
                .toList();
        MonteCarlo monteCarlo = Marketloop.monteCarlo(study, replications, sweeps, request.threads());
        call.onCancel(monteCarlo::stop);
        MonteCarloResult result =
                monteCarlo.run((done, total) -> call.show(() -> done + " of " + total + " replications"));
        call.check();
        return Replies.of(result, List.of("run", "study.yaml"))
                .with(
                        "report",
                        html(file -> result.saveReport(file, study, CommandHints.monteCarlo(replications, sweeps))));
    }

    private Value.Fields keep(Call call, Study study, List<String> stamps, Result result) {
        call.check();
        // A data frame's file gets a new name each time that it is written.
        String keys = FRAME_FILE.matcher(Json.line(study.source())).replaceAll("");
        return Replies.of(result)
                .with(
                        "digest",
                        UUID.nameUUIDFromBytes(keys.getBytes(StandardCharsets.UTF_8))
                                .toString())
                .with("handle", kept.add(new KeptResults.Kept(study, result, stamps), call.nanos()));
    }

    private Data rows(Call call, Study study) {
        latest.set(null);
        call.show(() -> "reading");
        Data data = DataFiles.read(study, call.request.threads());
        latest.set(new Rows(study, new SoftReference<>(data)));
        return data;
    }

    private static List<String> stamps(Study study) {
        return study.files().values().stream()
                .map(Path::toFile)
                .flatMap(file -> file.isDirectory()
                        ? FileUtils.listFiles(file, null, true).stream().sorted()
                        : Stream.of(file))
                .map(file -> file + " " + file.length() + " " + file.lastModified())
                .toList();
    }

    private String html(Consumer<Path> save) {
        try {
            Path file = Files.createTempFile(scratch, "report", ".html");
            try {
                save.accept(file);
                return Files.readString(file);
            } finally {
                Files.delete(file);
            }
        } catch (IOException e) {
            throw new Failure("the report could not be made in " + scratch + " (" + e + ").", e);
        }
    }
}
