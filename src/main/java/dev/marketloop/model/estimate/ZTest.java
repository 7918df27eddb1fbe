package dev.marketloop.model.estimate;

import dev.marketloop.model.Estimate;
import dev.marketloop.numeric.special.Normal;

/** The two-sided test that a parameter is 0. Its numbers are NaN unless it has a standard error. */
public record ZTest(double z, boolean held) {
    /** For the parameter at this index. */
    public static ZTest of(Estimate estimate, int index) {
        boolean held = estimate.uncertainty() instanceof Estimate.Covariance covariance
                && covariance.coordinates()[index] < 0;
        return new ZTest(
                !held && estimate.parameters().get(index) instanceof Estimate.Point point && point.se() > 0
                        ? point.estimate() / point.se()
                        : Double.NaN,
                held);
    }

    public double p() {
        return 2 * Normal.cdf(-Math.abs(z));
    }
}
