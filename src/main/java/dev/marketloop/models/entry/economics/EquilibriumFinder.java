package dev.marketloop.models.entry.economics;

import dev.marketloop.numeric.Portable;
import java.util.Arrays;

/**
 * Lists an entry game's pure equilibria. It is one thread's scratch space. With either payoff, firm j enters exactly when
 * the harms that its rivals do it sum to no more than its room (its margin when alone), so the search settles every firm that has a dominant
 * choice, and branches only on the rest. The list is in no stated order; 2^firms places always hold it.
 */
public final class EquilibriumFinder {
    private final int firms;
    private final double[] room;

    /** What k does to j, at k · firms + j. */
    private final double[] harm;

    private final double[] breakEven;

    // At depth · firms + j: j's harm from the firms that are in, and from those that are in or undecided.
    private final double[] least;
    private final double[] most;

    public EquilibriumFinder(int firms) {
        this.firms = firms;
        room = new double[firms];
        harm = new double[firms * firms];
        breakEven = new double[firms];
        least = new double[(firms + 1) * firms];
        most = new double[(firms + 1) * firms];
    }

    /** {@code payoffs} are x'b plus the shock, and {@code rivals}, at most 0, are what each entrant adds to the others'. */
    public int linear(double[] payoffs, double[] rivals, int[] into) {
        int viable = 0;
        for (int j = 0; j < firms; j++) {
            // Adding 0 makes −0 positive, as the search reads signs.
            room[j] = payoffs[j] + 0.0;
            if (payoffs[j] >= 0) {
                viable |= 1 << j;
                for (int k = 0; k < firms; k++) {
                    harm[j * firms + k] = k == j ? 0 : -rivals[j];
                }
            }
        }
        return search(viable, into);
    }

    /**
     * {@code appeal} is ln T and {@code hurdle} is ln(αF/M). A firm breaks even at one H, and enters if the shares that
     * everyone would take at that H sum to at most 1.
     */
    public int pricing(double[] appeal, double[] hurdle, int[] into) {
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
            harm[j * firms + j] = 0;
            for (int rivals = viable & ~(1 << j); rivals != 0; rivals &= rivals - 1) {
                int k = Integer.numberOfTrailingZeros(rivals);
                harm[k * firms + j] = OwnerMarkup.share(appeal[k] - breakEven[j]);
            }
        }
        return search(viable, into);
    }

    private int search(int viable, int[] into) {
        Arrays.fill(least, 0, firms, 0);
        Arrays.fill(most, 0, firms, 0);
        for (int rest = viable; rest != 0; rest &= rest - 1) {
            add(most, 0, Integer.numberOfTrailingZeros(rest), 1);
        }
        return search(0, 0, viable, 0, fitting(least, 0), fitting(most, 0), into, 0);
    }

    /**
     * Firms neither in nor open are out. Those {@code guessed} were placed by a branch, and are not yet known to be best responses. This
     * depth's sums begin {@code at} that place, and the two masks are the firms that have room for each of them.
     */
    private int search(
            int at, int entered, int undecided, int guessed, int fitLeast, int fitMost, int[] into, int found) {
        int may = fitLeast;
        int safe = fitMost;
        int in = entered;
        int open = undecided;
        int doubted = guessed;
        for (boolean settling = true; settling; ) {
            // Subtraction leaves rounding in the greater sum, so the lesser sum decides.
            int must = open == 0 ? may : may & (safe | ((open & (open - 1)) == 0 ? open : 0));
            if ((doubted & ((in & ~may) | (~in & must))) != 0) {
                return found;
            }
            doubted &= may & ~must;
            int settled = open & (must | ~may);
            for (int rest = settled; rest != 0; rest &= rest - 1) {
                int j = Integer.numberOfTrailingZeros(rest);
                boolean enters = (must >> j & 1) == 1;
                add(enters ? least : most, at, j, enters ? 1 : -1);
            }
            may = (open & must) == 0 ? may : fitting(least, at);
            safe = (settled & ~must) == 0 ? safe : fitting(most, at);
            in |= open & must;
            open &= ~settled;
            settling = settled != 0 && (open | doubted) != 0;
        }
        if (open == 0) {
            into[found] = in;
            return found + 1;
        }
        int k = strongest(open);
        int firm = 1 << k;
        int below = at + firms;
        for (int j = 0; j < firms; j++) {
            least[below + j] = least[at + j];
            most[below + j] = most[at + j] - harm[k * firms + j];
        }
        int without = search(below, in, open & ~firm, doubted | firm, may, fitting(most, below), into, found);
        add(least, at, k, 1);
        return search(at, in | firm, open & ~firm, doubted | firm, fitting(least, at), safe, into, without);
    }

    /** With pricing, the tree is smaller if it branches first on the firm that can bear the most competition. */
    private int strongest(int open) {
        int best = Integer.numberOfTrailingZeros(open);
        for (int rest = open & (open - 1); rest != 0; rest &= rest - 1) {
            int j = Integer.numberOfTrailingZeros(rest);
            best = breakEven[j] > breakEven[best] ? j : best;
        }
        return best;
    }

    /** The firms that have room for these sums. A branch for each would be mispredicted half the time. */
    private int fitting(double[] sums, int at) {
        int over = 0;
        for (int j = 0; j < firms; j++) {
            over |= (int) (Double.doubleToRawLongBits(room[j] - sums[at + j]) >>> 63) << j;
        }
        return ~over;
    }

    private void add(double[] sums, int at, int rival, double sign) {
        for (int j = 0; j < firms; j++) {
            sums[at + j] += sign * harm[rival * firms + j];
        }
    }
}
