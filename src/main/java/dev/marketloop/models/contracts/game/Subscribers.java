package dev.marketloop.models.contracts.game;

import dev.marketloop.model.Move;
import dev.marketloop.models.contracts.data.OfferGrid;
import dev.marketloop.models.contracts.economics.ConsumerValues;
import dev.marketloop.numeric.random.Draws;
import java.util.Arrays;

/** A cohort of consumers. Each holds a contract or none, and weighs it against the tick's offers with its own draws. */
record Subscribers(int first, int[] held) {
    /** Before the first tick, each also plays the lead-in. */
    Move<ContractsMarket> decide(ContractsMarket market, Draws draws, int[] typeStarts) {
        OfferGrid grid = market.plans.get(0).offers.grid();
        for (int t = 0; market.now == grid.first && t < grid.first; t++) {
            choose(market, t, draws, typeStarts);
        }
        int[] before = held.clone();
        choose(market, market.now, draws, typeStarts);
        int[] after = held.clone();
        return settled -> {
            for (int type = 0; type < typeStarts.length - 1; type++) {
                for (int i = Math.max(0, typeStarts[type] - first);
                        i < Math.min(after.length, typeStarts[type + 1] - first);
                        i++) {
                    settled.record(type, before[i], after[i]);
                }
            }
        };
    }

    private void choose(ContractsMarket market, int t, Draws source, int[] typeStarts) {
        Draws draws = source.at(market.number, t);
        for (int type = 0; type < typeStarts.length - 1; type++) {
            ConsumerValues plans = market.plans.get(type);
            OfferGrid grid = plans.offers.grid();
            double[] below = Arrays.copyOfRange(plans.probability, grid.start[t], grid.start[t + 1]);
            for (int j = 1; j < below.length; j++) {
                below[j] += below[j - 1];
            }
            double[] odds = plans.odds[t];
            for (int i = Math.max(0, typeStarts[type] - first);
                    i < Math.min(held.length, typeStarts[type + 1] - first);
                    i++) {
                // One draw is spread over keeping, which weighs its odds, and the offers, which weigh 1 together.
                double keep = held[i] == ContractsMarket.OUTSIDE ? plans.outsideProbability[t] : odds[held[i] - 1];
                double place = draws.uniform(first + (long) i) * (1 + keep);
                if (place < 1) {
                    int found = Arrays.binarySearch(below, place);
                    int j = found < 0 ? -found - 1 : found;
                    held[i] = j == below.length ? ContractsMarket.OUTSIDE : grid.start[t] + j + 1;
                }
            }
        }
    }
}
