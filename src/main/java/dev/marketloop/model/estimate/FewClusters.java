package dev.marketloop.model.estimate;

import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.special.Normal;
import java.util.Optional;
import org.apache.commons.statistics.distribution.ContinuousDistribution;
import org.apache.commons.statistics.distribution.FDistribution;
import org.apache.commons.statistics.distribution.NormalDistribution;
import org.apache.commons.statistics.distribution.TDistribution;

/** Errors from few clusters are themselves noisy, so Student's t and F stand in for the normal and χ². */
public record FewClusters(int count) {
    /** The statistic by which an estimator gives its number of clusters. */
    public static final String STATISTIC = "clusters";

    /** Empty if the estimate does not count its clusters, or has many. */
    public static Optional<FewClusters> of(Estimate estimate) {
        return estimate.statistics().fields().get(STATISTIC) instanceof Value.Count clusters
                        && clusters.value() > 1
                        && clusters.value() < StandardErrors.FEW_CLUSTERS
                ? Optional.of(new FewClusters((int) clusters.value()))
                : Optional.empty();
    }

    /** The standard errors on each side of a 95% interval. */
    public static double quantile(Estimate estimate) {
        return of(estimate).isEmpty() ? Normal.Z95 : quantile(estimate, 0.95);
    }

    /** The same at any level. */
    public static double quantile(Estimate estimate, double level) {
        return of(estimate)
                .<ContinuousDistribution>map(few -> TDistribution.of(few.count - 1))
                .orElse(NormalDistribution.of(0, 1))
                .inverseCumulativeProbability((1 + level) / 2);
    }

    /** The p-value of Wald's statistic, as Hotelling's T². It needs more clusters than restrictions. */
    public double wald(double statistic, int df) {
        return df >= count || Double.isNaN(statistic)
                ? Double.NaN
                : FDistribution.of(df, count - df).survivalProbability(statistic * (count - df) / (df * (count - 1.0)));
    }

    /** The p-value of Rao and Scott's statistic, by Thomas and Rao's F. */
    double ratio(double statistic, double df) {
        return FDistribution.of(df, df * (count - 1)).survivalProbability(statistic / df);
    }
}
