package dev.marketloop.runtime;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.log.StoredRun;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Specification;
import dev.marketloop.model.game.Covariates;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.study.Captions;
import dev.marketloop.study.Json;
import dev.marketloop.study.Study;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The study that a run's manifest holds, and the game that it played. */
public final class LoggedStudy {
    /** The keys of a run's study that another study keeps unless it has its own. */
    private static final List<String> INHERITED =
            List.of("model", "spec", "parameters", "simulation", "columns", "ids", "repeats", "units", Captions.ORIGIN);

    /** These shape the rows for a spec, so they come along with it. */
    public static final List<String> PREPARATION = List.of("derive", "where", "missing", "levels");

    private LoggedStudy() {}

    public static Study of(StoredRun run) {
        Study study = Migrations.applied(run);
        return study.plan().startsFromData() ? study.startingFrom(run.start()) : study;
    }

    /** The run's study with another file's keys and some overrides. */
    public static Study changed(Study played, @Nullable String file, List<String> overrides) {
        if (file == null && overrides.isEmpty()) {
            return played;
        }
        Setting source = played.source();
        if (file != null
                && Study.read(file).get("simulation").get(Plan.FROM.name()).given()) {
            // Its fit is relative to that file, and the run's own parameters must not win over it.
            Study loaded = Study.load(file, overrides);
            refuseAnotherCalibration(played, loaded);
            return changed(played, loaded.source());
        }
        if (file != null) {
            source = Study.read(file);
            List<String> keys = new ArrayList<>(INHERITED);
            if (!source.get("spec").given()) {
                keys.addAll(PREPARATION);
            }
            for (String key : keys) {
                source = source.get(key).given()
                        ? source
                        : source.with(key, played.source().get(key));
            }
        }
        return changed(played, Study.overridden(source, overrides));
    }

    /** Its what-ifs would pair the estimates from one market with the qualities and costs of another. */
    private static void refuseAnotherCalibration(Study played, Study loaded) {
        Function<Setting, String> covariates =
                study -> Json.line(study.get("simulation").get(Covariates.KEY.name()));
        String calibrated = covariates.apply(loaded.source());
        if (!calibrated.equals(covariates.apply(loaded.written()))
                && !calibrated.equals(covariates.apply(played.source()))) {
            throw loaded.written()
                    .get("simulation")
                    .get(Plan.FROM.name())
                    .refuse(
                            "it calibrates another market than the one that the run played",
                            "Use 'solve' or 'run' for this study, or leave out 'simulation' to keep the run's");
        }
    }

    private static Study changed(Study played, Setting source) {
        if (!source.get("model").is(played.description().name())) {
            throw source.get("model")
                    .refuse(
                            "the run's model is " + played.description().name(),
                            "Keep the model, whose tables the log holds");
        }
        // The run's parameters were written for its own spec, and a narrower one has no place for some of them.
        Specification specification = played.with(source.with("parameters", Setting.absent("", "parameters")))
                .specification();
        Map<String, Setting> kept = new LinkedHashMap<>(source.get("parameters").entries());
        kept.keySet().removeIf(name -> played.parameters().has(name) && !allows(specification, name));
        return played.with(source.with("parameters", source.get("parameters").as(kept)));
    }

    /** The game with the interventions that were logged, and after them those still planned. It may be a later version than the log's. */
    public static PlannedGame<?, ?, ?> plannedGame(Study study, StoredRun run, List<Intervention> logged, int granted) {
        Manifest manifest = run.manifest();
        int version = study.plannedGame().game().version();
        if (version < manifest.gameVersion()) {
            throw otherVersion(manifest, version);
        }
        PlannedGame<?, ?, ?> plannedGame =
                PlannedGame.of(study.specification(), study.plan().after(logged, granted), study.parameters());
        return plannedGame.game() instanceof Game.TakesAgents ? plannedGame.with(run.agents()) : plannedGame;
    }

    /** How many outcomes a run's events may hold. One that began when its model had fewer stays with those. */
    public static int mostOutcomes(Study study, Manifest manifest) {
        int listed = manifest.outcomes().size();
        return listed < study.description().outcomes().size() ? listed : Integer.MAX_VALUE;
    }

    /** The refusal to play a run with a version of its game that cannot be shown to give its rows. */
    public static InputException otherVersion(Manifest manifest, int version) {
        return new InputException(
                "run " + manifest.run(),
                "it was played by version " + manifest.gameVersion() + " of its game, and this is version " + version
                        + ", whose rows differ",
                "Use marketloop " + manifest.productVersion()
                        + " for this; 'replay' and 'export' work with any later one");
    }

    private static boolean allows(Specification specification, String name) {
        try {
            specification.allow(Parameters.of("", Map.of(name, 0.0)));
            return true;
        } catch (InputException e) {
            return false;
        }
    }
}
