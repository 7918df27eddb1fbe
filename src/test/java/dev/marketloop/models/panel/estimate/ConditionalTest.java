package dev.marketloop.models.panel.estimate;

import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.marketloop.Differences;
import dev.marketloop.Fixtures;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Question;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.models.panel.data.PanelSample;
import dev.marketloop.models.panel.data.Trips;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The estimator {@code conditional}: its recursion, its corrections and its search. */
class ConditionalTest {
    private static final int EXACT = Integer.MAX_VALUE;

    /** The conditional log likelihood, from a list of every sequence of choices. */
    private static double enumerated(PanelSample sample, double[] slopes) {
        Trips trips = sample.trips;
        int options = trips.alternatives.size();
        double total = 0;
        for (int cell = 0; cell < trips.cells; cell++) {
            int from = sample.from(cell);
            int[] made = IntStream.range(from, sample.to(cell))
                    .map(trip -> trips.choice[trip])
                    .toArray();
            int[] sorted = Arrays.stream(made).sorted().toArray();
            double all = Double.NEGATIVE_INFINITY;
            for (int code = 0; code < Math.pow(options, made.length); code++) {
                int[] other = new int[made.length];
                double index = 0;
                for (int i = 0, rest = code; i < other.length; i++, rest /= options) {
                    other[i] = rest % options;
                    for (int k = 0; other[i] > 0 && k < 2; k++) {
                        index += slopes[2 * (other[i] - 1) + k] * trips.x[k][from + i];
                    }
                }
                total += Arrays.equals(other, made) ? index : 0;
                Arrays.sort(other);
                all = Arrays.equals(other, sorted) ? Portable.logSum(all, index) : all;
            }
            total -= all;
        }
        return total;
    }

    @Property(tries = 20, seed = "1")
    void theRecursionSumsOverEveryOrderOfTheChoices(
            @ForAll @IntRange(min = 2, max = 4) int alternatives,
            @ForAll @IntRange(min = 2, max = 6) int length,
            @ForAll @IntRange(min = 1, max = 1000) int seed) {
        Design design = new Design(false, alternatives, 20, length, 1);
        PanelSample sample = design.sample(design.draw(seed).data());
        double[] slopes = Arrays.copyOf(design.slopes(), sample.trips.names().size());
        // The steep ones underflow at the starting effects.
        for (double[] at : List.of(slopes, Matrices.times(400, slopes))) {
            assertNear(
                    ConditionalLikelihood.at(sample, at, EXACT, Workers.ALONE).value(), enumerated(sample, at), 1e-10);
        }
    }

    /** Four alternatives take two walks over the lattice, and 40 trips one that is not cached. */
    @ParameterizedTest
    @CsvSource({"2, 40", "4, 7"})
    void theExactDerivativesMatchFiniteDifferences(int alternatives, int length) {
        Design design = new Design(false, alternatives, 20, length, 1);
        PanelSample sample = design.sample(design.draw(1).data());
        Differences.assertDerivatives(
                slopes -> ConditionalLikelihood.at(sample, slopes, EXACT, Workers.ALONE), design.slopes(), 1e-6);
    }

    @ParameterizedTest
    @CsvSource({"2, 40", "3, 36", "5, 20"})
    void theApproximationHasItsOwnGradientAndIsNearTheExactLikelihood(int alternatives, int length) {
        Design design = new Design(false, alternatives, 60, length, 1);
        PanelSample sample = design.sample(design.draw(1).data());
        double[] slopes = design.slopes();
        Function<double[], Curvature> approximate = at -> {
            CellFit.maximiseEffects(sample, at, Workers.ALONE);
            return ConditionalLikelihood.at(sample, at, 0, Workers.ALONE);
        };
        Curvature near = approximate.apply(slopes);
        assertNear(
                near.gradient(),
                Differences.gradient(at -> approximate.apply(at).value(), slopes),
                1e-6);
        Curvature exact = ConditionalLikelihood.at(sample, slopes, EXACT, Workers.ALONE);
        double[] gap = Matrices.times(
                Matrices.inverse(exact.information()).orElseThrow(),
                Matrices.plus(near.gradient(), -1, exact.gradient()));
        for (int k = 0; k < slopes.length; k++) {
            assertThat(gap[k]).isCloseTo(0, within(0.002));
            assertThat(near.information().get(k, k))
                    .isCloseTo(exact.information().get(k, k), withinPercentage(4));
        }
    }

