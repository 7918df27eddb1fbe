package dev.marketloop.numeric.special;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import org.junit.jupiter.api.Test;

class SoftplusTest {
    @Test
    void itIsExactToRoundingAndKeepsSmallValues() {
        new Random(1).doubles(200_000, -50, 50).forEach(x -> {
            double exact = Math.max(x, 0) + StrictMath.log1p(StrictMath.exp(-Math.abs(x)));
            assertThat(Math.abs(Softplus.of(x) - exact)).isLessThanOrEqualTo(1e-15 * exact);
        });
        assertThat(Softplus.of(Double.NaN)).isNaN();
    }
}
