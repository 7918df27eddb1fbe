package dev.marketloop.models.choice;

import static dev.marketloop.Differences.assertDerivatives;
import static dev.marketloop.Differences.assertNear;

import dev.marketloop.Differences;
import dev.marketloop.Fixtures;
import dev.marketloop.model.Parameters;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.data.Variation;
import dev.marketloop.models.choice.estimate.Kernel;
import dev.marketloop.models.choice.estimate.LogitForm;
import dev.marketloop.models.choice.estimate.Offer;
import dev.marketloop.models.choice.estimate.People;
import dev.marketloop.models.choice.estimate.PersonLikelihood;
import dev.marketloop.models.choice.estimate.Prediction;
import dev.marketloop.models.choice.estimate.RandomCoefficients;
import dev.marketloop.models.choice.estimate.SimulatedLikelihood;
import dev.marketloop.models.choice.estimate.TasteDraws;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.study.YamlText;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The likelihoods against their textbook formulas. */
class FormulasTest {
    private static final ChoiceSpec SPEC = ((ChoiceSpecification)
                    Fixtures.starter(new Choice(), "parameters={}", "spec={utility: [x, z, w]}")
                            .specification())
            .spec();

    /** Three alternatives a situation. Where they are {@code counted}, some are chosen twice. */
    private static ChoiceDesign design(int people, int each, boolean counted) {
        int rows = 3 * people * each;
        Random random = new Random(1);
        Function<IntUnaryOperator, Column> whole =
                value -> new Column.Integers(IntStream.range(0, rows).map(value).toArray());
        return new ChoiceDesign(
                SPEC,
                Data.of(new Table(
                        "choices",
                        List.of("person", "situation", "alternative", "chosen", "x", "z", "w"),
                        List.of(
                                whole.apply(row -> row / (3 * each)),
                                whole.apply(row -> row / 3),
                                whole.apply(row -> row % 3),
                                whole.apply(
                                        row -> (row % 3 == row / 3 % 3 ? 1 : 0) + (counted && row % 7 == 0 ? 2 : 0)),
                                new Column.Reals(random.doubles(rows, -1, 2).toArray()),
                                new Column.Reals(random.doubles(rows, -1, 1).toArray()),
                                whole.apply(row -> row % 5 == 1 ? 1 : 0)))));
    }

    private static double[] logChances(double[][] columns, double[] tastes) {
        double[] logs = new double[columns.length];
        Arrays.setAll(logs, j -> Matrices.dot(columns[j], tastes));
        double top = Math.max(logs[0], Math.max(logs[1], logs[2]));
        double total = top + Math.log(Math.exp(logs[0] - top) + Math.exp(logs[1] - top) + Math.exp(logs[2] - top));
        Arrays.setAll(logs, j -> logs[j] - total);
        return logs;
    }

    private static double plain(ChoiceDesign design, People.Person person, double[] tastes) {
        double sum = 0;
        for (int s : person.situations()) {
            sum += Matrices.dot(
                    logChances(design.columns(s), tastes),
                    new double[] {design.count(3 * s), design.count(3 * s + 1), design.count(3 * s + 2)});
        }
        return sum;
    }

    /** The first taste is the same in every lane, and the others grow with it. */
    private static double[] lane(int lane, double size) {
        return new double[] {0.3 * size, size * (lane - 7) / 8, size * lane / 16};
    }

    private static PersonLikelihood history(ChoiceDesign design, double size) {
        PersonLikelihood history =
                Kernel.of(SPEC.variation(), design).open(new boolean[] {false, true, true}, Lanes.STRIDE);
        IntStream.range(0, 3).forEach(k -> Arrays.setAll(history.tastes[k], i -> lane(i, size)[k]));
        return history;
    }

    /** The chance of the longest history is far below the smallest double. */
    @ParameterizedTest
    @CsvSource({"6, 1, true", "6, 2000, true", "800, 0.01, false"})
    void eachLaneOfAHistoryIsALogit(int length, double size, boolean counted) {
        ChoiceDesign design = design(1, length, counted);
        People.Person person = new People(design).all.get(0);
        PersonLikelihood history = history(design, size);
        history.read(person, false);
        for (int i : new int[] {0, 15}) {
            assertNear(history.logs[i], plain(design, person, lane(i, size)), 1e-12);
        }
    }

    @Test
    void aPredictionIsTheWeightedChancesAndTheirSlopes() {
        ChoiceDesign design = design(1, 2, false);
        double[][] columns = design.columns(0);
        double[][] columnChanges = design.columns(1);
        double[] weights = new Random(1).doubles(Lanes.STRIDE).toArray();
        UnaryOperator<double[]> pushed = by -> {
            double[][] moved = new double[3][];
            Arrays.setAll(moved, j -> Matrices.plus(columns[j], by[j], columnChanges[j]));
            return IntStream.range(0, 3)
                    .mapToDouble(j -> IntStream.range(0, weights.length)
                            .mapToDouble(i -> weights[i] * Math.exp(logChances(moved, lane(i, 1))[j]))
                            .sum())
                    .toArray();
        };
        Offer offer = new Offer(0, new int[] {0, 1, 2}, columns, columnChanges, null);
        Prediction prediction = new Prediction(offer);
        history(design, 1).predict(offer, weights, prediction);
        double[] sums = prediction.probabilities;
        double[][] response = prediction.response;
        assertNear(sums, pushed.apply(new double[3]), 1e-13);
        double[][] slopes = Differences.slopes(pushed, new double[3]);
        IntStream.range(0, 9).forEach(i -> assertNear(response[i / 3][i % 3], slopes[i % 3][i / 3], 1e-8));
    }

