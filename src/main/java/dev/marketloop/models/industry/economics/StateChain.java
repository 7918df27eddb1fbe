package dev.marketloop.models.industry.economics;

import dev.marketloop.dynamics.MarkovChain;
import dev.marketloop.numeric.Portable;
import java.util.Arrays;

/**
 * One column of a market's state, which moves whatever the firms do.
 *
 * @param tops the highest value of each bin; empty if the column takes only its levels
 * @param moves the counts behind an estimated chain; empty if the chain is given
 * @param weights how common each level is to begin with
 */
public record StateChain(
        String name, double[] levels, double[] tops, MarkovChain chain, double[][] moves, double[] weights) {

    /** The level of a value, or −1. */
    public static int level(double[] levels, double[] tops, double value) {
        for (int k = 0; k < levels.length; k++) {
            if (tops.length == 0 ? value == levels[k] : value <= tops[k] || k == levels.length - 1) {
                return k;
            }
        }
        return -1;
    }

    public boolean estimated() {
        return moves.length > 0;
    }

    /** The chain moves along (δ_to − p)·sqrt(p_to / n) in row {@code from}. These axes square to the multinomial covariance. */
    double axisLength(int from, int to) {
        return Math.sqrt(moves[from][to]) / Arrays.stream(moves[from]).sum();
    }

    /** The chain after so many standard errors along each move's axis. It scales the counts, so that no chance turns negative. */
    StateChain shifted(double[][] steps) {
        double[][] rows = new double[moves.length][moves.length];
        for (int from = 0; from < rows.length; from++) {
            for (int to = 0; to < rows.length; to++) {
                double count = moves[from][to];
                rows[from][to] = count == 0 ? 0 : count * Portable.exp(steps[from][to] / Math.sqrt(count));
            }
        }
        return new StateChain(name, levels, tops, new MarkovChain(rows), moves, weights);
    }
}
