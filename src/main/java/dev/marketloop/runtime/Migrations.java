package dev.marketloop.runtime;

import dev.marketloop.econometrics.inference.Weights;
import dev.marketloop.formula.Formulas;
import dev.marketloop.input.Setting;
import dev.marketloop.log.StoredRun;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.model.TableSchema;
import dev.marketloop.study.Study;
import dev.marketloop.study.YamlText;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;

/**
 * Makes the study of an earlier version's run say what its defaults then were, so that it means the same today. A version that
 * changes a default adds a step here, and a stored log to the tests.
 */
final class Migrations {
    /** {@code change} gives the new keys of a study that was written before {@code version}. */
    private record Step(String version, BiFunction<Study, StoredRun, Setting> change) {}

    private static final List<Step> STEPS = List.of(
            new Step("0.2.0", (study, run) -> unchecked(study.source())),
            new Step("0.2.0", (study, run) -> EstimatorMigration.named(study)),
            new Step("0.2.0", (study, run) -> withoutFrequency(study)),
            new Step("0.2.0", (study, run) -> rolesInTheSpec(study)),
            new Step("0.2.0", ChoiceMigration::named),
            new Step("0.2.0", (study, run) -> put(study.source(), "changes", "ignore")));

    private Migrations() {}

    /** A run's study, as today's version would have to be given it. */
    static Study applied(StoredRun run) {
        Manifest manifest = run.manifest();
        String name = "run " + manifest.run();
        Setting written = YamlText.parse(manifest.study(), name);
        Study study = Study.parse(
                manifest.isOlderThan("0.2.0") ? EstimatorMigration.listed(written) : written, name, Path.of(""));
        for (Step step : STEPS) {
            if (manifest.isOlderThan(step.version)) {
                study = study.with(step.change.apply(study, run));
            }
        }
        return study;
    }

    static Setting put(Setting map, String key, String text) {
        return map.with(key, map.get(key).as(text));
    }

    /** Ids that look alike were different ids, and rows that repeat all counted. */
    private static Setting unchecked(Setting source) {
        return put(put(source, "ids", "exact"), "repeats", "keep");
    }

    /** There was no such role, so a column of that name repeated no rows. */
    static Setting withoutFrequency(Study study) {
        Setting columns = study.source().get("columns");
        Map<String, Setting> entries = new LinkedHashMap<>(columns.entries());
        entries.put(Weights.FREQUENCY, columns.get(Weights.FREQUENCY));
        return study.description().tables().stream()
                        .anyMatch(table -> table.roles().contains(Weights.FREQUENCY))
                ? study.source().with("columns", columns.as(entries))
                : study.source();
    }

    /** A column such as {@code weight} played its role even if the spec used it. */
    private static Setting rolesInTheSpec(Study study) {
        Setting columns = study.source().get("columns");
        for (TableSchema table : study.description().tables()) {
            for (String role : table.rules().covariateRoles()) {
                if (table.roles().contains(role) && !columns.entries().containsKey(role) && uses(study, role)) {
                    columns = put(columns, role, role);
                }
            }
        }
        return columns.given() ? study.source().with("columns", columns) : study.source();
    }

    private static boolean uses(Study study, String column) {
        return study.estimators().stream()
                .map(choice -> choice.fitter().declared().binding())
                .anyMatch(binding -> {
                    Formulas formulas = binding.formulas();
                    return formulas.sources(binding.specification().columns()).stream()
                            .anyMatch(source -> formulas.same(source, column));
                });
    }
}
