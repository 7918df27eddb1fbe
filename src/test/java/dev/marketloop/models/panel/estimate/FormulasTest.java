package dev.marketloop.models.panel.estimate;

import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Differences;
import dev.marketloop.Fixtures;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Progress;
import dev.marketloop.models.panel.Panel;
import dev.marketloop.models.panel.PanelSpecification;
import dev.marketloop.models.panel.data.PanelSample;
import dev.marketloop.models.panel.data.PanelSpec;
import dev.marketloop.models.panel.data.Trips;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The cells and their profile against a likelihood with a parameter for each effect. Its point is the slopes and then the effects. */
class FormulasTest {
    /** Each text is a cell, with a digit for each trip's choice. */
    private static PanelSample sample(boolean probit, String... cells) {
        PanelSpec spec = ((PanelSpecification) Fixtures.starter(
                                new Panel(),
                                "parameters={}",
                                "simulation={}",
                                "spec={utility: [x, z], base: a, link: " + (probit ? "probit" : "logit") + "}")
                        .specification())
                .spec();
        List<String> alternatives = probit ? List.of("a", "b") : List.of("a", "b", "c", "d");
        int[] choices = String.join("", cells).chars().map(digit -> digit - '0').toArray();
        Random random = new Random(1);
        Table table = new Table(
                Trips.TABLE,
                List.of("person", "tick", "choice", "x", "z"),
                List.of(
                        new Column.Integers(IntStream.range(0, cells.length)
                                .flatMap(cell -> cells[cell].chars().map(digit -> cell))
                                .toArray()),
                        Column.Integers.constant(1, choices.length),
                        new Column.Labels(choices, alternatives),
                        new Column.Reals(random.doubles(choices.length, -1, 2).toArray()),
                        new Column.Reals(random.doubles(choices.length, 0, 3).toArray())));
        return new PanelSample(
                new Trips(spec, Data.of(table), alternatives, Workers.ALONE), PanelSample.Part.ALL, Workers.ALONE);
    }

    private static PanelSample usual(boolean probit) {
        return probit ? sample(true, "01101", "000", "1110100") : sample(false, "0213102", "222", "13213", "020");
    }

    private static double[] slopes(PanelSample sample, double size) {
        return IntStream.range(0, sample.trips.names().size())
                .mapToDouble(k -> size * Math.cos(2 * k + 1))
                .toArray();
    }

    private static double[] joined(double[] slopes, double[] effects) {
        return DoubleStream.concat(Arrays.stream(slopes), Arrays.stream(effects))
                .toArray();
    }

    /** The log chance of an alternative on a trip of one cell, under the effects of another or of the same. */
    private static double logChance(
            PanelSample sample, double[] point, int cell, int tastes, int trip, int alternative) {
        Trips trips = sample.trips;
        double[] utilities = new double[4];
        double top = Double.NEGATIVE_INFINITY;
        int effect = point.length - sample.effects.length + sample.offsets[tastes];
        Arrays.fill(utilities, top);
        for (int j = 0; j < 4; j++) {
            if ((sample.chosen[tastes] >> j & 1) == 1) {
                utilities[j] = j == Integer.numberOfTrailingZeros(sample.chosen[tastes]) ? 0 : point[effect++];
                for (int k = 0; j > 0 && k < 2; k++) {
                    utilities[j] +=
                            point[2 * (j - 1) + k] * (trips.x[k][trip] + trips.means[k][cell] - trips.means[k][tastes]);
                }
                top = Math.max(top, utilities[j]);
            }
        }
        double total = 0;
        for (double utility : utilities) {
            total += Math.exp(utility - top);
        }
        return trips.spec.probit()
                ? Normal.logCdf(utilities[alternative] - utilities[1 - alternative])
                : utilities[alternative] - top - Math.log(total);
    }

    /** By trip of the cells that are kept. */
    private static double[] logs(PanelSample sample, double[] point) {
        DoubleStream.Builder logs = DoubleStream.builder();
        for (int cell = 0; cell < sample.trips.cells; cell++) {
            for (int trip = sample.from(cell); sample.kept(cell) && trip < sample.to(cell); trip++) {
                logs.add(logChance(sample, point, cell, cell, trip, sample.trips.choice[trip]));
            }
        }
        return logs.build().toArray();
    }

