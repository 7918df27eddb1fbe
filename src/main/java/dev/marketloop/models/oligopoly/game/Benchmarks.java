package dev.marketloop.models.oligopoly.game;

import dev.marketloop.models.oligopoly.economics.LineUp;
import dev.marketloop.models.oligopoly.economics.PriceSolver;
import java.util.Arrays;

/** Where a market comes to rest from an empty start when its firms maximise each round's profit: as rivals, and with one owner. */
record Benchmarks(Rest nash, Rest joint) {
    private static final int MOST_ROUNDS = 20_000;

    /** A market that swings may still have a point of rest, which shorter steps find. */
    private static final int WHOLE_STEPS = 2000;

    /**
     * Prices and profit are NaN if it never rests.
     *
     * @param profit all firms', before fixed costs
     */
    record Rest(double[] prices, double[] sales, double profit) {}

    static Benchmarks of(MarketState market) {
        return new Benchmarks(rest(market, market.owner), rest(market, new int[market.firms]));
    }

    /** Places all firms' profit between Nash, at 0, and joint profit, at 1. */
    double gain(double profit) {
        double room = joint.profit - nash.profit;
        return room > 1e-9 * nash.profit ? (profit - nash.profit) / room : Double.NaN;
    }

    private static Rest rest(MarketState market, int[] owners) {
        double alpha = market.primitives.alpha();
        PriceSolver solver = new PriceSolver(market.firms);
        LineUp firms = new LineUp(market.firms);
        double[] prices = new double[market.firms];
        double[] sales = new double[market.firms];
        Arrays.fill(prices, Double.NaN);
        for (int round = 0; round < MOST_ROUNDS; round++) {
            firms.clear(market.consumers, market.primitives.stay());
            for (int j = 0; j < market.firms; j++) {
                if (market.active[j]) {
                    firms.add(j, owners[j], sales[j], market.quality[j] - alpha * market.cost[j]);
                }
            }
            solver.solve(firms);
            double moved = 0;
            double profit = 0;
            for (int k = 0; k < firms.size; k++) {
                int j = firms.firm[k];
                double flow = firms.quantity(k) - sales[j];
                moved = Math.max(moved, Math.abs(flow));
                sales[j] += round < WHOLE_STEPS ? flow : flow / 4;
                prices[j] = market.cost[j] + firms.margin[k] / alpha;
                profit += firms.quantity(k) * firms.margin[k] / alpha;
            }
            if (market.primitives.stay() == 0 || moved < 1e-10 * market.consumers) {
                return new Rest(prices, sales, profit);
            }
        }
        Arrays.fill(prices, Double.NaN);
        return new Rest(prices, sales, Double.NaN);
    }
}
