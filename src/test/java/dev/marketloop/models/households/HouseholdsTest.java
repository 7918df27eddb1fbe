package dev.marketloop.models.households;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Coverage;
import dev.marketloop.Fixtures;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.models.households.data.HouseholdSample;
import dev.marketloop.models.households.data.HouseholdTerms;
import dev.marketloop.models.households.economics.SubscriberProbabilities;
import dev.marketloop.models.households.estimate.HouseholdLikelihood;
import dev.marketloop.models.households.estimate.KernelRegression;
import dev.marketloop.models.households.estimate.KernelTree;
import dev.marketloop.models.households.question.SpilloverEffects;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleFunction;
import java.util.function.IntToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class HouseholdsTest {
    private static final HouseholdTerms TERMS =
            new HouseholdTerms(List.of("const", "income"), List.of("age"), List.of("const", "children"));

    private static Study study(String... overrides) {
        return Fixtures.starter(new Households(), overrides);
    }

    private static Data rows(Study study) {
        return Fixtures.rows(Fixtures.play(study));
    }

    private static Data changed(String column, IntToDoubleFunction value) {
        Table table = rows(study()).table("households");
        return Data.of(table.with(
                column,
                new Column.Reals(
                        IntStream.range(0, table.rows()).mapToDouble(value).toArray())));
    }

    @Test
    void theFingerprintIsPinnedToTheVersion() {
        assertThat(study().plannedGame().game().version()).isEqualTo(1);
        assertThat(Fixtures.fingerprint(Fixtures.play(study("simulation.interventions=[{tick: 5, promote: 0.5}]"))))
                .isEqualTo("f6b58339e0941618337374541602f0d79e4efec4c64eee5d14238ec5c45db2ed");
    }

    @ParameterizedTest
    @ValueSource(doubles = {1.2, -1.2})
    void playedCountsHaveTheModelsProbabilities(double spillover) {
        Study study = study(
                "spec={household: [const], spillover: [const]}",
                "simulation.consumers=5000",
                "parameters={utility.const: -0.2, spillover.const: " + spillover
                        + ", rho.members: 0.4, selection.both: 0.3}",
                "simulation.interventions=[{tick: 1, promote: 0.5}]");
        double[] counts = rows(study).table("households").numbers("subscribers");
        SubscriberProbabilities probabilities =
                new SubscriberProbabilities(0.4, SubscriberProbabilities.Order.VALUE).at(0.3, -0.2, spillover);
        for (int count : new int[] {0, 1, 2}) {
            double share =
                    (double) Arrays.stream(counts).filter(seen -> seen == count).count() / counts.length;
            assertThat(share).isCloseTo(probabilities.selected(count, 0.3).value, within(2 / Math.sqrt(counts.length)));
        }
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.2, -0.6, 0.95})
    void derivativesMatchFiniteDifferences(double rho) {
        HouseholdSample sample = HouseholdSample.of(rows(study("simulation.ticks=2")), TERMS);
        double[] point = {-0.7, 0.5, -0.9, 1.1, -0.8, rho, 0.4};
        for (double[] none : Arrays.asList(
                null, KernelRegression.of(sample, 0, Workers.ALONE).none())) {
            HouseholdLikelihood likelihood = new HouseholdLikelihood(sample, none, Workers.ALONE);
            Curvature here = likelihood.at(point, HouseholdLikelihood.Information.OBSERVED);
            for (int k = 0; k < point.length; k++) {
                double[] step = new double[point.length];
                step[k] = 1e-5;
                Curvature up = likelihood.at(Matrices.plus(point, 1, step), HouseholdLikelihood.Information.NONE);
                Curvature down = likelihood.at(Matrices.plus(point, -1, step), HouseholdLikelihood.Information.NONE);
                assertThat(here.gradient()[k])
                        .isCloseTo(
                                (up.value() - down.value()) / 2e-5, within(1e-5 * (10 + Math.abs(here.gradient()[k]))));
                for (int l = 0; l < point.length; l++) {
                    double addHessianRow = here.information().get(k, l);
                    assertThat(addHessianRow)
                            .isCloseTo(
                                    (down.gradient()[l] - up.gradient()[l]) / 2e-5,
                                    within(1e-4 * (10 + Math.abs(addHessianRow))));
                }
            }
        }
    }

    @Test
    @Tag("slow")
    void theTreeKeepsItsStatedErrorWithEightColumns() {
        Study study = study(
                "simulation.ticks=100",
                "spec.member=[age, a, b]",
                "simulation.covariates.a={normal: [0, 1]}",
                "simulation.covariates.b={normal: [0, 1]}",
                "simulation.covariates.children={normal: [0, 1]}",
                "parameters.utility.a=0.5",
                "parameters.utility.b=0.5");
        KernelRegression.ScaledRows scaled = KernelRegression.ScaledRows.of(
                HouseholdSample.of(rows(study), ((HouseholdsSpec) study.specification()).terms()), 0);
        double[] exact = scaled.exactAt(IntStream.range(0, 2000).toArray());
        double[] fast = new KernelTree(scaled).estimates(Workers.ALONE);
        assertThat(IntStream.range(0, exact.length)
                        .filter(row -> Math.abs(fast[row] - exact[row]) > KernelRegression.MOST_ERROR)
                        .count())
                .isLessThanOrEqualTo(exact.length / 100);
    }

    @ParameterizedTest
    @ValueSource(ints = {5, 40})
    void theKernelStepMatchesTheDoubleLoop(int ticks) {
        HouseholdSample sample = HouseholdSample.of(rows(study("simulation.ticks=" + ticks)), TERMS)
                .times(row -> 1 + row % 3);
        KernelRegression step = KernelRegression.of(sample, 0.3, Workers.ALONE);
        double[][] columns = sample.design().columns;
        double[] weights = sample.weights();
        double[] variances = Arrays.stream(columns)
                .mapToDouble(column -> {
                    double mean = Matrices.dot(column, weights) / sample.size();
                    return Matrices.dot(Arrays.stream(column).map(x -> x * x).toArray(), weights) / sample.size()
                            - mean * mean;
                })
                .toArray();
        for (int row = 0; row < sample.rows(); row += 7) {
            double none = 0;
            double all = 0;
            for (int other = 0; other < sample.rows(); other++) {
                double distance = 0;
                for (int k = 0; k < columns.length; k++) {
                    distance += Math.pow(columns[k][row] - columns[k][other], 2) / variances[k] / columns.length;
                }
                double kernel = weights[other] * Math.exp(-distance / (2 * 0.3 * 0.3));
                all += kernel;
                none += sample.subscribers()[other] == 0 ? kernel : 0;
            }
            assertThat(step.none()[row])
                    .isCloseTo(
                            none / all,
                            within(sample.rows() <= KernelRegression.MOST_EXACT ? 1e-12 : KernelRegression.MOST_ERROR));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"selection", "cooperative"})
    void aLikelihoodRecoversTheTruth(String name) {
        Study study = study(
                "estimators=[" + name + "]",
                "simulation.ticks=60",
                "parameters.selection.both=" + (name.equals("selection") ? 0.6 : 1));
        Estimate estimate = Fixtures.fit(study, rows(study));
        assertThat(estimate.status()).isEqualTo(Status.CONVERGED);
        for (String parameter : estimate.names()) {
            Estimate.Point found = Fixtures.point(estimate, parameter);
            assertThat(found.estimate()).isCloseTo(study.parameters().get(parameter), within(4 * found.se()));
        }
    }

    @Test
    void groupsOfMarketsFitAsOneTableDoes() {
        Table table = rows(study("simulation.markets=4", "simulation.ticks=6")).table("households");
        // Each market has its own weight, and the first has none.
        double[] weights =
                Arrays.stream(table.numbers("market")).map(market -> market - 1).toArray();
        Data data = Data.of(table.with("weight", new Column.Reals(weights)).with("town", table.column("market")));
        Estimate summed = Fixtures.fit(study("estimators=[{selection: {se: {cluster: market}}}]"), data);
        Study byTown = study("estimators=[{selection: {se: {cluster: town}}}]");
        assertThat(byTown.estimators().get(0).fitter().marketSums()).isEmpty();
        Estimate whole = Fixtures.fit(byTown, data);
        assertThat(summed.status()).isEqualTo(Status.CONVERGED);
        assertThat(summed.objective()).isCloseTo(whole.objective(), within(1e-8));
        assertThat(summed.point()).containsExactly(whole.point(), within(1e-8));
        for (String name : whole.names()) {
            assertThat(Fixtures.point(summed, name).se())
                    .isCloseTo(Fixtures.point(whole, name).se(), within(1e-8));
        }
    }

    @Test
    void brokenRowsAreRefused() {
        assertThatThrownBy(() -> Fixtures.fit(study(), changed("subscribers", row -> 1.5)))
                .hasMessageContaining("0, 1 or 2");
        assertThatThrownBy(() -> Fixtures.fit(study(), changed("weight", row -> -1)))
                .hasMessageContaining("negative");
        assertThatThrownBy(() -> HouseholdSample.of(
                        changed("pay_1", row -> row), new HouseholdTerms(List.of(), List.of("pay"), List.of())))
                .hasMessageContaining("pay_2");
    }

    @Test
    void whatCannotBeEstimatedIsNamed() {
        Study study = study("estimators=[selection]");
        double[] counts = rows(study).table("households").numbers("subscribers");
        assertThat(Fixtures.fit(study, changed("children", row -> 2)).message()).contains("spillover.children");
        assertThat(Fixtures.fit(study, changed("subscribers", row -> row % 2)).message())
                .contains("never 2");
        assertThat(Fixtures.fit(study, changed("income", row -> counts[row] == 2 && row % 9 == 0 ? 1 : 0))
                        .message())
                .contains("utility.income", "perfectly");
        Study substitutes = study("estimators=[selection]", "parameters.spillover.const=-1");
        assertThat(Fixtures.fit(substitutes, rows(substitutes)).message()).contains("selection.both");
        assertThat(Fixtures.fit(
                                study(
                                        "spec={household: [const], spillover: [const]}",
                                        "parameters={}",
                                        "simulation={}"),
                                rows(study))
                        .status())
                .isEqualTo(Status.NOT_IDENTIFIED);
    }

    /** Income moves utility alone and children the spillover alone, so each channel can be had by moving the column. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theTwoChannelsAreTheChangesInTheChanceAloneAndInTheMarginalEffect(boolean dummies) {
        Table drawn = rows(study()).table("households");
        UnaryOperator<double[]> coded = cells ->
                Arrays.stream(cells).map(x -> !dummies ? x : x > 0 ? 1 : 0).toArray();
        double[] income = coded.apply(drawn.numbers("income"));
        double[] children = coded.apply(drawn.numbers("children"));
        Table table = drawn.with("income", new Column.Reals(income)).with("children", new Column.Reals(children));
        double direct = 0;
        double spillover = 0;
        double step = dummies ? 1 : 1e-6;
        for (String half : List.of("age_1", "age_2")) {
            double[] age = table.numbers(half);
            for (int row = 0; row < age.length; row++) {
                double v = -0.7 + 0.5 * income[row] - 0.9 * age[row];
                double low = dummies ? v - 0.5 * income[row] : v;
                double g = dummies ? 1.1 : 1.1 - 0.8 * children[row];
                direct += (Normal.cdf(low + 0.5 * step) - Normal.cdf(low)) / (2 * step * age.length);
                spillover += (Normal.cdf(v + g - 0.8 * step) - Normal.cdf(v + g)) / (2 * step * age.length);
            }
        }
        Value channels = new SpilloverEffects(
                        HouseholdSample.of(Data.of(table), TERMS),
                        null,
                        new double[] {-0.7, 0.5, -0.9, 1.1, -0.8, 0.3, 1},
                        new int[0],
                        List.of())
                .measured(Workers.ALONE)
                .at("channels");
        assertThat(channels.at("income").reals().toArray()).containsExactly(new double[] {direct, 0}, within(1e-6));
        assertThat(channels.at("children").reals().toArray())
                .containsExactly(new double[] {0, spillover}, within(1e-6));
    }

    @Test
    void aColumnsEffectIsTheSlopeOfPenetration() {
        double[] point = {-0.7, 0.5, -0.9, 1.1, -0.8, 0.3, 1};
        double[] children = rows(study()).table("households").numbers("children");
        DoubleFunction<Value> shifted = shift -> new SpilloverEffects(
                        HouseholdSample.of(changed("children", row -> children[row] + shift), TERMS),
                        null,
                        point,
                        new int[0],
                        List.of())
                .measured(Workers.ALONE);
        double derivative = (Fixtures.number(shifted.apply(1e-5), "penetration/full")
                        - Fixtures.number(shifted.apply(-1e-5), "penetration/full"))
                / 2e-5;
        assertThat(Fixtures.number(shifted.apply(0), "covariates/children")).isCloseTo(derivative, within(1e-8));
    }

    @Tag("slow")
    @ParameterizedTest
    @CsvSource(
            delimiter = ';',
            value = {"selection; 200; 15", "{two-step: {resamples: 30, bias: ignore}}; 60; 6"})
    void intervalsCover(String estimator, int replications, int ticks) {
        Coverage coverage = new Coverage();
        for (int seed = 1; seed <= replications; seed++) {
            Study study =
                    study("estimators=[" + estimator + "]", "simulation.seed=" + seed, "simulation.ticks=" + ticks);
            coverage.add(Fixtures.fit(study, rows(study)), study.parameters());
        }
        coverage.assertNominal("households, " + estimator, 0.91, 0.98);
    }
}
