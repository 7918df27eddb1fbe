package dev.marketloop.models.oligopoly.game;

import dev.marketloop.dynamics.SimplexValues;
import dev.marketloop.model.Failure;
import dev.marketloop.models.oligopoly.economics.MarkovEquilibrium;
import dev.marketloop.models.oligopoly.economics.MarkovStage;
import dev.marketloop.models.oligopoly.economics.PricingRules;
import dev.marketloop.models.oligopoly.economics.PricingRules.Planner;
import dev.marketloop.models.oligopoly.economics.PricingRules.Rule;
import dev.marketloop.models.oligopoly.economics.PricingRules.Seller;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What one market's firms that look ahead can work out: each line-up's values at mean costs, and from those today's prices and entry. */
final class MarkovBoard {
    /** Solutions depend on nothing but their line-up, so markets, and the plays of a what-if, share them. */
    private static final Map<PricingRules, Values> SHARED = new ConcurrentHashMap<>();

    private static final int MOST_SHARED = 256;
    private static final int MOST_OWN = 64;
    private static final double TOLERANCE = 1e-7;
    private static final double ROUGH_TOLERANCE = 1e-3;
    /** Below this utility.stay, a tick's profit has one peak. */
    private static final double ONE_PEAK_STAY = 2.3;

    private static final double NO_GAIN = 1e-9;

    /** At two accuracies. They are null if no firm looks ahead. */
    private record Values(
            @Nullable SimplexValues fine, @Nullable SimplexValues coarse) {}

    private final Pricing pricing;
    private final MarketState market;
    private final Map<PricingRules, Values> solved = new HashMap<>();
    private final double[] prices;
    private @Nullable MarketState means;
    private int pricedTick = -1;
    private long pricedRound;

    MarkovBoard(Pricing pricing, MarketState market) {
        this.pricing = pricing;
        this.market = market;
        prices = new double[market.firms];
    }

    synchronized double price(int firm) {
        if (pricedTick != market.tick || pricedRound != market.round) {
            solvePrices();
            pricedTick = market.tick;
            pricedRound = market.round;
        }
        return prices[firm];
    }

    /**
     * What j adds to its owner's discounted stream of variable profit, in money, less its fixed costs in all later ticks, if the firms
     * that are {@code in} and j stay for good.
     */
    synchronized double entryValue(int j, double discount, boolean[] in) {
        Planner planner = new Planner(market.owner[j], discount);
        int[] with =
                IntStream.range(0, market.firms).filter(k -> in[k] || k == j).toArray();
        int[] without = IntStream.of(with).filter(k -> k != j).toArray();
        boolean sisters = IntStream.of(without).anyMatch(k -> market.owner[k] == planner.owner());
        double added = (value(with, planner) - (sisters ? value(without, planner) : 0))
                * market.consumers
                / market.primitives.alpha();
        return added - pricing.means.fixedCost(means(), j) * discount / (1 - discount);
    }

    /** The market at mean costs and covariates. */
    private MarketState means() {
        if (means == null || !means.primitives.equals(market.primitives)) {
            means = pricing.means.like(market);
        }
        return means;
    }

    private double value(int[] firms, Planner planner) {
        PricingRules expected = PricingRules.of(market.primitives.stay(), sellers(means(), firms), planner);
        MarkovStage stage =
                new MarkovStage(new PricingRules(expected.stay(), sellers(market, firms), expected.planners()));
        stage.solve(shares(firms), values(expected).fine, ROUGH_TOLERANCE / 100);
        return stage.value(planner);
    }

    private void solvePrices() {
        int[] firms =
                IntStream.range(0, market.firms).filter(j -> market.active[j]).toArray();
        if (IntStream.of(firms).allMatch(j -> pricing.decides(j) && MarkovPolicy.discountOf(pricing.policy(j)) == 0)) {
            IntStream.of(firms).forEach(j -> prices[j] = pricing.board.nash(j));
            return;
        }
        double alpha = market.primitives.alpha();
        PricingRules expected = PricingRules.of(market.primitives.stay(), sellers(means(), firms));
        List<Seller> sellers = sellers(market, firms);
        for (int k = 0; k < firms.length; k++) {
            Seller seller = sellers.get(k);
            if (foreseen(firms[k])) {
                sellers.set(
                        k,
                        new Seller(
                                seller.owner(),
                                seller.utility(),
                                seller.cost(),
                                Rule.HELD,
                                alpha * pricing.price(firms[k]) - seller.cost()));
            }
        }
        PricingRules today = new PricingRules(expected.stay(), sellers, expected.planners());
        MarkovStage stage = new MarkovStage(today);
        Values values = values(expected);
        double[] shares = shares(firms);
        double[] margins = stage.solve(shares, values.fine, TOLERANCE);
        for (int k = 0; k < firms.length; k++) {
            prices[firms[k]] = market.cost[firms[k]] + margins[k] / alpha;
        }
        boolean gains =
                Math.abs(today.stay()) >= ONE_PEAK_STAY && stage.distantGain(shares, values.fine, margins) > NO_GAIN;
        if (gains || !agrees(stage, today, shares, values.coarse, margins)) {
            pricing.board.markInexact();
        }
    }

