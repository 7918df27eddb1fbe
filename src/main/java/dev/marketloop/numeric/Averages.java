package dev.marketloop.numeric;

import java.util.Arrays;
import org.apiguardian.api.API;

/** The mean and spread of some numbers; NaN if there are none. */
@API(status = API.Status.EXPERIMENTAL)
public final class Averages {
    private Averages() {}

    public static double mean(double[] values) {
        return Arrays.stream(values).average().orElse(Double.NaN);
    }

    /** The root of the mean squared distance from the mean. */
    public static double spread(double[] values) {
        double mean = mean(values);
        return Math.sqrt(Arrays.stream(values)
                .map(x -> (x - mean) * (x - mean))
                .average()
                .orElse(Double.NaN));
    }
}
