package dev.marketloop.models.shares.question;

import dev.marketloop.demand.Bertrand;
import dev.marketloop.demand.DemandAtPrices;
import dev.marketloop.demand.Ownership;
import dev.marketloop.demand.PriceEquilibrium;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Parameters;
import dev.marketloop.models.shares.data.SharesMarket;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.models.shares.economics.Preferences;
import dev.marketloop.models.shares.economics.SharesDemand;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One market, before and after a {@link ChangedProducts}. */
final class MarketChange {
    // By product of the data: its cost, the margins on diverted sales that its owner newly counts, and the fall in cost
    // at which the old prices would stay.
    final double[] costs;
    final double[] pressure;
    final double[] cut;

    // By product of the scenario.
    final double[] prices;
    final double[] shares;

    final double concentration;
    final double concentrationChange;
    final double concentrationChangeAtOldShares;
    final double coverageChange;

    // For each consumer.
    final double surplus;
    final double surplusChange;
    final double profitChange;
    final double taxes;

    /** Whether the old prices, and the new, are every owner's best. They are checked only at the inquiry's own parameters. */
    final boolean wasExact;

    final boolean isExact;

    /**
     * @param fixed whether prices stay as the scenario leaves them
     * @param near for an interval's step, the solution at the estimate, so that derivatives stay on one local maximum
     */
    MarketChange(
            FittedDemand fitted,
            ChangedProducts scenario,
            boolean fixed,
            int number,
            SharesDemand old,
            Parameters parameters,
            @Nullable MarketChange near) {
        SharesProducts products = fitted.products;
        SharesMarket market = scenario.markets.get(number);
        double[] oldPrices = old.market().prices();
        int[] firms = old.market().recode(products.firms);
        int[] buyers = old.market().recode(scenario.deal.owners);
        int[] owners = market.recode(scenario.owners);
        DemandAtPrices before = old.today();
        costs = fitted.costs(old);
        double[] margins = Matrices.plus(oldPrices, -1, costs);
        pressure = new double[costs.length];
        cut = new double[costs.length];
        takeScreens(fitted, old, firms, buyers, margins);

        SharesDemand demand = old;
        if (scenario.reshaped) {
            Preferences preferences = Preferences.of(products.terms, products.priceTerms, parameters);
            demand = preferences.demand(
                    market,
                    preferences.at(
                            market, scenario.delta(market, old.logit().base().delta(), parameters)));
        }
        double[] own = scenario.costs(market, costs, parameters);
        // A seller who pays a share of its price in tax acts as if its costs were that much higher.
        double[] gross =
                Matrices.times(1 + scenario.rate, Matrices.plus(own, 1, Matrices.pick(scenario.taxes, market.rows())));
        int[] free = IntStream.range(0, market.size())
                .filter(j -> !fixed && !scenario.pinned[market.rows()[j]])
                .toArray();
        Bertrand game = new Bertrand(demand.logit(), gross, owners);
        double[] local = free.length == 0
                ? market.prices()
                : game.localSolution(near == null ? start(market.prices(), gross, free) : near.prices, free)
                        .orElse(null);
        if (local == null) {
            throw new Failure(
                    "no prices settle in " + products.place(old.market()) + " after the change. " + demand.diagnosis());
        }
        boolean checked = near == null && free.length == market.size();
        Bertrand oldGame = new Bertrand(old.logit(), costs, firms);
        boolean wasHighest =
                near != null || PriceEquilibrium.check(oldGame, oldPrices).exact();
        wasExact = near != null || (wasHighest && oldGame.isLocalMaximum(oldPrices));
        // A higher maximum that a firm already ignored is not an effect of the change, so it only gets a warning.
        PriceEquilibrium found = !checked
                ? new PriceEquilibrium(local, 0)
                : wasHighest ? PriceEquilibrium.from(game, local) : PriceEquilibrium.check(game, local);
        prices = found.prices();
        isExact = !checked || (found.exact() && game.isLocalMaximum(prices));

        DemandAtPrices after = demand.at(prices);
        shares = after.shares();
        concentration = Ownership.hhi(before.shares(), firms);
        concentrationChange = Ownership.hhi(shares, owners) - concentration;
        concentrationChangeAtOldShares = Ownership.hhi(before.shares(), buyers) - concentration;
        coverageChange =
                Arrays.stream(shares).sum() - Arrays.stream(before.shares()).sum();
        surplus = before.surplus();
        surplusChange = after.surplus() - surplus;
        double profit = Matrices.dot(shares, Matrices.plus(prices, -1, gross)) / (1 + scenario.rate);
        profitChange = profit - Matrices.dot(before.shares(), margins);
        taxes = Matrices.dot(shares, Matrices.plus(prices, -1, own)) - profit;
    }

    /** The scenario's prices, but for any that would not cover their costs. */
    private static double[] start(double[] prices, double[] costs, int[] free) {
        double[] start = prices.clone();
        for (int j : free) {
            start[j] = prices[j] > costs[j] ? prices[j] : costs[j] + Math.abs(prices[j]) / 10;
        }
        return start;
    }

    /** Fills in the pressure and the cut for the owners whose products differ from a firm's of old. */
    private void takeScreens(FittedDemand fitted, SharesDemand old, int[] firms, int[] buyers, double[] margins) {
        List<int[]> before = Ownership.portfolios(firms);
        List<int[]> changed = Ownership.portfolios(buyers).stream()
                .filter(owned -> !Arrays.equals(owned, before.get(firms[owned[0]])))
                .toList();
        DemandAtPrices sales = old.today();
        double[] needed = fitted.margins(old, changed);
        for (int[] owned : changed) {
            double[] gradient = sales.gradient(owned, owned, margins);
            double[] slopes = sales.ownSlopes(owned);
            for (int a = 0; a < owned.length; a++) {
                // Under the old owners, the gradient of profit was 0.
                pressure[owned[a]] = -(gradient[a] + sales.shares()[owned[a]]) / slopes[a];
                cut[owned[a]] = needed[owned[a]] - margins[owned[a]];
            }
        }
    }
}
