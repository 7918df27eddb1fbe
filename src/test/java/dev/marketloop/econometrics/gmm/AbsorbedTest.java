package dev.marketloop.econometrics.gmm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class AbsorbedTest {
    @Property(tries = 60, seed = "1")
    void itLeavesWhatARegressionOnDummiesLeaves(@ForAll long seed) {
        Random random = new Random(seed);
        int rows = 30 + random.nextInt(60);
        List<int[]> ids = Stream.of(7, 3, 4)
                .map(levels -> random.ints(rows, 0, levels).toArray())
                .toList();
        Absorbed effects = new Absorbed(
                new Table(
                        "t",
                        List.of("a", "b", "c"),
                        ids.stream().<Column>map(Column.Integers::new).toList()),
                List.of(List.of("a"), List.of("b", "c")));
        double[][] dummies = IntStream.range(0, 19)
                .mapToObj(level -> IntStream.range(0, rows)
                        .mapToDouble(row ->
                                level == ids.get(0)[row] || level == 7 + 4 * ids.get(1)[row] + ids.get(2)[row] ? 1 : 0)
                        .toArray())
                .toArray(double[][]::new);
        int[] alone = IntStream.range(0, rows).map(row -> ScoreVariance.ALONE).toArray();
        LinearGmm regression = LinearGmm.of(dummies, alone);
        double[][] kept = IntStream.range(0, 19)
                .filter(k -> !regression.dropped().contains(k))
                .mapToObj(k -> dummies[k])
                .toArray(double[][]::new);
        double[] y = random.doubles(rows, 100, 101).toArray();
        assertThat(effects.net(y))
                .containsExactly(LinearGmm.residuals(kept, y, regression.coefficients(kept, y)), within(1e-9));
        assertThat(effects.net(Matrices.plus(dummies[0], 0.3, dummies[9]))).containsOnly(0);
    }
}
