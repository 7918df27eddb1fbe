package dev.marketloop.model.estimate;

import dev.marketloop.model.Estimate;
import dev.marketloop.numeric.special.Normal;

/** The two-sided test that a parameter is 0. Its numbers are NaN unless it has a standard error. */
public record ZTest(double z, double p, boolean held) {
    /** For the parameter at this index. */
    public static ZTest of(Estimate estimate, int index) {
        boolean held = estimate.uncertainty() instanceof Estimate.Covariance covariance
                && covariance.coordinates()[index] < 0;
        double z = !held && estimate.parameters().get(index) instanceof Estimate.Point point && point.se() > 0
                ? point.estimate() / point.se()
                : Double.NaN;
        return new ZTest(
                z, FewClusters.of(estimate).map(few -> few.wald(z * z, 1)).orElse(2 * Normal.cdf(-Math.abs(z))), held);
    }
}
