package example;

import dev.marketloop.input.Setting;
import dev.marketloop.models.oligopoly.game.NamedPolicy;
import dev.marketloop.models.oligopoly.game.PricingAgent;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;

/** Moves its markup on in one direction, and turns round whenever its profit falls. */
public final class HillClimbing implements NamedPolicy {
    @Override
    public String name() {
        return "hill-climbing";
    }

    @Override
    public PricingAgent agent(Setting options, int market, int firm) {
        return new Climber(options.allow("step").get("step").positive(0.05));
    }

    private static final class Climber implements PricingAgent.Learner {
        private double markup = 0.5;
        private double step;
        private double lastProfit = -Double.MAX_VALUE;

        Climber(double step) {
            this.step = step;
        }

        @Override
        public double price(Observation seen) {
            return seen.cost() * (1 + markup);
        }

        @Override
        public void learn(Payoff payoff) {
            step = payoff.profit() < lastProfit ? -step : step;
            markup = Math.max(0, markup + step);
            lastProfit = payoff.profit();
        }

        @Override
        public Data save() {
            return new Memo().put("memory", markup, step, lastProfit).data();
        }

        @Override
        public void restore(Data saved) {
            double[] memory = new Memo(saved).numbers("memory");
            markup = memory[0];
            step = memory[1];
            lastProfit = memory[2];
        }
    }
}
