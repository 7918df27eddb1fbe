package dev.marketloop.econometrics.gmm;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.special.Normal;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RiversVuongTest {
    private static final int ROWS = 400;

    /** Two models whose residuals each follow one instrument by this much. */
    private static RiversVuong draw(Random random, double slope) {
        double[][] draws = new double[4][ROWS];
        Arrays.stream(draws).forEach(column -> Arrays.setAll(column, row -> random.nextGaussian()));
        int[] alone = new int[ROWS];
        Arrays.fill(alone, ScoreVariance.ALONE);
        return new RiversVuong(
                LinearGmm.of(Arrays.copyOf(draws, 2), alone),
                Matrices.plus(draws[2], slope, draws[0]),
                Matrices.plus(Matrices.plus(draws[3], 0.7, draws[2]), slope, draws[1]));
    }

    @Test
    void itHasItsSizeWhereBothModelsAreEquallyWrong() {
        Random random = new Random(1);
        long rejected = Stream.generate(() -> draw(random, 0.6))
                .limit(1000)
                .filter(test -> Math.abs(RiversVuong.lackOfFit(test.instruments(), test.first())
                                - RiversVuong.lackOfFit(test.instruments(), test.second()))
                        > Normal.Z95 * test.standardError())
                .count();
        assertThat(rejected).isBetween(28L, 74L);
    }

    @Test
    void irrelevantInstrumentsGiveAnEffectiveFOfAboutOne() {
        Random random = new Random(1);
        assertThat(Stream.generate(() -> draw(random, 0))
                        .limit(300)
                        .mapToDouble(RiversVuong::effectiveF)
                        .average()
                        .orElseThrow())
                .isBetween(0.8, 1.15);
    }
}
