package dev.marketloop.models.entry.estimate;

import dev.marketloop.numeric.random.Draws;

/** The outcomes that could be equilibria in one draw of the shocks. With many firms they are a weighted sample of those. */
final class CandidateOutcomes {
    /** A probability below this is taken as 0. */
    private static final double NEGLIGIBLE = 1e-9;
    /** Above six firms, a probability this near 0 or 1 settles a firm's choice. The error is far below that of the draws. */
    private static final double NEARLY = 1e-4;
    /** Above six firms, branches with less probability than this are sampled, and so are all once they are more than {@link #BRANCHES}. */
    private static final double FOLLOWED = 0.5;

    private static final int BRANCHES = 4;

    private final double settled;
    /** By branch: its outcome so far, an upper bound on that outcome's probability, and its importance-sampling weight. */
    final int[] outcomes;

    private final double[] masses;
    final double[] factors;

    /** The firms whose choice is in doubt, and those with no dominant one, each of which has a factor in the lower bound. */
    int open;

    int undominated;

    private final EntryProbabilities probabilities;
    private final int firms;
    private final boolean all;

    CandidateOutcomes(EntryProbabilities probabilities, int firms, boolean all) {
        this.probabilities = probabilities;
        this.firms = firms;
        this.all = all;
        settled = all ? NEGLIGIBLE : NEARLY;
        outcomes = new int[1 << firms];
        masses = new double[1 << firms];
        factors = new double[1 << firms];
    }

    /** Lists them for the draw that the probabilities hold, and gives their number. */
    int list(Draws random) {
        int everyone = (1 << firms) - 1;
        int certain = 0;
        open = everyone;
        undominated = -1;
        // Firms that are sure to be in or out narrow the others' probabilities, which may settle those in turn.
        for (int before = -1; open != before; ) {
            before = open;
            int fewest = certain;
            for (int rest = before; rest != 0; rest &= rest - 1) {
                int j = Integer.numberOfTrailingZeros(rest);
                open &= probabilities.of(j, fewest)[0] < settled ? ~(1 << j) : everyone;
            }
            int most = fewest | (undominated < 0 ? everyone : open);
            for (int rest = open; rest != 0; rest &= rest - 1) {
                int j = Integer.numberOfTrailingZeros(rest);
                certain |= probabilities.of(j, most)[0] > 1 - settled ? 1 << j : 0;
            }
            open &= ~certain;
            undominated = undominated < 0 ? open : undominated;
        }
        return branch(certain, random);
    }

    /**
     * Decides one open firm at a time. With many firms, a draw follows an unlikely branch only
     * at random, and raises its weight to keep the mean unbiased.
     */
    private int branch(int certain, Draws random) {
        outcomes[0] = certain;
        masses[0] = 1;
        factors[0] = 1;
        int count = 1;
        for (int undecided = open; undecided != 0; undecided &= undecided - 1) {
            int j = Integer.numberOfTrailingZeros(undecided);
            int rest = undecided ^ 1 << j;
            double total = 0;
            for (int i = 0; i < count; i++) {
                outcomes[count + i] = outcomes[i] | 1 << j;
                factors[count + i] = factors[i];
                masses[count + i] = masses[i] * probabilities.of(j, outcomes[i])[0];
                masses[i] *= 1 - probabilities.of(j, outcomes[i] | rest)[0];
                total += masses[i] + masses[count + i];
            }
            double least = all ? 0 : Math.max(FOLLOWED, total / BRANCHES);
            int kept = 0;
            for (int i = 0; i < 2 * count; i++) {
                double mass = Math.max(masses[i], least);
                if (masses[i] >= NEGLIGIBLE
                        && (masses[i] == mass
                                || random.uniform((long) rest << firms | outcomes[i]) * mass < masses[i])) {
                    outcomes[kept] = outcomes[i];
                    factors[kept] = factors[i] * (mass / masses[i]);
                    masses[kept++] = mass;
                }
            }
            count = kept;
        }
        return count;
    }
}
