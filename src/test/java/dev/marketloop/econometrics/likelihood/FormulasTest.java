package dev.marketloop.econometrics.likelihood;

import static dev.marketloop.Differences.assertDerivatives;
import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Differences;
import dev.marketloop.econometrics.gmm.LeastSquares;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.special.Normal;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The shared likelihoods against their textbook formulas. */
class FormulasTest {
    private static final double[] POINT = {0.7, -0.4};

    /** Situations of one to four alternatives. */
    private static ConditionalLogit logit(int situations) {
        Random random = new Random(1);
        int[] starts = new int[situations + 1];
        Arrays.setAll(starts, s -> s == 0 ? 0 : starts[s - 1] + 1 + random.nextInt(4));
        return new ConditionalLogit(
                2,
                starts,
                random.doubles(2L * starts[situations], -2, 3).toArray(),
                random.ints(starts[situations], 0, 3).asDoubleStream().toArray());
    }

    private static double[] logChances(ConditionalLogit logit, double[] point) {
        double[] logs = new double[logit.counts().length];
        Arrays.setAll(logs, a -> logit.features()[2 * a] * point[0] + logit.features()[2 * a + 1] * point[1]);
        double[] utilities = logs.clone();
        for (int s = 0; s < logit.situations(); s++) {
            double top = Arrays.stream(utilities, logit.starts()[s], logit.starts()[s + 1])
                    .max()
                    .orElseThrow();
            double total = Arrays.stream(utilities, logit.starts()[s], logit.starts()[s + 1])
                    .map(u -> Math.exp(u - top))
                    .sum();
            for (int a = logit.starts()[s]; a < logit.starts()[s + 1]; a++) {
                logs[a] -= top + Math.log(total);
            }
        }
        return logs;
    }

    @ParameterizedTest
    @ValueSource(ints = {3, 4, 5, 6, 300, 1100})
    void theLogitIsTheSumOfItsLogChancesEvenAtHugeUtilities(int situations) {
        ConditionalLogit logit = logit(situations);
        for (double[] point : new double[][] {POINT, {900, -500}}) {
            assertNear(
                    logit.at(point, Workers.ALONE).value(),
                    Matrices.dot(logit.counts(), logChances(logit, point)),
                    1e-12);
        }
        assertDerivatives(point -> logit.at(point, Workers.ALONE), POINT, 1e-7);
        double[][] slopes = Differences.slopes(point -> logChances(logit, point), POINT);
        assertNear(
                logit.scores(POINT),
                IntStream.range(0, logit.features().length)
                        .mapToDouble(i -> slopes[i % 2][i / 2])
                        .toArray(),
                1e-8);
    }

    @Test
    void aColumnThatNeverVariesHasExactlyNoInformation() {
        ConditionalLogit logit = logit(20);
        IntStream.range(0, logit.counts().length).forEach(a -> logit.features()[2 * a] = 0.1);
        assertThat(logit.at(POINT, Workers.ALONE).information().get(0, 0)).isZero();
    }

    @Test
    void theBlocksGiveTheSpreadsOfTheFeatures() {
        ConditionalLogit logit = logit(600);
        double[] spreads = new double[2];
        for (int s = 0; s < logit.situations(); s++) {
            for (int i = 2 * logit.starts()[s]; i < 2 * logit.starts()[s + 1]; i++) {
                double gap = logit.features()[i] - logit.features()[2 * logit.starts()[s] + i % 2];
                spreads[i % 2] = Math.max(spreads[i % 2], Math.abs(gap));
            }
        }
        assertThat(logit.spreads(Workers.ALONE)).containsExactly(spreads);
    }

