package dev.marketloop;

import dev.marketloop.input.Setting;
import dev.marketloop.study.Study;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Each model's starter study, asking every kind of question that its spec allows. */
public final class Starters {
    /** The kinds of question that a starter does not ask. */
    private static final Map<String, String> MORE_QUESTIONS = Map.of(
            "oligopoly",
                    "{ask: objective}, {ask: test, equal: {utility.stay: 0}},"
                            + " {ask: steady-state, discount: 0, firms: [{firm: a, cost: 1, quality: 0}]},"
                            + " {ask: tournament, policies: [nash, {markup: 0.5}], ticks: 3, intervals: false}",
            "choice", "{ask: predict}, {ask: best-price, price: price, alternatives: [b], cost: 1}",
            "households", "{name: groups, ask: effects, by: children, estimator: selection, intervals: false}",
            "tariffs",
                    "{ask: savings, mistakes: [income]}, {ask: elasticities, of: fee}, {ask: choice, a: {calls: 150}, plans: [{plan: flat, firm: incumbent, fee: 19, calls_price: 0}]}",
            "contracts", "{ask: shares}, {ask: elasticities}, {ask: costs}",
            "shares",
                    "{name: matrix, ask: elasticities, market: 1}, {ask: change, add: [{product: new, copy: 3}], tax: 0.1}, {ask: conduct, cost: [const, quality, wage], instruments: [blp]}",
            "panel", "{ask: effects, to: effects.csv}, {ask: effect-curves, of: size, intervals: false}");

    private Starters() {}

    /** Answers that are files go to the {@code folder}. */
    public static Study askingAll(String model, Path folder) {
        Study starter = Study.parse(Marketloop.model(model).starter(), "starter", folder, List.of());
        Setting more = Study.overridden(
                        starter.written(), List.of("questions=[" + MORE_QUESTIONS.getOrDefault(model, "") + "]"))
                .get("questions");
        List<Setting> all = Stream.concat(starter.written().get("questions").items().stream(), more.items().stream())
                .toList();
        return starter.with(starter.written().with("questions", more.as(all)));
    }
}
