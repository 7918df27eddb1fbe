package dev.marketloop.model.entry;

import dev.marketloop.model.Parameters;
import dev.marketloop.numeric.random.Draws;
import java.util.List;
import java.util.function.Function;

/** Draws a market's shocks at the parameters in force. */
interface Nature {
    /** Each {@code attempt} has draws of its own. */
    Contest draw(Function<String, double[]> covariates, Draws draws, int attempt);

    static Nature of(Payoffs spec, List<String> names, Parameters parameters) {
        int firms = names.size();
        if (spec.pricing()) {
            PricingRules rules = PricingRules.of(spec, parameters);
            double[] factor = rules.factor();
            return (covariates, draws, attempt) -> new Contest.Pricing(
                            Contest.index(covariates, spec.utility(), rules.utility(), firms),
                            Contest.index(covariates, spec.cost(), rules.cost(), firms),
                            Contest.index(covariates, spec.fixed(), rules.fixed(), firms),
                            rules.alpha(),
                            covariates.apply(Payoffs.SIZE)[0])
                    .shocked(factor, draws, 3L * Payoffs.MOST_FIRMS * attempt);
        }
        LinearRules rules = LinearRules.of(spec, names, parameters);
        return (covariates, draws, attempt) -> {
            double[] payoffs = Contest.index(covariates, spec.profit(), rules.payoff(), firms);
            for (int j = 0; j < firms; j++) {
                long own = (long) Payoffs.MOST_FIRMS * attempt + j;
                payoffs[j] += spec.uniform() ? -draws.uniform(own) : draws.normal(own);
            }
            return new Contest.Linear(payoffs, rules);
        };
    }
}
