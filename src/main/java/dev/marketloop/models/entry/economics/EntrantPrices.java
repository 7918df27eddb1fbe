package dev.marketloop.models.entry.economics;

import dev.marketloop.numeric.Portable;
import java.util.stream.IntStream;

/**
 * Bertrand prices against logit demand, as one root in ln H. It is one thread's scratch space, and holds the last
 * line-up solved. A firm's appeal is ln T, its utility at a price equal to its cost.
 *
 * <p>With one kind of consumer the equilibrium is unique and reduces to that root. An estimate solves millions of line-ups, which
 * {@link dev.marketloop.demand.Bertrand}'s iteration over all prices could not afford.
 */
public final class EntrantPrices {
    private final int[] alone;
    private final int[] ownerOf;
    private final double[] part;

    // By owner.
    private final int[] firstOf;
    private final double[] appeals;
    private final double[] odds;

    private int outcome;
    private double logH;

    public EntrantPrices(int firms) {
        alone = IntStream.range(0, firms).toArray();
        ownerOf = new int[firms];
        part = new double[firms];
        firstOf = new int[firms];
        appeals = new double[firms];
        odds = new double[firms];
    }

    /** Solves for the entrants of an outcome, each its own owner. */
    public EntrantPrices solve(double[] appeal, int entrants) {
        return solve(appeal, entrants, alone);
    }

    /** The same, where firms with equal {@code owners}, which are below the number of firms, price together. */
    public EntrantPrices solve(double[] appeal, int entrants, int[] owners) {
        outcome = entrants;
        int present = 0;
        int met = 0;
        for (int rest = entrants; rest != 0; rest &= rest - 1) {
            int j = Integer.numberOfTrailingZeros(rest);
            // An owner goes by its first entrant, so that one with a single outlet open gives the same bits as that
            // firm alone.
            if ((met >> owners[j] & 1) == 0) {
                firstOf[owners[j]] = j;
                met |= 1 << owners[j];
            }
            int owner = firstOf[owners[j]];
            ownerOf[j] = owner;
            appeals[owner] = (present >> owner & 1) == 0 ? appeal[j] : Portable.logSum(appeals[owner], appeal[j]);
            present |= 1 << owner;
        }
        for (int rest = entrants; rest != 0; rest &= rest - 1) {
            int j = Integer.numberOfTrailingZeros(rest);
            part[j] = appeal[j] == appeals[ownerOf[j]] ? 1 : Portable.exp(appeal[j] - appeals[ownerOf[j]]);
        }
        logH = present == 0 ? 0 : root(present);
        return this;
    }

    /** α(p − c) of an entrant. */
    public double mu(int firm) {
        return 1 + odds[ownerOf[firm]];
    }

    /** It is 0 for a firm that is out. */
    public double share(int firm) {
        return profit(firm) / mu(firm);
    }

    /** Variable profit times α/M, which is 0 for a firm that is out. */
    public double profit(int firm) {
        return (outcome >> firm & 1) == 1 ? part[firm] * odds[ownerOf[firm]] : 0;
    }

    /** Consumer surplus times α/M. */
    public double logH() {
        return logH;
    }

    /**
     * Newton's method within a bracket, on ln(all other shares) + ln μ of the largest owner. That is 0 when shares sum
     * to 1, and keeps its digits when one owner has nearly the whole market.
     */
    private double root(int present) {
        int top = Integer.numberOfTrailingZeros(present);
        for (int rest = present; rest != 0; rest &= rest - 1) {
            int f = Integer.numberOfTrailingZeros(rest);
            top = appeals[f] > appeals[top] ? f : top;
        }
        double low = 0;
        // No μ is below 1, so H is at most 1 + 16 T/e.
        double high = Math.max(0, appeals[top]) + 2;
        double at = Math.max(0, appeals[top]) / 2;
        for (int step = 0; step < 2000; step++) {
            double others = Portable.exp(-at);
            double fall = others;
            double topFall = 0;
            for (int rest = present; rest != 0; rest &= rest - 1) {
                int f = Integer.numberOfTrailingZeros(rest);
                odds[f] = OwnerMarkup.odds(appeals[f] - at);
                double mu = 1 + odds[f];
                double logMuSlope = odds[f] / (1 + odds[f] * mu);
                if (f == top) {
                    topFall = logMuSlope;
                } else {
                    others += odds[f] / mu;
                    fall += logMuSlope / mu;
                }
            }
            double excess = Portable.log(others * (1 + odds[top]));
            double move = excess / (fall / others + topFall);
            low = excess > 0 ? at : low;
            high = excess > 0 ? high : at;
            if (Math.min(Math.abs(move), high - low) <= 4e-15 * (1 + at)) {
                break;
            }
            at = at + move > low && at + move < high && step < 30 ? at + move : (low + high) / 2;
        }
        return at;
    }
}
