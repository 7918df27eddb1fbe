package dev.marketloop.models.ranks;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.random.Draws;

/** How consumers' own tastes for a plan are spread. Each kind has a variance of 1, and the estimator needs to know none of them. */
enum TasteShocks {
    LOGIT,
    NORMAL,
    /** Skewed, with two humps: one consumer in five loves a plan. */
    MIXTURE;

    private static final double GUMBEL_SPREAD = Math.PI / Math.sqrt(6);

    double draw(Draws draws, long address) {
        return switch (this) {
            case LOGIT -> -Portable.log(-Portable.log(draws.uniform(address))) / GUMBEL_SPREAD;
            case NORMAL -> draws.normal(address);
            case MIXTURE -> (draws.uniform(~address) < 0.2 ? 2 : 0) + 0.6 * draws.normal(address);
        };
    }
}
