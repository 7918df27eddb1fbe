package dev.marketloop.models.oligopoly.game;

import dev.marketloop.input.Setting;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;

/** A registered policy for tests. It adds up its profits, and its price depends on that sum and on chance. */
public final class Accountant implements NamedPolicy {
    @Override
    public String name() {
        return "accountant";
    }

    @Override
    public PricingAgent agent(Setting options, int market, int firm) {
        double markup = options.allow("markup").get("markup").number(0.5);
        return new PricingAgent.Learner() {
            private double earned;

            @Override
            public double price(Observation seen) {
                return seen.cost() * (1 + markup)
                        + Math.abs(earned % 0.1)
                        + 0.1 * seen.draws().uniform(0);
            }

            @Override
            public void learn(Payoff payoff) {
                earned += payoff.profit();
            }

            @Override
            public Data save() {
                return new Memo().put("memory", earned).data();
            }

            @Override
            public void restore(Data saved) {
                earned = new Memo(saved).number("memory");
            }
        };
    }
}
