package dev.marketloop.econometrics.inference;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.numeric.Workers;
import java.util.Arrays;
import java.util.function.IntFunction;
import org.junit.jupiter.api.Test;

class ResamplesTest {
    @Test
    void aSubsampleHasItsSizeAndFavoursNoUnit() {
        int[] totals = new int[10];
        for (int b = 0; b < 10_000; b++) {
            int[] counts = Resamples.subsamples(1, 10, 3).counts(b);
            assertThat(counts).containsOnly(0, 1);
            assertThat(Arrays.stream(counts).sum()).isEqualTo(3);
            Arrays.setAll(totals, unit -> totals[unit] + counts[unit]);
        }
        assertThat(Arrays.stream(totals)).allMatch(total -> Math.abs(total - 3000) < 4 * Math.sqrt(2100));
    }

    @Test
    void theWorkComesBackInOrderOnAnyThreads() {
        IntFunction<String> work =
                b -> Arrays.toString(Resamples.bootstrap(1, 20).counts(b));
        try (Workers workers = new Workers(3)) {
            assertThat(Resamples.each(50, workers, share -> {}, work))
                    .isEqualTo(Resamples.each(50, Workers.ALONE, share -> {}, work))
                    .doesNotHaveDuplicates();
        }
    }
}