    @Test
    void aMixedLogitIsTheMeanOverDrawsOfSeveralChunks() {
        ChoiceDesign design = design(3, 3, true);
        People people = new People(design);

        RandomCoefficients spreads = new RandomCoefficients(
                Kernel.of(SPEC.variation(), design),
                YamlText.parse("{x: negative-lognormal, z: normal}", "test"),
                true);
        TasteDraws draws = new TasteDraws(spreads.shapes, 2 * TasteDraws.WIDTH - 9, 1, Workers.ALONE);
        double[] point = {-0.3, 0.5, 0.8, 0.6, 0.9, -0.4};
        SimulatedLikelihood mixer = new SimulatedLikelihood(spreads, point, TasteDraws.WIDTH);
        for (People.Person person : people.all) {
            double total = 0;
            double[] sums = new double[3];
            for (int i = 0; i < draws.count(); i++) {
                double first = draws.of(person.key(), 0, i / TasteDraws.WIDTH)[i % TasteDraws.WIDTH];
                double second = draws.of(person.key(), 1, i / TasteDraws.WIDTH)[i % TasteDraws.WIDTH];
                double[] tastes = {-Math.exp(-0.3 + 0.6 * first), 0.5 + 0.9 * second - 0.4 * first, 0.8};
                double chance = Math.exp(plain(design, person, tastes));
                total += chance;
                sums = Matrices.plus(sums, chance, tastes);
            }
            Curvature own = mixer.person(person, draws, true);
            assertNear(own.value(), Math.log(total / draws.count()), 1e-12);
            assertNear(mixer.posterior(person, draws), Matrices.plus(new double[3], 1 / total, sums), 1e-12);
            assertDerivatives(
                    at -> Arrays.equals(at, point)
                            ? own
                            : new SimulatedLikelihood(spreads, at, TasteDraws.WIDTH).person(person, draws, true),
                    point,
                    1e-7);
        }
    }

    /** By alternative, its allocation to each nest. */
    private static double[] crossNested(double[] utilities, double[][] allocations, double[] lambdas) {
        double[] chances = new double[utilities.length];
        double total = 0;
        for (int m = 0; m < lambdas.length; m++) {
            int nest = m;
            double[] odds = IntStream.range(0, chances.length)
                    .mapToDouble(j -> Math.pow(allocations[j][nest] * Math.exp(utilities[j]), 1 / lambdas[nest]))
                    .toArray();
            double sum = Arrays.stream(odds).sum();
            chances = sum == 0 ? chances : Matrices.plus(chances, Math.pow(sum, lambdas[m] - 1), odds);
            total += Math.pow(sum, lambdas[m]);
        }
        return Matrices.times(1 / total, chances);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void nestsFollowTheTextbookFormula(boolean crossed) {
        ChoiceDesign design = design(1, 2, true);
        Variation variation = Variation.parse(
                YamlText.parse(crossed ? "nests: {p: [0, 1], q: [1, 2], r: [1]}" : "nests: {p: [0, 1]}", "test"));
        LogitForm form = LogitForm.of(variation, design, 0, Workers.ALONE);
        double[] point = form.coordinates(Parameters.of(
                "",
                Map.of(
                        "utility.x",
                        0.7,
                        "utility.z",
                        -0.4,
                        "utility.w",
                        0.3,
                        "nest.p",
                        0.5,
                        "nest.q",
                        0.8,
                        "allocation.1_p",
                        0.2,
                        "allocation.1_q",
                        0.5)));
        double[][] allocations = crossed
                ? new double[][] {{1, 0, 0}, {0.2, 0.5, 0.3}, {0, 1, 0}}
                : new double[][] {{1, 0, 0}, {1, 0, 0}, {0, 0, 1}};
        UnaryOperator<double[]> formula = utilities -> crossNested(utilities, allocations, new double[] {0.5, 0.8, 1});
        double logs = 0;
        for (int s = 0; s < 2; s++) {
            double[][] columns = design.columns(s);
            double[] utilities = Arrays.stream(columns)
                    .mapToDouble(row -> Matrices.dot(row, point))
                    .toArray();
            double[][] unit = {{1 / 0.7, 0, 0}, {1 / 0.7, 0, 0}, {1 / 0.7, 0, 0}};
            Prediction own = form.predictor(point)
                    .of(new Offer(s, new int[] {3 * s, 3 * s + 1, 3 * s + 2}, columns, unit, null));
            assertNear(own.probabilities, formula.apply(utilities), 1e-14);
            double[][] slopes = Differences.slopes(formula, utilities);
            IntStream.range(0, 9).forEach(i -> assertNear(own.response[i / 3][i % 3], slopes[i % 3][i / 3], 1e-9));
            for (int j = 0; j < 3; j++) {
                logs += design.count(3 * s + j) * Math.log(own.probabilities[j]);
            }
        }
        assertNear(form.at(point, Workers.ALONE).value(), logs, 1e-13);
        assertDerivatives(at -> form.at(at, Workers.ALONE), point, 1e-8);
    }

    @Test
    void withNoSpreadAMixedLogitIsALogitHoweverUnlikelyTheChoices() {
        ChoiceDesign design = design(1, 6, true);
        People people = new People(design);
        RandomCoefficients spreads = new RandomCoefficients(
                Kernel.of(SPEC.variation(), design), YamlText.parse("{z: normal}", "test"), false);
        SimulatedLikelihood mixer =
                new SimulatedLikelihood(spreads, new double[] {900, -700, 500, 0}, TasteDraws.WIDTH);
        assertNear(
                mixer.person(people.all.get(0), new TasteDraws(spreads.shapes, 9, 1, Workers.ALONE), false)
                        .value(),
                plain(design, people.all.get(0), new double[] {900, -700, 500}),
                1e-12);
    }
}
