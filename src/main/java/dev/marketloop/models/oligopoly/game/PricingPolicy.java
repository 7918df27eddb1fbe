package dev.marketloop.models.oligopoly.game;

import dev.marketloop.input.Setting;
import java.util.List;

/** How a firm sets its price, as a study gives it. Markets share a policy, so what a firm remembers is in its agent. */
public interface PricingPolicy {
    /** Its name without its options, by which results and meters group firms. */
    String kind();

    /** A new agent for one firm in one market. Both count from 1. */
    PricingAgent agent(int market, int firm);

    /** Refuses a game that it cannot play in. */
    default void check(Setup game) {}

    /** The heap that one agent takes, where that is large. */
    default long bytes(Setup game) {
        return 0;
    }

    /**
     * What all of a game's markets share.
     *
     * @param firms the name of every firm that some market has
     * @param most the firms of the largest market
     */
    record Setup(long seed, List<String> firms, int most, List<String> covariates, boolean freeEntry) {}

    /** A policy that remembers nothing, and so is its own agent. */
    interface Rule extends PricingPolicy, PricingAgent {
        @Override
        default PricingAgent agent(int market, int firm) {
            return this;
        }
    }

    record Nash() implements Rule {
        @Override
        public String kind() {
            return "nash";
        }

        @Override
        public double price(Observation seen) {
            return seen.nash();
        }
    }

    record BestResponse() implements Rule {
        @Override
        public String kind() {
            return "best-response";
        }

        @Override
        public double price(Observation seen) {
            return seen.bestResponse();
        }
    }

    record Markup(double rate) implements Rule {
        @Override
        public String kind() {
            return "markup";
        }

        @Override
        public double price(Observation seen) {
            return (1 + rate) * seen.cost();
        }
    }

    record Forward(double discount) implements Rule {
        @Override
        public String kind() {
            return "forward";
        }

        @Override
        public double price(Observation seen) {
            return seen.board().forward(seen.firm());
        }
    }

    record Registered(NamedPolicy own, Setting options) implements PricingPolicy {
        @Override
        public String kind() {
            return own.name();
        }

        @Override
        public PricingAgent agent(int market, int firm) {
            return own.agent(options, market, firm);
        }

        @Override
        public void check(Setup game) {
            // Making an agent reads the options.
            agent(1, 1);
        }
    }

    /** Each firm's policy under {@code simulation.policies}. */
    static List<PricingPolicy> parse(Setting policies, List<String> firms) {
        return Policies.byFirm(policies, firms).stream()
                .map(written -> written.given() ? Policies.parse(written) : new Nash())
                .toList();
    }
}
