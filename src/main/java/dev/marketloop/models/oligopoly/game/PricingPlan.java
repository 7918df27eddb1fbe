package dev.marketloop.models.oligopoly.game;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Move;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.ObjIntConsumer;

/** What a study and its interventions say of how firms price, checked against the game. */
final class PricingPlan {
    static final List<String> INTERVENTIONS = List.of("policy", "price", "rounds");

    private static final int MOST_ROUNDS = 100_000_000;

    private final PricingPolicy.Setup setup;
    /** In the order of the setup's firms. */
    private final List<PricingPolicy> policies;

    private final Map<String, Integer> places = new HashMap<>();
    private final int rounds;

    PricingPlan(Setting simulation, PricingPolicy.Setup setup) {
        this.setup = setup;
        setup.firms().forEach(name -> places.put(name, places.size()));
        policies = PricingPolicy.parse(simulation.get("policies"), setup.firms());
        policies.forEach(policy -> policy.check(setup));
        rounds = simulation.get("rounds").integer(1, MOST_ROUNDS, 0);
    }

    Pricing pricing(MarketState market, List<String> firms, MeanMarket means) {
        List<PricingPolicy> own =
                firms.stream().map(places::get).map(policies::get).toList();
        return new Pricing(market, setup, firms, own, rounds, means);
    }

    boolean hasLearners() {
        return policies.stream().anyMatch(QLearning.class::isInstance);
    }

    /** What the agents of one market take of the heap, on the high side. */
    long bytes() {
        return policies.stream()
                .map(policy -> policy.bytes(setup))
                .sorted((a, b) -> Long.compare(b, a))
                .limit(setup.most())
                .reduce(0L, Long::sum);
    }

    Move<Pricing> intervene(Intervention intervention) {
        Setting value = intervention.value();
        if (intervention.kind().equals("rounds")) {
            int count = value.integer(1, MOST_ROUNDS);
            return pricing -> pricing.rounds = count;
        }
        if (value.isList() && value.items().size() == 2 && intervention.kind().equals("price")) {
            // The page's form gives the firm and the price as a list.
            value = value.as(Map.of(
                    value.items().get(0).text(), value.as(value.items().get(1).text())));
        }
        if (!value.isMap()) {
            throw value.refuse("it names no firm", "Write policy: {2: {markup: 0.3}} or price: {2: 3.5}");
        }
        return byFirm(value, intervention.kind().equals("policy") ? this::change : PricingPlan::hold);
    }

    private ObjIntConsumer<Pricing> change(Setting written) {
        PricingPolicy policy = Policies.parse(written);
        policy.check(setup);
        return (pricing, j) -> pricing.change(j, policy, written);
    }

    private static ObjIntConsumer<Pricing> hold(Setting written) {
        if (!written.is("free") && !written.isNumber()) {
            throw written.refuse("this is no price", "Give a number, or 'free' to let the firm's policy price again");
        }
        double price = written.is("free") ? Double.NaN : written.nonNegative();
        return (pricing, j) -> pricing.hold(j, price);
    }

    private Move<Pricing> byFirm(Setting map, Function<Setting, ObjIntConsumer<Pricing>> read) {
        List<Setting> written = Policies.byFirm(map, setup.firms());
        // An entry with no value would otherwise be passed over.
        map.entries().values().forEach(entry -> Objects.requireNonNull(read.apply(entry)));
        Map<String, ObjIntConsumer<Pricing>> effects = new HashMap<>();
        for (int k = 0; k < written.size(); k++) {
            if (written.get(k).given()) {
                effects.put(setup.firms().get(k), read.apply(written.get(k)));
            }
        }
        return pricing -> {
            for (int j = 0; j < pricing.names.size(); j++) {
                effects.getOrDefault(pricing.names.get(j), (same, firm) -> {}).accept(pricing, j);
            }
        };
    }
}
