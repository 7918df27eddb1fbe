package dev.marketloop.models.tariffs.game;

import dev.marketloop.demand.Ownership;
import dev.marketloop.demand.PricingGame;
import dev.marketloop.demand.ProfitScan;
import dev.marketloop.model.Progress;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.economics.Costs;
import dev.marketloop.models.tariffs.economics.ExpectedProfits;
import dev.marketloop.models.tariffs.economics.HouseholdMix;
import dev.marketloop.models.tariffs.economics.QuadratureAccuracy;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.ToDoubleFunction;

/** A menu as the search for an equilibrium sees it, with fees for prices. Only the {@code free} plans' fees are chosen. */
record FeeGame(FeeEquilibrium market, List<Offer> menu, int[] free) implements PricingGame {
    /** Peaks are sought on this many kinds of household and a coarse grid, and then climbed on all of them. */
    private static final int FOR_SCAN = 8;

    /** As a share of the fee. A peak just below a rival's fee is narrow, but no narrower than the logit shock's scale. */
    private static final double STRIDE = 0.1;

    private static final QuadratureAccuracy SCAN = new QuadratureAccuracy(7, 1, true);

    @Override
    public List<int[]> portfolios() {
        List<String> firms = menu.stream().map(Offer::firm).toList();
        return Ownership.portfolios(Arrays.stream(free)
                        .map(j -> firms.indexOf(firms.get(j)))
                        .toArray())
                .stream()
                .map(places -> Arrays.stream(places).map(place -> free[place]).toArray())
                .toList();
    }

    @Override
    public double profit(double[] fees, int[] owned) {
        return profit(fees, owned, market.mix(), QuadratureAccuracy.ROUGH);
    }

    @Override
    public Optional<double[]> localSolution(double[] start, int[] moving) {
        return market.localSolution(menu, start, moving);
    }

    /** Fees move up to the ceiling and down to 0. */
    @Override
    public List<double[]> otherPeaks(double[] fees, int[] owned) {
        HouseholdMix few = market.mix().thinned(FOR_SCAN);
        ToDoubleFunction<double[]> profit = tried -> profit(tried, owned, few, SCAN);
        double today = profit.applyAsDouble(fees);
        List<double[]> peaks = new ArrayList<>();
        for (int[] moving : ProfitScan.directions(owned)) {
            for (int sign : new int[] {1, -1}) {
                List<double[]> path = new ArrayList<>();
                double[] last = fees;
                while (true) {
                    double[] next = last.clone();
                    double stride = sign
                            * Math.max(
                                    1.5 * market.demand().bare().scale(),
                                    STRIDE * Matrices.largest(Matrices.pick(last, moving)));
                    for (int j : moving) {
                        next[j] = Math.max(Math.min(0, fees[j]), Math.min(market.ceiling(), last[j] + stride));
                    }
                    if (Arrays.equals(next, last)) {
                        break;
                    }
                    path.add(next);
                    last = next;
                }
                peaks.addAll(ProfitScan.peaksAlong(path, today, profit, tolerance()));
            }
        }
        return peaks;
    }

    /** The quadrature and the solver's own tolerance allow no less. */
    @Override
    public double tolerance() {
        return 1e-3;
    }

    private double profit(double[] fees, int[] owned, HouseholdMix mix, QuadratureAccuracy accuracy) {
        List<Offer> offers = FeeEquilibrium.withFees(menu, fees);
        String firm = menu.get(owned[0]).firm();
        Map<String, Costs> costs =
                Map.of(firm, Objects.requireNonNull(market.costs().get(firm)));
        return mix.mean(Workers.ALONE, Progress.NONE, member -> new double[] {
            Arrays.stream(ExpectedProfits.of(market.demand().choice(member.segment(), offers), costs, accuracy)
                            .profits())
                    .sum()
        })[0];
    }
}
