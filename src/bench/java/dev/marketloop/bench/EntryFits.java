package dev.marketloop.bench;

import dev.marketloop.study.Study;
import java.nio.file.Path;
import java.util.List;

/** Whole {@code fit} processes on the entry paper's two problems, each to a confidence set, and by maximum likelihood. */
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

    private static final String WALMART = """
        model: entry
        spec:
          payoff: linear
          profit: [const, population, SPC, urban, walmart, home, region]
          wide:
            firms: [WalMart, Kmart]
            columns: {walmart: [1, 0], home: [dBenton, 0], region: [southern, MidWest]}
        estimators: [mle]
        """;

    private static final String YOGURT = """
        model: choice
        spec: {utility: [price, feature], by_alternative: [const]}
        """;

    private static final String GROWING = """
        model: entry
        spec: {payoff: linear, profit: [const, presence], rivals: common}
        parameters: {payoff.const: 0.6, payoff.presence: 0.8, rival.any: -0.5}
        estimators: [mle]
        """;

    private EntryFits() {}

    static void small() {
        Bench.atMost("seconds for the small example at 5 firms", seconds(SMALL, 1, 5), 5);
    }

    static void full() {
        Bench.atMost("minutes for 11 firms, 6,986 markets and 100 draws in 2 GB", seconds(FULL, 0, 1) / 60, 2.5);
    }

    static void likelihood() {
        String walmart =
                Bench.data("walmart-kmart-entry.csv").map(Path::toString).orElse(null);
        String yogurt = Bench.data("yogurt.csv").map(Path::toString).orElse(null);
        if (walmart != null && yogurt != null) {
            double[] seconds = Bench.sideBySide(
                    1,
                    5,
                    () -> WholeFit.seconds(WALMART + data("firms", walmart)),
                    () -> WholeFit.seconds(YOGURT + data("choices", yogurt)));
            Bench.atMost("mle on the Walmart data over the yogurt fit", seconds[0] / seconds[1], 2);
        }
        for (int firms : new int[] {2, 5}) {
            Bench.atMost(
                    "20,650 markets over 2,065, with " + firms + " firms",
                    seconds(growing(20_650, firms), 0, 3) / seconds(growing(2_065, firms), 0, 3),
                    12);
        }
    }

    private static String growing(int markets, int firms) {
        return GROWING + "simulation: {markets: " + markets + ", ticks: 1, firms: " + firms
                + ", covariates: {presence: {normal: [0, 1]}}}\n";
    }

    private static String data(String table, String file) {
        return "data: {" + table + ": '"
                + Path.of(file).toAbsolutePath().toString().replace("'", "''") + "'}\n";
    }

    private static double seconds(String text, int warmUps, int rounds) {
        return WholeFit.seconds(
                text, Bench.rows(Study.parse(text, "study", Path.of(""), List.of())), "2g", warmUps, rounds);
    }
}
