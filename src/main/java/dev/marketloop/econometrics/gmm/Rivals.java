package dev.marketloop.econometrics.gmm;

import dev.marketloop.numeric.Averages;
import dev.marketloop.table.Groups;
import java.util.Arrays;

/**
 * Instruments from the products of other firms in the same market: a product with many close rivals has a low markup. They follow
 * Berry, Levinsohn and Pakes (1995), and Gandhi and Houde (2019).
 */
public record Rivals(Groups markets, int[] firms) {
    /** What one rival adds to a product's sum. */
    public interface Pair {
        double value(int own, int rival);
    }

    /** For each row, the sum over its rivals. */
    public double[] sum(Pair pair) {
        double[] sums = new double[firms.length];
        for (int market = 0; market < markets.count(); market++) {
            for (int i = 0; i < markets.size(market); i++) {
                int own = markets.row(market, i);
                for (int k = 0; k < markets.size(market); k++) {
                    int rival = markets.row(market, k);
                    sums[own] += firms[rival] == firms[own] ? 0 : pair.value(own, rival);
                }
            }
        }
        return sums;
    }

    /** The sum of the squared distances to the rivals in one column. */
    public double[] distances(double[] column) {
        return sum((own, rival) -> (column[own] - column[rival]) * (column[own] - column[rival]));
    }

    /** 1 for a rival that is within a standard deviation in every column, and else 0. */
    public static Pair similar(double[][] columns) {
        double[] spreads = Arrays.stream(columns).mapToDouble(Averages::spread).toArray();
        return (own, rival) -> {
            for (int k = 0; k < columns.length; k++) {
                if (Math.abs(columns[k][own] - columns[k][rival]) > spreads[k]) {
                    return 0;
                }
            }
            return 1;
        };
    }
}
