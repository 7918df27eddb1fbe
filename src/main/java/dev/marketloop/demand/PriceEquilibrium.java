package dev.marketloop.demand;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;

/**
 * Prices checked against each owner's best response. First-order conditions alone can leave an owner on the lower of two peaks.
 *
 * @param regret the most that an owner gains by changing its prices alone, as a share of its profit
 */
public record PriceEquilibrium(double[] prices, double regret) {
    /** The search gives up after this many moves in a row that do not lower the regret. */
    private static final int PATIENCE = 20;

    /** Solutions this close, relative to the highest price, are the same one. */
    private static final double SAME = 1e-4;

    /** An owner's best prices beside its rivals' given ones, and what it gains as a share of its profit. */
    public record BestResponse(double[] prices, double gain) {}

    /** False if the search found no equilibrium in pure prices. */
    public boolean exact() {
        return regret == 0;
    }

    /**
     * Moves an owner that gains to its best response and solves again, until none gains. Where that goes round in circles, it gives
     * the local solution with the least regret. An equilibrium comes back untouched.
     *
     * @param local prices that meet the first-order conditions
     */
    public static PriceEquilibrium from(PricingGame game, double[] local) {
        Deque<double[]> starts = new ArrayDeque<>();
        PriceEquilibrium best = check(game, local, starts);
        return best.exact() ? best : search(game, best, starts);
    }

    private static PriceEquilibrium search(PricingGame game, PriceEquilibrium first, Deque<double[]> starts) {
        PriceEquilibrium best = first;
        double[] local = first.prices;
        List<double[]> seen = new ArrayList<>(List.of(local));
        int[] all = game.portfolios().stream().flatMapToInt(Arrays::stream).toArray();
        for (int idle = 0; idle < PATIENCE && !best.exact() && !starts.isEmpty(); idle++) {
            double[] next = game.localSolution(starts.pop(), all).orElse(local);
            if (seen.stream()
                    .allMatch(old -> Matrices.largest(Matrices.plus(next, -1, old)) > SAME * Matrices.largest(old))) {
                seen.add(next);
                PriceEquilibrium checked = check(game, next, starts);
                if (checked.regret < best.regret) {
                    best = checked;
                    idle = -1;
                }
            }
        }
        return best;
    }

    /** These prices as they are, with their regret. */
    public static PriceEquilibrium check(PricingGame game, double[] local) {
        return check(game, local, new ArrayDeque<>());
    }

    /** Also pushes each best response that gains, with the largest gain on top. */
    private static PriceEquilibrium check(PricingGame game, double[] local, Deque<double[]> starts) {
        List<BestResponse> gaining = new ArrayList<>();
        for (int[] owned : game.portfolios()) {
            BestResponse response = bestResponse(game, local, owned);
            if (response.gain() > 0) {
                gaining.add(response);
            }
        }
        gaining.sort(Comparator.comparingDouble(BestResponse::gain));
        gaining.forEach(response -> starts.push(response.prices()));
        return new PriceEquilibrium(
                local, gaining.isEmpty() ? 0 : gaining.get(gaining.size() - 1).gain());
    }

    /** From prices that meet this owner's first-order conditions. They come back, with no gain, if no other peak is higher. */
    public static BestResponse bestResponse(PricingGame game, double[] local, int[] owned) {
        BestResponse best = new BestResponse(local, 0);
        List<double[]> starts = game.otherPeaks(local, owned);
        if (starts.isEmpty()) {
            return best;
        }
        double profit = game.profit(local, owned);
        for (double[] start : starts) {
            // The start counts too, in case the solver leaves its peak for a lower one.
            for (double[] prices : List.of(game.localSolution(start, owned).orElse(start), start)) {
                double gain = (game.profit(prices, owned) - profit) / Math.abs(profit);
                if (gain > best.gain() + game.tolerance()) {
                    best = new BestResponse(prices, gain);
                }
            }
        }
        return best;
    }
}
