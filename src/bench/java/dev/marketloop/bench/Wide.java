package dev.marketloop.bench;

import dev.marketloop.Marketloop;
import dev.marketloop.Starters;
import dev.marketloop.files.DataFiles;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Model;
import dev.marketloop.model.Term;
import dev.marketloop.runtime.Result;
import dev.marketloop.study.Json;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Every estimator and every question of every model, on its starter study and on a hundred times the rows. The command's time is
 * the whole {@code fit}. The Java API's is that one step, in a JVM that has done it before.
 */
final class Wide {
    private static final int SCALE = 100;
    private static final int MOST_SECONDS =
            Integer.parseInt(System.getenv().getOrDefault("MARKETLOOP_WIDE_SECONDS", "60"));

    /** Scenarios whose spec has estimators and questions that the starter's lacks, cut down to a starter's size. */
    private static final Map<String, List<String>> SCENARIOS = Map.of(
            "entry", List.of("entry-merger", "simulation.markets=10"),
            "choice", List.of("choice-mixed", "estimators=[mle]"));

    private Wide() {}

    /** With no {@code models}, it times them all. */
    static void run(List<String> models) {
        Bench.note("| study | step | rows | command, small | large | Java API, small | large |");
        for (String model : models.isEmpty() ? Model.registered().keySet() : models) {
            Bench.inScratch(folder -> {
                time(model, Starters.askingAll(model, folder), folder);
                List<String> other = SCENARIOS.get(model);
                if (other != null) {
                    time(other.get(0), Study.load(other.get(0), other.subList(1, other.size())), folder);
                }
                return true;
            });
        }
    }

    private static void time(String label, Study small, Path folder) {
        Setting simulation = small.written().get("simulation");
        String size = simulation.get("markets").given() ? "markets" : "ticks";
        Study large = small.simulatesData()
                ? small
                : small.with(List.of("simulation." + size + "="
                        + SCALE * (int) simulation.get(size).number()));
        Data rows = small.simulatesData() ? DataFiles.read(small) : Bench.rows(small);
        Setting[] studies = {
            saved(small, rows, folder.resolve(label + "-small")),
            saved(large, small.simulatesData() ? redrawn(small) : Bench.rows(large), folder.resolve(label + "-large"))
        };
        steps(small).forEach((step, overrides) -> {
            try {
                Setting few = Study.overridden(studies[0], overrides);
                Setting many = Study.overridden(studies[1], overrides);
                inProcess(few, folder);
                Bench.note("| " + label + " | " + step + " | " + rows.rows() + " | "
                        + String.join(
                                " | ",
                                command(few, folder),
                                command(many, folder),
                                inProcess(few, folder),
                                inProcess(many, folder))
                        + " |");
            } catch (InputException | Failure refusal) {
                Bench.note("| " + label + " | " + step + " | not timed: " + refusal.getMessage());
            }
        });
    }

    /** By step, the overrides that leave only it and the fits that it needs. */
    private static Map<String, List<String>> steps(Study study) {
        Map<String, List<String>> steps = new LinkedHashMap<>();
        for (String name : Term.names(study.description().estimators())) {
            String entry = study.written().get("estimators").items().stream()
                    .filter(own -> own.is(name) || (own.isMap() && own.get(name).given()))
                    .map(Json::line)
                    .findFirst()
                    .orElse(name);
            steps.put("`" + name + "`", List.of("questions=[]", "estimators=[" + entry + "]"));
        }
        for (int k = 0; k < study.questions().size(); k++) {
            var asked = study.questions().get(k);
            Set<String> needed = new HashSet<>(asked.question().needsFits(asked.estimator()));
            needed.add(asked.estimator());
            List<Setting> entries = study.written().get("estimators").items();
            List<String> fits = IntStream.range(0, entries.size())
                    .filter(at -> needed.contains(study.estimators().get(at).name()))
                    .mapToObj(at -> Json.line(entries.get(at)))
                    .toList();
            steps.putIfAbsent(
                    "ask `" + asked.setting().get("ask").text() + "`",
                    List.of("questions=[" + Json.line(asked.setting()) + "]", "estimators=" + fits));
        }
        return steps;
    }

    /** For a model with no game: its sample under many seeds, with ids of their own. */
    private static Data redrawn(Study study) {
        List<Data> samples = new ArrayList<>();
        for (int copy = 0; copy < SCALE; copy++) {
            int shift = copy * 1_000_000;
            Data sample = DataFiles.read(study.with(List.of("simulation.seed=" + (copy + 1))));
            for (String id : List.of("person", "situation")) {
                sample = sample.map(table -> table.has(id) && table.column(id) instanceof Column.Integers own
                        ? table.with(
                                id,
                                new Column.Integers(Arrays.stream(own.values())
                                        .map(value -> value + shift)
                                        .toArray()))
                        : table);
            }
            samples.add(sample);
        }
        return Data.stack(samples);
    }

    private static Setting saved(Study study, Data rows, Path folder) {
        Map<String, Setting> files = new LinkedHashMap<>();
        WholeFit.save(rows, folder)
                .forEach((table, file) -> files.put(table, study.written().as(file.toString())));
        return study.written().with("data", study.written().as(files));
    }

    private static String command(Setting study, Path folder) {
        Path file = Bench.write(folder.resolve("study.yaml"), Json.line(study));
        List<String> words = Stream.of(
                        "timeout", "-s", "KILL", MOST_SECONDS, "./marketloop", "fit", file, "--overwrite")
                .map(Object::toString)
                .toList();
        long start = System.nanoTime();
        int code = Bench.process(words, Map.of(), line -> {});
        return shown(Bench.secondsSince(start), code);
    }

    /** The time of the last step. */
    private static String inProcess(Setting source, Path folder) {
        AtomicLong start = new AtomicLong(System.nanoTime());
        Study study = Study.parse(source, "study", folder);
        Result result = Marketloop.fit(study, Bench.THREADS, step -> {
            start.set(System.nanoTime());
            return share -> {
                if (Bench.secondsSince(start.get()) > MOST_SECONDS) {
                    throw new CancellationException();
                }
            };
        });
        return shown(Bench.secondsSince(start.get()), result.exitCode());
    }

    private static String shown(double seconds, int exitCode) {
        return seconds >= MOST_SECONDS
                ? "over " + MOST_SECONDS
                : String.format(Locale.ROOT, seconds < 0.1 ? "%.3f" : "%.2f", seconds)
                        + (exitCode == 0 ? "" : " (exit " + exitCode + ")");
    }
}
