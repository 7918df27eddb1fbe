package dev.marketloop.model.estimate;

import dev.marketloop.model.Estimate;
import dev.marketloop.model.Value;
import java.util.List;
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

    /** The estimate with Hansen's test of the overidentifying restrictions, and a warning if it clearly rejects. */
    public static Estimate withJTest(Estimate estimate, double statistic, int df) {
        Value.Fields test = test(statistic, df);
        return estimate.withStatistic("j_test", test)
                .withWarnings(
                        test.number("p_value") < 0.001
                                ? List.of("The instruments disagree with each other (the J test's p-value is below"
                                        + " 0.001), so one of them or the model is likely wrong.")
                                : List.of());
    }
}
