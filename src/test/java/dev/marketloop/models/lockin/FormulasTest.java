package dev.marketloop.models.lockin;

import static dev.marketloop.Differences.assertDerivatives;
import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.model.PartMessages;
import dev.marketloop.model.sums.MarketSums;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.nio.DoubleBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The likelihood against equation (5), on rows that are written out. */
class FormulasTest {
    private static final double[] POINT = {0.2, 0.3, 0.05};

    /** A row is its regime (free, locked or mixed), both prices and both counts. */
    private static Data rows(double[]... rows) {
        List<Column> columns = new ArrayList<>(List.of(new Column.Labels(
                Arrays.stream(rows).mapToInt(row -> (int) row[0]).toArray(), LockinRegime.LABELS)));
        IntStream.range(1, 5)
                .forEach(k -> columns.add(new Column.Reals(
                        Arrays.stream(rows).mapToDouble(row -> row[k]).toArray())));
        return Data.of(new Table("signups", Signups.COLUMNS, columns));
    }

    private static Data usual() {
        return rows(new double[][] {
            {0, 1, 1.5, 7, 3}, {1, 2, 1.2, 2, 9}, {2, 0.9, 1.4, 5, 5}, {2, 1.3, 0.7, 0, 4}, {0, 50, 1, 0, 0}
        });
    }

    private static Curvature at(Data data, double[] point, boolean barred, double rounding) {
        return new SignupPart.LikelihoodAt(point, barred, rounding)
                .answer(new SignupPart(Signups.of(data), null), Workers.ALONE);
    }

    @Test
    void eachRowIsABinomialInALinearChance() {
        SignupLikelihood likelihood = SignupLikelihood.of(usual(), Workers.ALONE);
        assertNear(
                likelihood.at(POINT).value(),
                7 * Math.log(0.6)
                        + 3 * Math.log(0.4)
                        + 2 * Math.log(0.26)
                        + 9 * Math.log(0.74)
                        + 5 * Math.log(0.56 * 0.44)
                        + 4 * Math.log(0.7),
                1e-13);
        assertDerivatives(likelihood::at, POINT, 1e-7);
        assertNear(
                Arrays.copyOf(SignupLikelihood.coefficients(new LockinParameters(2.5, 0.75, 0.9)), 2),
                new double[] {0.2, 0.8},
                1e-15);
    }

    @Test
    void theParametersScoresAreItsDerivativesByThem() {
        SignupLikelihood likelihood = SignupLikelihood.of(usual(), Workers.ALONE);
        double[] point = {4, 0.3, 0.6};
        assertDerivatives(
                at -> {
                    Scores scores = ParameterScores.observed(
                            likelihood, new StandardErrors(false, null), LockinParameters.of(at));
                    assertThat(scores.variance().data).containsExactly(scores.information().data);
                    return Curvature.unpacked(DoubleBuffer.allocate(13)
                            .put(scores.objective())
                            .put(scores.sums())
                            .put(scores.information().data)
                            .array());
                },
                point,
                1e-6);
        // In a row of one consumer, the square of the score is the information.
        SignupLikelihood single = SignupLikelihood.of(
                rows(new double[] {2, 1, 1.5, 1, 0}, new double[] {1, 1, 1.2, 0, 1}), Workers.ALONE);
        assertNear(
                ParameterScores.observed(single, new StandardErrors(true, null), LockinParameters.of(point))
                        .variance()
                        .data,
                ParameterScores.of(single, new StandardErrors(false, null), LockinParameters.of(point))
                        .information()
                        .data,
                1e-12);
    }

