package dev.marketloop.models.oligopoly.game;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.models.oligopoly.economics.PricingRules;

/** The policy {@code {markov: DISCOUNT}}: Markov-perfect prices, and entry by the value of a stream of profit. */
public record MarkovPolicy(double discount, Setting written) implements PricingPolicy.Rule {
    static final String KIND = "markov";

    /** One owner's values in one line-up of five, at the usual degrees. */
    private static final long VALUES_BYTES = 5_000;

    static MarkovPolicy parse(Setting value) {
        return new MarkovPolicy(PricingRules.discount(value), value);
    }

    /** The key {@code policies}, with this policy for every firm. */
    static Setting forAll(Setting policies, double discount) {
        Setting all = policies.get("all");
        return policies.with("all", all.with(KIND, all.get(KIND).as(Decimals.exact(discount))));
    }

    /** The weight that a policy puts on the next tick in a Markov-perfect equilibrium, or NaN if it plays none. */
    public static double discountOf(PricingPolicy policy) {
        return policy instanceof MarkovPolicy own ? own.discount : policy instanceof Nash ? 0 : Double.NaN;
    }

    @Override
    public String kind() {
        return KIND;
    }

    @Override
    public void check(Setup game) {
        if (discount > 0 && game.most() > PricingRules.MOST_FIRMS) {
            throw written.refuse(
                    PricingRules.tooMany(game.most()),
                    "Lower 'simulation.firms', or use {forward: " + written.text() + "}, which looks one tick ahead");
        }
    }

    @Override
    public long bytes(Setup game) {
        return discount == 0 ? 0 : VALUES_BYTES << (game.freeEntry() ? game.most() - 1 : 0);
    }

    @Override
    public double price(Observation seen) {
        return seen.pricing().ahead.price(seen.firm());
    }
}
