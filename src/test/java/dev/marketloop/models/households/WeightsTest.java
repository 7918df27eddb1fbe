package dev.marketloop.models.households;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Status;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WeightsTest {
    private static final Study STUDY = Fixtures.starter(new Households(), "simulation.ticks=2", "repeats=keep");
    private static final Table TABLE = Fixtures.rows(STUDY).table("households");
    private static final Table WEIGHTED = with(TABLE, "weight", row -> 1 + row % 4);

    private static Table with(Table table, String column, IntToDoubleFunction value) {
        return table.with(
                column,
                new Column.Reals(
                        IntStream.range(0, table.rows()).mapToDouble(value).toArray()));
    }

    private static Estimate fit(String estimator, Table table) {
        Estimate estimate = Fixtures.fit(STUDY.with(List.of("estimators=[" + estimator + "]")), Data.of(table));
        assertThat(estimate.status()).as(estimate.message()).isEqualTo(Status.CONVERGED);
        return estimate;
    }

    /** The search of two-step ends among kinks, where rounding can change its path. */
    private static void assertSame(String estimator, Estimate one, Estimate other) {
        double tolerance = estimator.contains("two-step") ? 1e-2 : 1e-6;
        assertThat(one.point()).containsExactly(other.point(), within(tolerance));
        for (String name : one.names()) {
            assertThat(Fixtures.point(one, name).se())
                    .isCloseTo(Fixtures.point(other, name).se(), within(tolerance));
        }
        Scores scores = one.scores().orElseThrow();
        assertThat(scores.objective()).isCloseTo(other.scores().orElseThrow().objective(), within(tolerance));
        assertThat(scores.observations()).isEqualTo(other.scores().orElseThrow().observations());
    }

    @ParameterizedTest
    @ValueSource(strings = {"sieve", "cooperative", "{two-step: {resamples: 19}}"})
    void theScaleOfTheWeightsChangesNothing(String estimator) {
        Estimate small = fit(estimator, WEIGHTED);
        assertSame(estimator, small, fit(estimator, with(TABLE, "weight", row -> 1300 * (1 + row % 4))));
        assertThat(small.scores().orElseThrow().sampling().complex()).isTrue();
    }

    @ParameterizedTest
    @ValueSource(strings = {"sieve", "cooperative", "{two-step: {resamples: 19}}"})
    void aFrequencyRepeatsItsRow(String estimator) {
        Table repeated = WEIGHTED.select(IntStream.range(0, TABLE.rows())
                .flatMap(row -> IntStream.range(0, row % 3).map(copy -> row))
                .toArray());
        Estimate counted = fit(estimator, with(WEIGHTED, "frequency", row -> row % 3));
        assertSame(estimator, counted, fit(estimator, repeated));
        assertThat(counted.observations()).isEqualTo(repeated.rows());
    }

    @ParameterizedTest
    @ValueSource(strings = {"sieve", "cooperative"})
    void weightsGetTheSandwichAndRowsOfNoWeightDoNotCount(String estimator) {
        assertSame(
                estimator,
                fit(estimator, with(TABLE, "weight", row -> row < 100 ? 0 : 1 + row % 4)),
                fit(
                        "{" + estimator + ": {se: robust}}",
                        WEIGHTED.select(IntStream.range(100, TABLE.rows()).toArray())));
    }

    @Test
    void onlineUpdatesKeepTheWeightsOfOneTickAgainstAnother() {
        Table table = with(TABLE, "weight", row -> row < 200 ? 1300 : 3900);
        Estimate whole = fit("cooperative", table);
        Estimator estimator = STUDY.specification().estimator("cooperative", Setting.absent("study", "options"));
        Scores sum = IntStream.of(0, 200)
                .mapToObj(from ->
                        Data.of(table.select(IntStream.range(from, from + 200).toArray())))
                .map(rows -> Estimator.Renewable.of(estimator)
                        .orElseThrow()
                        .score(rows, whole.point(), Workers.ALONE)
                        .scores())
                .reduce((one, other) -> one.plus(1, other))
                .orElseThrow();
        assertThat(Matrices.largest(sum.sums())).isLessThan(1e-4);
        assertThat(sum.variance().data)
                .containsExactly(whole.scores().orElseThrow().variance().data, within(1e-6));
    }

    @Test
    void aFrequencyIsAWholeNumber() {
        assertThatThrownBy(() -> fit("sieve", with(TABLE, "frequency", row -> 1.5)))
                .hasMessageContaining("whole number");
    }
}
