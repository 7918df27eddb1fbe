package dev.marketloop.demand;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Markets with a few consumers who hardly mind the price, against best responses on a grid. */
class PriceEquilibriumTest {
    private static final int POINTS = 40;

    /** The same utility, as one that is not known to be linear. */
    private record Opaque(PriceUtility linear) implements PriceUtility {
        @Override
        public Utilities rise(double[] prices) {
            return linear.rise(prices);
        }

        @Override
        public Utilities slopes(double[] prices) {
            return linear.slopes(prices);
        }

        @Override
        public Optional<double[]> coefficients() {
            return Optional.empty();
        }
    }

    private static double bestOnGrid(Bertrand game, double[] prices, int[] owned, int depth) {
        if (depth == owned.length) {
            return game.profit(prices, owned);
        }
        double best = 0;
        for (int k = 0; k < POINTS; k++) {
            double[] tried = prices.clone();
            tried[owned[depth]] = 1 + 0.4 * Math.pow(1.16, k);
            best = Math.max(best, bestOnGrid(game, tried, owned, depth + 1));
        }
        return best;
    }

    /** Checks each market, and counts those whose local solution was no equilibrium. */
    private static int moved(int[] owners, boolean linear) {
        int moved = 0;
        for (int seed = 0; seed < 150; seed++) {
            Random random = new Random(seed * 7919L);
            double few = random.nextDouble(0.005, 0.15);
            PriceUtility utility =
                    new PriceUtility.Linear(new double[] {-2, -1, -random.nextDouble(0.04, 0.3)}, new double[3]);
            double[][] mu = Stream.generate(() -> random.doubles(3, -1, 1).toArray())
                    .limit(3)
                    .toArray(double[][]::new);
            double[][] own = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
            LogitDemand demand = new LogitDemand(
                    new ChoiceProbabilities(
                            new double[] {0.5, 0.5 - few, few},
                            new Utilities(mu, own),
                            Nests.none(3),
                            random.doubles(3, 0, 3).toArray()),
                    linear ? utility : new Opaque(utility));
            Bertrand game = new Bertrand(demand, new double[] {1, 1, 1}, owners);
            double[] local = game.localSolution(new double[] {2, 2, 2}).orElseThrow();
            PriceEquilibrium found = PriceEquilibrium.from(game, local);
            double onGrid = game.portfolios().stream()
                    .mapToDouble(owned ->
                            bestOnGrid(game, found.prices(), owned, 0) / game.profit(found.prices(), owned) - 1)
                    .max()
                    .orElseThrow();
            assertThat(onGrid).as("seed " + seed).isBetween(found.regret() - 0.03, found.regret() + 1e-8);
            moved += Arrays.equals(found.prices(), local) ? 0 : 1;
        }
        return moved;
    }

    @Test
    void noGridPointGainsMoreThanTheRegret() {
        assertThat(moved(new int[] {0, 1, 2}, true)).isPositive();
        assertThat(moved(new int[] {0, 0, 1}, true)).isPositive();
    }

    @Test
    void norWithUtilityOfAnyForm() {
        assertThat(moved(new int[] {0, 1, 2}, false)).isPositive();
    }
}
