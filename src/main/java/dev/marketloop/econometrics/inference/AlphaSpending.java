package dev.marketloop.econometrics.inference;

/** Spreads a chance of error over an endless row of looks, so that it holds for all at once however they depend on each other. */
public final class AlphaSpending {
    private AlphaSpending() {}

    /** The part of an error budget that look number {@code look}, from 1, may spend. The parts add up to 1. */
    public static double share(long look) {
        return 20 / ((look + 19.0) * (look + 20.0));
    }
}
