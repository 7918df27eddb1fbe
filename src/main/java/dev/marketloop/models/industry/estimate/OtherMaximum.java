package dev.marketloop.models.industry.estimate;

import dev.marketloop.model.Estimate;
import dev.marketloop.models.industry.economics.Strategies;
import dev.marketloop.numeric.special.Normal;
import java.util.List;

/**
 * Another maximum of the likelihood, which a likelihood-ratio test would not reject.
 *
 * @param shifts as in {@link FittedGame}
 * @param ratio twice the log likelihood by which it falls short of the highest
 */
public record OtherMaximum(Estimate estimate, Strategies equilibrium, List<double[]> shifts, double ratio) {
    static final double MOST_RATIO = Normal.Z95 * Normal.Z95;

    /** The share of its own 95% intervals that lies within those of the likelihood ratio. */
    public double share() {
        return Math.sqrt(1 - ratio / MOST_RATIO);
    }

    public FittedGame fitted() {
        return new FittedGame(equilibrium.game, equilibrium, shifts, List.of());
    }
}
