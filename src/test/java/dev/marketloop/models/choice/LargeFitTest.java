package dev.marketloop.models.choice;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.econometrics.likelihood.ConditionalLogit;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LargeFitTest {
    private static Study starter(String spec) {
        return Fixtures.starter(new Choice(), "parameters={}", "questions=[]", spec);
    }

    @Test
    void aStartFromASampleReachesTheSameTopOnAnyThreads() {
        int situations = 70_000;
        SplittableRandom random = new SplittableRandom(1);
        double[] features = random.doubles(2L * situations).toArray();
        double[] counts = new double[features.length];
        for (int a = 0; a < counts.length; a += 2) {
            counts[random.nextDouble() < 1 / (1 + Math.exp(2 * (features[a + 1] - features[a]))) ? a : a + 1] = 1;
        }
        ConditionalLogit logit = new ConditionalLogit(
                1, IntStream.rangeClosed(0, situations).map(s -> 2 * s).toArray(), features, counts);
        Optimum fromZero = logit.fit(new double[1], Workers.ALONE);
        Optimum fromSample = logit.fit(null, Workers.ALONE);
        assertThat(fromSample.point()).containsExactly(fromZero.point(), within(1e-9));
        assertThat(fromSample.point()[0]).isCloseTo(2, within(0.1));
        assertThat(fromSample.iterations()).isLessThan(fromZero.iterations());
        try (Workers workers = new Workers(3)) {
            assertThat(logit.fit(null, workers).point()).isEqualTo(fromSample.point());
        }
    }

    @Test
    void wideHeadersMayBeInAnotherCase() {
        Column prices = new Column.Reals(new double[] {1, 2});
        Table wide = new Table(
                "choices",
                List.of("MODE", "PRICE.CAR", "Price.Bus"),
                List.of(new Column.Labels(new int[] {0, 1}, List.of("bus", "car")), prices, prices));
        Table table = starter("spec={utility: [price], wide: {choice: mode}}")
                .estimators()
                .get(0)
                .fitter()
                .prepared(Data.of(wide))
                .table("choices");
        assertThat(IntStream.range(0, 4).mapToObj(table.column("alternative")::text))
                .containsExactly("car", "bus", "car", "bus");
        assertThat(table.numbers("chosen")).containsExactly(0, 1, 1, 0);
    }

    @Test
    void anAlternativeSpelledTwoWaysIsRefused() {
        Table table = new Table(
                "choices",
                List.of("situation", "alternative", "chosen"),
                List.of(
                        new Column.Integers(new int[] {1, 1, 2, 2}),
                        new Column.Labels(new int[] {0, 1, 0, 2}, List.of("car", "bus", "Bus")),
                        new Column.Integers(new int[] {1, 0, 0, 1})));
        assertThatThrownBy(() -> Fixtures.fit(starter("spec={by_alternative: [const]}"), Data.of(table)))
                .hasMessageContaining("row 4")
                .hasMessageContaining("'Bus' here, and 'bus' at row 2");
    }
}
