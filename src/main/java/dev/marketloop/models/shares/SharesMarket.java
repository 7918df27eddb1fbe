package dev.marketloop.models.shares;

import dev.marketloop.demand.Agents;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/**
 * One market in one tick.
 *
 * @param rows its products' rows in their table
 * @param columns by taste and then by product
 * @param nests from 0, within this market
 * @param inputs what the price terms are computed from, in the same {@code rows}
 */
record SharesMarket(int[] rows, double[] prices, double[][] columns, int[] nests, Agents agents, Table inputs) {
    int size() {
        return rows.length;
    }

    SharesMarket with(Agents others) {
        return new SharesMarket(rows, prices, columns, nests, others, inputs);
    }

    /** By agent and product: what the agent's own tastes add to δ. */
    double[][] deviations(double[] theta) {
        double[][] mu = new double[agents.size()][size()];
        for (int i = 0; i < mu.length; i++) {
            double[] own = mu[i];
            for (int t = 0; t < theta.length; t++) {
                double taste = theta[t] * agents.traits()[t][i];
                double[] column = columns[t];
                for (int j = 0; j < own.length; j++) {
                    own[j] += taste * column[j];
                }
            }
        }
        return mu;
    }

    /** Writes this market's values into a whole column. */
    void put(double[] values, double[] column) {
        for (int j = 0; j < rows.length; j++) {
            column[rows[j]] = values[j];
        }
    }

    /** These rows' codes, numbered afresh from 0. */
    static int[] recode(int[] codes, int[] rows) {
        Map<Integer, Integer> known = new HashMap<>();
        return Arrays.stream(rows)
                .map(row -> known.computeIfAbsent(codes[row], code -> known.size()))
                .toArray();
    }
}
