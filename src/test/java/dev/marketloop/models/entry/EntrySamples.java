package dev.marketloop.models.entry;

import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.study.Study;
import java.nio.file.Path;
import java.util.List;

/** Small studies of the entry game, and their rows. */
public final class EntrySamples {
    public static final String LINEAR = """
        model: entry
        spec: {payoff: linear, profit: [const, presence]}
        parameters: {payoff.const: 0.6, payoff.presence: 0.8, rival.1: -0.9, rival.2: -0.5, rival.3: -0.7}
        simulation: {markets: 2000, ticks: 1, firms: 3, covariates: {presence: {bernoulli: 0.5}}}
        """;

    public static final String PRICING = """
        model: entry
        spec: {payoff: pricing, utility: [const, quality], cost: [const, wage], fixed: [const, rent]}
        parameters: {utility.const: 5, utility.quality: 0.5, utility.price: -1, cost.const: 1.5, cost.wage: 0.15, fixed.const: 5.5,
          fixed.rent: 0.5, sigma.quality: 1, sigma.cost: 0.1, sigma.fixed: 0.4, rho.quality_cost: 0.3, rho.quality_fixed: 0.2, rho.cost_fixed: 0}
        simulation:
          markets: 8000
          ticks: 1
          firms: 3
          covariates: {size: {uniform: [500, 1500], per: tick}, quality: {normal: [0, 1]}, wage: {normal: [0, 1]}, rent: {normal: [0, 1]}}
        """;

    private EntrySamples() {}

    public static Study study(String text, String... overrides) {
        return Study.parse(text, "study", Path.of(""), List.of(overrides));
    }

    public static PayoffSpec payoffs(Study study) {
        return PayoffSpec.parse(study.source().get("spec"));
    }
}
