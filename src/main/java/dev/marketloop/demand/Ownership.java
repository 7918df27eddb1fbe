package dev.marketloop.demand;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Who owns each firm or product of a market, as an array of owners' numbers. */
public final class Ownership {
    private Ownership() {}

    /** Gives the first of these firms' owner all that the others' owners hold. */
    public static void merge(int[] owners, int[] firms) {
        for (int firm : firms) {
            int buyer = owners[firms[0]];
            int seller = owners[firm];
            Arrays.setAll(owners, other -> owners[other] == seller ? buyer : owners[other]);
        }
    }

    /** Each owner's products, in the order in which the owners first appear. */
    public static List<int[]> portfolios(int[] owners) {
        List<int[]> portfolios = new ArrayList<>();
        boolean[] placed = new boolean[owners.length];
        int[] owned = new int[owners.length];
        for (int first = 0; first < owners.length; first++) {
            int count = 0;
            for (int j = first; j < owners.length && (count > 0 || !placed[first]); j++) {
                if (owners[j] == owners[first]) {
                    owned[count++] = j;
                    placed[j] = true;
                }
            }
            if (count > 0) {
                portfolios.add(Arrays.copyOf(owned, count));
            }
        }
        return portfolios;
    }

    /** The Herfindahl-Hirschman index of sales by owner, from 0 to 10,000. Owners are numbered from 0, within the market. */
    public static double hhi(double[] sales, int[] owners) {
        double total = Arrays.stream(sales).sum();
        double[] percents = new double[sales.length];
        for (int j = 0; j < sales.length; j++) {
            percents[owners[j]] += 100 * sales[j] / total;
        }
        return Matrices.dot(percents, percents);
    }
}
