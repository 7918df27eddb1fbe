package dev.marketloop.runtime;

import dev.marketloop.input.Setting;
import dev.marketloop.study.Study;
import java.util.List;
import java.util.Map;

/** Names the estimators and options that were the defaults before version 0.2.0. */
final class EstimatorMigration {
    private static final Map<String, String> FIRST =
            Map.of("panel", "newton", "spatial", "profile", "households", "two-step");

    private record Option(String model, String estimator, String key, String value) {}

    private static final List<Option> OPTIONS = List.of(
            new Option("choice", "mle", "se", "information"),
            new Option("choice", "mle", "draws", "1000"),
            new Option("contracts", "gmm", "se", "robust"),
            new Option("contracts", "gmm", "gaps", "independent"),
            new Option("entry", "bounds", "cells", "columns"),
            new Option("entry", "simulated-bounds", "cells", "columns"),
            new Option("entry", "exogenous-mle", "se", "information"),
            new Option("households", "two-step", "bias", "ignore"),
            new Option("households", "cooperative", "se", "information"),
            new Option("households", "selection", "se", "information"),
            new Option("lockin", "mle", "interval", "wald"),
            new Option("shares", "gmm", "se", "robust"),
            new Option("shares", "gmm", "nodes", "fixed"),
            new Option("tariffs", "mle", "se", "information"),
            new Option("tariffs", "mle", "sample", "full"));

    private EstimatorMigration() {}

    /** It comes before the study is checked, as a question may name the estimator that was the default. */
    static Setting listed(Setting source) {
        Setting list = source.get("estimators");
        String first = FIRST.get(source.get("model").text());
        return first != null && list.items().isEmpty()
                ? source.with("estimators", list.as(List.of(list.as(first))))
                : source;
    }

    static Setting named(Study study) {
        Setting source = study.source();
        Setting list = source.get("estimators");
        List<Setting> items = list.items().isEmpty()
                ? List.of(list.as(study.estimators().get(0).name()))
                : list.items();
        return source.with(
                "estimators",
                list.as(items.stream().map(item -> withOptions(item, study)).toList()));
    }

    private static Setting withOptions(Setting item, Study study) {
        String model = study.description().name();
        String name = item.isMap() ? item.entries().keySet().iterator().next() : item.text();
        Setting options = item.isMap() ? item.get(name) : item.as(Map.of());
        String estimator = options.get("use").text(name);
        Setting random =
                study.source().get("spec").overlaid(options.get("spec")).get("random");
        boolean drawn = random.isMap() && !random.entries().isEmpty();
        for (Option option : OPTIONS) {
            if (option.model.equals(model)
                    && option.estimator.equals(estimator)
                    && !options.get(option.key).given()
                    && (drawn || !option.key.equals("draws"))) {
                options = Migrations.put(options, option.key, option.value);
            }
        }
        // It could not be online, so an endless run gave it a window.
        if (model.equals("choice")
                && study.plan().ticks().isEmpty()
                && !options.get("window").given()) {
            options = Migrations.put(options, "window", "100");
        }
        return options.entries().isEmpty() ? item : item.as(Map.of(name, options));
    }
}
