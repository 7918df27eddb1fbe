package dev.marketloop.study;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Adoption;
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
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * A checked study.
 *
 * @param label what to call it: the file's or the scenario's name
 * @param folder the one that its data files are relative to
 * @param source all that was written, with every override applied
 * @param written the same before {@code simulation.from} was replaced by plain keys
 * @param files each table's file
 * @param columns from a role to the header that plays it
 * @param notes for the user, on what {@code simulation.from} did and on simulated data
 */
@API(status = API.Status.STABLE)
public record Study(
        @API(status = API.Status.INTERNAL) String label,
        @API(status = API.Status.INTERNAL) Path folder,
        @API(status = API.Status.INTERNAL) Setting source,
        @API(status = API.Status.INTERNAL) Setting written,
        @API(status = API.Status.INTERNAL) Model model,
        @API(status = API.Status.INTERNAL) Specification specification,
        @API(status = API.Status.INTERNAL) Parameters parameters,
        @API(status = API.Status.INTERNAL) Plan plan,
        @API(status = API.Status.INTERNAL) Map<String, Path> files,
        @API(status = API.Status.INTERNAL) Map<String, String> columns,
        @API(status = API.Status.INTERNAL) List<EstimatorChoice> estimators,
        @API(status = API.Status.INTERNAL) List<AskedQuestion> questions,
        @API(status = API.Status.INTERNAL) List<String> notes) {
    @API(status = API.Status.INTERNAL)
    public Study {}

    static final String SIMULATED = "simulated";

    /** Reads a file, or else the bundled scenario of that name, and applies {@code KEY=VALUE} overrides. */
    @API(status = API.Status.INTERNAL)
    public static Study load(String name, List<String> overrides) {
        Path file = path(Path.of(""), Setting.absent("STUDY", "").as(name));
        return of(
                overridden(read(name), overrides),
                name,
                Files.isRegularFile(file) ? file.resolveSibling("") : Path.of(""),
                null);
    }

    /** Data files are relative to {@code folder}. */
    @API(status = API.Status.INTERNAL)
    public static Study parse(String text, String name, Path folder, List<String> overrides) {
        return of(overridden(StudyText.parse(text, name), overrides), name, folder, null);
    }

    /** The keys of a file or a scenario, unchecked. */
    @API(status = API.Status.INTERNAL)
    public static Setting read(String name) {
        return StudyText.read(path(Path.of(""), Setting.absent("STUDY", "").as(name)), name);
    }

    @API(status = API.Status.INTERNAL)
    public static Setting overridden(Setting source, List<String> overrides) {
        return overrides.stream().reduce(source, Overrides::apply, (earlier, later) -> later);
    }

    private static Study of(Setting written, String name, Path folder, @Nullable Data start) {
        written.allow(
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
        Model model = model(written.get("model"));
        Adoption.Adopted expanded = FromFit.expand(written, model, folder);
        Setting source = expanded.study();
        Specification specification = specify(model, source.get("spec"), source);
        Description description = specification.describe(model.description());
        Parameters parameters = Parameters.parse(source.get("parameters"));
        try {
            specification.allow(parameters);
        } catch (InputException e) {
            // A starter's parameters are easily left behind when its spec is changed to suit a file.
            throw source.get("data").isMap()
                    ? new InputException(e.getMessage() + " Or delete 'parameters', which a fit does not need.")
                    : e;
        }
        Plan plan = Plan.parse(source.get("simulation"), description, start);

        Map<String, Path> files = new LinkedHashMap<>();
        Setting data = source.get("data");
        List<String> notes = new ArrayList<>(expanded.notes());
        if (data.is(SIMULATED)) {
            notes.add(simulatedNote(data, model, parameters));
            data = data.as(Map.of());
        }
        data.allow(description.tables().stream().map(TableSchema::name).toList())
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
                .map(item -> AskedQuestion.parse(item, model.description(), estimators, plan))
                .toList();
        refuseRepeats(questions, AskedQuestion::name, AskedQuestion::setting, "Give each question its own 'name'");
        return new Study(
                name,
                folder,
                source,
                written,
                model,
                specification,
                parameters,
                plan,
                files,
                columns,
                estimators,
                questions,
                List.copyOf(notes));
    }

    private static String simulatedNote(Setting data, Model model, Parameters parameters) {
        if (model.starterData().tables().isEmpty()) {
            throw data.refuse(
                    "this model's rows are simulated by its game", "Remove 'data' and use 'run', or name files");
        }
        return "The data are simulated, at "
                + parameters.values().entrySet().stream()
                        .map(entry -> Spelling.printable(entry.getKey()) + " = " + Decimals.brief(entry.getValue()))
                        .collect(Collectors.joining(", "))
                + ".";
    }

    /** Whether its tables are drawn at its parameters, over the model's {@link Model#starterData}. */
    @API(status = API.Status.INTERNAL)
    public boolean simulatesData() {
        return source.get("data").is(SIMULATED);
    }

    @API(status = API.Status.INTERNAL)
    public boolean hasData() {
        return !files.isEmpty() || simulatesData();
    }

    @API(status = API.Status.INTERNAL)
    public static Model model(Setting name) {
        Map<String, Model> models = Model.registered();
        return Objects.requireNonNull(models.get(name.oneOf(models.keySet())));
    }

    /** This study with {@code KEY=VALUE} overrides, as if it had been loaded with them. */
    @API(status = API.Status.STABLE)
    public Study with(List<String> overrides) {
        return overrides.isEmpty() ? this : with(overridden(written, overrides));
    }

    /** Another study with this one's name, folder and start. */
    @API(status = API.Status.INTERNAL)
    public Study with(Setting otherSource) {
        return of(otherSource, label, folder, plan.start());
    }

    /** This study, with the tables that {@code simulation.start: data} begins from. */
    @API(status = API.Status.INTERNAL)
    public Study startingFrom(Data start) {
        return of(source, label, folder, start);
    }

    @API(status = API.Status.INTERNAL)
    public Description description() {
        return specification.describe(model.description());
    }

    @API(status = API.Status.INTERNAL)
    public EstimatorChoice estimator(String name) {
        return estimators.stream()
                .filter(choice -> choice.name().equals(name))
                .findFirst()
                .orElseThrow();
    }

    /** The study that gives a run's result again with no steering, from the interventions that it logged and its last tick. */
    @API(status = API.Status.INTERNAL)
    public Study asPlayed(List<Intervention> logged, int ticks) {
        Setting list = plan.setting().get("interventions");
        Setting simulation = plan.setting()
                .with(
                        "interventions",
                        list.as(plan
                                .after(
                                        logged.stream()
                                                .filter(made -> made.tick() <= ticks)
                                                .toList(),
                                        ticks)
                                .interventions()
                                .stream()
                                .map(one -> Setting.absent(label, list.path())
                                        .with("tick", list.as(Integer.toString(one.tick())))
                                        .with(one.kind(), one.value()))
                                .toList()))
                .with("ticks", plan.setting().get("ticks").as(Integer.toString(Math.max(1, ticks))));
        for (String key : List.of("pace", "until", "keep")) {
            simulation = simulation.with(key, Setting.absent(label, simulation.pathOf(key)));
        }
        // What followed from the length that was planned must not follow from the new one.
        Setting played = source.with("simulation", simulation)
                .with(
                        "questions",
                        source.get("questions")
                                .as(questions.stream()
                                        .map(AskedQuestion::setting)
                                        .map(asked -> asked.get("ask").is("what-if")
                                                        && !asked.get("ticks").given()
                                                ? asked.with(
                                                        "ticks",
                                                        asked.get("ticks")
                                                                .as(Integer.toString(plan.ticks()
                                                                        .orElseThrow())))
                                                : asked)
                                        .toList()));
        return with(
                plan.ticks().isPresent()
                        ? played
                        : played.with(
                                "estimators",
                                source.get("estimators")
                                        .as(estimators.stream()
                                                .map(Study::bounded)
                                                .toList())));
    }

    /** An estimator's entry, with the option that an endless run gave it written out. */
    private static Setting bounded(EstimatorChoice choice) {
        Setting item = choice.setting();
        if (!choice.keepsEverything()) {
            return item;
        }
        Setting options = item.isMap() ? item.get(choice.name()) : item.as(Map.of());
        EstimatorChoice made = choice.bounded();
        return item.as(Map.of(
                choice.name(),
                made.online()
                        ? options.with("online", item.as("true"))
                        : options.with("window", item.as(Integer.toString(made.window())))));
    }

    @API(status = API.Status.INTERNAL)
    public Playbook<?, ?, ?> playbook() {
        return Playbook.of(specification, plan, parameters);
    }

    static Specification specify(Model model, Setting spec, Setting study) {
        return model.specify(spec.allow(Term.names(model.description().spec())))
                .beside(Parameters.parse(study.get("parameters")));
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

    static Path path(Path folder, Setting file) {
        try {
            return folder.resolve(file.text());
        } catch (InvalidPathException e) {
            throw file.refuse(
                    Spelling.quote(file.text()) + " is not a path on this system",
                    "Check its characters, and that the locale is a UTF-8 one");
        }
    }
}
