package dev.marketloop.econometrics.gmm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.econometrics.inference.Transform;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.GaussNewton;
import dev.marketloop.numeric.optim.Range;
import dev.marketloop.study.YamlText;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Two equations with correlated errors, y − exp(t·x) = a·x + ξ and q − t·u·w − u²·x = b·w + ω, and a survey's estimate of t·u.
 * The brute force searches all the parameters at once, with raw instruments, explicit weights and numerical derivatives.
 */
class StackedGmmTest {
    private static final int ROWS = 240;
    private static final double SURVEY = 0.42;
    private static final double SURVEY_VARIANCE = 0.001;

    private final Random random = new Random(1);
    private final double[] x = column(i -> random.nextGaussian());
    private final double[] w = column(i -> random.nextGaussian());
    private final double[] xi = column(i -> 0.2 * (1 + Math.abs(w[i])) * random.nextGaussian());
    private final double[] y = column(i -> Math.exp(0.5 * x[i]) + x[i] + xi[i]);
    private final double[] q = column(i -> 1.4 * w[i] + 0.64 * x[i] + xi[i] + 0.2 * random.nextGaussian());
    private final double[][] first = {column(i -> 1), x, column(i -> x[i] * x[i]), w};
    private final double[][] second = {w, x, column(i -> x[i] * w[i])};

