package dev.marketloop.models.panel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Coverage;
import dev.marketloop.Fixtures;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EffectCurvesTest {
    private static final double[] AT = {-1, 0.5};

    private static Study study(String estimator, String link) {
        return Study.parse(
                "model: panel\nspec: {utility: [size], base: cash, cell: [person], link: " + link + "}\nestimators: ["
                        + estimator + "]\n" + "questions: [{name: q, ask: effect-curves, of: size, at: [-1, 0.5]}]",
                "test",
                Path.of(""),
                List.of());
    }

    private static double slope(boolean probit, double index) {
        return probit ? Normal.density(index) : Math.exp(index) / Math.pow(1 + Math.exp(index), 2);
    }

    /** People with these tastes for cards, and a slope of 1. */
    private static Data trips(double[] tastes, int each, boolean probit, Random random) {
        int[] person =
                IntStream.range(0, tastes.length * each).map(row -> row / each).toArray();
        double[] size = Arrays.stream(person)
                .mapToDouble(own -> 0.3 * tastes[own] + random.nextGaussian())
                .toArray();
        int[] choice = IntStream.range(0, size.length)
                .map(row -> {
                    double index = tastes[person[row]] + size[row];
                    return random.nextDouble() < (probit ? Normal.cdf(index) : 1 / (1 + Math.exp(-index))) ? 1 : 0;
                })
                .toArray();
        return Data.of(new Table(
                "trips",
                List.of("person", "choice", "size"),
                List.of(
                        new Column.Labels(
                                person,
                                IntStream.range(0, tastes.length)
                                        .mapToObj(Integer::toString)
                                        .toList()),
                        new Column.Labels(choice, List.of("cash", "card")),
                        new Column.Reals(size))));
    }

    private static double[] tastes(int people, Random random) {
        return DoubleStream.generate(random::nextGaussian).limit(people).toArray();
    }

    @ParameterizedTest
    @ValueSource(strings = {"logit", "probit"})
    void longCellsGiveTheTrueCurvesAndGaps(String link) {
        boolean probit = link.equals("probit");
        Random random = new Random(1);
        double[] tastes = IntStream.range(0, 40)
                .mapToDouble(i -> Normal.quantile((i + 0.5) / 40))
                .toArray();
        Data data = trips(tastes, 4000, probit, random);
        Study study = study("newton", link);
        Value answer = Batch.fit(study.with(List.of("questions.0.intervals=false")), data, 1)
                .answers()
                .get("q")
                .value();
        for (int i = 0; i < AT.length; i++) {
            double size = AT[i];
            assertThat(answer.at("mean", "card").reals().toArray()[i])
                    .isCloseTo(
                            Arrays.stream(tastes)
                                    .map(taste -> slope(probit, taste + size))
                                    .average()
                                    .orElseThrow(),
                            within(0.01));
            assertThat(answer.at("percentiles", "80", "card").reals().toArray()[i])
                    .isCloseTo(slope(probit, tastes[32] + size), within(0.02));
        }
        // The pooled model, asked for by itself, has one cell and so one curve.
        Result pooled = Batch.fit(study.with(List.of("spec.cell=[]", "questions.0.intervals=false")), data, 1);
        assertThat(answer.at("pooled").reals().toArray())
                .containsExactly(
                        pooled.answers()
                                .get("q")
                                .value()
                                .at("percentiles", "50")
                                .reals()
                                .toArray(),
                        within(1e-6));
        double b = Fixtures.number(pooled.toValue(), "estimates/newton/parameters/card.size/estimate");
        double[] size = data.table("trips").numbers("size");
        // The tastes are symmetric, so the pooled constant is near 0.
        double[] gaps = IntStream.range(0, 40)
                .mapToDouble(own -> Arrays.stream(size, 4000 * own, 4000 * own + 4000)
                        .map(x -> slope(probit, tastes[own] + x) - b * slope(probit, b * x))
                        .average()
                        .orElseThrow())
                .sorted()
                .toArray();
        assertThat(answer.at("gaps", "card").reals().toArray())
                .containsExactly(Matrices.pick(gaps, new int[] {4, 10, 20, 30, 36}), within(0.015));
    }

    @Tag("slow")
    @Test
    void theMeanCurvesIntervalsCoverInShortCells() {
        Coverage coverage = new Coverage();
        for (int seed = 1; seed <= 150; seed++) {
            Random random = new Random(seed);
            double[] tastes = tastes(300, random);
            double[] ends = Batch.fit(study("conditional", "logit"), trips(tastes, 12, false, random), 1)
                    .answers()
                    .get("q")
                    .intervals()
                    .at("mean", "card")
                    .reals()
                    .toArray();
            for (int i = 0; i < AT.length; i++) {
                double size = AT[i];
                coverage.add(
                        "at " + size,
                        ends[2 * i],
                        ends[2 * i + 1],
                        Arrays.stream(tastes)
                                .map(taste -> slope(false, taste + size))
                                .average()
                                .orElseThrow());
            }
        }
        coverage.assertNominal("panel, effect-curves", 0.90, 0.99);
    }

    /** By size, under the pooled logit that fits these people's true probabilities best. */
    private static DoubleUnaryOperator pooledEffect(double[] tastes, double[] size) {
        double[] b = new double[2];
        // Each step is Newton's, but for the cross term.
        for (int step = 0; step < 20; step++) {
            double[] score = new double[2];
            double[] information = new double[2];
            for (int row = 0; row < size.length; row++) {
                double p = 1 / (1 + Math.exp(-b[0] - b[1] * size[row]));
                double gap = 1 / (1 + Math.exp(-tastes[row / (size.length / tastes.length)] - size[row])) - p;
                score[0] += gap;
                score[1] += gap * size[row];
                information[0] += p * (1 - p);
                information[1] += p * (1 - p) * size[row] * size[row];
            }
            Arrays.setAll(b, k -> b[k] + score[k] / information[k]);
        }
        return x -> b[1] * slope(false, b[0] + b[1] * x);
    }

    /** The truth is that of the tastes, which the estimated effects of 12 trips spread out. Widened intervals err on the safe side. */
    @Tag("slow")
    @Test
    void theOtherIntervalsCoverTheTastesInShortCells() {
        Random world = new Random(0);
        double[] everybody = tastes(40_000, world);
        double[] size = trips(everybody, 12, false, world).table("trips").numbers("size");
        DoubleUnaryOperator usual = pooledEffect(everybody, size);
        double[] gaps = IntStream.range(0, everybody.length)
                .mapToDouble(own -> Arrays.stream(size, 12 * own, 12 * own + 12)
                        .map(x -> slope(false, everybody[own] + x) - usual.applyAsDouble(x))
                        .average()
                        .orElseThrow())
                .sorted()
                .toArray();
        Coverage plain = new Coverage();
        Coverage spread = new Coverage();
        for (int seed = 1; seed <= 60; seed++) {
            Random random = new Random(seed);
            double[] tastes = tastes(600, random);
            Data data = trips(tastes, 12, false, random);
            DoubleUnaryOperator pooled =
                    pooledEffect(tastes, data.table("trips").numbers("size"));
            Value intervals = Batch.fit(study("conditional", "logit"), data, 1)
                    .answers()
                    .get("q")
                    .intervals();
            for (int i = 0; i < AT.length; i++) {
                double[] ends = intervals.at("pooled", "card").reals().toArray();
                plain.add("at " + AT[i], ends[2 * i], ends[2 * i + 1], pooled.applyAsDouble(AT[i]));
                for (int p : new int[] {20, 50, 80}) {
                    ends = intervals.at("percentiles", "" + p, "card").reals().toArray();
                    spread.add(
                            p + " at " + AT[i],
                            ends[2 * i],
                            ends[2 * i + 1],
                            slope(false, Normal.quantile(p / 100.0) + AT[i]));
                }
            }
            for (int p : new int[] {10, 25, 50, 75, 90}) {
                double[] ends = intervals.at("gaps", "card", "" + p).reals().toArray();
                spread.add("gap " + p, ends[0], ends[1], gaps[p * gaps.length / 100]);
            }
        }
        plain.assertNominal("panel, pooled curves", 0.90, 0.99);
        spread.assertNominal("panel, percentiles and gaps", 0.90, 0.99);
    }

    @Test
    void pooledHasTheIntervalsOfItsOwnFitAndCellsOfOneTripDoNoHarm() {
        Random random = new Random(2);
        Data data = Fixtures.changed(
                trips(tastes(80, random), 30, false, random),
                "trips",
                table -> table.select(IntStream.range(29, table.rows()).toArray()));
        Study study = study("newton", "logit");
        Value intervals = Batch.fit(study, data, 1).answers().get("q").intervals();
        assertThat(intervals.reals()).allMatch(Double::isFinite);
        assertThat(intervals.at("pooled").reals().toArray())
                .containsExactly(
                        Batch.fit(study.with(List.of("spec.cell=[]")), data, 1)
                                .answers()
                                .get("q")
                                .intervals()
                                .at("mean")
                                .reals()
                                .toArray(),
                        within(1e-5));
    }

    @Test
    void aPercentileAmongCellsThatNeverChooseIsEmpty() {
        double[] tastes =
                IntStream.range(0, 40).mapToDouble(i -> i < 12 ? -30 : 0).toArray();
        Value percentiles = Batch.fit(study("newton", "logit"), trips(tastes, 30, false, new Random(1)), 1)
                .answers()
                .get("q")
                .value()
                .at("percentiles");
        assertThat(percentiles.at("20").reals()).hasSize(4).allMatch(effect -> effect.isNaN());
        assertThat(percentiles.at("80", "card").reals()).allMatch(effect -> effect > 0.1);
    }

    @Test
    void aColumnOutsideUtilityIsRefused() {
        assertThatThrownBy(() -> Batch.fit(
                        study("newton", "logit").with(List.of("questions.0.of=age")),
                        trips(new double[5], 20, false, new Random(1)),
                        1))
                .hasMessageContaining("'age'");
    }
}
