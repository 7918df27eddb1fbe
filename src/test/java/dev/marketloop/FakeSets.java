package dev.marketloop;

import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import java.util.List;

/** Sets of two parameters with known ends: {@code a} in [1, 3], and {@code b} from 0 without end. */
public final class FakeSets {
    private FakeSets() {}

    public static Estimate of(boolean resampled) {
        double endless = Double.POSITIVE_INFINITY;
        double margin = resampled ? 0.5 : Double.NaN;
        List<double[]> points =
                List.of(new double[] {1, 1}, new double[] {3, 1}, new double[] {2, 0}, new double[] {2, 9});
        return new Estimate(
                Status.CONVERGED,
                null,
                100,
                0,
                List.of(
                        new Estimate.Bounds("a", 2, 1, 3, 1 - margin, 3 + margin),
                        new Estimate.Bounds("b", 1, 0, endless, -margin, endless + margin)),
                new Estimate.Region(points, resampled ? points : List.of()),
                Value.fields(),
                List.of());
    }
}
