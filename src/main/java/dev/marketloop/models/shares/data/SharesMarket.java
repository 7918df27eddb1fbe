package dev.marketloop.models.shares.data;

import dev.marketloop.demand.Agents;
import dev.marketloop.table.Table;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/**
 * One market in one tick.
 *
 * @param rows its products' rows in their table
 * @param columns by taste and then by product
 * @param nests each product's, numbered over all markets
 * @param inputs what the price terms are computed from, in the same {@code rows}
 */
public record SharesMarket(int[] rows, double[] prices, double[][] columns, int[] nests, Agents agents, Table inputs) {
    public int size() {
        return rows.length;
    }

    public SharesMarket with(Agents others) {
        return new SharesMarket(rows, prices, columns, nests, others, inputs);
    }

    /** Writes this market's values into a whole column. */
    public void put(double[] values, double[] column) {
        for (int j = 0; j < rows.length; j++) {
            column[rows[j]] = values[j];
        }
    }

    /** Its rows' codes in a whole column, numbered afresh from 0. */
    public int[] recode(int[] codes) {
        Map<Integer, Integer> known = new HashMap<>();
        int[] own = new int[rows.length];
        for (int j = 0; j < own.length; j++) {
            known.putIfAbsent(codes[rows[j]], known.size());
            own[j] = Objects.requireNonNull(known.get(codes[rows[j]]));
        }
        return own;
    }
}