    @Test
    void aThinnedLikelihoodIsThatOfRunsFromAllOver() {
        ConditionalLogit logit = logit(4100);
        double[] logs = logChances(logit, POINT);
        assertNear(
                logit.thinned(POINT, Workers.ALONE).value(),
                IntStream.range(0, 4100)
                        .filter(s -> s % 2048 < 64)
                        .flatMap(s -> IntStream.range(logit.starts()[s], logit.starts()[s + 1]))
                        .mapToDouble(a -> logit.counts()[a] * logs[a])
                        .sum(),
                1e-12);
    }

    @Test
    void aChoiceThatIsAllButCertainKeepsItsGradient() {
        for (double[] counts : new double[][] {{1, 0}, {0, 1}}) {
            Curvature at =
                    new ConditionalLogit(1, new int[] {0, 2}, counts, counts).at(new double[] {60}, Workers.ALONE);
            assertNear(at.gradient()[0] * Math.exp(60), 1, 1e-12);
            assertNear(at.information().get(0, 0) * Math.exp(60), 1, 1e-12);
        }
    }

    @Test
    void aLargeSampleOfLikeSituationsIsSolvedByItsPilot() {
        int count = LogitBlock.PILOT_FROM;
        Optimum top = new ConditionalLogit(
                        1,
                        IntStream.rangeClosed(0, count).map(s -> 2 * s).toArray(),
                        IntStream.range(0, 2 * count).mapToDouble(a -> a % 2).toArray(),
                        IntStream.range(0, 2 * count)
                                .mapToDouble(a -> 1 + 2 * (a % 2))
                                .toArray())
                .fit(null, Workers.ALONE);
        assertNear(top.point()[0], Math.log(3), 1e-9);
        assertThat(top.iterations()).isLessThan(2);
    }

    @Test
    void theProbitCountsOnlyItsRows() {
        Probit probit = new Probit(
                new double[][] {{1, 1, 99, 1}, {0.5, -3, 99, 2}},
                new boolean[] {true, false, true, false},
                new int[] {0, 1, 3});
        assertNear(
                probit.at(POINT, Workers.ALONE).value(),
                Math.log(Normal.cdf(0.5) * (1 - Normal.cdf(1.9)) * (1 - Normal.cdf(-0.1))),
                1e-13);
        assertDerivatives(point -> probit.at(point, Workers.ALONE), POINT, 1e-8);
        assertThat(probit.spreads()).containsExactly(1, 3);
    }

    @Test
    void leastSquaresFitsTheLineWorkedByHand() {
        LeastSquares line = new LeastSquares(
                new double[][] {{1, 1, 1, 1}, {0, 99, 2, 4}}, new double[] {1, 99, 8, 9}, new int[] {0, 2, 3});
        double[] coefficients = line.coefficients(line.gram());
        assertThat(line.gram().data).containsExactly(3, 6, 6, 20);
        assertNear(coefficients, new double[] {2, 2}, 1e-14);
        assertNear(line.meanSquaredResidual(coefficients), 2, 1e-14);
        LeastSquares none = new LeastSquares(new double[0][], line.y(), line.rows());
        assertThat(none.coefficients(none.gram())).isEmpty();
    }

    @Test
    void leastSquaresKeepsTheDigitsThatItsNormalEquationsLose() {
        double[] years = IntStream.range(0, 20).mapToDouble(row -> 1e5 + row).toArray();
        LeastSquares line = new LeastSquares(
                new double[][] {Arrays.stream(years).map(year -> 1).toArray(), years},
                Arrays.stream(years).map(year -> 3 + 2 * year).toArray(),
                IntStream.range(0, 20).toArray());
        assertNear(line.coefficients(line.gram()), new double[] {3, 2}, 1e-9);
    }

    @Test
    void aLevelThatAllAlternativesShareChangesNothing() {
        ConditionalLogit logit = logit(20);
        double[] before = logit.at(POINT, Workers.ALONE).packed();
        Arrays.setAll(logit.features(), i -> logit.features()[i] + 1e4);
        assertNear(logit.at(POINT, Workers.ALONE).packed(), before, 1e-9);
    }
}
