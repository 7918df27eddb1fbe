package dev.marketloop.models.industry.estimate;

import dev.marketloop.model.Estimate;
import dev.marketloop.models.industry.economics.Strategies;
import dev.marketloop.numeric.special.Normal;
import java.util.List;

/**
 * Another maximum of the likelihood, which a likelihood-ratio test would not reject.
 *
 * @param shifts as in {@link Fitted}
 * @param ratio twice the log likelihood by which it falls short of the highest
 */
public record Maximum(Estimate estimate, Strategies equilibrium, List<double[]> shifts, double ratio) {
    static final double MOST_RATIO = Normal.Z95 * Normal.Z95;

    /** The share of its own 95% intervals that lies within those of the likelihood ratio. */
    public double share() {
        return Math.sqrt(1 - ratio / MOST_RATIO);
    }

    public Fitted fitted() {
        return new Fitted(equilibrium.game, equilibrium, shifts, List.of());
    }
}
