package dev.marketloop.bench;

import dev.marketloop.study.Study;
import java.nio.file.Path;
import java.util.List;

/** Whole {@code fit} processes on the entry paper's two problems, each to a confidence set. */
final class EntryFits {
    private static final String SMALL = """
        model: entry
        spec: {payoff: linear, profit: [const], shocks: uniform}
        parameters: {payoff.const: 0.75, rival.1: -0.15, rival.2: -0.15, rival.3: -0.15, rival.4: -0.15, rival.5: -0.15}
        simulation: {markets: 10000, ticks: 1, firms: 5}
        estimators: [bounds]
        """;

    /** The middles of the sets in the paper's table 1.6, with covariates standardised as there. */
    private static final String FULL = """
        model: entry
        spec: {payoff: pricing, utility: [const, network], cost: [const, scale], fixed: [const, rent]}
        parameters: {utility.const: 10.3, utility.network: 0.19, utility.price: -0.126, cost.const: 4.9,
          cost.scale: -0.012, fixed.const: 6.85, fixed.rent: 0.22, sigma.quality: 1.18, sigma.cost: 0.63,
          sigma.fixed: 0.63, rho.quality_cost: 0.32, rho.quality_fixed: 0.12, rho.cost_fixed: -0.3}
        simulation:
          markets: 6986
          ticks: 1
          firms: 11
          covariates:
            size: {uniform: [1000, 19000], per: tick}
            rent: {normal: [0, 1], per: tick}
            network: {normal: [0, 1]}
            scale: {normal: [0, 1]}
        estimators: [{bounds: {draws: 100}}]
        """;

    private EntryFits() {}

    static void small() {
        Bench.atMost("seconds for the small example at 5 firms", seconds(SMALL, 1, 5), 5);
    }

    static void full() {
        Bench.atMost("minutes for 11 firms, 6,986 markets and 100 draws in 2 GB", seconds(FULL, 0, 1) / 60, 15);
    }

    private static double seconds(String text, int warmUps, int rounds) {
        return WholeFit.seconds(
                text, Bench.rows(Study.parse(text, "study", Path.of(""), List.of())), "2g", warmUps, rounds);
    }
}
