package dev.marketloop.models.oligopoly.economics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.demand.Ownership;
import dev.marketloop.demand.PriceEquilibrium;
import java.util.Arrays;
import org.junit.jupiter.api.Test;

/** The solver's prices and regret, against every owner's best response on a grid. */
class BestResponseTest {
    private static final int MARKETS = 400;

    /** By the number of firms that an owner has. */
    private static final int[] POINTS = {0, 400, 50, 18};

    private static double profit(PlainMarket market, double[] margins, int[] owned) {
        double[] odds = new double[margins.length];
        double total = 1;
        for (int j = 0; j < odds.length; j++) {
            odds[j] = Math.exp(market.utilityAtCost()[j] - margins[j]);
            total += odds[j];
        }
        double bonus = Math.expm1(market.stay());
        double profit = 0;
        for (int j : owned) {
            profit += margins[j] * odds[j] * market.unattached() / total;
            for (int h = 0; h < odds.length; h++) {
                profit +=
                        margins[j] * odds[j] * (h == j ? 1 + bonus : 1) * market.base()[h] / (total + bonus * odds[h]);
            }
        }
        return profit;
    }

    private static double bestOnGrid(PlainMarket market, double[] margins, int[] owned, int depth) {
        if (depth == owned.length) {
            return profit(market, margins, owned);
        }
        double best = 0;
        for (int k = 0; k < POINTS[owned.length]; k++) {
            margins[owned[depth]] = 1 + (5 + Math.abs(market.stay())) * k / POINTS[owned.length];
            best = Math.max(best, bestOnGrid(market, margins, owned, depth + 1));
        }
        return best;
    }

    private static double regretOnGrid(PlainMarket market, double[] margins) {
        return Ownership.portfolios(market.owner()).stream()
                .mapToDouble(
                        owned -> bestOnGrid(market, margins.clone(), owned, 0) / profit(market, margins, owned) - 1)
                .max()
                .orElseThrow();
    }

    @Test
    void noGridPointGainsMoreThanTheRegretAndAnEquilibriumKeepsItsBits() {
        int moved = 0;
        int inexact = 0;
        for (int seed = 0; seed < MARKETS; seed++) {
            PlainMarket market = PlainMarket.random(seed * 7919L, 12);
            if (Ownership.portfolios(market.owner()).stream().anyMatch(owned -> owned.length >= POINTS.length)) {
                continue;
            }
            PriceSolver solver = new PriceSolver(market.firms());
            LineUp local = market.lineUp();
            Arrays.fill(local.margin, 1);
            solver.solveFromHere(local, market.firms());
            LineUp checked = market.lineUp();
            double regret = solver.solve(checked);
            double onGrid = regretOnGrid(market, checked.margin);
            assertThat(onGrid).as("seed " + seed).isBetween(regret - 0.05 * (1 + regret), regret + 1e-8);
            assertThat(market.zeta(checked.margin)).containsExactly(checked.margin, within(1e-9));
            if (!Arrays.equals(local.margin, checked.margin)) {
                LineUpGame game = new LineUpGame(local, solver);
                double[] margins = game.margins();
                assertThat(game.portfolios())
                        .as("seed " + seed)
                        .anyMatch(owned -> profit(
                                        market,
                                        PriceEquilibrium.bestResponse(game, margins, owned)
                                                .prices(),
                                        owned)
                                > profit(market, margins, owned));
                moved++;
            }
            inexact += regret > 0 ? 1 : 0;
        }
        assertThat(moved).isPositive();
        assertThat(inexact).isPositive();
    }

    @Test
    void aMonopolistWithLoyalCustomersTakesTheHigherPeak() {
        LineUp lineUp = new PlainMarket(new double[] {4.5}, new double[] {300}, new int[] {0}, 700, 9).lineUp();
        assertThat(new PriceSolver(1).solve(lineUp)).isZero();
        assertThat(1 + lineUp.margin[0] / 1.5).isCloseTo(8.430324, within(1e-5));
    }
}
