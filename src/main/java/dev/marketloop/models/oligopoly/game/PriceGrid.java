package dev.marketloop.models.oligopoly.game;

import dev.marketloop.model.Failure;
import dev.marketloop.table.Memo;
import java.util.Arrays;

/**
 * Evenly spaced prices for each firm of a market: a learner's own choices, and the steps in which it sees its rivals' prices. A
 * profile is one price for each firm, numbered with the first firm's as the highest digit.
 */
record PriceGrid(int[] sizes, double[] lowest, double[] steps) {
    /** The share of the gap between Nash and joint-profit prices by which the grid reaches beyond each. */
    private static final double BEYOND = 0.1;

    static PriceGrid of(int[] sizes, Benchmarks rest) {
        double[] lowest = new double[sizes.length];
        double[] steps = new double[sizes.length];
        for (int j = 0; j < sizes.length; j++) {
            double gap = rest.joint().prices()[j] - rest.nash().prices()[j];
            if (sizes[j] > 1 && !(gap > 1e-9)) {
                throw new Failure("q-learning has no prices to choose from, as it needs a market that rests with"
                        + " joint-profit prices above the Nash ones. Give it a rival with another owner, or lower"
                        + " utility.stay.");
            }
            lowest[j] = sizes[j] > 1 ? rest.nash().prices()[j] - BEYOND * gap : Double.NaN;
            steps[j] = sizes[j] > 1 ? (1 + 2 * BEYOND) * gap / (sizes[j] - 1) : 1;
        }
        return new PriceGrid(sizes, lowest, steps);
    }

    static PriceGrid restore(Memo memo) {
        return new PriceGrid(
                Arrays.stream(memo.numbers("sizes"))
                        .mapToInt(size -> (int) size)
                        .toArray(),
                memo.numbers("lowest"),
                memo.numbers("steps"));
    }

    Memo save(Memo memo) {
        return memo.put("sizes", Arrays.stream(sizes).asDoubleStream().toArray())
                .put("lowest", lowest)
                .put("steps", steps);
    }

    double profiles() {
        return Arrays.stream(sizes).asDoubleStream().reduce(1, (a, b) -> a * b);
    }

    double price(int firm, int action) {
        return lowest[firm] + steps[firm] * action;
    }

    /** The profile that is nearest to these prices. A firm without one counts at its lowest. */
    int profile(double[] prices) {
        int profile = 0;
        for (int j = 0; j < sizes.length; j++) {
            int nearest = (int) ((prices[j] - lowest[j]) / steps[j] + 0.5);
            profile = profile * sizes[j] + Math.max(0, Math.min(sizes[j] - 1, nearest));
        }
        return profile;
    }

    /** Fills in a profile's actions and prices. */
    void read(int profile, int[] actions, double[] prices) {
        for (int j = sizes.length - 1, rest = profile; j >= 0; rest /= sizes[j--]) {
            actions[j] = rest % sizes[j];
            prices[j] = price(j, actions[j]);
        }
    }
}
