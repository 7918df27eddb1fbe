package dev.marketloop.numeric.linalg;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GramTest {
    @ParameterizedTest
    @CsvSource({"1, 1", "7, 30", "128, 1", "133, 50", "141, 75"})
    void bothLayoutsGiveThePlainSums(int size, int length) {
        Random random = new Random(1);
        double[][] rows = new double[size][];
        Arrays.setAll(rows, j -> random.doubles(length, -1, 1).toArray());
        double[] weights = random.doubles(length, -1, 1).toArray();
        double[][] gram = Gram.of(rows, weights);
        for (int j = 0; j < size; j++) {
            double[] expected = new double[size];
            for (int k = 0; k < size; k++) {
                for (int i = 0; i < length; i++) {
                    expected[k] += weights[i] * rows[j][i] * rows[k][i];
                }
            }
            assertThat(gram[j]).containsExactly(expected, within(1e-13));
        }
    }
}