    private static double[] column(IntToDoubleFunction value) {
        return IntStream.range(0, ROWS).mapToDouble(value).toArray();
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "1 | 1 | false | {}",
                "2 | 1 | false | {start: {u: 2}}",
                "2 | 4 | true | {}",
                "2 | 1 | true | {tie: [[a, b]]}",
                "2 | 1 | false | {tie: [[t, u]], hold: {a: 1.05}}",
                "2 | 1 | true | {tie: [[b, u]]}",
                "2 | 4 | false | {hold: {t: 0.5, u: 0.8}}"
            })
    void blocksGiveTheBruteForcesFit(int steps, int clusterSize, boolean survey, String options) {
        ParameterLayout layout = ParameterLayout.of(
                Stream.of("a", "b", "t", "u")
                        .map(name -> Slot.of(name, Transform.IDENTITY))
                        .toList(),
                YamlText.parse(options, "options"));
        double[] start = layout.start(new double[] {0, 0, 0.3, 0.5});
        GmmPoint found = stacked(layout, start, steps, clusterSize, survey);

        BruteForce brute = new BruteForce(layout, clusterSize, survey);
        DMatrixRMaj weight = brute.firstWeight();
        double[] point = brute.minimise(layout.point(new double[] {1, 1, 0.5, 0.8}), weight);
        if (steps == 2) {
            weight = inverse(brute.variance(point));
            CommonOps_DDRM.divide(weight, ROWS);
            point = brute.minimise(point, weight);
            assertThat(found.jStatistic().orElseThrow()).isEqualTo(found.objective());
        }
        assertThat(found.values()).containsExactly(layout.values(point), within(1e-7));
        double[] g = brute.moments(point);
        assertThat(found.objective() / (ROWS * Matrices.dot(g, Matrices.times(weight, g))))
                .isCloseTo(1, within(1e-6));
        assertThat(found.overidentification()).isEqualTo(g.length - point.length);
        assertThat(found.covariance().data)
                .containsExactly(
                        Matrices.sandwich(brute.sensitivity(point, weight), brute.variance(point)).data, within(1e-9));
    }

    private static DMatrixRMaj inverse(DMatrixRMaj matrix) {
        return Matrices.inverse(matrix).orElseThrow();
    }

    private GmmPoint stacked(ParameterLayout layout, double[] start, int steps, int clusterSize, boolean survey) {
        int[] clusters = IntStream.range(0, ROWS)
                .map(i -> clusterSize == 1 ? ScoreVariance.ALONE : i / clusterSize)
                .toArray();
        Absorbed none = new Absorbed(new Table("rows", List.of(), List.of()), List.of());
        LinearEquation demand = new LinearEquation(LinearGmm.of(first, clusters), none, new double[][] {x}, 0);
        LinearEquation supply = new LinearEquation(LinearGmm.of(second, clusters), none, new double[][] {w}, 1);
        GmmObjective objective = GmmObjective.of(layout, k -> k < 2, ROWS, values -> {
            double t = values[2];
            double u = values[3];
            List<MomentBlock> blocks = new ArrayList<>();
            blocks.add(new MomentBlock.Residuals(
                    demand,
                    column(i -> y[i] - Math.exp(t * x[i])),
                    k -> k == 2 ? column(i -> -x[i] * Math.exp(t * x[i])) : null,
                    null));
            if (survey) {
                blocks.add(new MomentBlock.Independent(
                        new double[] {SURVEY - t * u},
                        k -> new double[] {k < 2 ? 0 : k == 2 ? -u : -t},
                        () -> CommonOps_DDRM.diag(SURVEY_VARIANCE)));
            }
            blocks.add(new MomentBlock.Residuals(
                    supply,
                    column(i -> q[i] - t * u * w[i] - u * u * x[i]),
                    k -> k < 2 ? null : column(i -> k == 2 ? -u * w[i] : -t * w[i] - 2 * u * x[i]),
                    null));
            return Optional.of(blocks);
        });
        GaussNewton optimiser = new GaussNewton(1e-8, 1e-3, 100);
        return GmmFit.run(
                        objective,
                        List.of(start),
                        steps,
                        (step, from) ->
                                step.gaussNewton(optimiser, from, (value, error) -> error, value -> Range.ALL, ""),
                        "",
                        () -> "",
                        "")
                .point();
    }

    /** The survey's moment comes last here. */
    private final class BruteForce {
        private final ParameterLayout layout;
        private final int clusterSize;
        private final int size;

        BruteForce(ParameterLayout layout, int clusterSize, boolean survey) {
            this.layout = layout;
            this.clusterSize = clusterSize;
            size = survey ? 8 : 7;
        }

        double[] row(double[] point, int i) {
            double[] v = layout.values(point);
            double one = y[i] - Math.exp(v[2] * x[i]) - v[0] * x[i];
            double two = q[i] - v[2] * v[3] * w[i] - v[3] * v[3] * x[i] - v[1] * w[i];
            return IntStream.range(0, size)
                    .mapToDouble(k -> k < 4 ? first[k][i] * one : k < 7 ? second[k - 4][i] * two : SURVEY - v[2] * v[3])
                    .toArray();
        }

        /** These rows' part of the mean. */
        double[] part(double[] point, int from, int to) {
            return IntStream.range(from, to)
                    .mapToObj(i -> row(point, i))
                    .reduce(new double[size], (sum, row) -> Matrices.plus(sum, 1.0 / ROWS, row));
        }

        double[] moments(double[] point) {
            return part(point, 0, ROWS);
        }

        DMatrixRMaj firstWeight() {
            DMatrixRMaj weight = CommonOps_DDRM.identity(size);
            for (double[][] instruments : List.of(first, second)) {
                DMatrixRMaj z = new DMatrixRMaj(instruments);
                int at = instruments.length == 4 ? 0 : 4;
                CommonOps_DDRM.insert(inverse(CommonOps_DDRM.multTransB(1.0 / ROWS, z, z, null)), weight, at, at);
            }
            return weight;
        }

        DMatrixRMaj variance(double[] point) {
            double[] mean = moments(point);
            double clusters = (double) ROWS / clusterSize;
            DMatrixRMaj total = new DMatrixRMaj(size, size);
            for (int from = 0; from < ROWS; from += clusterSize) {
                Matrices.addOuter(
                        total,
                        clusterSize == 1 ? 1 : clusters / (clusters - 1),
                        Matrices.plus(part(point, from, from + clusterSize), -1 / clusters, mean));
            }
            if (size == 8) {
                total.set(7, 7, SURVEY_VARIANCE);
            }
            return total;
        }

        DMatrixRMaj sensitivity(double[] point, DMatrixRMaj weight) {
            double[][] columns = new double[point.length][];
            for (int c = 0; c < point.length; c++) {
                double[] axis = new double[point.length];
                axis[c] = 1e-5;
                columns[c] = Matrices.times(
                        1 / 2e-5,
                        Matrices.plus(
                                moments(Matrices.plus(point, 1, axis)), -1, moments(Matrices.plus(point, -1, axis))));
            }
            DMatrixRMaj transposed = new DMatrixRMaj(columns);
            return CommonOps_DDRM.mult(
                    inverse(Matrices.sandwich(transposed, weight)),
                    CommonOps_DDRM.mult(transposed, weight, null),
                    null);
        }

        double[] minimise(double[] start, DMatrixRMaj weight) {
            double[] point = start;
            for (int round = 0; round < 60; round++) {
                point = Matrices.plus(point, -0.5, Matrices.times(sensitivity(point, weight), moments(point)));
            }
            return point;
        }
    }
}
