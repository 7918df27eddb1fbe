package dev.marketloop.models.oligopoly.game;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import java.util.List;
import java.util.stream.Stream;

/** How a firm sets its price, as a study gives it. Markets share a policy, so what a firm remembers is in its agent. */
public interface PricingPolicy {
    /** The agent of one firm in one market, before the first tick. Both count from 1. */
    PricingAgent agent(int market, int firm);

    /** A policy that remembers nothing, and so is its own agent. */
    interface Rule extends PricingPolicy, PricingAgent {
        @Override
        default PricingAgent agent(int market, int firm) {
            return this;
        }
    }

    record Nash() implements Rule {
        @Override
        public double price(Observation seen) {
            return seen.board().nash(seen.firm());
        }
    }

    record BestResponse() implements Rule {
        @Override
        public double price(Observation seen) {
            return seen.board().bestResponse(seen.firm());
        }
    }

    record Markup(double rate) implements Rule {
        @Override
        public double price(Observation seen) {
            return (1 + rate) * seen.cost();
        }
    }

    record Forward(double discount) implements Rule {
        @Override
        public double price(Observation seen) {
            return seen.board().forward(seen.firm());
        }
    }

    /** Each firm's policy under {@code simulation.policies}. A firm's own entry wins over {@code all}. */
    static List<PricingPolicy> parse(Setting policies, List<String> firms) {
        policies.entries().forEach((key, entry) -> {
            if (!key.equals("all") && !firms.contains(key)) {
                throw entry.refuse(
                        "there is no firm " + Spelling.quote(key),
                        Spelling.suggest(
                                key,
                                Stream.concat(Stream.of("all"), firms.stream()).toList()));
            }
        });
        PricingPolicy general = parse(policies.get("all"), new Nash());
        return firms.stream().map(firm -> parse(policies.get(firm), general)).toList();
    }

    private static PricingPolicy parse(Setting policy, PricingPolicy fallback) {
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
