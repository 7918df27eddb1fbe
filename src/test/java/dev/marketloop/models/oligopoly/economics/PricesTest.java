package dev.marketloop.models.oligopoly.economics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.EdgeCasesMode;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class PricesTest {
    private static final double STEP = 1e-5;

    private static LineUp solved(PlainMarket market) {
        LineUp lineUp = market.lineUp();
        new PriceSolver(market.firms()).solve(lineUp);
        return lineUp;
    }

    @Property(seed = "1", tries = 20_000, edgeCases = EdgeCasesMode.NONE)
    void theLocalSolutionIsTheLimitOfThePlainMapEvenWithTwoPeaks(@ForAll long seed) {
        PlainMarket market = PlainMarket.random(seed, 12);
        LineUp lineUp = market.lineUp();
        double[] margins = lineUp.margin;
        Arrays.fill(margins, 1);
        new PriceSolver(market.firms()).solveFromHere(lineUp, market.firms());
        assertThat(market.zeta(margins)).containsExactly(margins, within(1e-10));
        market.limit().ifPresent(limit -> assertThat(margins).containsExactly(limit, within(1e-8)));
    }

    @Property(seed = "2", tries = 300)
    void noOwnerGainsFromASmallChangeOfPrice(@ForAll long seed) {
        PlainMarket market = PlainMarket.random(seed, 8);
        LineUp lineUp = solved(market);
        for (int j = 0; j < market.firms(); j++) {
            assertThat(lineUp.quantity(j)).isCloseTo(market.quantity(lineUp.margin, j), withinPercentage(1e-9));
            for (double change : new double[] {-1e-3, 1e-3}) {
                double[] other = lineUp.margin.clone();
                other[j] += change;
                assertThat(market.profit(other, market.owner()[j]))
                        .isLessThan(market.profit(lineUp.margin, market.owner()[j]));
            }
        }
    }

    @Property(seed = "3", tries = 300)
    void theGapsDerivativesMatchFiniteDifferences(@ForAll long seed) {
        PlainMarket market = PlainMarket.random(seed, 8);
        double[] margins = new Random(seed).doubles(market.firms(), 0.5, 5).toArray();
        LineUp lineUp = market.lineUp();
        System.arraycopy(margins, 0, lineUp.margin, 0, margins.length);
        lineUp.evaluate();
        for (int k = 0; k <= market.firms(); k++) {
            double[] change = Matrices.plus(
                    market.nudged(k, STEP).zeta(margins),
                    -1,
                    market.nudged(k, -STEP).zeta(margins));
            for (int j = 0; j < market.firms(); j++) {
                assertThat(k < market.firms() ? lineUp.gapByUtility(j, k) : lineUp.gapByStay(j))
                        .isCloseTo(change[j] / (2 * STEP), within(1e-7));
            }
        }
    }

    @Property(seed = "4", tries = 300)
    void equilibriumProfitsSlopesMatchFiniteDifferences(@ForAll long seed) {
        PlainMarket market = PlainMarket.random(seed, 4.5);
        double[] derivatives = new double[market.firms() + 1];
        new PriceSolver(market.firms()).addProfitDerivatives(solved(market), 0, 1, derivatives);
        for (int k = 0; k <= market.firms(); k++) {
            PlainMarket up = market.nudged(k, STEP);
            PlainMarket down = market.nudged(k, -STEP);
            double derivative = (up.profit(up.equilibrium(), 0) - down.profit(down.equilibrium(), 0)) / (2 * STEP);
            assertThat(derivatives[k]).isCloseTo(derivative, within(1e-4 + 1e-6 * Math.abs(derivative)));
        }
    }

    @Property(seed = "5", tries = 300)
    void entryProfitsMatchSolvingEachLineUpAfresh(@ForAll long seed) {
        PlainMarket market = PlainMarket.random(seed, 6);
        Random random = new Random(seed + 1);
        EntryProfits entry = new EntryProfits(market.firms());
        for (int j = 0; j < market.firms(); j++) {
            entry.utilityAtCost[j] = market.utilityAtCost()[j];
            entry.base[j] = market.base()[j];
            entry.owner[j] = market.owner()[j];
            entry.in[j] = random.nextBoolean();
        }
        entry.begin(market.firms(), market.consumers(), market.stay());
        for (int j = 0; j < market.firms(); j++) {
            double expected = ownerProfit(market, entry.in, j, true) - ownerProfit(market, entry.in, j, false);
            assertThat(entry.profit(j, null)).isCloseTo(expected, within(1e-6));
            entry.in[j] = random.nextBoolean();
        }
    }

    private static double ownerProfit(PlainMarket market, boolean[] in, int firm, boolean with) {
        int[] members = IntStream.range(0, in.length)
                .filter(j -> j == firm ? with : in[j])
                .toArray();
        double[] bases =
                Arrays.stream(members).mapToDouble(j -> market.base()[j]).toArray();
        PlainMarket smaller = new PlainMarket(
                Arrays.stream(members)
                        .mapToDouble(j -> market.utilityAtCost()[j])
                        .toArray(),
                bases,
                Arrays.stream(members).map(j -> market.owner()[j]).toArray(),
                market.consumers() - Arrays.stream(bases).sum(),
                market.stay());
        return smaller.profit(solved(smaller).margin, market.owner()[firm]);
    }

    @Example
    void hugeAndTinyUtilitiesStayFinite() {
        LineUp lineUp = solved(
                new PlainMarket(new double[] {800, 799, -800}, new double[] {10, 20, 30}, new int[] {0, 1, 2}, 40, 3));
        assertThat(lineUp.quantity(0) + lineUp.quantity(1)).isCloseTo(100, within(1e-9));
        assertThat(lineUp.margin[2]).isCloseTo(1, within(1e-9));
    }
}
