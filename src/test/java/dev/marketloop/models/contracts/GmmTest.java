package dev.marketloop.models.contracts;

import static dev.marketloop.Fixtures.rows;
import static dev.marketloop.models.contracts.ContractsSamples.TYPES;
import static dev.marketloop.models.contracts.ContractsSamples.ask;
import static dev.marketloop.models.contracts.ContractsSamples.changed;
import static dev.marketloop.models.contracts.ContractsSamples.numbers;
import static dev.marketloop.models.contracts.ContractsSamples.study;
import static dev.marketloop.models.contracts.ContractsSamples.terms;
import static dev.marketloop.models.contracts.ContractsSamples.withColumn;
import static dev.marketloop.models.contracts.ContractsSamples.withDelta;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.marketloop.Coverage;
import dev.marketloop.Fixtures;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.Tick;
import dev.marketloop.models.contracts.data.ContractsProducts;
import dev.marketloop.models.contracts.data.ContractsTerms;
import dev.marketloop.models.contracts.estimate.ContractsRegressors;
import dev.marketloop.models.contracts.estimate.TypeShares;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class GmmTest {
    private static final Data ROWS = rows(study());

    private static Data with(String column, int row, double value) {
        double[] values = ROWS.table(ContractsProducts.TABLE).numbers(column);
        values[row] = value;
        return withColumn(ROWS, column, values);
    }

    private static Data without(IntPredicate dropped) {
        return changed(
                ROWS,
                table -> table.select(IntStream.range(0, table.rows())
                        .filter(dropped.negate())
                        .toArray()));
    }

    private static void refused(Study study, Data data, String... words) {
        assertThatThrownBy(() -> Fixtures.fit(study, data))
                .isInstanceOf(InputException.class)
                .hasMessageContainingAll(words);
    }

    @Test
    void brokenRowsAreRefusedByProductAndTick() {
        refused(study(), without(row -> row == 49), "A.h2", "tick 3", "unobserved: carry");
        refused(study(), without(row -> row / 24 == 4), "A.h1", "tick 5", "unobserved: carry");
        refused(study(), with("share", 49, 0), "A.h2", "tick 3", "above 0");
        refused(study(), with("share", 49, -0.1), "A.h2", "tick 3");
        refused(study(), with("share", 49, 0.9), "A.h1", "tick 3", "less than 1");
        refused(study(), with("etf", 49, -1), "A.h2", "tick 3");
        refused(
                study(),
                changed(
                        ROWS,
                        table -> table.select(IntStream.rangeClosed(0, table.rows())
                                .map(row -> row % table.rows())
                                .toArray())),
                "A.h1",
                "twice");
        refused(study("spec.instruments=[quality]"), ROWS, "too few instruments");
        refused(
                study("spec.instruments=[wage]", "spec.utility=[quality]", "spec.effects=[market*product]"),
                ROWS,
                "too few instruments",
                "wage");
    }

    private static double[] point(Study study, Data data) {
        Estimate estimate = Fixtures.fit(study, data);
        assertThat(estimate.status()).as(estimate.message()).isEqualTo(Status.CONVERGED);
        return estimate.point();
    }

    private static Study quick(String options, String... overrides) {
        return study(overrides).with(List.of("spec.horizon=8", "estimators=[{gmm: {" + options + "}}]"));
    }

    @Test
    void holdingAParameterAtItsEstimateLeavesTheOthers() {
        Estimate free = Fixtures.fit(quick("steps: 1, start: -6"), ROWS);
        for (String name : List.of(ContractsTerms.PRICE, "utility.quality")) {
            Estimate held = Fixtures.fit(
                    quick("steps: 1, hold: {" + name + ": "
                            + Fixtures.point(free, name).estimate() + "}"),
                    ROWS);
            assertThat(held.point()).containsExactly(free.point(), within(1e-4));
            assertThat(Fixtures.point(held, name).se()).isNaN();
        }
        assertThatThrownBy(() -> quick("hold: {utility.price: 1}")).hasMessageContaining("below 0");
        assertThatThrownBy(() -> quick("start: 1")).hasMessageContaining("below 0");
        assertThatThrownBy(() -> Fixtures.fit(quick("tie: [[utility.price, utility.const]]"), ROWS))
                .hasMessageContaining("separate steps");
    }

    @Test
    void aTypesValueCanBeHeld() {
        Study study = quick("hold: {utility.price.high: 2}", TYPES).with(List.of("simulation.consumers=100000"));
        Estimate estimate = Fixtures.fit(study, rows(study));
        assertThat(Fixtures.point(estimate, "utility.price.high").estimate()).isEqualTo(2);
        assertThat(Fixtures.point(estimate, "utility.price.high").se()).isNaN();
        assertThat(Fixtures.point(estimate, "utility.const.high").estimate()).isCloseTo(-0.5, within(0.05));
    }

    @Test
    void tyingEqualsTheFitWithTheSummedColumn() {
        double[] quality = ROWS.table(ContractsProducts.TABLE).numbers("quality");
        double[] tied = point(quick("tie: [[utility.const, utility.quality]]"), ROWS);
        double[] summed = point(
                quick("", "parameters={}", "spec.utility=[sum]", "spec.instruments=[quality, wage, parts]"),
                withColumn(ROWS, "sum", Arrays.stream(quality).map(x -> x + 1).toArray()));
        assertThat(tied).containsExactly(new double[] {summed[0], summed[1], summed[1]}, within(1e-4));
    }

    @Test
    void aTextColumnFitsAsItsDummyDoesAndCanBeHeld() {
        int[] large = IntStream.range(0, (int) ROWS.rows()).map(row -> row % 2).toArray();
        Data text = changed(ROWS, table -> table.with("size", new Column.Labels(large, List.of("big", "small"))));
        String[] spec = {"parameters={}", "spec.utility=[const, quality, size]"};
        Estimate estimate = Fixtures.fit(quick("", spec), text);
        assertThat(estimate.names()).endsWith("utility.size_small");
        assertThat(estimate.point())
                .containsExactly(point(
                        quick("", spec),
                        withColumn(
                                ROWS,
                                "size",
                                Arrays.stream(large).asDoubleStream().toArray())));
        assertThat(point(quick("hold: {utility.size_small: 0.01}", spec), text)[3])
                .isEqualTo(0.01);
        assertThatThrownBy(() -> Fixtures.fit(quick("hold: {utility.size_tiny: 0}", spec), text))
                .hasMessageContaining("utility.size_tiny");
    }

    @Test
    void whereRemovesWhatSoldNothing() {
        Data unsold = changed(
                ROWS,
                table -> Table.stack(List.of(
                        table,
                        table.select(new int[] {0})
                                .with("product", new Column.Labels(new int[1], List.of("A.unsold")))
                                .with("share", new Column.Reals(new double[1])))));
        assertThat(point(quick("", "where=share > 0"), unsold)).containsExactly(point(quick(""), ROWS));
    }

    @Test
    void sharesOfSalesAloneAreRefusedHoweverTheyWereRounded() {
        double[] shares = ROWS.table(ContractsProducts.TABLE).numbers("share");
        double[] inside = IntStream.range(0, shares.length)
                .mapToDouble(row -> shares[row]
                        / Arrays.stream(shares, row / 12 * 12, row / 12 * 12 + 12)
                                .sum())
                .toArray();
        Study logit = study("estimators=[static-iv]");
        Data cut = withColumn(
                ROWS,
                "share",
                Arrays.stream(inside)
                        .map(share -> Math.floor(share * 1e7) / 1e7)
                        .toArray());
        refused(study(), cut, "less than 1");
        refused(logit, cut, "less than 1");
        Data small = withColumn(
                ROWS,
                "share",
                Arrays.stream(inside)
                        .map(share -> Math.rint(share * 0.999e7) / 1e7)
                        .toArray());
        assertThat(point(logit, small)).hasSize(3);
    }

    @Test
    void aCarriedProductStaysOutOfTheMoments() {
        Estimate carried = Fixtures.fit(study("spec.unobserved=carry"), without(row -> row == 49));
        assertThat(carried.observations()).isEqualTo(ROWS.rows() - 1.0);
        assertThat(carried.point())
                .containsExactly(Fixtures.fit(study(), with(ContractsProducts.UNOBSERVED, 49, 1))
                        .point());
    }

    @Test
    void theOrderOfRowsAndTheUnitOfMoneyDoNotMatter() {
        Data shuffled = changed(ROWS, table -> {
            Table other = table.select(IntStream.range(0, table.rows())
                    .map(row -> row * 101 % table.rows())
                    .toArray());
            for (String column : List.of("fee", "handset_price", "etf")) {
                other = other.with(
                        column,
                        new Column.Reals(Arrays.stream(other.numbers(column))
                                .map(money -> 1000 * money)
                                .toArray()));
            }
            return other;
        });
        Estimate.Point plain = Fixtures.point(Fixtures.fit(study(), ROWS), ContractsTerms.PRICE);
        Estimate.Point dollars = Fixtures.point(Fixtures.fit(study(), shuffled), ContractsTerms.PRICE);
        assertThat(1000 * dollars.estimate()).isCloseTo(plain.estimate(), within(1e-5));
        assertThat(1000 * dollars.se()).isCloseTo(plain.se(), within(1e-5));
    }

    @Test
    void aFailedInversionSaysWhereAndGivesNoEstimate() {
        Estimate estimate = Fixtures.fit(study("spec.future=constant"), with("handset_price", 49, 1e6));
        assertThat(estimate.status()).isEqualTo(Status.NOT_CONVERGED);
        assertThat(estimate.parameters()).isEmpty();
        assertThat(estimate.message()).contains("no δ was found", "product", "tick");
    }

    @Test
    void weakInstrumentsAndASecondMinimumAreWarnedOf() {
        assertThat(Fixtures.fit(study(), ROWS).warnings()).isEmpty();
        Study idle = study("simulation.cost={const: 0.3}", "estimators=[static-iv]");
        assertThat(Fixtures.fit(idle, rows(idle)).warnings()).anyMatch(warning -> warning.contains("weak"));
        // Passing cost shocks predict fees well, but the moments that they give turn back near the truth.
        List<String> warnings = IntStream.rangeClosed(1, 6)
                .mapToObj(seed -> study(
                        "simulation.covariates.wage={normal: [0, 1]}", "spec.horizon=10", "simulation.seed=" + seed))
                .flatMap(passing -> Fixtures.fit(passing, rows(passing)).warnings().stream())
                .toList();
        assertThat(warnings)
                .anyMatch(warning -> warning.contains("weak"))
                .anyMatch(warning -> warning.contains("fits about as well"));
    }

    @Test
    void aSearchThatEndsWhereTheMomentsTurnBlamesWeakInstruments() {
        Study study = study("spec.instruments=[handset_price]", "spec.horizon=8");
        assertThat(Fixtures.fit(study, rows(study("spec.horizon=8"))).message()).contains("too weak");
    }

    @Test
    void instrumentsFromRivalsFindThePriceWhereFeesAnswerToThem() {
        Study study = study("spec.instruments=differentiation", "estimators=[static-iv]");
        ContractsRegressors regressors = new ContractsRegressors(
                new ContractsProducts(terms(study), ROWS), new StandardErrors(true, null), false, true);
        assertThat(regressors.moments.size()).isEqualTo(5);
        double[] quality = ROWS.table(ContractsProducts.TABLE).numbers("quality");
        double[] distances = IntStream.range(0, quality.length)
                .mapToDouble(row -> IntStream.range(row / 12 * 12, row / 12 * 12 + 12)
                        .filter(rival -> rival / 4 != row / 4)
                        .mapToDouble(rival -> Math.pow(quality[rival] - quality[row], 2))
                        .sum())
                .toArray();
        // A column that lies among the instruments is all explained by them.
        assertThat(regressors.moments.objective(distances))
                .isCloseTo(Matrices.dot(distances, distances), withinPercentage(1e-8));
    }

    @Test
    void typesAreRecovered() {
        Study study = study(TYPES).with(List.of("spec.horizon=20", "simulation.consumers=100000"));
        Estimate estimate = Fixtures.fit(study, rows(study));
        assertThat(estimate.names()).hasSize(5);
        for (String name : estimate.names()) {
            Estimate.Point point = Fixtures.point(estimate, name);
            assertThat(point.estimate()).as(name).isCloseTo(study.parameters().get(name), within(4 * point.se()));
            assertThat(point.se()).isLessThan(0.5);
        }
    }

    @Test
    void typeSharesOfTheSameConsumersWidenTheErrorsAndAFreshSurveyDoesNot() {
        Study study = study(TYPES).with(List.of("spec.horizon=8", "simulation.consumers=100000"));
        Data data = rows(study);
        Estimate lasting = Fixtures.fit(study, data);
        Estimate plain = Fixtures.fit(study.with(List.of("estimators=[{gmm: {gaps: independent}}]")), data);
        assertThat(lasting.point()).containsExactly(plain.point());
        assertThat(Fixtures.point(lasting, "utility.price.high").se())
                .isGreaterThan(1.2 * Fixtures.point(plain, "utility.price.high").se());
        assertThat(lasting.warnings()).isEmpty();
        assertThat(plain.warnings()).anyMatch(warning -> warning.contains("too narrow"));
        Estimate fresh = Fixtures.fit(study, surveyed(data, 0));
        assertThat(fresh.warnings()).isEmpty();
        assertThat(fresh.statistics().fields()).doesNotContainKey("gap_correlation");
    }

    /** With a fresh survey of each type in every tick, whose errors are independent. */
    private static Data surveyed(Data data, long seed) {
        Table types = data.table(TypeShares.TABLE);
        Random random = new Random(seed);
        Column noisy = new Column.Reals(Arrays.stream(types.numbers("share"))
                .map(share -> share * (1 + 0.05 * random.nextGaussian()))
                .toArray());
        return Data.of(data.table(ContractsProducts.TABLE), types.with("share", noisy));
    }

    /** Each fit takes its newest tick for the last, so it forecasts what consumers in fact foresee. */
    @Test
    void theErrorOfAFitInMidRunFades() {
        Study study = study(
                "simulation.ticks=40",
                "simulation.markets=4",
                "simulation.xi=0",
                "spec.future=constant",
                "simulation.consumers=100000",
                "estimators=[{gmm: {steps: 1}}]");
        List<Tick> ticks = Fixtures.play(study);
        double[] errors = IntStream.of(5, 10, 20, 40)
                .mapToDouble(last -> Fixtures.fit(study, Fixtures.rows(ticks.subList(0, last)))
                                .point()[0]
                        + 8)
                .toArray();
        System.out.println("Errors of utility.price after 5, 10, 20 and 40 of 40 ticks: " + Arrays.toString(errors));
        assertThat(Math.abs(errors[2])).isLessThan(Math.abs(errors[0]) / 2);
        assertThat(Math.abs(errors[3])).isLessThan(0.02);
    }

    @Tag("slow")
    @Test
    void gmmCoversTheTruthAndStaticLeastSquaresDoesNot() {
        Coverage gmm = new Coverage();
        Coverage ols = new Coverage();
        Coverage policy = new Coverage();
        try (Workers workers = new Workers(2)) {
            workers.map(100, r -> {
                Study study = study(
                        "simulation.seed=" + (r + 1),
                        "simulation.consumers=100000",
                        "simulation.markets=4",
                        "spec.horizon=20",
                        "estimators=[gmm, static-ols]",
                        "questions=[{name: ban, ask: policy, etf: 0}]");
                Data data = rows(study);
                Result result = Batch.fit(study, data, 1);
                gmm.add(result.estimates().get("gmm").estimate(), study.parameters());
                ols.add(result.estimates().get("static-ols").estimate(), study.parameters());
                Value truth = ask(study, withDelta(study, data), "policy", "etf: 0");
                for (String[] path : new String[][] {
                    {"difference", "consumer_surplus"}, {"difference", "profit"}, {"offsetting_fee_rise"}
                }) {
                    double[] interval = numbers(result.toValue().at("intervals", "ban"), path);
                    policy.add(String.join("/", path), interval[0], interval[1], numbers(truth, path)[0]);
                }
                return r;
            });
        }
        gmm.assertNominal("contracts, gmm", 0.90, 0.99);
        policy.assertNominal("contracts, policy", 0.90, 0.99);
        System.out.println("Coverage of static-ols's price coefficient: " + ols.rate(ContractsTerms.PRICE));
        assertThat(ols.rate(ContractsTerms.PRICE)).isLessThan(0.5);
    }

    @Tag("slow")
    @Test
    void intervalsWithTypesCoverTheTruth() {
        Coverage coverage = new Coverage();
        try (Workers workers = new Workers(2)) {
            workers.map(100, r -> {
                Study study = study(TYPES)
                        .with(List.of("simulation.seed=" + (r + 1), "simulation.consumers=100000", "spec.horizon=8"));
                Estimate estimate = Fixtures.fit(study, surveyed(rows(study), r));
                if (estimate.status() == Status.CONVERGED) {
                    coverage.add(estimate, study.parameters());
                } else {
                    // So small a survey now and then cannot tell the types apart. That counts as a miss.
                    assertThat(estimate.message()).contains("type_shares");
                    terms(study).names().forEach(name -> coverage.add(name, Double.NaN, Double.NaN, 0));
                }
                return r;
            });
        }
        coverage.assertNominal("contracts, gmm with types", 0.90, 0.99);
    }
}
