package dev.marketloop.models.households.estimate;

import static dev.marketloop.Differences.assertDerivatives;
import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Differences;
import dev.marketloop.models.households.data.HouseholdSample;
import dev.marketloop.models.households.data.HouseholdTerms;
import dev.marketloop.models.households.economics.Probability;
import dev.marketloop.models.households.economics.SubscriberProbabilities;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.special.BivariateNormal;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The probabilities against a search of the game's equilibria. A household is v₁, v₂, g, ρ and the selection. */
class FormulasTest {
    /** The chances that the equilibria have only 0, only 1 or only 2 subscribers, that they have 0 and 2, and that there are two. */
    private static double[] byEquilibria(double[] at) {
        BivariateNormal normal = new BivariateNormal(at[3]);
        double[][] cuts = new double[2][];
        Arrays.setAll(
                cuts,
                who -> DoubleStream.of(-40, -at[who], -at[who] - at[2], 40)
                        .sorted()
                        .toArray());
        double[] probabilities = new double[5];
        for (int box = 0; box < 9; box++) {
            double[] x = Arrays.copyOfRange(cuts[0], box / 3, box / 3 + 2);
            double[] y = Arrays.copyOfRange(cuts[1], box % 3, box % 3 + 2);
            int[] counts = IntStream.range(0, 4)
                    .filter(in -> (at[0] + at[2] * (in >> 1) + (x[0] + x[1]) / 2 > 0) == (in % 2 == 1)
                            && (at[1] + at[2] * (in % 2) + (y[0] + y[1]) / 2 > 0) == (in > 1))
                    .map(Integer::bitCount)
                    .toArray();
            double mass =
                    normal.cdf(x[1], y[1]) - normal.cdf(x[0], y[1]) - normal.cdf(x[1], y[0]) + normal.cdf(x[0], y[0]);
            probabilities[counts[0] == counts[counts.length - 1] ? counts[0] : 3] += mass;
            probabilities[4] += (counts.length - 1) * mass;
        }
        return probabilities;
    }

    private static SubscriberProbabilities probabilities(double[] at, SubscriberProbabilities.Order order) {
        return new SubscriberProbabilities(at[3], order).at(at[0], at[1], at[2]);
    }

    private static void assertChance(Function<double[], Probability> probability, double[] at, double expected) {
        assertNear(probability.apply(at).value, expected, 1e-13);
        assertDerivatives(
                point -> {
                    Probability here = probability.apply(point);
                    return Curvature.unpacked(Stream.of(
                                    DoubleStream.of(here.value),
                                    Arrays.stream(here.gradient),
                                    Arrays.stream(here.hessian).map(addHessianRow -> -addHessianRow))
                            .flatMapToDouble(part -> part)
                            .toArray());
                },
                at,
                1e-8);
    }

