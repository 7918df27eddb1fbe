package dev.marketloop.models.oligopoly.estimate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.marketloop.Fixtures;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.ForgetfulParts;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Renewal;
import dev.marketloop.model.Status;
import dev.marketloop.model.sums.MarketSums;
import dev.marketloop.model.sums.SummedEstimator;
import dev.marketloop.models.oligopoly.OligopolySpec;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.function.DoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class EstimatorTest {
    private static final String EVENTS =
            "simulation.interventions=[{tick: 4, merge: [1, 3]}, {tick: 6, bar: 2}, {tick: 9, admit: 2}]";
    private static final Study STUDY = Fixtures.oligopoly(EVENTS, "simulation.ticks=12");
    private static final Data DATA = Fixtures.rows(Fixtures.play(STUDY));

    private static Data changed(String table, UnaryOperator<Table> change) {
        return new Data(DATA.tables().stream()
                .map(one -> one.name().equals(table) ? change.apply(one) : one)
                .toList());
    }

    private static Table withCell(Table table, String column, int row, double value) {
        double[] values = table.numbers(column, any -> false);
        values[row] = value;
        return table.with(column, new Column.Reals(values));
    }

    @Test
    void theStackedJacobianMatchesFiniteDifferences() {
        Renewal renewal =
                Estimator.Renewable.of(STUDY.estimators().get(0).estimator()).orElseThrow();
        double[] point = STUDY.parameters()
                .get(((OligopolySpec) STUDY.specification()).equations().names());
        DMatrixRMaj information =
                renewal.score(DATA, point, Workers.ALONE).scores().information();
        for (int k = 0; k < point.length; k++) {
            double[] axis = new double[point.length];
            axis[k] = 1e-6;
            double[] up = renewal.score(DATA, Matrices.plus(point, 1, axis), Workers.ALONE)
                    .scores()
                    .sums();
            double[] down = renewal.score(DATA, Matrices.plus(point, -1, axis), Workers.ALONE)
                    .scores()
                    .sums();
            for (int i = 0; i < point.length; i++) {
                double scale = Math.sqrt(information.get(i, i) * information.get(k, k));
                assertThat(information.get(i, k))
                        .as("%d by %d", i, k)
                        .isCloseTo(-(up[i] - down[i]) / 2e-6, within(1e-6 * scale));
            }
        }
    }

    @Test
    void everyStepsScoresVanishAtTheEstimate() {
        Estimate estimate = Fixtures.fit(STUDY, DATA);
        assertThat(estimate.status()).isEqualTo(Status.CONVERGED);
        assertThat(estimate.statistics().number("gradient_norm")).isLessThan(1e-7);
        assertThat(estimate.statistics().number("switching_cost"))
                .isCloseTo(4 / 1.5, within(4 * estimate.statistics().number("switching_cost_se")));
    }

    @Test
    void theOrderOfChoicesAndOfCellsDoesNotMatter() {
        List<Integer> order = new ArrayList<>(
                IntStream.range(0, DATA.table("choices").rows()).boxed().toList());
        Collections.shuffle(order, new Random(1));
        Table offers = DATA.table("offers");
        int[] byFirm = IntStream.range(0, offers.rows())
                .boxed()
                .sorted(Comparator.comparingDouble(offers.column("firm")::number))
                .mapToInt(row -> row)
                .toArray();
        Data shuffled = Data.of(
                offers.select(byFirm),
                DATA.table("choices").select(order.stream().mapToInt(row -> row).toArray()));
        assertThat(Fixtures.fit(STUDY, shuffled).point())
                .containsExactly(Fixtures.fit(STUDY, DATA).point(), within(1e-9));
    }

    @ParameterizedTest
    @ValueSource(strings = {"information", "robust", "{cluster: market}"})
    void groupsOfMarketsGiveTheEstimateOfOnePart(String se) {
        Estimator estimator = STUDY.with(List.of("estimators=[{structural: {se: " + se + "}}]"))
                .estimators()
                .get(0)
                .estimator();
        MarketSums sums = SummedEstimator.sumsOf(estimator).orElseThrow();
        MarketSums.Part all = sums.part(DATA);
        Estimate whole = sums.fit(
                question -> List.of(all.answer(question, Workers.ALONE)),
                Estimator.Fitting.cold(Workers.ALONE, Progress.NONE));
        assertThat(whole.status()).isEqualTo(Status.CONVERGED);
        assertThat(ForgetfulParts.fitAlike(estimator, Fixtures.play(STUDY), null)
                        .parameters())
                .usingRecursiveComparison()
                .withEqualsForType((a, b) -> Math.abs(a - b) < 1e-9, Double.class)
                .isEqualTo(whole.parameters());
    }

    @Test
    void clustersThatSpanMarketsAreNotSummedByMarket() {
        assertThat(STUDY.with(List.of("estimators=[{structural: {se: {cluster: tick}}}]"))
                        .estimators()
                        .get(0)
                        .fitter()
                        .marketSums())
                .isEmpty();
    }

    @Test
    void aFormerProviderMayBeListedInAnotherMarketOnly() {
        Table offers = DATA.table("offers");
        double[] firms = offers.numbers("firm");
        // Firm 2 is barred in tick 7, so by tick 8 no choice names it.
        int idle = IntStream.range(0, firms.length)
                .filter(row -> firms[row] == 2 && offers.marketAndTick(row).equals("market 2, tick 8"))
                .findFirst()
                .orElseThrow();
        Data data = Data.of(withCell(offers, "firm", idle, 77), withCell(DATA.table("choices"), "from", 0, 77));
        assertThat(Fixtures.fit(STUDY, data).point())
                .containsExactly(Fixtures.fit(STUDY, DATA).point(), within(1e-9));
    }

    @Test
    void messagesNameTheEarliestRowWhicheverGroupHoldsIt() {
        // Market 17 shares the first group with market 1.
        Table offers = DATA.table("offers");
        int[] rows = Stream.of("market 2, tick 3", "market 17, tick 3", "market 1, tick 5")
                .mapToInt(place -> IntStream.range(0, offers.rows())
                        .filter(row -> offers.column("active").number(row) == 1
                                && offers.marketAndTick(row).equals(place))
                        .findFirst()
                        .orElseThrow())
                .toArray();
        DoubleFunction<Data> priced = price -> {
            Table table = offers;
            for (int row : rows) {
                table = withCell(table, "price", row, price);
            }
            return Data.of(table, DATA.table("choices"));
        };
        assertThatThrownBy(() -> Fixtures.fit(STUDY, priced.apply(Double.NaN)))
                .hasMessageContaining("market 2, tick 3");
        assertThat(Fixtures.fit(STUDY, priced.apply(0.01)).message()).contains("3 of ", "market 2, tick 3");
    }

    @Test
    void clusteringUndoesCopiedMarkets() {
        UnaryOperator<Table> copied = table -> Table.stack(List.of(
                table.with("origin", table.column("market")),
                table.with("origin", table.column("market"))
                        .with(
                                "market",
                                new Column.Reals(Arrays.stream(table.numbers("market"))
                                        .map(m -> -m)
                                        .toArray()))));
        Data twice = new Data(DATA.tables().stream().map(copied).toList());
        Estimate once = Fixtures.fit(Fixtures.oligopoly("estimators=[{structural: {se: {cluster: market}}}]"), DATA);
        Estimate again = Fixtures.fit(Fixtures.oligopoly("estimators=[{structural: {se: {cluster: origin}}}]"), twice);
        for (String name : once.names()) {
            assertThat(Fixtures.point(again, name).se())
                    .isCloseTo(Fixtures.point(once, name).se(), withinPercentage(1e-4));
        }
    }

    @Test
    void aStepThatCannotRunLeavesItsParametersOutAndSaysWhy() {
        Study always = Fixtures.oligopoly("simulation.entry=false");
        Estimate noExit = Fixtures.fit(always, Fixtures.rows(Fixtures.play(always)));
        assertThat(noExit.status()).isEqualTo(Status.WAITING);
        assertThat(noExit.message()).contains("stayed out");
        assertThat(noExit.names()).contains("sigma.cost").doesNotContain("fixed.const");

        int active = IntStream.range(0, 1000)
                .filter(row -> DATA.table("offers").column("active").number(row) == 1)
                .findFirst()
                .orElseThrow();
        Estimate cheap = Fixtures.fit(STUDY, changed("offers", offers -> withCell(offers, "price", active, 0.3)));
        assertThat(cheap.message()).contains("not positive", "market 1, tick 1");
        assertThat(cheap.names()).contains("utility.stay").doesNotContain("cost.const");
    }

    @ParameterizedTest
    @ValueSource(strings = {"utility", "cost", "fixed"})
    void aCollinearColumnIsNamed(String equation) {
        Study study = Fixtures.oligopoly("estimators=[{structural: {spec: {" + equation + ": [const, two]}}}]");
        Estimate estimate = Fixtures.fit(
                study, changed("offers", offers -> offers.with("two", Column.Integers.constant(2, offers.rows()))));
        assertThat(estimate.status()).isEqualTo(Status.NOT_IDENTIFIED);
        assertThat(estimate.message()).contains(equation + ".two");
    }

    @ParameterizedTest
    @CsvSource({
        "offers, firm, 2, listed twice",
        "offers, firm, 0, no provider",
        "offers, active, 2, 0 or 1",
        "offers, rent, NaN, 'rent'' is missing'",
        "choices, to, 9, not active",
        "choices, from, 9, nowhere in offers",
        "choices, count, -1, negative",
        "choices, market, 999, offers has no rows"
    })
    void brokenRowsAreRefused(String table, String column, double value, String words) {
        assertThatThrownBy(() -> Fixtures.fit(STUDY, changed(table, one -> withCell(one, column, 0, value))))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(table)
                .hasMessageContaining(words);
    }

    @Test
    void dataThatLookMisreadDrawWarnings() {
        assertThat(Fixtures.fit(STUDY, DATA).warnings()).isEmpty();
        Data subscribers = changed(
                "choices",
                choices -> choices.select(IntStream.range(0, choices.rows())
                        .filter(row -> choices.column("from").number(row)
                                        + choices.column("to").number(row)
                                > 0)
                        .toArray()));
        assertThat(Fixtures.fit(STUDY, subscribers).warnings()).anyMatch(warning -> warning.contains("from 0 to 0"));
        Data renamed = changed(
                "choices",
                choices -> new Table("choices", List.of("market", "tick", "from", "to", "n"), choices.columns()));
        assertThat(Fixtures.fit(STUDY, renamed).warnings()).anyMatch(warning -> warning.contains("'n'"));
        int held = IntStream.range(0, 1000)
                .filter(row -> DATA.table("offers").column("was_active").number(row) == 1)
                .findFirst()
                .orElseThrow();
        assertThat(Fixtures.fit(STUDY, changed("offers", offers -> withCell(offers, "was_active", held, 0)))
                        .warnings())
                .anyMatch(warning -> warning.contains("was_active"));
    }

    @Test
    void otherPoliciesDrawAWarning() {
        Study study = Fixtures.oligopoly("simulation.policies={2: best-response}");
        assertThat(Estimator.ChecksSimulation.of(study.estimator("structural").estimator(), study.plan()))
                .singleElement()
                .asString()
                .contains("nash");
        assertThat(Estimator.ChecksSimulation.of(study.estimator("static").estimator(), study.plan()))
                .isEmpty();
        assertThat(Estimator.ChecksSimulation.of(STUDY.estimator("structural").estimator(), STUDY.plan()))
                .isEmpty();
    }
}
