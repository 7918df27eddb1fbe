package dev.marketloop.models.entry.estimate;

import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.CommonShock;
import dev.marketloop.models.entry.economics.EquilibriumSelection;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.numeric.random.Sobol;
import org.jspecify.annotations.Nullable;

/** One market's likelihood at one value of the parameters. Results are variables of a tape, which begins with the parameters. */
interface MarketLikelihood {
    /** A draw that is less likely than this counts as impossible, before its derivatives overflow. */
    double IMPOSSIBLE = 1e-250;

    /** Moves to a market, and gives the log density of its prices and shares. */
    int open(int market);

    /** Whether this market's {@link #probability} depends on the draws. */
    boolean simulated();

    /** The probability of the market's outcome, given its prices and shares, from one scrambling of the draws. */
    int probability(long key);

    /**
     * What all markets share.
     *
     * @param rule null for the probability that the outcome is the only equilibrium
     * @param common the draws of η in one scrambling
     * @param points Sobol's, by dimension and then by draw
     * @param shift added to every firm's threshold, as by a common shock that the model lacks
     */
    record Setup(
            PayoffSpec spec,
            EntryMarkets markets,
            @Nullable EquilibriumSelection rule,
            CommonShock common,
            int[][] points,
            double shift) {
        /** Opposite values of η share their other draws, so that the likelihood is smooth in η's variance at 0. */
        double uniform(long key, int draw, int dimension) {
            int point = spec.commonShock() ? Math.abs(2 * draw + 1 - common.nodes().length) / 2 : draw;
            return Sobol.uniform(points[dimension][point], Draws.bits(key, dimension));
        }

        /** No equilibrium's entrants include another's, so nobody and everybody are never one among several. */
        boolean contested(int outcome) {
            return outcome != 0 && outcome != (1 << markets.firms) - 1;
        }
    }
}
