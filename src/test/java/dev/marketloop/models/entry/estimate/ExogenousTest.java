package dev.marketloop.models.entry.estimate;

import static dev.marketloop.models.entry.estimate.UnselectedMarkets.PAYOFFS;
import static dev.marketloop.models.entry.estimate.UnselectedMarkets.TRUTH;
import static dev.marketloop.models.entry.estimate.UnselectedMarkets.table;
import static dev.marketloop.models.entry.estimate.UnselectedMarkets.with;
import static dev.marketloop.models.entry.estimate.UnselectedMarkets.yaml;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Coverage;
import dev.marketloop.Fixtures;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Status;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class ExogenousTest {
    private static final double[] AWAY = {3.7, 0.6, -1.1, 1.1, 0.3, 0.8, 0.15, 0.2};

    private static Estimate fit(String spec, boolean likelihood, String options, Table table) {
        return new ExogenousEstimator(PayoffSpec.parse(yaml(spec)), likelihood, yaml(options))
                .fit(Data.of(table), Estimator.Fitting.cold(Workers.ALONE, Progress.NONE));
    }

    private static Estimate fit(boolean likelihood, String options, Table table) {
        return fit(UnselectedMarkets.SPEC, likelihood, options, table);
    }

    private static DemandAndCost weighted() {
        return new DemandAndCost(
                PAYOFFS, EntryMarkets.of(PAYOFFS, Data.of(with(table(60, 3, 1), "weight", row -> 1 + row / 3 % 4))));
    }

    private static double derivative(ToDoubleFunction<double[]> function, double[] point, int k) {
        double[] axis = new double[point.length];
        axis[k] = 1e-6;
        return (function.applyAsDouble(Matrices.plus(point, 1, axis))
                        - function.applyAsDouble(Matrices.plus(point, -1, axis)))
                / 2e-6;
    }

    private static void assertNear(double actual, double expected) {
        assertThat(actual).isCloseTo(expected, within(1e-5 * (1 + Math.abs(expected))));
    }

    @Test
    @Tag("slow")
    void bothCoverTheTruthWithoutSelection() {
        List<Coverage> coverages = List.of(new Coverage(), new Coverage(), new Coverage());
        for (int seed = 0; seed < 200; seed++) {
            Table table = table(400, 3, seed);
            Table sampled = with(table, "weight", row -> 1 + row / 3 % 4);
            coverages.get(0).add(fit(false, "{se: {cluster: market}}", sampled), TRUTH);
            coverages.get(1).add(fit(true, "{}", table), TRUTH);
            coverages.get(2).add(fit(true, "{}", sampled), TRUTH);
        }
        coverages.forEach(coverage -> coverage.assertNominal("entry as given", 0.92, 0.98));
    }

    private static Estimate moments(Table table) {
        return new ExogenousEstimator(PAYOFFS, "exogenous-moments", yaml("{}"))
                .fit(Data.of(table), Estimator.Fitting.cold(Workers.ALONE, Progress.NONE));
    }

    @Test
    @Tag("slow")
    void theMomentEqualitiesCoverTheTruthWithoutSelection() {
        Coverage coverage = new Coverage();
        for (int seed = 0; seed < 100; seed++) {
            coverage.add(moments(with(table(600, 3, seed), "weight", row -> 1 + row / 3 % 4)), TRUTH);
        }
        coverage.assertNominal("moment equalities", 0.90, 0.99);
    }

    @Test
    void theMomentEqualitiesRecoverTheTruthLessPreciselyThanTheLikelihood() {
        Table table = table(1500, 3, 2);
        Estimate estimate = moments(table);
        assertThat(estimate.names()).hasSize(8).allSatisfy(name -> {
            Estimate.Point point = Fixtures.point(estimate, name);
            assertThat(point.estimate()).isCloseTo(TRUTH.get(name), within(3.5 * point.se()));
        });
        assertThat(Fixtures.point(estimate, "utility.price").se())
                .isGreaterThan(
                        Fixtures.point(fit(true, "{}", table), "utility.price").se());
        assertThat(new ExogenousEstimator(PAYOFFS, "exogenous-moments", yaml("{}"))
                        .objective(Data.of(table), TRUTH, Workers.ALONE))
                .isGreaterThan(estimate.objective());
    }

    @Test
    void theStackedJacobianMatchesDifferences() {
        DemandAndCost equations = weighted();
        double[] at = Arrays.copyOf(AWAY, 5);
        for (int k = 0; k < at.length; k++) {
            int row = k;
            for (int l = 0; l < at.length; l++) {
                assertNear(
                        -equations.information(at).get(k, l),
                        derivative(
                                point -> Arrays.stream(equations.entrants.each(
                                                i -> equations.score(i, point)[row]))
                                        .sum(),
                                at,
                                l));
            }
        }
    }

    @Test
    void aFrequencyActsAsCopiesAndTheObjectiveIsTheFits() {
        Table table = table(300, 3, 2);
        Table copies = Table.stack(List.of(
                table, table.select(IntStream.range(0, 300).toArray()).with("tick", Column.Integers.constant(2, 300))));
        Table weighted = with(table, "frequency", row -> row < 300 ? 2 : 1);
        for (boolean likelihood : List.of(false, true)) {
            Estimate estimate = fit(likelihood, "{}", weighted);
            Estimate copied = fit(likelihood, "{}", copies);
            assertThat(estimate.point()).containsExactly(copied.point(), within(1e-7));
            assertNear(
                    estimate.statistics().number("median_markup"),
                    copied.statistics().number("median_markup"));
            assertNear(
                    estimate.objective(),
                    new ExogenousEstimator(PAYOFFS, likelihood, yaml("{}"))
                            .objective(Data.of(copies), TRUTH.at(estimate.names(), estimate.point()), Workers.ALONE));
        }
    }

    @Test
    void saysWhatTheDataCannotSupport() {
        Table table = table(300, 3, 3);
        assertThat(fit(true, "{}", table.select(new int[0])).status()).isEqualTo(Status.WAITING);
        assertThat(fit(false, "{}", table(2, 3, 3)).status()).isEqualTo(Status.WAITING);
        assertThat(fit(false, "{}", with(table, "quality", row -> 2)).message()).contains("utility.quality");
        assertThat(fit(false, "{}", with(table, "wage", row -> 2)).message()).contains("no instrument");
        assertThat(fit(false, "{}", table).warnings())
                .singleElement()
                .asString()
                .contains("taken as given");
        assertThat(fit(UnselectedMarkets.SPEC.replace("wage", "noise"), false, "{}", table)
                        .warnings())
                .anyMatch(text -> text.contains("weak"));
        double[] prices = table.numbers("price", row -> table.column("entered").number(row) == 1);
        Estimate cheap = fit(false, "{}", with(table, "price", row -> row < 9 ? 0.2 : prices[row]));
        assertThat(cheap.message()).contains("implied cost is not positive");
        assertThat(cheap.names()).containsExactly("utility.const", "utility.quality", "utility.price");
    }

    @Test
    void refusesSpecsThatItCannotFit() {
        Table table = table(5, 2, 1);
        assertThatThrownBy(() -> fit("{payoff: linear, profit: [const]}", true, "{}", table))
                .hasMessageContaining("linear payoffs have none");
        assertThatThrownBy(() -> fit(UnselectedMarkets.SPEC.replace("wage", "quality"), false, "{}", table))
                .hasMessageContaining("no instrument");
    }

    @Test
    void theLikelihoodHoldsAndTies() {
        Table table = table(300, 3, 2);
        Estimate free = fit(true, "{}", table);
        Estimate held = fit(true, "{start: {sigma.cost: 1}, hold: {utility.price: " + free.point()[2] + "}}", table);
        assertThat(held.point()).containsExactly(free.point(), within(1e-7));
        assertThat(((Estimate.Point) held.parameters().get(2)).se()).isNaN();

        double[] wage = table.numbers("wage");
        double[] noise = table.numbers("noise");
        Table wider = with(table, "both", row -> wage[row] + noise[row]);
        Estimate tied = fit(
                UnselectedMarkets.SPEC.replace("wage", "wage, noise"), true, "{tie: [[cost.wage, cost.noise]]}", wider);
        Estimate summed = fit(UnselectedMarkets.SPEC.replace("wage", "both"), true, "{}", wider);
        assertNear(tied.objective(), summed.objective());
        assertNear(
                ((Estimate.Point) tied.parameters().get(5)).se(),
                ((Estimate.Point) summed.parameters().get(4)).se());
    }
}
