package dev.marketloop.runtime.source;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Term;
import dev.marketloop.study.Study;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * A fork's study, which a fresh run would play to the same rows.
 *
 * @param at the last tick that it shares with its parent
 */
record ForkedStudy(Study study, int at) {
    private static final String INTERVENTIONS = "simulation.interventions";

    /** Keys that would have changed the past, so they become interventions of these kinds. */
    private static final Map<String, String> CONVERTED =
            new TreeMap<>(Map.of("parameters", Intervention.SET.name(), "simulation.policies", "policy"));

    private static final List<String> KEPT = List.of(
            INTERVENTIONS,
            "simulation.ticks",
            "simulation.pace",
            "simulation.until",
            "simulation.cohort",
            "estimators",
            "changes",
            "questions",
            "title",
            "notes",
            "units");

    /** Refuses, before a broker is started, an override that would change the ticks that are shared. */
    static void check(List<String> overrides) {
        for (String override : overrides) {
            if (Stream.concat(KEPT.stream(), CONVERTED.keySet().stream()).noneMatch(key -> sets(override, key))) {
                throw new InputException(
                        "--set " + Spelling.quote(override),
                        "a fork keeps its parent's markets and draws",
                        "Set only " + String.join(", ", CONVERTED.keySet()) + ", " + String.join(", ", KEPT));
            }
        }
    }

    static boolean sets(String override, String key) {
        return (override.split("=", 2)[0].strip() + ".").startsWith(key + ".");
    }

    /** {@code parent} lists the interventions that were made, by plan or by hand, and those still to come. */
    static ForkedStudy of(Study parent, int at, List<String> overrides, Consumer<String> say) {
        Study changed = parent.with(overrides.stream()
                .filter(override -> KEPT.stream().anyMatch(key -> sets(override, key)))
                .toList());
        List<Intervention> all = new ArrayList<>(parent.plan().interventions().stream()
                .filter(made -> made.tick() <= at)
                .toList());
        List<String> unmatched =
                new ArrayList<>(all.stream().map(ForkedStudy::text).toList());
        int shared = at;
        for (Intervention wanted : changed.plan().interventions()) {
            if (!unmatched.remove(text(wanted))) {
                if (wanted.tick() < at) {
                    throw wanted.value()
                            .refuse(
                                    "tick " + wanted.tick() + " is before the fork, at " + at,
                                    "Intervene later, or fork with --at " + wanted.tick());
                }
                shared = wanted.tick() == at ? at - 1 : shared;
                all.add(wanted);
            }
        }
        // A new list need not repeat the past, but an edit of the old one must leave it alone.
        if (!unmatched.isEmpty()
                && overrides.stream().anyMatch(override -> override.strip().startsWith(INTERVENTIONS + "."))) {
            throw new InputException(
                    "--set " + INTERVENTIONS,
                    unmatched.get(0) + " has been made by tick " + at,
                    "Fork before that tick");
        }
        List<String> planned = all.stream().map(ForkedStudy::text).toList();
        parent.plan().interventions().stream()
                .map(ForkedStudy::text)
                .filter(later -> !planned.contains(later))
                .forEach(later -> say.accept("The parent's " + later + " does not happen in the fork."));
        CONVERTED.forEach((key, kind) -> {
            Setting value = Study.overridden(
                    Setting.absent("--set", ""),
                    overrides.stream().filter(override -> sets(override, key)).toList());
            for (String part : key.split("\\.", -1)) {
                value = value.get(part);
            }
            if (value.given()) {
                if (!Term.names(parent.description().allInterventions()).contains(kind)) {
                    throw value.refuse("this model cannot change that in mid-run", "Start another run");
                }
                all.add(new Intervention(at + 1, kind, value));
            }
        });
        all.sort(Comparator.comparingInt(Intervention::tick));
        checkLength(parent, changed, at);
        return new ForkedStudy(changed.withOnly(all), shared);
    }

    private static void checkLength(Study parent, Study changed, int at) {
        Setting ticks = changed.plan().setting().get("ticks");
        if (changed.plan().ticks().orElse(Plan.MOST_TICKS) < at) {
            throw ticks.refuse("that is the fork's whole length, and it begins with " + at + " ticks", "Give more");
        }
        if (parent.plannedGame().game() instanceof Game.Foresighted
                && !changed.plan().ticks().equals(parent.plan().ticks())) {
            throw ticks.refuse("this game's agents planned against its last tick", "Start a longer run");
        }
    }

    private static String text(Intervention made) {
        return Intervention.describe(List.of(made));
    }
}
