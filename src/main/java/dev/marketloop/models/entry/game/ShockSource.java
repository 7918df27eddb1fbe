package dev.marketloop.models.entry.game;

import dev.marketloop.model.Parameters;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.LinearParameters;
import dev.marketloop.models.entry.economics.PricingParameters;
import dev.marketloop.models.entry.economics.StageGame;
import dev.marketloop.numeric.random.Draws;
import java.util.List;
import java.util.function.Function;

/** Draws a market's shocks at the parameters in force. */
interface ShockSource {
    /** Each {@code attempt} has draws of its own. */
    StageGame draw(Function<String, double[]> covariates, Draws draws, int attempt);

    static ShockSource of(PayoffSpec spec, List<String> names, Parameters parameters) {
        int firms = names.size();
        if (spec.pricing()) {
            PricingParameters rules = PricingParameters.of(spec, parameters);
            double[] factor = rules.factor();
            return (covariates, draws, attempt) -> new StageGame.Pricing(
                            StageGame.index(covariates, spec.utility(), rules.utility(), firms),
                            StageGame.index(covariates, spec.cost(), rules.cost(), firms),
                            StageGame.index(covariates, spec.fixed(), rules.fixed(), firms),
                            rules.alpha(),
                            covariates.apply(PayoffSpec.SIZE)[0])
                    .shocked(factor, rules.sigmaMarket(), draws, 3L * PayoffSpec.MOST_FIRMS * attempt);
        }
        LinearParameters rules = LinearParameters.of(spec, names, parameters);
        return (covariates, draws, attempt) -> {
            double[] payoffs = StageGame.index(covariates, spec.profit(), rules.payoff(), firms);
            double common = rules.rho() == 0 ? 0 : draws.normal(-1L - attempt);
            for (int j = 0; j < firms; j++) {
                long own = (long) PayoffSpec.MOST_FIRMS * attempt + j;
                payoffs[j] += spec.uniform() ? -draws.uniform(own) : rules.shock(draws.normal(own), common);
            }
            return new StageGame.Linear(payoffs, rules);
        };
    }
}
