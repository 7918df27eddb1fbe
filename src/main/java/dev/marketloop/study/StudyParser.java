package dev.marketloop.study;

import dev.marketloop.formula.Terms;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Adoption;
import dev.marketloop.model.Description;
import dev.marketloop.model.Model;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Specification;
import dev.marketloop.model.TableSchema;
import dev.marketloop.table.Data;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Checks a study's keys against its model. */
final class StudyParser {
    private StudyParser() {}

    static Study parse(Setting written, String name, Path folder, @Nullable Data start) {
        written.allow(StudyKeys.ALL);
        Captions.parse(written);
        Model model = Study.model(written.get("model"));
        Adoption.Adopted expanded = FromFit.expand(written, model, folder);
        Setting source = expanded.study();
        Description unbound =
                model.specify(source.get("spec").allow(SpecBinder.keys(model))).describe(model.description());
        Preparation preparation = Preparation.parse(source, unbound);
        SpecBinder binder = new SpecBinder(model, source.get("spec"), source, preparation.formulas());
        Binding binding = binder.declared();
        Specification specification = binding.specification();
        Description description = specification.describe(model.description());
        Parameters parameters = Parameters.parse(source.get("parameters"));
        try {
            // Until the files have shown their labels, the names of dummies cannot be checked.
            Set<String> open = source.get("data").isMap() && start == null
                    ? binder.written().specification().columns()
                    : Set.of();
            specification.allow(parameters.without(key -> Terms.mayBeDummy(key, open)));
        } catch (InputException e) {
            // A starter's parameters are easily left behind when its spec is changed to suit a file.
            throw source.get("data").isMap()
                    ? new InputException(e.getMessage() + " Or delete 'parameters', which a fit does not need.")
                    : e;
        }
        Plan plan =
                Plan.parse(source.get("simulation"), description, start).with(binding.played(source.get("simulation")));

        List<String> notes = new ArrayList<>(expanded.notes());
        Setting data = source.get("data");
        if (data.is(Study.SIMULATED)) {
            notes.add(simulatedNote(data, model, parameters));
        }
        Map<String, Path> files = data.is(Study.SIMULATED) ? Map.of() : files(data, description, folder);
        Map<String, String> columns = Roles.mapped(source, description);
        List<EstimatorEntry> estimators = estimators(source, model, binder, preparation, description);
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

    private static Map<String, Path> files(Setting data, Description description, Path folder) {
        Map<String, Path> files = new LinkedHashMap<>();
        data.allow(description.tables().stream().map(TableSchema::name).toList())
                .entries()
                .forEach((table, file) -> {
                    // A table with no value is left out, so that --set can take an optional one away.
                    if (file.given()) {
                        files.put(table, file(folder, file));
                    }
                });
        return files;
    }

    static Path file(Path folder, Setting entry) {
        return StudyText.path(
                folder, entry.isMap() ? entry.allow("file", "sheet", "label").get("file") : entry);
    }

    private static String simulatedNote(Setting data, Model model, Parameters parameters) {
        if (!(model instanceof Model.HasStarterData)) {
            throw data.refuse(
                    "this model's rows are simulated by its game", "Remove 'data' and use 'run', or name files");
        }
        return "The data are simulated, at "
                + parameters.values().entrySet().stream()
                        .map(entry -> Spelling.printable(entry.getKey()) + " = " + Decimals.brief(entry.getValue()))
                        .collect(Collectors.joining(", "))
                + ".";
    }

    private static List<EstimatorEntry> estimators(
            Setting source, Model model, SpecBinder binder, Preparation preparation, Description description) {
        Setting list = source.get("estimators");
        List<Setting> items = list.items().isEmpty()
                ? List.of(list.as(model.description().estimators().get(0).name()))
                : list.items();
        List<SpecBinder> specs = new ArrayList<>(List.of(binder));
        items.forEach(item -> specs.add(EstimatorEntry.entry(item, model, source, preparation.formulas())
                .binder()));
        SpecBinder.refuseUnused(source.get("levels").overlaid(source.get("spec").get("levels")), specs);
        Preparation shared = preparation.beside(
                specs.stream().flatMap(one -> one.sources().stream()).distinct().toList(), source, description);
        List<EstimatorEntry> estimators = items.stream()
                .map(item -> EstimatorEntry.entry(item, model, source, shared.formulas()))
                .map(entry -> EstimatorEntry.parse(entry, model, shared, source.get("changes")))
                .toList();
        refuseRepeats(
                estimators, EstimatorEntry::name, EstimatorEntry::setting, "Rename one, as in - other: {use: NAME}");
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
}
