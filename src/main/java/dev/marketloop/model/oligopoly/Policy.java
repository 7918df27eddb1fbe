package dev.marketloop.model.oligopoly;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import java.util.List;
import java.util.stream.Stream;

/** How a firm sets its price. */
sealed interface Policy {
    double price(PriceBoard board, int firm);

    record Nash() implements Policy {
        @Override
        public double price(PriceBoard board, int firm) {
            return board.nash(firm);
        }
    }

    record BestResponse() implements Policy {
        @Override
        public double price(PriceBoard board, int firm) {
            return board.bestResponse(firm);
        }
    }

    record Markup(double rate) implements Policy {
        @Override
        public double price(PriceBoard board, int firm) {
            return (1 + rate) * board.cost(firm);
        }
    }

    record Forward(double discount) implements Policy {
        @Override
        public double price(PriceBoard board, int firm) {
            return board.forward(firm);
        }
    }

    /** Each firm's policy under {@code simulation.policies}. A firm's own entry wins over {@code all}. */
    static List<Policy> parse(Setting policies, List<String> firms) {
        policies.entries().forEach((key, entry) -> {
            if (!key.equals("all") && !firms.contains(key)) {
                throw entry.refuse(
                        "there is no firm " + Spelling.quote(key),
                        Spelling.suggest(
                                key,
                                Stream.concat(Stream.of("all"), firms.stream()).toList()));
            }
        });
        Policy general = parse(policies.get("all"), new Nash());
        return firms.stream().map(firm -> parse(policies.get(firm), general)).toList();
    }

    private static Policy parse(Setting policy, Policy fallback) {
        if (!policy.given()) {
            return fallback;
        }
        if (policy.is("markup") || policy.is("forward")) {
            throw policy.refuse("this policy takes a number", "Write {markup: 0.3} or {forward: 0.9}");
        }
        if (!policy.isMap()) {
            return policy.choice("nash", "best-response", "markup", "forward").equals("nash")
                    ? new Nash()
                    : new BestResponse();
        }
        if (policy.allow("markup", "forward").entries().size() != 1) {
            throw policy.refuse("a firm has one policy", "Write {markup: 0.3} or {forward: 0.9}");
        }
        if (policy.entries().containsKey("markup")) {
            return new Markup(policy.get("markup").nonNegative());
        }
        Setting discount = policy.get("forward");
        if (discount.nonNegative() > 1) {
            throw discount.refuse(discount.text() + " is above 1", "Give a discount factor from 0 to 1");
        }
        return new Forward(discount.number());
    }
}