    private static double total(PanelSample sample, double[] point) {
        return Arrays.stream(logs(sample, point)).sum();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aCellHasItsChancesUnderAnyCellsEffects(boolean probit) {
        PanelSample sample = usual(probit);
        double[] slopes = slopes(sample, 0.8);
        double[] point = joined(slopes, sample.effects);
        CellFit fit = CellFit.of(sample, slopes, sample.effects);
        for (int pair = 8; pair >= 0; pair--) {
            fit.open(pair / 3, pair % 3);
            for (int i = 0; i < fit.length; i++) {
                for (int a = 0; a <= fit.size; a++) {
                    assertNear(
                            fit.probability(a, i),
                            Math.exp(logChance(sample, point, pair / 3, pair % 3, fit.from + i, fit.alternatives[a])),
                            1e-13);
                }
            }
        }
    }

    /** Some have odds, and some a product of odds, beyond the largest double. */
    @ParameterizedTest
    @CsvSource({"false, 1, 300", "false, 30, 3", "false, 900, 2", "true, 3, 3"})
    void aLongOrSteepCellIsSettledAtItsTop(boolean probit, double size, int repeats) {
        PanelSample sample = sample(probit, (probit ? "011" : "0121").repeat(repeats));
        double[] slopes = slopes(sample, size);
        CellFit fit = CellFit.of(sample, slopes, sample.effects);
        fit.open(0);
        assertNear(fit.logLikelihood(), total(sample, joined(slopes, sample.effects)), 1e-12);
        fit.maximiseEffects(0, 1e-13);
        assertNear(fit.logLikelihood(), total(sample, joined(slopes, sample.effects)), 1e-10);
        assertNear(
                Differences.gradient(effects -> total(sample, joined(slopes, effects)), sample.effects),
                new double[fit.size],
                1e-5);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theProfileHasTheSchurComplementAndTheProjectedScores(boolean probit) {
        PanelSample sample = usual(probit);
        double[] slopes = slopes(sample, 0.8);
        Curvature profile = PanelLikelihood.at(sample, slopes, Workers.ALONE);
        ScoreVariance variance = new ScoreVariance(slopes.length, 0);
        List<Integer> rows = new ArrayList<>();
        new PanelLikelihood(sample, slopes)
                .addScores(
                        row -> {
                            rows.add(row);
                            return ScoreVariance.ALONE;
                        },
                        variance);
        assertThat(rows).hasSize(sample.keptTrips).isSorted().doesNotHaveDuplicates();

        double[] point = joined(slopes, sample.effects);
        int size = slopes.length;
        UnaryOperator<double[]> gradient = at -> Differences.gradient(moved -> total(sample, moved), at);
        assertNear(profile.value(), total(sample, point), 1e-13);
        assertNear(joined(profile.gradient(), new double[sample.effects.length]), gradient.apply(point), 1e-8);
        // The rows of this matrix take the effects' part out of a score.
        DMatrixRMaj hessian = new DMatrixRMaj(Differences.slopes(gradient, point));
        DMatrixRMaj effects = Matrices.block(hessian, size, point.length);
        CommonOps_DDRM.invert(effects);
        CommonOps_DDRM.changeSign(effects);
        DMatrixRMaj projection = CommonOps_DDRM.identity(size, point.length);
        CommonOps_DDRM.insert(
                CommonOps_DDRM.mult(CommonOps_DDRM.extract(hessian, 0, size, size, point.length), effects, null),
                projection,
                0,
                size);
        CommonOps_DDRM.changeSign(hessian);
        assertNear(profile.information().data, Matrices.sandwich(projection, hessian).data, 1e-3);
        DMatrixRMaj scores = new DMatrixRMaj(Differences.slopes(at -> logs(sample, at), point));
        assertNear(
                variance.total().data,
                Matrices.sandwich(projection, CommonOps_DDRM.multTransB(scores, scores, null)).data,
                1e-3);
    }

    @Test
    void atTheMaximumNoSlopeOrEffectCanGain() {
        PanelSample sample = sample(true, "011010011", "1110100101");
        List<Double> reports = new ArrayList<>();
        double[] slopes = PanelLikelihood.maximum(sample, free(sample), null, Workers.ALONE, reports::add)
                .point();
        assertNear(Differences.gradient(at -> total(sample, at), joined(slopes, sample.effects)), new double[4], 1e-7);
        assertThat(reports).isNotEmpty().isSorted().allMatch(share -> share >= 0 && share < 1);
    }

    @Test
    void choicesThatTheColumnsPredictPerfectlyHaveNoMaximum() {
        assertThat(PanelLikelihood.maximum(
                                sample(true, "01", "10"),
                                free(sample(true, "01", "10")),
                                null,
                                Workers.ALONE,
                                Progress.NONE)
                        .ending())
                .isEqualTo(Optimum.Ending.RUNAWAY);
    }

    private static ParameterLayout free(PanelSample sample) {
        return ParameterLayout.of(ParameterLayout.unbounded(sample.trips.names()), Setting.absent("test", ""));
    }
}
