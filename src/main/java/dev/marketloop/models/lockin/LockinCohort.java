package dev.marketloop.models.lockin;

import dev.marketloop.model.Move;
import dev.marketloop.numeric.random.Draws;
import java.util.Arrays;

/**
 * Some of a market's places for free consumers. Each tick's arrivals take the places of those whose lifetime is up.
 *
 * @param free whether each place, from {@code first} on, holds a consumer who has yet to be locked in
 */
record LockinCohort(int first, boolean[] free) {
    /** Distances are added as whole multiples of this, so that their sum does not depend on the cohorts' size. */
    static final double STEP = 0x1p-32;

    private static final long LINE = 1L << 32;

    void admit(int from, int count) {
        int start = Math.max(0, from - first);
        int end = Math.min(free.length, from + count - first);
        if (start < end) {
            Arrays.fill(free, start, end, true);
        }
    }

    /** Each free consumer draws its place, and takes the firm that it expects to cost less in all. */
    Move<LockinMarket> choose(RegimeEquilibrium expected, double[] prices, Draws places) {
        double travel = expected.primitives().travel();
        double firstCost = expected.expectedCost(0, prices[0]);
        double secondCost = expected.expectedCost(1, prices[1]);
        boolean[] staysFree = {!expected.regime().locks(0), !expected.regime().locks(1)};
        int[] signups = new int[2];
        long steps = 0;
        for (int i = 0; i < free.length; i++) {
            if (free[i]) {
                long place = Draws.bits(places.key(), (long) first + i) >>> 32;
                double x = ((double) place + 0.5) * STEP;
                int firm = travel * x + firstCost <= travel * (1 - x) + secondCost ? 0 : 1;
                signups[firm]++;
                steps += firm == 0 ? place : LINE - place;
                free[i] = staysFree[firm];
            }
        }
        long travelled = steps;
        return market -> {
            market.signups[0] += signups[0];
            market.signups[1] += signups[1];
            market.steps += travelled;
        };
    }
}
