package dev.marketloop.models.oligopoly.economics;

import org.jspecify.annotations.Nullable;

/**
 * What each firm expects to earn by operating (equation 6), as the firms of one market and tick move in turn. Fill the
 * arrays, call {@link #begin}, and record each decision in {@link #in}. Profits are times α.
 */
public final class EntryProfits {
    /** A newcomer's utility from each firm at a price equal to its cost without the shock. */
    public final double[] utilityAtCost;

    public final double[] base;
    public final int[] owner;
    /** This tick's decision for the firms that have moved, and last tick's status for the rest. */
    public final boolean[] in;

    private final PriceSolver solver;
    // Most firms face the current line-up, so it is cached while others are tried.
    private final LineUp standing;
    private final LineUp trial;
    private int firms;
    private double consumers;
    private double stay;

    public EntryProfits(int capacity) {
        utilityAtCost = new double[capacity];
        base = new double[capacity];
        owner = new int[capacity];
        in = new boolean[capacity];
        solver = new PriceSolver(capacity);
        standing = new LineUp(capacity);
        trial = new LineUp(capacity);
    }

    public void begin(int firmCount, double consumerCount, double stayBonus) {
        firms = firmCount;
        consumers = consumerCount;
        stay = stayBonus;
        standing.size = 0;
        trial.size = 0;
    }

    /** What firm j adds to its owner's profit. {@code derivatives}, if given, gets the derivatives of that added to it. */
    public double profit(int j, double @Nullable [] derivatives) {
        double added = ownerProfit(j, true, derivatives);
        for (int k = 0; k < firms; k++) {
            if (k != j && in[k] && owner[k] == owner[j]) {
                return added - ownerProfit(j, false, derivatives);
            }
        }
        return added;
    }

    private double ownerProfit(int j, boolean with, double @Nullable [] derivatives) {
        boolean was = in[j];
        in[j] = with;
        LineUp lineUp = holds(standing) ? standing : holds(trial) ? trial : solve(was == with ? standing : trial);
        in[j] = was;
        if (derivatives != null) {
            solver.addProfitDerivatives(lineUp, owner[j], with ? 1 : -1, derivatives);
        }
        return lineUp.ownerProfit(owner[j]);
    }

    private boolean holds(LineUp lineUp) {
        int member = 0;
        for (int k = 0; k < firms; k++) {
            if (in[k] && (member == lineUp.size || lineUp.firm[member++] != k)) {
                return false;
            }
        }
        return member == lineUp.size;
    }

    private LineUp solve(LineUp lineUp) {
        lineUp.clear(consumers, stay);
        for (int k = 0; k < firms; k++) {
            if (in[k]) {
                lineUp.add(k, owner[k], base[k], utilityAtCost[k]);
            }
        }
        solver.solve(lineUp);
        return lineUp;
    }
}
