package dev.marketloop.study;

import dev.marketloop.formula.Levels;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Description;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Model;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Specification;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.table.Data;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apiguardian.api.API;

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
        @API(status = API.Status.INTERNAL) List<EstimatorEntry> estimators,
        @API(status = API.Status.INTERNAL) List<AskedQuestion> questions,
        @API(status = API.Status.INTERNAL) List<String> notes) {
    @API(status = API.Status.INTERNAL)
    public Study {}

    static final String SIMULATED = "simulated";

    /** Reads a file, or else the bundled scenario of that name, and applies {@code KEY=VALUE} overrides. */
    @API(status = API.Status.INTERNAL)
    public static Study load(String name, List<String> overrides) {
        return parse(overridden(read(name), overrides), name, folderOf(name, Path.of("")));
    }

    /** The folder that the data of a file or a scenario are relative to, for a user who works in {@code current}. */
    @API(status = API.Status.INTERNAL)
    public static Path folderOf(String name, Path current) {
        Path file = StudyText.file(name, current);
        return Files.isRegularFile(file) ? file.resolveSibling("") : current;
    }

    /** Data files are relative to {@code folder}. */
    @API(status = API.Status.INTERNAL)
    public static Study parse(String text, String name, Path folder, List<String> overrides) {
        return parse(overridden(StudyText.parse(text, name), overrides), name, folder);
    }

    @API(status = API.Status.INTERNAL)
    public static Study parse(Setting source, String name, Path folder) {
        return StudyParser.parse(source, name, folder, null);
    }

    /** The keys of a file or a scenario, unchecked. */
    @API(status = API.Status.INTERNAL)
    public static Setting read(String name) {
        return read(name, Path.of(""));
    }

    @API(status = API.Status.INTERNAL)
    public static Setting read(String name, Path current) {
        return StudyText.read(name, current);
    }

    @API(status = API.Status.INTERNAL)
    public static Setting overridden(Setting source, List<String> overrides) {
        return overrides.stream().reduce(source, Overrides::apply, (earlier, later) -> later);
    }

    /** Whether its tables are drawn at its parameters, over the model's {@link Model.HasStarterData#starterData}. */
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
        return StudyParser.parse(otherSource, label, folder, plan.start());
    }

    /** This study with these labels declared, so that its game and its manifest have them without the files. */
    @API(status = API.Status.INTERNAL)
    public Study withLevels(Levels levels) {
        Setting spec = source.get("spec");
        boolean inSpec = spec.get("levels").given();
        Setting declared = (inSpec ? spec : source).get("levels");
        for (Map.Entry<String, List<String>> column : levels.byColumn().entrySet()) {
            Setting slot = declared.get(column.getKey());
            declared = declared.with(
                    column.getKey(),
                    slot.as(column.getValue().stream().map(slot::as).toList()));
        }
        return levels.equals(Levels.NONE)
                ? this
                : with(inSpec ? source.with("spec", spec.with("levels", declared)) : source.with("levels", declared));
    }

    /** This study, with the tables that {@code simulation.start: data} begins from. */
    @API(status = API.Status.INTERNAL)
    public Study startingFrom(Data start) {
        return StudyParser.parse(source, label, folder, start);
    }

    /** The file that a key names, as FILE or {file, sheet}. */
    @API(status = API.Status.INTERNAL)
    public Path file(Setting entry) {
        return StudyParser.file(folder, entry);
    }

    @API(status = API.Status.INTERNAL)
    public Description description() {
        return specification.describe(model.description());
    }

    @API(status = API.Status.INTERNAL)
    public EstimatorEntry estimator(String name) {
        return estimators.stream()
                .filter(choice -> choice.name().equals(name))
                .findFirst()
                .orElseThrow();
    }

    /** The study that reproduces a steered run, from the interventions that it logged and its last tick. */
    @API(status = API.Status.INTERNAL)
    public Study asPlayed(List<Intervention> logged, int ticks) {
        return with(PlayedKeys.of(this, logged, ticks));
    }

    /** For {@code fit} on a played study's rows from tick {@code first} on, which must leave out earlier regimes as the run did. */
    @API(status = API.Status.INTERNAL)
    public Study withLastRegimes(int first) {
        return with(PlayedKeys.lastRegimes(this, first));
    }

    /** This study with more interventions, which act after its own within a tick. */
    @API(status = API.Status.INTERNAL)
    public Study planning(List<Intervention> more) {
        return more.isEmpty() ? this : with(source.with("simulation", PlayedKeys.listing(this, plan.plus(more))));
    }

    /** This study with these interventions in place of its own. */
    @API(status = API.Status.INTERNAL)
    public Study withOnly(List<Intervention> interventions) {
        return with(source.with("simulation", PlayedKeys.listing(this, plan.after(interventions, Plan.MOST_TICKS))));
    }

    @API(status = API.Status.INTERNAL)
    public PlannedGame<?, ?, ?> plannedGame() {
        specification.allow(parameters);
        return PlannedGame.of(specification, plan, parameters);
    }
}
