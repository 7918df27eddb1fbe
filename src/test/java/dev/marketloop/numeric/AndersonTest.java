package dev.marketloop.numeric;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class AndersonTest {
    @Test
    void itSolvesALinearProblemOnWhichThePlainIterationDiverges() {
        double[] slopes = {0.01, 0.5, 3, 8, -1};
        Anderson mixing = new Anderson(10, 1000);
        double[] x = new double[slopes.length];
        for (int round = 0; round < 25; round++) {
            double[] at = x;
            x = mixing.next(
                    x,
                    IntStream.range(0, x.length)
                            .mapToDouble(i -> slopes[i] * (i + 1 - at[i]))
                            .toArray());
        }
        assertThat(x).containsExactly(new double[] {1, 2, 3, 4, 5}, within(1e-9));
    }
}
