package dev.marketloop.models.entry.economics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.marketloop.models.entry.data.PayoffSpec;
import java.util.Arrays;
import java.util.Random;
import java.util.function.DoubleUnaryOperator;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;
import net.jqwik.api.EdgeCasesMode;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class EquilibriaTest {
    /** The outcomes that no firm would leave, given each one's gain from being in. */
    private static int[] bruteForce(int firms, ToDoubleBiFunction<Integer, Integer> gain) {
        return IntStream.range(0, 1 << firms)
                .map(place -> PayoffSpec.mirrored(place, firms))
                .filter(y -> IntStream.range(0, firms)
                        .allMatch(j -> (gain.applyAsDouble(j, y | 1 << j) >= 0) == ((y >> j & 1) == 1)))
                .toArray();
    }

    private static StageGame.Pricing pricing(Random random, int firms, double spread) {
        double quality = random.nextDouble(2, 9);
        double fixed = random.nextDouble(3, 7);
        return new StageGame.Pricing(
                random.doubles(firms, quality - 3 * spread, quality + 3 * spread)
                        .toArray(),
                random.doubles(firms, 1, 1 + 0.3 * Math.min(1, spread)).toArray(),
                random.doubles(firms, fixed - Math.min(3, spread), fixed + Math.min(3, spread))
                        .toArray(),
                random.nextDouble(0.5, 1.5),
                random.nextDouble(500, 1500));
    }

    private static double[] shares(StageGame.Pricing market, double[] prices) {
        double[] weights = IntStream.range(0, prices.length)
                .mapToDouble(j -> Math.exp(market.quality()[j] - market.alpha() * prices[j]))
                .toArray();
        double sum = 1 + Arrays.stream(weights).sum();
        return Arrays.stream(weights).map(weight -> weight / sum).toArray();
    }

    /** A firm that is out has an infinite price. */
    private static double[] posted(StageGame.Pricing market, EntrantPrices solved, int outcome) {
        return IntStream.range(0, market.firms())
                .mapToDouble(j -> (outcome >> j & 1) == 1 ? market.price(j, solved) : Double.POSITIVE_INFINITY)
                .toArray();
    }

    @Test
    void theSearchAgreesWithSolvingEveryOutcomesPrices() {
        Random random = new Random(1);
        int several = 0;
        for (int game = 0; game < 6000; game++) {
            int firms = game % 100 == 0 ? 11 : random.nextInt(1, 8);
            StageGame.Pricing market = pricing(random, firms, new double[] {0.05, 0.3, 1, 12}[random.nextInt(4)]);
            double[][] gains = new double[1 << firms][];
            Arrays.setAll(gains, y -> {
                double[] prices = posted(market, market.prices(y), y);
                double[] shares = shares(market, prices);
                return IntStream.range(0, firms)
                        .mapToDouble(
                                j -> (prices[j] - market.cost(j)) * market.size() * shares[j] - market.fixedCost(j))
                        .toArray();
            });
            int[] expected = bruteForce(firms, (j, y) -> gains[y][j]);
            assertThat(market.equilibria()).as("game %d", game).isNotEmpty().isEqualTo(expected);
            several += expected.length > 1 ? 1 : 0;
        }
        assertThat(several).isGreaterThan(400);
    }

    @Test
    void theLinearSearchAgreesWithCheckingEveryOutcomeTiesIncluded() {
        Random random = new Random(2);
        int several = 0;
        for (int game = 0; game < 6000; game++) {
            int firms = game % 100 == 0 ? 12 : random.nextInt(1, 9);
            // Quarters add exactly, so they make true ties and harmless rivals.
            DoubleUnaryOperator grid = game % 2 == 0 ? value -> value : value -> Math.rint(4 * value) / 4;
            double[] payoffs = random.doubles(firms, -0.5, 2).map(grid).toArray();
            double[] rivals = random.doubles(firms, -1, 0).map(grid).toArray();
            int[] expected = bruteForce(
                    firms,
                    (j, y) -> payoffs[j]
                            + IntStream.range(0, firms)
                                    .filter(k -> k != j && (y >> k & 1) == 1)
                                    .mapToDouble(k -> rivals[k])
                                    .sum());
            assertThat(new StageGame.Linear(payoffs, new LinearParameters(new double[0], rivals)).equilibria())
                    .as("game %d", game)
                    .isNotEmpty()
                    .isEqualTo(expected);
            several += expected.length > 1 ? 1 : 0;
        }
        assertThat(several).isGreaterThan(600);
    }

    @Test
    void sixteenEqualFirmsWithRoomForEightHaveEveryEightAsAnEquilibrium() {
        double[] payoffs = new double[16];
        double[] rivals = new double[16];
        Arrays.fill(payoffs, 7.5);
        Arrays.fill(rivals, -1);
        assertThat(Arrays.stream(
                                new StageGame.Linear(payoffs, new LinearParameters(new double[0], rivals)).equilibria())
                        .filter(y -> Integer.bitCount(y) == 8)
                        .distinct()
                        .count())
                .isEqualTo(12_870);
    }

    @Property(seed = "1", tries = 3000, edgeCases = EdgeCasesMode.NONE)
    void pricesMeetEveryOwnersFirstOrderConditions(@ForAll long seed) {
        Random random = new Random(seed);
        int firms = random.nextInt(1, 17);
        StageGame.Pricing market = pricing(random, firms, new double[] {0.1, 1, 5, 40}[random.nextInt(4)]);
        int[] owners = random.nextBoolean()
                ? IntStream.range(0, firms).toArray()
                : random.ints(firms, 0, random.nextInt(firms) + 1).toArray();
        int outcome = random.nextInt(1, 1 << firms);
        EntrantPrices solved = new EntrantPrices(firms).solve(market.appeal(), outcome, owners);
        double[] prices = posted(market, solved, outcome);
        double[] shares = shares(market, prices);
        int[] entrants =
                IntStream.range(0, firms).filter(j -> (outcome >> j & 1) == 1).toArray();
        for (int j : entrants) {
            // The derivative of the owner's profit in p_j, over M s_j.
            double derivative = 1
                    - market.alpha()
                            * Arrays.stream(entrants)
                                    .filter(k -> owners[k] == owners[j])
                                    .mapToDouble(k -> (prices[k] - market.cost(k)) * ((k == j ? 1 : 0) - shares[k]))
                                    .sum();
            assertThat(derivative).isCloseTo(0, within(1e-9));
            assertThat(solved.share(j)).isCloseTo(shares[j], withinPercentage(1e-8));
        }
        assertThat(Math.exp(-solved.logH())).isCloseTo(1 - Arrays.stream(shares).sum(), within(1e-12));
    }

    @Property(seed = "2", tries = 3000)
    void markupsSolveTheirEquation(@ForAll long seed) {
        double logRatio = new Random(seed).nextDouble(-60, 60);
        double odds = OwnerMarkup.odds(logRatio);
        assertThat(1 + odds + Math.log(odds / (1 + odds))).isCloseTo(logRatio, within(1e-12));
        assertThat(OwnerMarkup.share(logRatio)).isCloseTo(odds / (1 + odds), withinPercentage(1e-8));
    }
}
