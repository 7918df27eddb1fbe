package dev.marketloop.study;

import dev.marketloop.input.Encodings;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Description;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Model;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Playbook;
import dev.marketloop.model.Specification;
import dev.marketloop.model.TableSchema;
import dev.marketloop.model.Term;
import dev.marketloop.table.Data;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A checked study.
 *
 * @param label what to call it: the file's or the scenario's name
 * @param folder the one that its data files are relative to
 * @param source all that was written, with every override applied
 * @param files each table's file
 * @param columns from a role to the header that plays it
 */
public record Study(
        String label,
        Path folder,
        Setting source,
        Model model,
        Specification specification,
        Parameters parameters,
        Plan plan,
        Map<String, Path> files,
        Map<String, String> columns,
        List<EstimatorChoice> estimators,
        List<AskedQuestion> questions) {

    /** Reads a file, or else the bundled scenario of that name, and applies {@code KEY=VALUE} overrides. */
    public static Study load(String name, List<String> overrides) {
        Path file = path(Path.of(""), Setting.absent("STUDY", "").as(name));
        Optional<String> scenario = Files.isRegularFile(file) ? Optional.empty() : Scenarios.text(name);
        if (scenario.isPresent()) {
            return parse(scenario.get(), name, Path.of(""), overrides);
        }
        if (!Files.exists(file) || Files.isDirectory(file)) {
            throw new InputException(
                    Spelling.printable(name),
                    "there is no such study file, and no bundled scenario of that name",
                    "Check the path, or pick a scenario. " + Spelling.suggest(name, Scenarios.names()));
        }
        try (InputStream in = Files.newInputStream(file)) {
            byte[] bytes = in.readNBytes(YamlText.MOST_BYTES + 1);
            if (bytes.length > YamlText.MOST_BYTES) {
                throw new InputException(
                        name,
                        "a study is at most 1 MiB",
                        "Give the YAML study here, and name data files under its 'data:'");
            }
            return parse(Encodings.decode(bytes), name, file.resolveSibling(""), overrides);
        } catch (IOException e) {
            throw new InputException(name, "it cannot be read (" + e + ")", "Check its permissions");
        }
    }

    /** Data files are relative to {@code folder}. */
    public static Study parse(String text, String name, Path folder, List<String> overrides) {
        Setting source = YamlText.parse(text, name);
        if (!source.isMap()) {
            throw source.refuse(
                    "this is not a study, which is a YAML file of keys such as 'model:'",
                    "Start from the output of 'marketloop new oligopoly'");
        }
        return of(source, name, folder, overrides, null);
    }

    private static Study of(Setting written, String name, Path folder, List<String> overrides, @Nullable Data start) {
        Setting source = written;
        for (String override : overrides) {
            source = Overrides.apply(source, override);
        }
        source.allow(
                "model",
                "spec",
                "parameters",
                "simulation",
                "data",
                "columns",
                "derive",
                "where",
                "missing",
                "estimators",
                "questions");
        Model model = model(source.get("model"));
        Description description = model.description();
        Specification specification = specify(model, source.get("spec"));
        Parameters parameters = Parameters.parse(source.get("parameters"));
        specification.allow(parameters);
        Plan plan = Plan.parse(source.get("simulation"), description, start);

        Map<String, Path> files = new LinkedHashMap<>();
        source.get("data")
                .allow(description.tables().stream().map(TableSchema::name).toList())
                .entries()
                .forEach((table, file) -> files.put(
                        table,
                        path(folder, file.isMap() ? file.allow("file", "sheet").get("file") : file)));
        Map<String, String> columns = new LinkedHashMap<>();
        source.get("columns")
                .allow(description.tables().stream()
                        .flatMap(table -> table.roles().stream())
                        .distinct()
                        .toList())
                .entries()
                .forEach((role, header) -> columns.put(role, header.text()));

        List<EstimatorChoice> estimators = estimators(source, model);
        List<AskedQuestion> questions = source.get("questions").items().stream()
                .map(item -> AskedQuestion.parse(item, description, estimators, plan))
                .toList();
        refuseRepeats(questions, AskedQuestion::name, AskedQuestion::setting, "Give each question its own 'name'");
        return new Study(
                name, folder, source, model, specification, parameters, plan, files, columns, estimators, questions);
    }

    public static Model model(Setting name) {
        Map<String, Model> models = Model.registered();
        return Objects.requireNonNull(models.get(name.oneOf(models.keySet())));
    }

    /** This study with {@code KEY=VALUE} overrides. */
    public Study with(List<String> overrides) {
        return of(source, label, folder, overrides, plan.start());
    }

    /** This study, with the tables that {@code simulation.start: data} begins from. */
    public Study startingFrom(Data start) {
        return of(source, label, folder, List.of(), start);
    }

    public Description description() {
        return model.description();
    }

    public EstimatorChoice estimator(String name) {
        return estimators.stream()
                .filter(choice -> choice.name().equals(name))
                .findFirst()
                .orElseThrow();
    }

    /** The study that gives a run's result again with no steering, from the interventions that it logged and its last tick. */
    public Study asPlayed(List<Intervention> logged, int ticks) {
        String interventions = Stream.concat(
                        logged.stream().filter(made -> made.tick() <= ticks),
                        plan.interventions().stream().filter(planned -> planned.tick() > ticks))
                .map(one -> "{tick: " + one.tick() + ", " + one.kind() + ": " + Json.line(one.value()) + "}")
                .collect(Collectors.joining(", ", "[", "]"));
        List<String> overrides = new ArrayList<>(List.of(
                "simulation.interventions=" + interventions,
                "simulation.ticks=" + Math.max(1, ticks),
                "simulation.pace=",
                "simulation.until=",
                "simulation.keep="));
        // What followed from the length that was planned must not follow from the new one.
        for (int i = 0; i < estimators.size(); i++) {
            EstimatorChoice choice = estimators.get(i);
            if (plan.ticks().isEmpty() && choice.keepsEverything()) {
                overrides.add("estimators.#" + i
                        + (choice.bounded().online()
                                ? ".online=true"
                                : ".window=" + choice.bounded().window()));
            }
        }
        if (plan.ticks().isEmpty() && source.get("estimators").items().isEmpty()) {
            overrides.add(0, "estimators=[" + estimators.get(0).name() + "]");
        }
        for (int i = 0; i < questions.size(); i++) {
            Setting asked = questions.get(i).setting();
            if (asked.get("ask").is("what-if") && !asked.get("ticks").given()) {
                overrides.add("questions.#" + i + ".ticks=" + plan.ticks().orElseThrow());
            }
        }
        return of(source, label, folder, overrides, plan.start());
    }

    public Playbook<?, ?, ?> playbook() {
        return Playbook.of(specification, plan, parameters);
    }

    static Specification specify(Model model, Setting spec) {
        return model.specify(spec.allow(Term.names(model.description().spec())));
    }

    private static List<EstimatorChoice> estimators(Setting source, Model model) {
        Setting list = source.get("estimators");
        List<Setting> items = list.items().isEmpty()
                ? List.of(list.as(model.description().estimators().get(0).name()))
                : list.items();
        List<EstimatorChoice> estimators = items.stream()
                .map(item -> EstimatorChoice.parse(item, model, source))
                .toList();
        refuseRepeats(
                estimators, EstimatorChoice::name, EstimatorChoice::setting, "Rename one, as in - other: {use: NAME}");
        return estimators;
    }

    private static <T> void refuseRepeats(
            List<T> entries, Function<T, String> name, Function<T, Setting> setting, String remedy) {
        Set<String> seen = new HashSet<>();
        for (T entry : entries) {
            if (!seen.add(name.apply(entry))) {
                throw setting.apply(entry)
                        .refuse("the name " + Spelling.quote(name.apply(entry)) + " is used twice", remedy);
            }
        }
    }

    private static Path path(Path folder, Setting file) {
        try {
            return folder.resolve(file.text());
        } catch (InvalidPathException e) {
            throw file.refuse(
                    Spelling.quote(file.text()) + " is not a path on this system",
                    "Check its characters, and that the locale is a UTF-8 one");
        }
    }
}
