package dev.marketloop.models.oligopoly.game;

import dev.marketloop.demand.PriceEquilibrium;
import dev.marketloop.models.oligopoly.economics.LineUp;
import dev.marketloop.models.oligopoly.economics.LineUpGame;
import dev.marketloop.models.oligopoly.economics.PriceSolver;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * What the firms of one market can work out when they set prices. All have the same information, so each equilibrium
 * is solved once, by whichever firm first needs it.
 */
final class PriceBoard {
    private final MarketState market;
    private final List<PricingPolicy> policies;
    private final PriceSolver solver;
    private final LineUp lineUp;
    private final double[] nash;
    private final double[] forward;
    private boolean nashSolved;
    private boolean forwardSolved;
    private boolean inexact;

    PriceBoard(MarketState market, List<PricingPolicy> policies) {
        this.market = market;
        this.policies = policies;
        solver = new PriceSolver(policies.size());
        lineUp = new LineUp(policies.size());
        nash = new double[policies.size()];
        forward = new double[policies.size()];
    }

    synchronized void clear() {
        nashSolved = false;
        forwardSolved = false;
        inexact = false;
    }

    /** Whether some firm asked for an equilibrium in this tick, and none was found. */
    synchronized boolean inexact() {
        return inexact;
    }

    synchronized void markInexact() {
        inexact = true;
    }

    synchronized double nash(int firm) {
        if (!nashSolved) {
            solve(market.cost, nash);
            nashSolved = true;
        }
        return nash[firm];
    }

    /** The price in the equilibrium where each forward-looking firm counts a new customer's worth against its cost. */
    synchronized double forward(int firm) {
        if (!forwardSolved) {
            double[] costs = market.cost.clone();
            for (int j = 0; j < costs.length; j++) {
                if (market.active[j] && policies.get(j) instanceof PricingPolicy.Forward policy) {
                    costs[j] -= policy.discount() * customerWorth(j);
                }
            }
            solve(costs, forward);
            forwardSolved = true;
        }
        return forward[firm];
    }

    /** The owner's best prices against its rivals' last ones. It searches from the lowest and the highest local maximum, and then for any other. */
    synchronized double bestResponse(int firm) {
        int owner = market.owner[firm];
        double[] rivalPrices = new double[nash.length];
        Arrays.setAll(
                rivalPrices,
                j -> !market.active[j] || market.owner[j] == owner
                        ? 0
                        : Double.isNaN(market.lastPrice[j]) ? nash(j) : market.lastPrice[j]);
        lineUp.clear(market.consumers, market.primitives.stay());
        addActive(market.cost, -1, 0, j -> market.owner[j] == owner);
        int own = lineUp.size;
        addActive(market.cost, -1, 0, j -> market.owner[j] != owner);
        for (int k = own; k < lineUp.size; k++) {
            lineUp.margin[k] = market.primitives.alpha() * (rivalPrices[lineUp.firm[k]] - market.cost[lineUp.firm[k]]);
        }
        // At this margin even loyal customers have left, so the map converges from above to the highest-priced local
        // maximum.
        double high = 2
                + Math.max(0, market.primitives.stay())
                + Math.max(0, Arrays.stream(lineUp.utilityAtCost, 0, own).max().orElseThrow());
        double[] margins = {};
        double best = Double.NEGATIVE_INFINITY;
        for (double start : new double[] {1, high}) {
            Arrays.fill(lineUp.margin, 0, own, start);
            solver.solveFromHere(lineUp, own);
            if (lineUp.ownerProfit(owner) > best) {
                best = lineUp.ownerProfit(owner);
                margins = Arrays.copyOf(lineUp.margin, lineUp.size);
            }
        }
        LineUpGame game = new LineUpGame(lineUp, solver);
        game.moveTo(PriceEquilibrium.bestResponse(
                        game, margins, IntStream.range(0, own).toArray())
                .prices());
        double[] prices = new double[nash.length];
        readPrices(market.cost, prices);
        return prices[firm];
    }

    /** What one more customer of j, taken from the unattached, adds to its owner's Nash profit. */
    private double customerWorth(int j) {
        // With nobody unattached, the last customer gained stands in for the next.
        double unattached = market.consumers;
        for (int k = 0; k < market.firms; k++) {
            unattached -= market.active[k] ? market.attached(k) : 0;
        }
        int from = unattached < 1 && market.attached(j) >= 1 ? -1 : 0;
        return (nashProfit(j, from + 1) - nashProfit(j, from)) / market.primitives.alpha();
    }

    private double nashProfit(int j, int gained) {
        lineUp.clear(market.consumers, market.primitives.stay());
        addActive(market.cost, j, gained, k -> true);
        solver.solve(lineUp);
        return lineUp.ownerProfit(market.owner[j]);
    }

    private void solve(double[] costs, double[] prices) {
        lineUp.clear(market.consumers, market.primitives.stay());
        addActive(costs, -1, 0, j -> true);
        inexact |= solver.solve(lineUp) > 0;
        readPrices(costs, prices);
    }

    private void addActive(double[] costs, int gainer, int gained, IntPredicate wanted) {
        for (int j = 0; j < costs.length; j++) {
            if (market.active[j] && wanted.test(j)) {
                lineUp.add(
                        j,
                        market.owner[j],
                        market.attached(j) + (j == gainer ? gained : 0),
                        market.quality[j] - market.primitives.alpha() * costs[j]);
            }
        }
    }

    private void readPrices(double[] costs, double[] prices) {
        for (int k = 0; k < lineUp.size; k++) {
            prices[lineUp.firm[k]] = costs[lineUp.firm[k]] + lineUp.margin[k] / market.primitives.alpha();
        }
    }
}
