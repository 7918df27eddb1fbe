package dev.marketloop.study;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.MarketChoice;
import dev.marketloop.model.Plan;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Rewrites a study's keys to say what a run did, however it was steered or stopped. */
final class PlayedKeys {
    private PlayedKeys() {}

    static Setting of(Study study, List<Intervention> logged, int ticks) {
        Setting source = study.source();
        // Defaults that depended on the planned length must not change with the actual length.
        Setting played = source.with("simulation", simulation(study, logged, ticks))
                .with(
                        "questions",
                        source.get("questions")
                                .as(study.questions().stream()
                                        .map(asked -> lasting(asked.setting(), study.plan()))
                                        .toList()));
        return study.plan().ticks().isPresent()
                ? played
                : played.with(
                        "estimators",
                        source.get("estimators")
                                .as(study.estimators().stream()
                                        .map(PlayedKeys::bounded)
                                        .toList()));
    }

    /** A played study for {@code fit} on the ticks from {@code first} on, whose estimators take the regimes and markets that they ended with. */
    static Setting lastRegimes(Study played, int first) {
        int last = played.plan().ticks().orElseThrow();
        Setting list = played.source().get("estimators");
        List<Setting> items = played.estimators().stream()
                .map(choice -> {
                    int from = choice.firstTick(played.plan().interventions(), last);
                    boolean restarted = from > first && from != last - choice.window() + 1;
                    boolean setApart = choice.followsChanges()
                            && played.plan().interventions().stream()
                                    .anyMatch(made -> !made.markets().isAll()
                                            && !choice.changedBy(made).isEmpty());
                    Map<String, Setting> options =
                            new LinkedHashMap<>(options(choice).entries());
                    if (restarted) {
                        options.keySet().removeAll(List.of("online", "warmup"));
                        options.put("window", list.as(Integer.toString(last - from + 1)));
                    }
                    if (setApart) {
                        options.put("changes", list.as(EstimatorEntry.PLANNED));
                    }
                    return restarted || setApart ? list.as(Map.of(choice.name(), list.as(options))) : choice.setting();
                })
                .toList();
        return items.equals(played.estimators().stream()
                        .map(EstimatorEntry::setting)
                        .toList())
                ? played.source()
                : played.source().with("estimators", list.as(items));
    }

    private static Setting options(EstimatorEntry choice) {
        Setting item = choice.setting();
        return item.isMap() ? item.get(choice.name()) : item.as(Map.of());
    }

    /** The study's {@code simulation}, with this plan's interventions. */
    static Setting listing(Study study, Plan plan) {
        Setting planned = study.plan().setting();
        Setting list = planned.get("interventions");
        List<Setting> items = plan.interventions().stream()
                .map(one -> Setting.absent(study.label(), list.path())
                        .with("tick", list.as(Integer.toString(one.tick())))
                        .with(one.kind(), one.value())
                        .overlaid(
                                one.markets().isAll()
                                        ? list.as(Map.of())
                                        : list.as(Map.of(
                                                MarketChoice.KEY, one.markets().setting()))))
                .toList();
        return planned.with("interventions", list.as(items));
    }

    private static Setting simulation(Study study, List<Intervention> logged, int ticks) {
        List<Intervention> made =
                logged.stream().filter(one -> one.tick() <= ticks).toList();
        Setting listed = listing(study, study.plan().after(made, ticks));
        Setting simulation = listed.with("ticks", listed.get("ticks").as(Integer.toString(Math.max(1, ticks))));
        for (String key : List.of("pace", "until", "keep")) {
            simulation = simulation.with(key, Setting.absent(study.label(), simulation.pathOf(key)));
        }
        return simulation;
    }

    /** A question, with a what-if's default {@code ticks} written out. */
    private static Setting lasting(Setting asked, Plan plan) {
        Setting ticks = asked.get("ticks");
        return asked.get("ask").is("what-if") && !ticks.given()
                ? asked.with("ticks", ticks.as(Integer.toString(plan.ticks().orElseThrow())))
                : asked;
    }

    /** An estimator's entry, with the option that an endless run gave it written out. */
    private static Setting bounded(EstimatorEntry choice) {
        Setting item = choice.setting();
        if (!choice.keepsEverything()) {
            return item;
        }
        Setting options = options(choice);
        EstimatorEntry made = choice.bounded();
        return item.as(Map.of(
                choice.name(),
                made.online()
                        ? options.with("online", item.as("true"))
                        : options.with("window", item.as(Integer.toString(made.window())))));
    }
}
