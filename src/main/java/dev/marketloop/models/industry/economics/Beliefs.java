package dev.marketloop.models.industry.economics;

import java.util.Arrays;

/**
 * Each firm's chance of operating in each state, and the expectations that follow. Outcomes are by firm, level and this tick's
 * profile. Their expectations have two halves, each by cell: what operating gains, and what staying out gives.
 */
final class Beliefs {
    private final DynamicGame game;

    /** By level, firm and last tick's profile. */
    private final double[][][] chances;

    Beliefs(DynamicGame game, double[] byCell) {
        this.game = game;
        chances = new double[game.levels][game.firms][game.profiles];
        for (int level = 0; level < game.levels; level++) {
            for (int j = 0; j < game.firms; j++) {
                System.arraycopy(byCell, j * game.states + level * game.profiles, chances[level][j], 0, game.profiles);
            }
        }
    }

    double[] expect(double[] outcomes) {
        double[] expected = new double[2 * game.cells];
        ProfileMeans means = new ProfileMeans(game.firms, game.profiles);
        double[] gain = new double[game.profiles / 2];
        double[] out = new double[game.profiles / 2];
        for (int j = 0; j < game.firms; j++) {
            for (int level = 0; level < game.levels; level++) {
                int first = j * game.states + level * game.profiles;
                double[][] rivals = without(chances[level], j);
                separate(outcomes, first, game.bit(j), gain, out);
                System.arraycopy(means.mean(gain, rivals), 0, expected, first, game.profiles);
                System.arraycopy(means.mean(out, rivals), 0, expected, game.cells + first, game.profiles);
            }
        }
        return expected;
    }

    /** The transpose of {@link #expect}. */
    double[] spread(double[] weights) {
        double[] masses = new double[game.cells];
        ProfileMeans means = new ProfileMeans(game.firms, game.profiles);
        for (int j = 0; j < game.firms; j++) {
            for (int level = 0; level < game.levels; level++) {
                int first = j * game.states + level * game.profiles;
                double[][] rivals = without(chances[level], j);
                double[] gain = means.masses(weights, first, rivals);
                double[] out = means.masses(weights, game.cells + first, rivals);
                for (int r = 0; r < gain.length; r++) {
                    int at = first + withZero(r, game.bit(j));
                    masses[at] = out[r] - gain[r];
                    masses[at + game.bit(j)] = gain[r];
                }
            }
        }
        return masses;
    }

    /** The slopes of {@link #expect} in the same state's chances: for each entry, that of its firm's first rival, and so on. */
    double[][] slopes(double[] outcomes) {
        double[][] slopes = new double[game.firms - 1][2 * game.cells];
        ProfileMeans means = new ProfileMeans(game.firms, game.profiles);
        double[][] halves = new double[2][game.profiles / 2];
        double[] gain = new double[game.profiles / 4];
        double[] unused = new double[game.profiles / 4];
        for (int j = 0; j < game.firms; j++) {
            for (int level = 0; level < game.levels; level++) {
                int first = j * game.states + level * game.profiles;
                separate(outcomes, first, game.bit(j), halves[0], halves[1]);
                for (int rival = 0; rival < slopes.length; rival++) {
                    double[][] others = without(without(chances[level], j), rival);
                    for (int half = 0; half < 2; half++) {
                        separate(halves[half], 0, game.bit(rival + 1), gain, unused);
                        System.arraycopy(
                                means.mean(gain, others), 0, slopes[rival], half * game.cells + first, game.profiles);
                    }
                }
            }
        }
        return slopes;
    }

    /** From masses by state, those by level and this tick's profile. */
    double[] play(double[] masses) {
        double[] played = new double[game.states];
        ProfileMeans means = new ProfileMeans(game.firms, game.profiles);
        for (int level = 0; level < game.levels; level++) {
            int first = level * game.profiles;
            System.arraycopy(means.masses(masses, first, chances[level]), 0, played, first, game.profiles);
        }
        return played;
    }

    /** Splits a table by one bit, into what setting that bit adds and what there is without it. */
    private static void separate(double[] table, int first, int bit, double[] gain, double[] out) {
        for (int r = 0; r < gain.length; r++) {
            int at = first + withZero(r, bit);
            out[r] = table[at];
            gain[r] = table[at + bit] - table[at];
        }
    }

    private static int withZero(int others, int bit) {
        return others + (others & -bit);
    }

    private static double[][] without(double[][] rows, int row) {
        double[][] rest = Arrays.copyOf(rows, rows.length - 1);
        System.arraycopy(rows, row + 1, rest, row, rest.length - row);
        return rest;
    }
}