    @Test
    void aClustersScoreIsItsGradientAndRowsAtALimitHaveNone() {
        double[][] rows = {
            {0, 1, 1.5, 7, 3},
            {2, 2, 1.2, 2, 9},
            {0, 1, 9, 4, 1},
            {0, 9, 1, 1, 4},
            {1, 1, 1, 0, 0},
            {0, 1, 3.5, 4, 0},
            {2, 1, 1, 0, 0}
        };
        Table table = rows(rows).table("signups").with("town", new Column.Integers(new int[] {1, 2, 3, 4, 5, 6, 7}));
        SignupLikelihood likelihood =
                new SignupLikelihood(new SignupPart(Signups.of(Data.of(table)), "town").alone(Workers.ALONE));
        SignupLikelihood.ScoreSums scoreSums = likelihood.scoreSums(POINT);
        DMatrixRMaj expected = new DMatrixRMaj(3, 3);
        Arrays.stream(rows)
                .forEach(row -> Matrices.addOuter(
                        expected, 2, at(rows(row), POINT, false, 0).gradient()));
        assertNear(scoreSums.variance().data, expected.data, 1e-12);
        assertNear(
                ParameterScores.of(likelihood, new StandardErrors(true, "town"), POINT, CommonOps_DDRM.identity(3))
                        .variance()
                        .data,
                expected.data,
                1e-12);
        assertThat(scoreSums.clusters()).isEqualTo(2);
        assertThat(scoreSums.rowsAtLimit()).isEqualTo(3);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1})
    void theRoundedKinkIsSmoothAndMeetsTheLikelihoodAtBothEnds(int taken) {
        // The probability of the firm that nobody took is 1/2 less twice the coefficient.
        Data data = rows(new double[] {0, 3 - 2 * taken, 1 + 2 * taken, 6 * taken, 6 - 6 * taken});
        assertDerivatives(point -> at(data, point, true, 0.1), new double[] {0.23}, 1e-7);
        assertNear(at(data, new double[] {0.25}, true, 0.1).value(), 6 * Math.log(1 - 0.1 / 4), 1e-12);
        assertNear(at(data, new double[] {0.2 + 1e-9}, true, 0.1).value(), 6 * Math.log(0.9), 1e-7);
        assertNear(at(data, new double[] {0.3 - 1e-9}, true, 0.1).value(), 0, 1e-7);
        assertNear(at(data, new double[] {0.4}, true, 0.1).packed(), new double[3], 1e-10);
        assertThat(at(data, new double[] {-0.4}, true, 0.1).value()).isEqualTo(Double.NEGATIVE_INFINITY);
        assertNear(at(data, new double[] {-0.4}, false, 0.1).packed(), new double[] {6 * Math.log(1e-12), 0, 0}, 1e-5);
    }

    /** The tops are inside the limits, on a kink, short of a limit that a first step passes, and past a stray row's. */
    @ParameterizedTest
    @CsvSource({
        "70, 30, 7, 3",
        "70, 30, 10, 0",
        "80, 20, 30, 1",
        "9000, 1000, 5, 1",
        "9000, 1000, 0, 1",
        "900, 100, 0, 30",
        "60, 40, 100, 0"
    })
    void theMaximumIsNoLowerThanAnyPointOfAGrid(int first, int second, int farFirst, int farSecond) {
        SignupLikelihood likelihood = SignupLikelihood.of(
                rows(new double[] {0, 1, 2, first, second}, new double[] {0, 1, 4, farFirst, farSecond}),
                Workers.ALONE);
        Optimum optimum = likelihood.maximise(1, null);
        assertThat(optimum.ending()).isEqualTo(Optimum.Ending.CONVERGED);
        assertThat(IntStream.range(0, 100)
                        .mapToDouble(
                                i -> likelihood.at(new double[] {i / 200.0}).value())
                        .max()
                        .orElseThrow())
                .isLessThan(likelihood.at(optimum.point()).value() + 1e-4);
    }

    /** Both climbs are barred past 2, if at all. The one that converges has a hill at 1.5, and the other ends higher. */
    @ParameterizedTest
    @ValueSource(ints = {0, 1})
    void aClimbThatConvergesBeatsAHigherOneThatDoesNot(int barredConverges) {
        MarketSums.Parts parts = question -> {
            SignupPart.LikelihoodAt request = PartMessages.read(question, SignupPart.LikelihoodAt.class);
            double x = request.coefficients()[0];
            double barred = request.barred() ? 1 : 0;
            double root = Math.hypot(1, x - 1.5);
            double[] curvature = barred == 1 && x > 2
                    ? new double[] {Double.NEGATIVE_INFINITY, 0, 0}
                    : barred == barredConverges
                            ? new double[] {-root, (1.5 - x) / root, Math.pow(root, -3)}
                            : new double[] {barred * x, barred, barred};
            return List.of(PartMessages.write(Curvature.unpacked(curvature)));
        };
        Optimum optimum = new SignupLikelihood(
                        parts, SignupLikelihood.of(usual(), Workers.ALONE).summary())
                .maximise(1, null);
        assertThat(optimum.ending()).isEqualTo(Optimum.Ending.CONVERGED);
        assertNear(optimum.point()[0], 1.5, 1e-6);
    }
}
