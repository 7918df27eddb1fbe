package dev.marketloop.models.contracts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.model.Progress;
import dev.marketloop.models.contracts.data.OfferGrid;
import dev.marketloop.models.contracts.economics.Accounts;
import dev.marketloop.models.contracts.economics.Conduct;
import dev.marketloop.models.contracts.economics.ConsumerType;
import dev.marketloop.models.contracts.economics.DynamicInversion;
import dev.marketloop.models.contracts.economics.Flows;
import dev.marketloop.models.contracts.economics.Forecast;
import dev.marketloop.models.contracts.economics.Margins;
import dev.marketloop.models.contracts.economics.Offers;
import dev.marketloop.models.contracts.question.ContractsElasticitiesQuestion;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.Collections;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.DoubleSupplier;
import java.util.function.IntPredicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DemandTest {
    private static final List<ConsumerType> TWO_TYPES =
            List.of(new ConsumerType(0.4, 8, 0), new ConsumerType(0.6, 6, -0.5));

    private static MadeUp varied(long seed, String more) {
        Random random = new Random(seed);
        String spec =
                "discount: %s, term: %d, etf_schedule: [1, 0.7, 0.4, 0.2], horizon: %d, future: %s, lead_in: %d, unobserved: %s%s"
                        .formatted(
                                0.98 * random.nextDouble(),
                                1 + random.nextInt(5),
                                random.nextInt(6),
                                random.nextBoolean() ? "ar1" : "constant",
                                random.nextInt(3),
                                random.nextBoolean() ? "carry" : "refuse",
                                more);
        return MadeUp.of(
                MadeUp.terms(spec),
                seed,
                1 + random.nextInt(6),
                1 + random.nextInt(5),
                7,
                random.nextGaussian() / 2,
                0.3);
    }

    @Property(tries = 150, seed = "1")
    void thePassAgreesWithWeighingEveryOfferFromEveryHolding(@ForAll long seed, @ForAll boolean rental) {
        Offers offers = varied(seed, "").offers().rented(rental);
        ConsumerType taste = new ConsumerType(1, 7, 0.2);
        List<Flows> flows = Flows.of(offers, List.of(taste), seed % 2 == 0);
        Accounts accounts = new Accounts(flows);
        Plainly plain = new Plainly(offers, taste);
        OfferGrid grid = offers.grid();
        assertThat(flows.get(0).share).containsExactly(plain.share, within(1e-12));
        assertThat(accounts.surplus).isCloseTo(plain.surplus, within(1e-12));
        assertThat(accounts.churn())
                .containsExactly(Arrays.copyOfRange(plain.churn, grid.first, grid.played), within(1e-11));
        assertThat(Accounts.total(accounts.etfRevenue))
                .containsExactly(Arrays.copyOfRange(plain.etfRevenue, grid.first, grid.played), within(1e-12));
    }

    @Test
    void consumersWhoDrawAShockForEveryOptionGiveTheShares() {
        Offers offers =
                MadeUp.of(MadeUp.terms("horizon: 10"), 3, 3, 5, 8, 0.3, 0.25).offers();
        ConsumerType taste = new ConsumerType(1, 8, 0);
        Plainly plain = new Plainly(offers, taste);
        double[] shares = Flows.of(offers, List.of(taste), false).get(0).share;
        int consumers = 100_000;
        double[] counts = new double[shares.length];
        int[] products = IntStream.range(0, shares.length).map(plain::product).toArray();
        SplittableRandom random = new SplittableRandom(1);
        Map<Long, List<Plainly.Choice>> known = new HashMap<>();
        for (int i = 0; i < consumers; i++) {
            for (int t = 0, held = -1; t < 5; t++) {
                held = plain.choose(t, held, random, known);
                if (held >= 0) {
                    counts[offers.grid().start[t] + products[held]]++;
                }
            }
        }
        for (int cell = 0; cell < shares.length; cell++) {
            assertThat(counts[cell] / consumers)
                    .isCloseTo(shares[cell], within(4 * Math.sqrt(shares[cell] / consumers)));
        }
    }

    /** Whatever is held is on the list twice, once to keep and once to sign. */
    @Test
    void withNoFutureAndNothingToPayItIsALogit() {
        MadeUp market = MadeUp.of(MadeUp.terms("discount: 0"), 5, 4, 1, 0, 0, 0);
        OfferGrid grid = new OfferGrid(
                market.terms(), new int[] {0, 1, 1}, 2, Collections.nCopies(2, new boolean[] {true, true, true}));
        double[] delta = {0.3, -0.4, 1.1, 0.8, 0.1, -0.6};
        double[] share = Flows.of(
                        Offers.of(market.terms(), grid, delta, new double[6], new double[6], new double[6]),
                        List.of(new ConsumerType(1, 8, 0)),
                        false)
                .get(0)
                .share;
        double[] weight = Arrays.stream(delta).map(Math::exp).toArray();
        double first = 2 + weight[0] + weight[1] + weight[2];
        double second = 1 + weight[3] + weight[4] + weight[5];
        for (int j = 0; j < 3; j++) {
            assertThat(share[j]).isCloseTo(weight[j] / first, within(1e-14));
            double expected = 2 / first * weight[3 + j] / (second + 1);
            for (int held = 0; held < 3; held++) {
                expected += weight[held] / first * weight[3 + j] * (held == j ? 2 : 1) / (second + weight[3 + held]);
            }
            assertThat(share[3 + j]).isCloseTo(expected, within(1e-14));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"future: ar1", "future: constant", "lead_in: 15", "unobserved: carry"})
    void theInversionReturnsTheDeltaThatMadeTheShares(String spec) {
        DoubleSummaryStatistics churns = new DoubleSummaryStatistics();
        for (double alpha : new double[] {0.5, 4, 8, 16}) {
            for (double[] design : new double[][] {{-1, 0.05}, {-0.3, 0.25}, {0.3, 0.25}, {0.3, 0.6}}) {
                MadeUp market = MadeUp.of(MadeUp.terms(spec), 1, 12, 10, alpha, design[0], design[1]);
                List<ConsumerType> tastes = List.of(new ConsumerType(1, alpha, 0));
                double[] shares = market.shares(tastes);
                DynamicInversion found = DynamicInversion.of(
                        market.offers(), tastes, shares, DynamicInversion.guess(market.offers(), tastes, shares));
                assertThat(found.solved())
                        .as("α %s, %s", alpha, Arrays.toString(design))
                        .isTrue();
                assertThat(found.delta()).containsExactly(market.delta(), within(1e-9));
                churns.accept(Averages.mean(new Accounts(Flows.of(market.offers(), tastes, false)).churn()));
            }
        }
        assertThat(churns.getMin()).isLessThan(0.15);
        assertThat(churns.getMax()).isGreaterThan(0.55);
    }

    @Property(tries = 40, seed = "2")
    void theInversionWorksWithTypes(@ForAll long seed) {
        MadeUp market = varied(seed, ", types: {a: 0.4, b: 0.6}");
        double[] shares = market.shares(TWO_TYPES);
        assertThat(DynamicInversion.gaps(
                        Flows.of(
                                market.offers()
                                        .withDelta(Forecast.of(
                                                        market.grid(),
                                                        DynamicInversion.of(
                                                                        market.offers(),
                                                                        TWO_TYPES,
                                                                        shares,
                                                                        DynamicInversion.guess(
                                                                                market.offers(), TWO_TYPES, shares))
                                                                .delta(),
                                                        market.terms().ar1())
                                                .path()),
                                TWO_TYPES,
                                false),
                        shares))
                .containsExactly(new double[shares.length], within(1e-12));
    }

    @Property(tries = 40, seed = "3")
    void elasticitiesMatchFiniteDifferences(@ForAll long seed) {
        Offers offers = varied(seed, ", types: {a: 0.4, b: 0.6}").offers();
        ContractsElasticitiesQuestion.Own own =
                ContractsElasticitiesQuestion.market(Flows.of(offers, TWO_TYPES, true), Progress.NONE);
        int[] cells = offers.grid().observed;
        for (int i = 0; i < cells.length; i++) {
            int cell = cells[i];
            ToDoubleFunction<Offers> logShare =
                    moved -> Math.log(Flows.total(Flows.of(moved, TWO_TYPES, false), type -> type.share)[cell]);
            assertThat(own.fee()[i])
                    .isCloseTo(
                            offers.fee()[cell] * slope(offers.fee(), cell, () -> logShare.applyAsDouble(offers)),
                            within(1e-6));
            assertThat(own.handset()[i])
                    .isCloseTo(
                            offers.handset()[cell]
                                    * slope(offers.handset(), cell, () -> logShare.applyAsDouble(offers)),
                            within(1e-6));
        }
    }

    @Property(tries = 40, seed = "4")
    void theSlopesOfProfitMatchFiniteDifferences(@ForAll long seed, @ForAll boolean rental) {
        MadeUp market = varied(seed, ", types: {a: 0.4, b: 0.6}");
        Offers offers = market.offers().rented(rental);
        OfferGrid grid = offers.grid();
        double[] costs =
                new Random(seed).doubles(grid.observed.length, 0.2, 0.35).toArray();
        double[] slopes = new Margins(Flows.of(offers, TWO_TYPES, true))
                .gradient(Matrices.plus(offers.fee(), -1, grid.spread(costs)));
        for (int t = grid.first, i = 0; t < grid.played; t++) {
            for (int j = 0; j < grid.size(t); j++) {
                int carrier = grid.carrier[j];
                if (grid.seen(t, j)) {
                    double expected = slope(offers.fee(), grid.start[t] + j, () -> {
                        Accounts accounts = new Accounts(Flows.of(offers, TWO_TYPES, false), costs, costs);
                        return accounts.discounted(Accounts.own(accounts.profit, carrier));
                    });
                    assertThat(slopes[i++] * Math.pow(market.terms().discount(), t - grid.first))
                            .isCloseTo(expected, within(1e-7));
                }
            }
        }
    }

    @Property(tries = 20, seed = "5")
    void soDoThoseUnderOtherConduct(@ForAll long seed, @ForAll boolean going) {
        MadeUp market = varied(seed, ", types: {a: 0.4, b: 0.6}");
        Offers offers = market.offers();
        OfferGrid grid = offers.grid();
        double[] costs = grid.spread(
                new Random(seed).doubles(grid.observed.length, 0.2, 0.35).toArray());
        double[] slopes = new Margins(Flows.of(offers, TWO_TYPES, true), new Conduct(going, Set.of(0)))
                .gradient(Matrices.plus(offers.fee(), -1, costs));
        for (int t = grid.first, i = 0; t < grid.played; t++) {
            for (int j = 0; j < grid.size(t); j++) {
                int own = j;
                IntPredicate sold = k -> grid.carrier[own] == 0 ? k == own : grid.carrier[k] == grid.carrier[own];
                if (grid.seen(t, j)) {
                    assertThat(slopes[i++] * Math.pow(market.terms().discount(), t - grid.first))
                            .isCloseTo(
                                    slope(offers.fee(), grid.start[t] + j, () -> profit(offers, costs, sold, going)),
                                    within(1e-7));
                }
            }
        }
    }

    /** The paper's equation 14, or with {@code going} its 15. */
    private static double profit(Offers offers, double[] costs, IntPredicate sold, boolean going) {
        OfferGrid grid = offers.grid();
        List<Flows> types = Flows.of(offers, TWO_TYPES, false);
        double profit = 0;
        for (int t = grid.first; t < grid.played; t++) {
            int next = t + 1;
            double[] mass = Flows.total(types, type -> type.before[next].contracts());
            for (int when = 0; when <= t; when++) {
                for (int j : IntStream.range(0, grid.size(when)).filter(sold).toArray()) {
                    int paid = grid.start[going ? t : when] + j;
                    profit += Math.pow(offers.terms().discount(), t - grid.first)
                            * mass[grid.start[when] + j]
                            * (offers.fee()[paid] - costs[paid]);
                }
            }
        }
        return profit;
    }

    private static double slope(double[] values, int cell, DoubleSupplier function) {
        double centre = values[cell];
        values[cell] = centre + 1e-6;
        double above = function.getAsDouble();
        values[cell] = centre - 1e-6;
        double below = function.getAsDouble();
        values[cell] = centre;
        return (above - below) / 2e-6;
    }

    @Test
    void aForecastFollowsEachCarriersOwnFitAndLeavesWhatNeverMoved() {
        OfferGrid grid =
                new OfferGrid(MadeUp.terms("horizon: 2"), new int[] {0, 1, 1}, 2, Collections.nCopies(3, new boolean[] {
                    true, true, true
                }));
        Forecast forecast = Forecast.of(grid, new double[] {10, 3, 4, 6, 3, 4, 4, 3, 4}, true);
        assertThat(Arrays.copyOfRange(forecast.path(), 9, 15))
                .containsExactly(new double[] {3, 3, 4, 2.5, 3, 4}, within(1e-14));
        assertThat(forecast.explosive()).isEmpty();
    }
}
