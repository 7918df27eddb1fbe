package dev.marketloop.models.choice;

import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.econometrics.likelihood.ConditionalLogit;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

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

    /** Three alternatives a situation. The first, 0, is always on offer, and the last is never chosen if it is {@code shunned}. */
    private static Data catalogue(int alternatives, int situations, boolean shunned) {
        SplittableRandom random = new SplittableRandom(1);
        int rows = 3 * situations;
        int[] offered = new int[rows];
        int[] chosen = new int[rows];
        double[] x = random.doubles(rows).toArray();
        for (int s = 0; s < situations; s++) {
            int own = s % (alternatives - 1);
            offered[3 * s + 1] = 1 + own;
            offered[3 * s + 2] = 1 + (own + random.nextInt(1, alternatives - 1)) % (alternatives - 1);
            int pick = 3 * s + (s < alternatives ? 1 : random.nextInt(3));
            chosen[shunned && offered[pick] == alternatives - 1 ? 3 * s : pick] = 1;
        }
        return Data.of(new Table(
                "choices",
                List.of("situation", "town", "alternative", "chosen", "x"),
                List.of(
                        new Column.Integers(
                                IntStream.range(0, rows).map(row -> row / 3).toArray()),
                        new Column.Integers(IntStream.range(0, rows)
                                .map(row -> row / 3 % 997)
                                .toArray()),
                        new Column.Integers(offered),
                        new Column.Integers(chosen),
                        new Column.Reals(x))));
    }

    private static Study constants(String options) {
        return Fixtures.starter(
                new Choice(),
                "parameters={}",
                "questions=[]",
                "spec={utility: [x], by_alternative: [const]}",
                "estimators=[{mle: {" + options + "}}]");
    }

    private static ChoiceDesign design(Data data) {
        return new ChoiceDesign(((ChoiceSpecification) constants("").specification()).spec(), data);
    }

    @Test
    void aSparseDesignIsTheDenseOne() {
        ChoiceDesign design = design(catalogue(40, 500, false));
        assertThat(design.sparse).isNotNull();
        int size = design.size();
        double[] features = new double[design.rows.length * size];
        Arrays.setAll(features, i -> design.regressors.get(i % size).at(design.rows[i / size]));
        ConditionalLogit dense = new ConditionalLogit(size, design.starts, features, design.counts(0, 500));
        double[] point = new SplittableRandom(2).doubles(size, -2, 2).toArray();
        assertNear(
                design.at(point, Workers.ALONE).packed(),
                dense.at(point, Workers.ALONE).packed(),
                1e-11);
        assertThat(design.spreads(Workers.ALONE)).containsExactly(dense.spreads(Workers.ALONE));
        double[] scores = new double[features.length];
        design.scores(
                point,
                0,
                500,
                entry -> true,
                (s, entry, score) -> System.arraycopy(score, 0, scores, entry * size, size));
        assertNear(scores, dense.scores(point), 1e-13);
    }

    @ParameterizedTest
    @Tag("slow")
    @ValueSource(strings = {"", "se: robust", "se: {cluster: town}"})
    void overAThousandConstantsGetTheUsualEstimatesAndErrors(String options) {
        Data data = catalogue(1030, 30_000, false);
        Estimate fit = Fixtures.fit(constants(options), data);
        ChoiceDesign design = design(data);
        Curvature top = design.at(fit.point(), Workers.ALONE);
        DMatrixRMaj expected = Matrices.inverse(top.information()).orElseThrow();
        assertThat(Matrices.dot(top.gradient(), Matrices.times(expected, top.gradient())))
                .isLessThan(1e-15);
        if (!options.isEmpty()) {
            boolean clustered = options.contains("town");
            ScoreVariance variance = new ScoreVariance(design.size(), 997);
            design.scores(
                    fit.point(),
                    0,
                    30_000,
                    entry -> design.count(entry) > 0,
                    (s, entry, score) -> variance.add(clustered ? s % 997 : ScoreVariance.ALONE, 1, score));
            expected = Matrices.sandwich(expected, variance.total());
        }
        assertThat(Matrices.largest(
                        Matrices.plus(((Estimate.Covariance) fit.uncertainty()).matrix().data, -1, expected.data)))
                .isLessThan(1e-7);
        assertThat(fit.covariance()).isEqualTo(Value.none());
    }

    @Test
    void oneOfThousandsThatNobodyChoseIsNamed() {
        Estimate fit = Fixtures.fit(constants(""), catalogue(2100, 4000, true));
        assertThat(fit.status()).isEqualTo(Status.NOT_IDENTIFIED);
        assertThat(fit.message()).contains("'2099.const'");
        assertThatThrownBy(() -> Fixtures.fit(constants("hold: {utility.x: 1}"), catalogue(2100, 4000, false)))
                .hasMessageContaining("over 2000 coefficients");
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
