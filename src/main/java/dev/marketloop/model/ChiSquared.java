package dev.marketloop.model;

import org.apache.commons.statistics.distribution.ChiSquaredDistribution;

/** The result of a test whose statistic is χ² when the hypothesis holds. */
public final class ChiSquared {
    private ChiSquared() {}

    /** With no degrees of freedom nothing is tested, and there is no p-value. */
    public static Value.Fields test(double statistic, int df) {
        return Value.fields()
                .with("statistic", statistic)
                .withCount("df", df)
                .with(
                        "p_value",
                        df == 0 ? Double.NaN : ChiSquaredDistribution.of(df).survivalProbability(statistic));
    }
}