    @ParameterizedTest
    @CsvSource({
        "0.3, -0.8, 1.1, 0.4",
        "-0.2, 0.6, -0.9, -0.6",
        "-1.5, -0.4, 0.7, -0.3",
        "9.5, -0.3, 0.5, 0.4",
        "0.2, -10, -0.5, 0.4"
    })
    void eachCountHasTheChanceOfItsEquilibria(double first, double second, double spillover, double rho) {
        double[] at = {first, second, spillover, rho, 0.3};
        double[] plain = byEquilibria(at);
        SubscriberProbabilities values = probabilities(at, SubscriberProbabilities.Order.VALUE);
        assertNear(
                new double[] {values.noneLower().value, values.noneUpper().value, values.box()},
                new double[] {plain[0], plain[0] + plain[3], plain[4]},
                1e-13);
        for (int count : new int[] {0, 1, 2}) {
            assertChance(
                    point -> probabilities(point, SubscriberProbabilities.Order.HESSIAN)
                            .selected(count, point[4]),
                    at,
                    plain[count] + plain[3] * new double[] {0.7, 0, 0.3}[count]);
            // Step 1's estimate lies below the bounds, between them and above.
            for (double none : plain[3] > 0.01
                    ? new double[] {0, plain[0] - 1e-3, plain[0] + plain[3] / 4, 1}
                    : new double[] {0, 1}) {
                double kept = Math.max(plain[0], Math.min(plain[0] + plain[3], none));
                assertChance(
                        point -> probabilities(point, SubscriberProbabilities.Order.HESSIAN)
                                .clipped(count, none),
                        at,
                        new double[] {kept, plain[1], 1 - plain[1] - kept}[count]);
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"9, 10", "-9, -10", "9, -10"})
    void aTinyBoxKeepsItsDigits(double first, double second) {
        SubscriberProbabilities probabilities =
                new SubscriberProbabilities(0, SubscriberProbabilities.Order.VALUE).at(first, second, 0.5);
        DoubleUnaryOperator side = v -> Math.abs(Normal.cdf(-Math.abs(v)) - Normal.cdf(-Math.abs(v + 0.5)));
        assertNear(
                probabilities.withTails(probabilities::box) / (side.applyAsDouble(first) * side.applyAsDouble(second)),
                1,
                1e-6);
    }

    private static HouseholdSample sample(double[]... rows) {
        List<String> names = List.of("subscribers", "weight", "age_1", "age_2", "children");
        return HouseholdSample.of(
                Data.of(new Table(
                        "households",
                        names,
                        IntStream.range(0, 5)
                                .<Column>mapToObj(k -> new Column.Reals(Arrays.stream(rows)
                                        .mapToDouble(row -> row[k])
                                        .toArray()))
                                .toList())),
                new HouseholdTerms(List.of("const"), List.of("age"), List.of("const", "children")));
    }

    @Test
    void theLikelihoodIsTheWeightedSumOfTheLogs() {
        double[][] rows = {
            {0, 0.5, 0.3, -1, 0.4}, {1, 2, 1.2, 0.4, 2}, {2, 1.25, -0.6, 0.8, 0.2}, {2, 0.25, 0.1, 0.5, 3}
        };
        double[] point = {-0.4, 0.7, 1.1, -0.8, 0.35, 0.3};
        ToDoubleBiFunction<double[], double[]> log = (row, p) -> {
            double[] plain =
                    byEquilibria(new double[] {p[0] + p[1] * row[2], p[0] + p[1] * row[3], p[2] + p[3] * row[4], p[4]});
            return Math.log(plain[(int) row[0]] + plain[3] * new double[] {1 - p[5], 0, p[5]}[(int) row[0]]);
        };
        HouseholdLikelihood likelihood = new HouseholdLikelihood(sample(rows), null, Workers.ALONE);
        assertNear(
                likelihood.value(point),
                Arrays.stream(rows)
                        .mapToDouble(row -> row[1] * log.applyAsDouble(row, point))
                        .sum(),
                1e-12);
        assertDerivatives(at -> likelihood.at(at, HouseholdLikelihood.Information.OBSERVED), point, 1e-7);
        DMatrixRMaj outer = new DMatrixRMaj(6, 6);
        DMatrixRMaj variance = new DMatrixRMaj(5, 5);
        for (double[] row : rows) {
            double[] score = Differences.gradient(at -> log.applyAsDouble(row, at), point);
            Matrices.addOuter(outer, row[1], score);
            Matrices.addOuter(variance, row[1] * row[1], Arrays.copyOf(score, 5));
        }
        assertNear(likelihood.at(point, HouseholdLikelihood.Information.OUTER).information().data, outer.data, 1e-7);
        assertNear(likelihood.variance(point, 5, null).total().data, variance.data, 1e-7);
    }

    @Test
    void aFarHouseholdKeepsItsLogAndAnImpossibleOneHasNoScore() {
        HouseholdLikelihood likelihood =
                new HouseholdLikelihood(sample(new double[] {2, 1, -9, -10, 0}), null, Workers.ALONE);
        assertNear(
                likelihood.value(new double[] {0, 1, -0.5, 0, 0, 1}), Normal.logCdf(-9.5) + Normal.logCdf(-10.5), 1e-8);
        Curvature lost = likelihood.at(new double[] {0, 9, -0.5, 0, 0, 1}, HouseholdLikelihood.Information.OBSERVED);
        assertThat(lost.value()).isFinite();
        assertNear(lost.gradient(), new double[6], 0);
    }

    @Test
    void aFarLimitStillCountsInATinyChance() {
        SubscriberProbabilities probabilities =
                new SubscriberProbabilities(-0.9, SubscriberProbabilities.Order.VALUE).at(-9, 11, 0);
        assertNear(
                probabilities.withTails(probabilities::noneUpper).value / new BivariateNormal(-0.9).tail(9, -11),
                1,
                1e-12);
    }
}
