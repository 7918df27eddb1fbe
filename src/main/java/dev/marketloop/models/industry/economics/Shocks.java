package dev.marketloop.models.industry.economics;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.numeric.special.Softplus;

/** The distribution of a firm's private shock to operating. An index is what operating gains before that shock. */
public enum Shocks {
    LOGIT,
    NORMAL;

    public double chance(double index) {
        return this == LOGIT ? 1 / (1 + Portable.exp(-index)) : Normal.cdf(index);
    }

    public double logChance(double index) {
        return this == LOGIT ? -Softplus.of(-index) : Normal.logCdf(index);
    }

    /** The slope of {@link #logChance}. */
    public double hazard(double index) {
        return this == LOGIT ? chance(-index) : Normal.millsRatio(index);
    }

    /** Minus the slope of the hazard, given the hazard. */
    public double curvature(double index, double hazard) {
        return hazard * (this == LOGIT ? 1 - hazard : index + hazard);
    }

    public double density(double index) {
        double odds = Portable.exp(-Math.abs(index));
        return this == LOGIT ? odds / ((1 + odds) * (1 + odds)) : Normal.density(index);
    }

    /** The mean of max(index + shock, 0). */
    public double surplus(double index) {
        return this == LOGIT ? Softplus.of(index) : index * Normal.cdf(index) + Normal.density(index);
    }

    /** The index that gives this chance, which is first kept a little inside 0 and 1. */
    public double index(double chance) {
        double inside = Math.min(1 - 1e-14, Math.max(1e-14, chance));
        return this == LOGIT ? Portable.log(inside / (1 - inside)) : Normal.quantile(inside);
    }

    public double draw(Draws draws, int firm) {
        return this == LOGIT ? index(draws.uniform(firm)) : draws.normal(firm);
    }
}
