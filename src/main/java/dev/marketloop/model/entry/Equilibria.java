package dev.marketloop.model.entry;

import dev.marketloop.numeric.Portable;

/**
 * Lists an entry game's pure equilibria. It is one thread's scratch space. With either payoff, firm j enters exactly when
 * the harms that its rivals do it sum to no more than its room, so the search settles every firm that has a dominant
 * choice, and branches only on the rest. The list is in no stated order; 2^firms places always hold it.
 */
final class Equilibria {
    private final int firms;
    private final double[] room;

    /** What k does to j, at j · firms + k. */
    private final double[] harm;

    private final double[] breakEven;

    Equilibria(int firms) {
        this.firms = firms;
        room = new double[firms];
        harm = new double[firms * firms];
        breakEven = new double[firms];
    }

    /** {@code payoffs} are x'b plus the shock, and {@code rivals}, at most 0, are what each entrant adds to the others'. */
    int linear(double[] payoffs, double[] rivals, int[] into) {
        int viable = 0;
        for (int j = 0; j < firms; j++) {
            room[j] = payoffs[j];
            if (payoffs[j] >= 0) {
                viable |= 1 << j;
                for (int k = 0; k < firms; k++) {
                    harm[j * firms + k] = -rivals[k];
                }
            }
        }
        return search(0, viable, 0, into, 0);
    }

    /**
     * {@code appeal} is ln T and {@code hurdle} is ln(αF/M). A firm breaks even at one H, and enters if the shares that
     * everyone would take at that H sum to at most 1.
     */
    int pricing(double[] appeal, double[] hurdle, int[] into) {
        int viable = 0;
        for (int j = 0; j < firms; j++) {
            // Even alone, a firm earns less than T/e.
            if (appeal[j] - 1 > hurdle[j]) {
                double mu = 1 + Portable.exp(hurdle[j]);
                breakEven[j] = appeal[j] - mu - hurdle[j] + Portable.log(mu);
                room[j] = 1 / mu - Portable.exp(-breakEven[j]);
                viable |= room[j] >= 0 ? 1 << j : 0;
            }
        }
        for (int rest = viable; rest != 0; rest &= rest - 1) {
            int j = Integer.numberOfTrailingZeros(rest);
            for (int rivals = viable & ~(1 << j); rivals != 0; rivals &= rivals - 1) {
                int k = Integer.numberOfTrailingZeros(rivals);
                harm[j * firms + k] = Markups.share(appeal[k] - breakEven[j]);
            }
        }
        return search(0, viable, 0, into, 0);
    }

    /** Firms neither in nor open are out. Those {@code guessed} were placed by a branch, and may yet regret it. */
    private int search(int entered, int undecided, int guessed, int[] into, int found) {
        int in = entered;
        int open = undecided;
        int doubted = guessed;
        int before;
        do {
            before = open;
            for (int rest = open | doubted; rest != 0; rest &= rest - 1) {
                int firm = rest & -rest;
                int j = Integer.numberOfTrailingZeros(rest);
                boolean enters = harm(j, (in | open) & ~firm) <= room[j];
                if (!enters && harm(j, in & ~firm) <= room[j]) {
                    continue;
                }
                if ((doubted & firm) != 0 && enters != ((in & firm) != 0)) {
                    return found;
                }
                in |= enters ? firm : 0;
                open &= ~firm;
                doubted &= ~firm;
            }
        } while (open != before && (open | doubted) != 0);
        if (open == 0) {
            into[found] = in;
            return found + 1;
        }
        int firm = open & -open;
        int without = search(in, open & ~firm, doubted | firm, into, found);
        return search(in | firm, open & ~firm, doubted | firm, into, without);
    }

    private double harm(int j, int rivals) {
        double sum = 0;
        for (int rest = rivals; rest != 0; rest &= rest - 1) {
            sum += harm[j * firms + Integer.numberOfTrailingZeros(rest)];
        }
        return sum;
    }
}
