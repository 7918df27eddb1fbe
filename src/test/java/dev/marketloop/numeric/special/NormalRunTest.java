package dev.marketloop.numeric.special;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.DoubleRange;

class NormalRunTest {
    @Property(seed = "1", tries = 500)
    void itIsTheNormalDistributionOverNarrowAndWideRuns(
            @ForAll @DoubleRange(min = -12, max = 12) double middle,
            @ForAll @DoubleRange(min = 0, max = 4) double reach,
            @ForAll @DoubleRange(min = -12, max = 12) double shift) {
        double[] points = IntStream.rangeClosed(-20, 20)
                .mapToDouble(i -> middle + reach * i / 20)
                .toArray();
        double[] values = new double[points.length];
        NormalRun run = new NormalRun(points.length);
        run.set(points, points.length);
        run.values(shift, values);
        assertThat(values)
                .containsExactly(
                        Arrays.stream(points).map(x -> Normal.cdf(x + shift)).toArray(), within(2e-12));
    }
}