    @Test
    void anOutlierThatDecidesALongCellDoesNotPullTheSlope() {
        Design design = new Design(false, 2, 1, 200, 1);
        Table table = design.draw(1).data().table(Trips.TABLE);
        double[] x = table.numbers("x").clone();
        x[0] = 300;
        int[] choice = IntStream.range(0, x.length).map(row -> row == 0 ? 1 : 0).toArray();
        PanelSample sample = design.sample(
                Data.of(table.with("x", new Column.Reals(x)).with("choice", new Column.Integers(choice))));
        assertThat(ConditionalLikelihood.at(sample, design.slopes(), 0, Workers.ALONE)
                        .gradient())
                .containsExactly(new double[2], within(1e-4));
    }

    @ParameterizedTest
    @CsvSource({
        "false, 2, 50, 8, exact",
        "false, 2, 3, 2000, corrected",
        "false, 4, 12, 80, mixed",
        "true, 2, 50, 8, corrected"
    })
    void itSaysWhichMethodItUsed(boolean probit, int alternatives, int cells, int length, String method) {
        Design design = new Design(probit, alternatives, cells, length, 1);
        assertThat(Fixtures.fit(design.study(), design.draw(1).data())
                        .statistics()
                        .at("method"))
                .isEqualTo(new Value.Text(method));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void separationIsNamedThoughTheCorrectionWouldHideIt(boolean probit) {
        Design design = new Design(probit, 2, 2, 400, 1);
        Table table = design.draw(1).data().table(Trips.TABLE);
        int[] choice =
                Arrays.stream(table.numbers("x")).mapToInt(x -> x > 0 ? 1 : 0).toArray();
        Estimate estimate = Fixtures.fit(design.study(), Data.of(table.with("choice", new Column.Integers(choice))));
        assertThat(estimate.status()).isEqualTo(Status.NOT_IDENTIFIED);
    }

    /** The second time, one cell alone has the second day, so the pilot cannot be fitted. */
    @Test
    void aPilotLeavesTheMaximumWhereItIs() {
        Design design = new Design(false, 2, 7000, 4, 1);
        Table table = design.draw(1).data().table(Trips.TABLE);
        int[] day = IntStream.range(0, table.rows())
                .map(row -> row / 40 == 20 ? 1 + row % 2 : 1)
                .toArray();
        for (Table own : List.of(table, table.with("day", new Column.Integers(day)))) {
            Estimate estimate = Fixtures.fit(design.study(), Data.of(own));
            Curvature top =
                    ConditionalLikelihood.at(design.sample(Data.of(own)), estimate.point(), EXACT, Workers.ALONE);
            assertThat(Scores.independent(1, top).gradientNorm()).isLessThan(1e-3);
            assertNear(estimate.objective(), top.value(), 1e-12);
        }
    }

    /** The errors differ by chance alone, whether a unit is a cell, a trip, or a shop that cuts across cells. */
    @ParameterizedTest
    @CsvSource({
        "false, 3, 800, 3, robust",
        "false, 2, 90, 6, robust",
        "false, 2, 800, 2, '{cluster: shop}'",
        "true, 2, 500, 8, '{cluster: person}'"
    })
    void aSandwichAgreesWithTheInformation(boolean probit, int alternatives, int cells, int length, String se) {
        Design design = new Design(probit, alternatives, cells, length, 1);
        Data data = design.draw(1).data();
        Estimate.Point plain = Fixtures.point(Fixtures.fit(design.study(), data), "1.x");
        Estimate.Point sandwich =
                Fixtures.point(Fixtures.fit(design.study("estimators=[{conditional: {se: " + se + "}}]"), data), "1.x");
        assertThat(sandwich.estimate()).isEqualTo(plain.estimate());
        assertThat(sandwich.se()).isNotEqualTo(plain.se()).isCloseTo(plain.se(), withinPercentage(20));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theBiasOfADerivativeIsTheDerivativeOfTheBias(boolean probit) {
        Design design = new Design(probit, probit ? 2 : 3, 10, 12, 1);
        PanelSample sample = design.sample(design.draw(1).data());
        CellFit fit = CellFit.of(sample, design.slopes(), sample.effects);
        fit.maximiseEffects(
                IntStream.range(0, 10)
                        .filter(cell -> Integer.bitCount(sample.chosen[cell]) == design.alternatives())
                        .findFirst()
                        .orElseThrow(),
                1e-20);
        EffectsError error = new EffectsError(fit);
        error.measure();
        int count = design.alternatives();
        double[] direction = {0, 1, -0.4};
        UnaryOperator<double[]> chances = step -> {
            double[] odds = IntStream.range(0, count)
                    .mapToDouble(j -> fit.probability(j, 0) * Math.exp(step[0] * direction[j]))
                    .toArray();
            return probit
                    ? new double[] {0, Normal.cdf(((ProbitCell) fit).at(0) + step[0])}
                    : Matrices.times(1 / Arrays.stream(odds).sum(), odds);
        };
        double[] found = new double[count];
        error.addToDerivatives(0, chances.apply(new double[1]), Differences.slopes(chances, new double[1])[0], found);
        UnaryOperator<double[]> bias = step -> {
            double[] levels = new double[count];
            error.addToLevels(0, step[0], chances.apply(step), 1, levels);
            return levels;
        };
        assertThat(Matrices.largest(found)).isGreaterThan(1e-3);
        assertNear(found, Differences.slopes(bias, new double[1])[0], 1e-8);
    }

    @ParameterizedTest
    @ValueSource(strings = {"conditional", "newton"})
    void theMeanOverAllTripsLeadsAndCountsTheDroppedOnes(String estimator) {
        Design design = new Design(false, 2, 200, 5, 1);
        // The last person has one trip, of which the correction can say nothing.
        Table table = design.draw(1)
                .data()
                .table(Trips.TABLE)
                .select(IntStream.range(0, 996).toArray());
        Result result = Batch.fit(
                design.study("estimators=[" + estimator + "]", "questions=[{name: q, ask: marginal-effects, of: x}]"),
                Data.of(table),
                1);
        Question.Answer answer = result.answers().get("q");
        assertThat(((Value.Fields) answer.value()).fields().keySet()).containsExactly("all_trips", "effects");
        assertNear(
                Fixtures.number(answer.value(), "all_trips/1") * (estimator.equals("newton") ? 996 : 995),
                Fixtures.number(answer.value(), "effects/1")
                        * result.estimates().get(estimator).estimate().observations(),
                1e-12);
    }

    @ParameterizedTest
    @CsvSource({"false, conditional, ''", "false, newton, different", "true, conditional, no maximised likelihood"})
    void aRatioTestNeedsOneLikelihood(boolean probit, String other, String refusal) {
        Design design = new Design(probit, 2, 100, 6, 1);
        Result result = Batch.fit(
                design.study(
                        "estimators=[conditional, {small: {use: " + other + ", hold: {1.x: 0}}}]",
                        "questions=[{ask: test, against: small}]"),
                design.draw(1).data(),
                1);
        if (refusal.isEmpty()) {
            assertThat(Fixtures.number(result.answers().get("test").value(), "p_value"))
                    .isLessThan(1e-6);
        } else {
            assertThat(result.unanswered().get("test").reason()).contains(refusal);
        }
    }

    @Test
    void aProbitsIntervalsAllowForTheBiasThatIsLeft() {
        Design design = new Design(true, 2, 4000, 3, 1);
        Estimate estimate = Fixtures.fit(design.study(), design.draw(1).data());
        Estimate.Point slope = Fixtures.point(estimate, "1.x");
        assertThat(slope.se()).isGreaterThan(slope.estimate() / 9);
        assertThat(estimate.warnings()).anyMatch(warning -> warning.contains("The intervals allow for that"));
    }
}