    private static boolean agrees(
            MarkovStage stage, PricingRules today, double[] shares, @Nullable SimplexValues coarse, double[] margins) {
        try {
            return MarkovEquilibrium.gap(today, margins, stage.solve(shares, coarse, ROUGH_TOLERANCE, margins))
                    <= MarkovEquilibrium.AGREEMENT;
        } catch (Failure unsettled) {
            return false;
        }
    }

    /** Whether a rival's price today follows from what all firms know. */
    private boolean foreseen(int j) {
        PricingPolicy policy = pricing.policy(j);
        return pricing.decides(j)
                ? policy instanceof FormulaPolicy
                        || (policy instanceof PricingPolicy.Rule && !(policy instanceof MarkovPolicy))
                : pricing.kind(j).equals(Pricing.HELD);
    }

    private Values values(PricingRules rules) {
        Values known = solved.get(rules);
        if (known == null) {
            if (solved.size() >= MOST_OWN) {
                solved.clear();
            }
            if (SHARED.size() >= MOST_SHARED) {
                SHARED.clear();
            }
            known = SHARED.computeIfAbsent(rules, MarkovBoard::solve);
            solved.put(rules, known);
        }
        return known;
    }

    private static Values solve(PricingRules rules) {
        try {
            MarkovEquilibrium found = MarkovEquilibrium.solve(rules, MarkovEquilibrium.Accuracy.PLAY);
            return new Values(found.values(), found.coarse());
        } catch (Failure none) {
            throw new Failure(none.getMessage() + ". " + MarkovEquilibrium.RANGE
                    + " Lower it or the discount, or give 'simulation.policies' {all: {forward: 0.9}} or {all: nash}.");
        }
    }

    private double[] shares(int[] firms) {
        double[] shares = new double[firms.length];
        for (int k = 0; k < firms.length; k++) {
            shares[k] = market.attached(firms[k]) / market.consumers;
        }
        return shares;
    }

    /** The firms at this state's costs and qualities, each with the rule that it is expected to follow. */
    private List<Seller> sellers(MarketState state, int[] firms) {
        double alpha = market.primitives.alpha();
        List<Seller> sellers = new ArrayList<>(firms.length);
        for (int j : firms) {
            PricingPolicy policy = pricing.policy(j);
            double fixed = fixedPrice(state, j);
            // A rule that depends on past prices, or is unknown, has no place in the state. It counts as a myopic best
            // reply.
            Rule rule = Rule.MARKOV;
            double number = 0;
            if (!Double.isNaN(fixed)) {
                rule = Rule.HELD;
                number = alpha * (fixed - state.cost[j]);
            } else if (!pricing.kind(j).equals(Pricing.OUTSIDE)) {
                if (policy instanceof MarkovPolicy own) {
                    number = own.discount();
                } else if (policy instanceof PricingPolicy.Forward own) {
                    rule = Rule.FORWARD;
                    number = own.discount();
                } else if (policy instanceof PricingPolicy.Nash) {
                    rule = Rule.NASH;
                }
            }
            double cost = alpha * state.cost[j];
            sellers.add(new Seller(market.owner[j], state.quality[j] - cost, cost, rule, number));
        }
        return sellers;
    }

    /** The price of a firm that heeds only its own cost and covariates; otherwise NaN. */
    private double fixedPrice(MarketState state, int j) {
        String kind = pricing.kind(j);
        if (kind.equals(Pricing.HELD) || kind.equals(Pricing.OUTSIDE)) {
            return kind.equals(Pricing.HELD) ? pricing.price(j) : Double.NaN;
        }
        if (pricing.policy(j) instanceof PricingPolicy.Markup own) {
            return (1 + own.rate()) * state.cost[j];
        }
        if (!(pricing.policy(j) instanceof FormulaPolicy own)) {
            return Double.NaN;
        }
        Map<String, IntToDoubleFunction> known = new HashMap<>(Map.of("cost", firm -> state.cost[firm]));
        for (int k = 0; k < state.covariates.length; k++) {
            double[] column = state.covariates[k];
            known.putIfAbsent(pricing.setup.covariates().get(k), firm -> column[firm]);
        }
        return known.keySet().containsAll(own.formula().columns())
                ? own.formula().over(known).applyAsDouble(j)
                : Double.NaN;
    }
}
