package dev.marketloop.models.oligopoly.game;

import dev.marketloop.formula.Expression;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Failure;
import dev.marketloop.models.oligopoly.game.PricingAgent.Observation;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The policy {@code {price: FORMULA}}. */
record FormulaPolicy(Expression formula) implements PricingPolicy {
    static final String KIND = "formula";

    static FormulaPolicy parse(Setting value) {
        if (!value.given()) {
            throw value.refuse("this policy takes a formula", "Write {price: \"cost * 1.3\"}");
        }
        return new FormulaPolicy(Expression.parse(value));
    }

    @Override
    public String kind() {
        return KIND;
    }

    @Override
    public void check(Setup game) {
        Map<String, ToDoubleFunction<Observation>> own = variables(game.firms(), List.of());
        Map<String, ToDoubleFunction<Observation>> all = variables(game.firms(), game.covariates());
        for (String name : formula.columns()) {
            if (!all.containsKey(name)) {
                throw formula.setting()
                        .refuse("a firm knows no " + Spelling.quote(name), Spelling.suggest(name, all.keySet()));
            }
            if (own.containsKey(name) && game.covariates().contains(name)) {
                throw formula.setting()
                        .refuse(
                                Spelling.quote(name) + " is both a covariate and something that every firm knows",
                                "Rename the covariate");
            }
        }
    }

    @Override
    public PricingAgent agent(int market, int firm) {
        return new PricingAgent() {
            private @Nullable IntToDoubleFunction compiled;

            @Override
            public double price(Observation seen) {
                if (compiled == null) {
                    compiled = compile(seen);
                }
                double price = compiled.applyAsDouble(0);
                if (!(price >= 0)) {
                    throw new Failure(
                            "the formula " + Spelling.quote(formula.setting().text()) + " of firm "
                                    + seen.pricing().names.get(seen.firm()) + " gives "
                                    + (price < 0
                                            ? "a negative price. Bound it, as in max(cost, ...)."
                                            : "no number. Guard what may be missing, as in if(missing(price_1), nash, price_1)."));
                }
                return price;
            }
        };
    }

    /** A firm has one view of its market for good, so the formula is bound to it once. */
    private IntToDoubleFunction compile(Observation seen) {
        Setup game = seen.pricing().setup;
        Map<String, IntToDoubleFunction> bound = new HashMap<>();
        variables(game.firms(), game.covariates()).forEach((name, value) -> {
            if (formula.columns().contains(name)) {
                bound.put(name, row -> value.applyAsDouble(seen));
            }
        });
        return formula.over(bound);
    }

    private static Map<String, ToDoubleFunction<Observation>> variables(List<String> firms, List<String> covariates) {
        Map<String, ToDoubleFunction<Observation>> all = new LinkedHashMap<>();
        all.put("cost", Observation::cost);
        all.put("base", Observation::base);
        all.put("tick", Observation::tick);
        all.put("consumers", seen -> seen.pricing().market.consumers);
        all.put("nash", Observation::nash);
        all.put("best_response", Observation::bestResponse);
        all.put("last_price", seen -> lastOrNash(seen, seen.firm()));
        all.put("last_sales", Observation::base);
        all.put("last_profit", seen -> seen.pricing().market.earned[seen.firm()]);
        all.put("rivals", seen -> rivals(seen).count());
        all.put("rivals_min", seen -> rivalPrices(seen).min().orElseGet(seen::nash));
        all.put("rivals_max", seen -> rivalPrices(seen).max().orElseGet(seen::nash));
        all.put(
                "rivals_mean",
                seen -> rivalPrices(seen).reduce(Double::sum).orElseGet(seen::nash)
                        / Math.max(1, rivals(seen).count()));
        all.put(
                "rivals_sales",
                seen -> rivals(seen).mapToDouble(seen::lastSales).reduce(0, Double::sum));
        covariates.forEach(name -> all.putIfAbsent(name, seen -> seen.covariate(name)));
        for (String name : firms) {
            all.putIfAbsent("price_" + name, seen -> {
                int j = seen.pricing().names.indexOf(name);
                return j < 0 ? Double.NaN : lastOrNash(seen, j);
            });
            all.putIfAbsent("sales_" + name, seen -> {
                int j = seen.pricing().names.indexOf(name);
                return j < 0 ? 0 : seen.lastSales(j);
            });
        }
        return all;
    }

    private static IntStream rivals(Observation seen) {
        return IntStream.range(0, seen.firms()).filter(seen::isRival);
    }

    private static DoubleStream rivalPrices(Observation seen) {
        return rivals(seen).mapToDouble(j -> lastOrNash(seen, j));
    }

    /** As for a best response, a firm that has just come in counts at its Nash price. */
    private static double lastOrNash(Observation seen, int j) {
        return Double.isNaN(seen.lastPrice(j)) && seen.pricing().market.active[j]
                ? seen.board().nash(j)
                : seen.lastPrice(j);
    }
}
