package dev.marketloop.models.entry.question;

import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.EntrantPrices;
import dev.marketloop.models.entry.economics.EquilibriumFinder;
import dev.marketloop.models.entry.economics.PricingParameters;
import dev.marketloop.numeric.Portable;
import java.util.Arrays;
import java.util.stream.IntStream;

/** One market's entry and prices under a {@link MergerScenario}, given its shocks. It is one thread's scratch space. */
final class ScenarioMarket {
    /** A hurdle, ln(αF/M), this far below a firm's ln T makes it enter whatever others do. */
    private static final double FREE = 500;

    /**
     * What an outcome brings. Prices are NaN where there is no seller.
     *
     * @param partyPrices those of a and b
     * @param price the mean, weighted by sales
     * @param profit all entrants' margins less their fixed costs
     */
    record Result(
            int entrants,
            int structure,
            double[] prices,
            double[] partyPrices,
            double price,
            double profit,
            double surplus) {}

    private final MergerScenario deal;
    private final PricingParameters rules;
    private final int firms;
    private final int pair;
    private final int[] owners;
    private final double[] sizes;
    private final EquilibriumFinder search;
    private final EntrantPrices prices;
    private final int[] found;

    // By firm, in the units of Equilibria.
    private final double[] appeal;
    private final double[] hurdle;
    private final double[] cost;

    private double size;

    ScenarioMarket(MergerScenario deal, PricingParameters rules) {
        this.deal = deal;
        this.rules = rules;
        firms = deal.markets().firms;
        pair = 1 << deal.a() | 1 << deal.b();
        owners = IntStream.range(0, firms)
                .map(j -> deal.joint() && j == deal.b() ? deal.a() : j)
                .toArray();
        sizes = deal.markets().column(PayoffSpec.SIZE);
        search = new EquilibriumFinder(firms);
        prices = new EntrantPrices(firms);
        found = new int[1 << firms];
        appeal = new double[firms];
        hurdle = new double[firms];
        cost = new double[firms];
    }

    /** Moves to a market, with ξ, ω and ν for each firm in turn. */
    ScenarioMarket in(int market, double[] shocks) {
        size = sizes[market * firms];
        double unit = Portable.log(rules.alpha() / size);
        for (int j = 0; j < firms; j++) {
            int at = market * firms + j;
            cost[j] = Portable.exp(EntryMarkets.index(deal.cost(), rules.cost(), at) + shocks[3 * j + 1]);
            appeal[j] =
                    EntryMarkets.index(deal.utility(), rules.utility(), at) + shocks[3 * j] - rules.alpha() * cost[j];
            hurdle[j] = EntryMarkets.index(deal.fixed(), rules.fixed(), at) + shocks[3 * j + 2] + unit;
        }
        return this;
    }

    /** The pure equilibria, in ascending order. */
    int[] equilibria() {
        int[] all = deal.joint() ? merged() : Arrays.copyOf(found, search.pricing(appeal, hurdle, found));
        Arrays.sort(all);
        return all;
    }

    /** To its rivals, an owner with some outlets open is one firm with the sum of their T, which is sure to enter. */
    private int[] merged() {
        int a = deal.a();
        int b = deal.b();
        int[] choices =
                IntStream.of(0, 1 << a, 1 << b, pair).filter(this::couldPay).toArray();
        double[] appeals = appeal.clone();
        double[] hurdles = hurdle.clone();
        hurdles[b] = Double.POSITIVE_INFINITY;
        IntStream.Builder all = IntStream.builder();
        for (int open : choices) {
            appeals[a] = open == 0 ? 0 : together(appeal, open);
            hurdles[a] = open == 0 ? Double.POSITIVE_INFINITY : Math.min(0, appeals[a]) - FREE;
            int count = search.pricing(appeals, hurdles, found);
            for (int i = 0; i < count; i++) {
                int rivals = found[i] & ~pair;
                if (best(open, choices, rivals)) {
                    all.add(rivals | open);
                }
            }
        }
        return all.build().toArray();
    }

    /** Even with no rival, outlets earn less than their T/e. */
    private boolean couldPay(int open) {
        return open == 0 || together(appeal, open) - 1 > together(hurdle, open);
    }

    private boolean best(int open, int[] choices, int rivals) {
        double own = jointProfit(open, rivals);
        for (int other : choices) {
            if (other != open && jointProfit(other, rivals) > own) {
                return false;
            }
        }
        return true;
    }

    private double jointProfit(int open, int rivals) {
        if (open == 0) {
            return 0;
        }
        prices.solve(appeal, rivals | open, owners);
        return prices.profit(deal.a()) + prices.profit(deal.b()) - Portable.exp(together(hurdle, open));
    }

    /** The logarithm of a sum over the owner's open outlets. */
    private double together(double[] logs, int open) {
        return open == pair
                ? Portable.logSum(logs[deal.a()], logs[deal.b()])
                : logs[Integer.numberOfTrailingZeros(open)];
    }

    /** Whether an outcome gives every firm the same payoff as in the other scenario. */
    boolean agrees(ScenarioMarket other, int entrants) {
        return ((entrants & pair) != pair || deal.joint() == other.deal.joint())
                && agrees(other, entrants, deal.a())
                && agrees(other, entrants, deal.b());
    }

    private boolean agrees(ScenarioMarket other, int entrants, int j) {
        return (entrants >> j & 1) == 0
                || (appeal[j] == other.appeal[j] && cost[j] == other.cost[j] && hurdle[j] == other.hurdle[j]);
    }

    Result result(int entrants) {
        prices.solve(appeal, entrants, owners);
        double[] posted = new double[firms];
        Arrays.fill(posted, Double.NaN);
        double sales = 0;
        double revenue = 0;
        double profit = 0;
        for (int rest = entrants; rest != 0; rest &= rest - 1) {
            int j = Integer.numberOfTrailingZeros(rest);
            posted[j] = cost[j] + prices.mu(j) / rules.alpha();
            sales += prices.share(j);
            revenue += prices.share(j) * posted[j];
            profit += prices.profit(j) - Portable.exp(hurdle[j]);
        }
        double money = size / rules.alpha();
        return new Result(
                entrants,
                deal.structure(entrants),
                posted,
                new double[] {posted[deal.a()], posted[deal.b()]},
                revenue / sales,
                money * profit,
                money * prices.logH());
    }
}
