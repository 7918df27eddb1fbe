package dev.marketloop.models.contracts.data;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Which products one market has on sale in each tick: the lead-in's ticks, the data's, and then the forecast's, counted from 0.
 * Products are numbered as they arrive, so a tick's are the first few. Product j in tick t is the cell {@code start[t] + j},
 * which is both an offer and the contract signed on it. The contracts that can be held as t begins are those below {@code start[t]}.
 */
public final class OfferGrid {
    /** The limit on contracts times ticks. A pass visits each pair, and stores those of the played ticks. */
    private static final double MOST_VISITED = 2e9;

    private static final double MOST_KEPT = 2e7;

    public final int[] carrier;
    public final int carriers;
    /** The data's first tick, and the one after its last. */
    public final int first;

    public final int played;
    public final int ticks;
    public final int[] start;
    /** For each played cell, the cell that it copies: itself, unless it is in the lead-in or is carried. */
    public final int[] source;
    /** The cells that are their own source. */
    public final int[] observed;

    /** {@code seen} says which products have a row in each of the data's ticks. Its lengths are the products on sale. */
    public OfferGrid(ContractsTerms terms, int[] carrier, int carriers, List<boolean[]> seen) {
        this.carrier = carrier;
        this.carriers = carriers;
        first = terms.leadIn();
        played = first + seen.size();
        ticks = played + terms.horizon();
        start = new int[ticks + 1];
        for (int t = 0; t < ticks; t++) {
            start[t + 1] = start[t] + seen.get(Math.max(0, Math.min(t, played - 1) - first)).length;
        }
        source = new int[start[played]];
        for (int t = 0; t < played; t++) {
            for (int j = 0; j < size(t); j++) {
                source[start[t] + j] =
                        t < first ? start[first] + j : seen.get(t - first)[j] ? start[t] + j : source[start[t - 1] + j];
            }
        }
        observed = IntStream.range(0, source.length)
                .filter(cell -> source[cell] == cell)
                .toArray();
    }

    /** Why a market of this size is past the limit, if it is. */
    public static Optional<String> excess(ContractsTerms terms, double products, double dataTicks) {
        double played = terms.leadIn() + dataTicks;
        double all = played + terms.horizon();
        double kept = terms.weights().length * products * played * played / 2;
        double visited = products * all * all / 2;
        return kept <= MOST_KEPT && visited <= MOST_VISITED
                ? Optional.empty()
                : Optional.of(String.format(
                        Locale.ROOT,
                        "%,.0f products over %,.0f ticks make %,.0f contracts to follow through %s ticks, and the limit is %,.0f",
                        products,
                        kept > MOST_KEPT ? played : all,
                        kept > MOST_KEPT ? kept : visited,
                        kept > MOST_KEPT ? "the played" : "all",
                        kept > MOST_KEPT ? MOST_KEPT : MOST_VISITED));
    }

    public int size(int tick) {
        return start[tick + 1] - start[tick];
    }

    public int cells() {
        return start[ticks];
    }

    /** Whether product j has its own row in this tick. */
    public boolean seen(int tick, int j) {
        return tick >= 0 && tick < played && j < size(tick) && source[start[tick] + j] == start[tick] + j;
    }

    /** A value for every cell from one for each observed cell. The forecast's cells are left at 0. */
    public double[] spread(double[] values) {
        double[] all = new double[cells()];
        for (int i = 0; i < observed.length; i++) {
            all[observed[i]] = values[i];
        }
        for (int cell = 0; cell < source.length; cell++) {
            all[cell] = all[source[cell]];
        }
        return all;
    }

    /** The observed cells' values. */
    public double[] gather(double[] all) {
        return Matrices.pick(all, observed);
    }

    /** By played tick and carrier, the sum of a value over its products. */
    public double[][] byCarrier(double[] byCell) {
        double[][] sums = new double[played][carriers];
        for (int t = 0; t < played; t++) {
            for (int j = 0; j < size(t); j++) {
                sums[t][carrier[j]] += byCell[start[t] + j];
            }
        }
        return sums;
    }
}
