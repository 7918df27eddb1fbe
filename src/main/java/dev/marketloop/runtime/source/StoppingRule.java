package dev.marketloop.runtime.source;

import dev.marketloop.estimation.Update;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Status;
import dev.marketloop.simulation.Ending;
import dev.marketloop.simulation.Simulation;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.study.Study;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Carries out {@code simulation.until}. The clock waits for the decision after each tick, so the last tick never depends on timing. */
final class StoppingRule {
    private StoppingRule() {}

    static void check(Study study, EstimatorEntry first) {
        Setting setting = study.plan().setting().get("until");
        first.specification().allow(Parameters.parse(setting));
        for (String name : study.plan().until().keySet()) {
            if (!first.estimator().estimates(name)) {
                throw setting.get(name)
                        .refuse(
                                "it goes by the first estimator, which does not estimate this",
                                "List one that does first");
            }
        }
        if (study.plan().until().isEmpty()) {
            return;
        }
        if (first.window() > 0) {
            throw setting.refuse(
                    "it goes by the first estimator, whose window keeps its intervals from narrowing",
                    study.estimators().get(0).window() > 0
                            ? "List an estimator without a 'window' first"
                            : "Give simulation.ticks a number, so that it needs none");
        }
        if (first.estimator() instanceof Estimator.Renewable renewable && renewable.drifts()) {
            throw setting.refuse(
                    "it goes by the first estimator, whose estimates drift however narrow their intervals are",
                    "List another first");
        }
        Optional.of(first.estimator())
                .flatMap(estimator -> estimator instanceof Estimator.MayNeverConverge own
                        ? own.neverConverges(study.plan())
                        : Optional.empty())
                .ifPresent(why -> {
                    throw setting.refuse(
                            "it goes by the first estimator, which cannot converge here", why.replaceFirst("\\.$", ""));
                });
    }

    static boolean reached(Map<String, Double> targets, Update update) {
        return targets.entrySet().stream()
                .allMatch(target ->
                        update.watch().halfWidths().getOrDefault(target.getKey(), Double.NaN) <= target.getValue());
    }

    /** Lets the clock go on, or stops it, after one of the first estimator's updates. */
    static void judge(Map<String, Double> targets, Update update, Simulation simulation) {
        Set<String> watched = update.watch().halfWidths().keySet();
        if (update.estimate().status() == Status.CONVERGED
                && !update.estimate().smallSample()
                && !watched.containsAll(targets.keySet())) {
            simulation.stop(
                    Ending.Reason.FAILED,
                    new Failure("simulation.until can never be met: " + update.estimator()
                            + " gives a confidence sequence only for " + watched + "."));
        } else if (reached(targets, update)) {
            simulation.stop(Ending.Reason.PRECISE, null);
        } else {
            simulation.allow(update.tick() + 1);
        }
    }
}
