package dev.marketloop.demand;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;

class OddsTest {
    @Test
    void aWideMarketGivesTheSameSumsOnceItIsCopiedByAgent() {
        Random random = new Random(1);
        Utilities mu =
                Utilities.of(random.doubles(133).toArray(), random.doubles(31).toArray());
        Odds odds = new Odds(31, mu, Nests.none(133), random.doubles(133, -5, 0).toArray());
        for (int pass = 0; pass < 5; pass++) {
            double[] factors = random.doubles(31).toArray();
            double[] expected = Arrays.stream(odds.rows)
                    .mapToDouble(row -> Matrices.dot(row, factors))
                    .toArray();
            assertThat(odds.sums(odds.all, new double[][] {factors})).containsExactly(expected, within(1e-13));
        }
    }
}
