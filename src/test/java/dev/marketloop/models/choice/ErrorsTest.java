package dev.marketloop.models.choice;

import static dev.marketloop.models.choice.Shoppers.without;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Coverage;
import dev.marketloop.Fixtures;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Question;
import dev.marketloop.model.Specification;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.model.estimate.ZTest;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.commons.statistics.distribution.TDistribution;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The default errors under repeated choices, sampling weights, frequencies and shares. */
class ErrorsTest {
    private static final Table PANEL = Shoppers.panel(1, 60, false).table(6);
    private static final Table WEIGHTED = Shoppers.panel(1, 60, true).table(6);

    private static Estimate fit(Table table, String... overrides) {
        return Fixtures.fit(Shoppers.study("parameters={}").with(List.of(overrides)), Data.of(table));
    }

    private static Table with(Table table, String name, IntToDoubleFunction values) {
        return table.with(
                name,
                new Column.Reals(
                        IntStream.range(0, table.rows()).mapToDouble(values).toArray()));
    }

    private static void assertSameErrors(Estimate one, Estimate other) {
        assertThat(one.names()).isNotEmpty().isEqualTo(other.names());
        for (String name : one.names()) {
            Estimate.Point point = Fixtures.point(other, name);
            assertThat(Fixtures.point(one, name).estimate()).isCloseTo(point.estimate(), within(1e-4 * point.se()));
            assertThat(Fixtures.point(one, name).se()).isCloseTo(point.se(), within(1e-4 * point.se()));
        }
    }

    private static void assertSame(Estimate one, Estimate other) {
        assertSameErrors(one, other);
        assertThat(one.observations()).isEqualTo(other.observations());
        assertThat(one.objective()).isCloseTo(other.objective(), within(1e-6));
        for (String name : List.of("aic", "bic")) {
            assertThat(one.statistics().number(name))
                    .isCloseTo(other.statistics().number(name), within(1e-6));
        }
    }

    /** The larger model against one that holds some of its parameters at their true values. */
    private static Value ratio(Table table, String options, String held) {
        Study study = Shoppers.study(
                "estimators=[{mle: {%s}}, {less: {use: mle, hold: {%s}}}]".formatted(options, held),
                "questions=[{ask: test, against: less}]");
        return Batch.fit(study, Data.of(table), 1).toValue().at("answers").at("test");
    }

    @ParameterizedTest
    @ValueSource(strings = {"spec.stay=false", "spec.nests={pair: [b, c]}"})
    void repeatedChoicesAreClusteredByPerson(String spec) {
        assertSame(fit(PANEL, spec), fit(PANEL, spec, "estimators=[{mle: {se: {cluster: person}}}]"));
        assertThat(fit(PANEL, spec).statistics().at("clusters")).isEqualTo(new Value.Count(60));
    }

    @Test
    void oneChoiceEachKeepsTheInformation() {
        Table once = Shoppers.panel(1, 200, false).table(1);
        assertSame(fit(once), fit(once, "estimators=[{mle: {se: information}}]"));
    }

    @Test
    void fewPeopleAreSaidToBeFew() {
        Table three = Shoppers.panel(1, 3, false).table(60);
        assertSame(fit(three), fit(three, "estimators=[{mle: {se: information}}]"));
        assertThat(fit(three).warnings()).singleElement().asString().contains("too few people to cluster");
        Estimate ten = fit(Shoppers.panel(1, 10, false).table(20));
        assertThat(ten.warnings()).singleElement().asString().contains("only 10 people");
        Estimate.Point price = Fixtures.point(ten, "utility.price");
        assertThat((price.upper() - price.estimate()) / price.se()).isCloseTo(2.262, within(1e-3));
    }

    @Test
    void withFewPeopleAnswersAndTestsAgreeWithTheParametersIntervals() {
        Table table = Shoppers.panel(1, 10, false).table(20);
        Estimate fit = fit(table);
        Estimate.Point price = Fixtures.point(fit, "utility.price");
        Study study = Shoppers.study(
                "estimators=[mle, {less: {use: mle, hold: {utility.price: %s}}}]".formatted(price.upper()),
                "questions=[{name: wald, ask: test, equal: {utility.price: %s}}, {name: ratio, ask: test, against: less}]"
                        .formatted(price.upper()));
        Value answers = Batch.fit(study, Data.of(table), 1).toValue().at("answers");
        assertThat(Fixtures.number(answers, "wald/p_value")).isCloseTo(0.05, within(1e-6));
        TDistribution student = TDistribution.of(9);
        assertThat(Fixtures.number(answers, "ratio/p_value"))
                .isCloseTo(
                        2 * student.survivalProbability(Math.sqrt(Fixtures.number(answers, "ratio/statistic"))),
                        within(1e-9));
        ZTest zero = ZTest.of(fit, fit.names().indexOf("utility.price"));
        assertThat(zero.p()).isCloseTo(2 * student.survivalProbability(Math.abs(zero.z())), within(1e-9));

        Question.Inquiry inquiry = new Question.Inquiry(
                study.parameters().at(fit.names(), fit.point()),
                study.estimators().get(0).estimator(),
                fit,
                Map.of(),
                () -> Data.of(table),
                true,
                Workers.ALONE,
                Progress.NONE);
        assertThat(Intervals.smooth(inquiry, at -> new Value.Real(at.get("utility.price")))
                        .intervals()
                        .reals()
                        .toArray())
                .containsExactly(new double[] {price.lower(), price.upper()}, within(1e-6));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "spec.stay=false",
                "spec.nests={pair: [b, c]}",
                "spec={utility: [price], classes: 2}",
                "spec.random={b.const: normal}"
            })
    void theScaleOfWeightsChangesNothing(String spec) {
        Table smaller =
                with(WEIGHTED, "weight", row -> WEIGHTED.column("weight").number(row) / 4096);
        Estimate weighted = fit(WEIGHTED, spec);
        assertSame(weighted, fit(smaller, spec));
        String se = spec.contains("classes") || spec.contains("random") ? "robust" : "{cluster: person}";
        assertSame(weighted, fit(WEIGHTED, spec, "estimators=[{mle: {se: " + se + "}}]"));
    }

    @Test
    void theInformationCountsWeightsButItsCriteriaAndTestDoNot() {
        String information = "estimators=[{mle: {se: information}}]";
        Table heavy = with(PANEL, "weight", row -> 1300);
        assertSameErrors(fit(heavy, information), fit(with(PANEL, "frequency", row -> 1300), information));
        assertThat(fit(heavy, information).statistics().number("bic"))
                .isCloseTo(fit(PANEL).statistics().number("bic"), within(1e-6));
        assertThat(Fixtures.number(ratio(heavy, "se: information", "b.const: 0"), "statistic"))
                .isCloseTo(
                        Fixtures.number(ratio(without(PANEL, "person"), "", "b.const: 0"), "statistic"), within(1e-6));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "spec.stay=false | nothing",
                "spec.stay=false | person",
                "spec.nests={pair: [b, c]} | person",
                "spec={utility: [price], classes: 2} | nothing"
            })
    void aFrequencyRepeatsRows(String spec, String leftOut) {
        Table table = without(WEIGHTED, leftOut);
        int[] copies = IntStream.range(0, table.rows())
                .flatMap(row -> IntStream.range(0, row / 3 % 7 % 4).map(copy -> 4 * row + copy))
                .toArray();
        Table repeated = with(
                table.select(IntStream.of(copies).map(copy -> copy / 4).toArray()),
                "situation",
                row -> copies[row] / 12 * 4 + copies[row] % 4);
        assertSame(fit(with(table, "frequency", row -> row / 3 % 7 % 4), spec), fit(repeated, spec));
    }

    @Test
    void aFrequencyThatIsSomethingElseIsACovariateOrRefused() {
        Table buses = PANEL.with("frequency", PANEL.column("price"));
        assertThatThrownBy(() -> fit(buses)).hasMessageContainingAll("differs within", "frequency: null");
        assertSame(fit(buses, "columns={frequency: null}"), fit(PANEL));
        assertThat(fit(buses, "spec.utility=[frequency, feature]").point())
                .containsExactly(fit(PANEL).point());
    }

    @Test
    void eachCopyOfASituationDrawsItsOwnChoice() {
        Study study = Shoppers.study();
        Table table = with(without(PANEL, "person"), "frequency", row -> 49);
        Estimate drawn = Fixtures.fit(
                study, ((Specification.Sampling) study.specification()).sample(Data.of(table), study.parameters(), 1));
        Estimate.Point price = Fixtures.point(drawn, "utility.price");
        assertThat(drawn.observations()).isEqualTo(49 * 360);
        assertThat(price.se()).isLessThan(0.02);
        assertThat(price.estimate()).isCloseTo(-0.8, within(3 * price.se()));
    }

    @Test
    void sharesHaveErrorsFromTheirOwnSpread() {
        Table table = with(without(PANEL, "person"), "market", row -> 1);
        Table numbered = with(table, "number", row -> Math.floorDiv(row, 3));
        IntToDoubleFunction share = row -> 0.1 + 0.7 * table.column("chosen").number(row);
        assertSameErrors(
                fit(with(table, "chosen", share)),
                fit(
                        with(numbered, "chosen", row -> 10 * share.applyAsDouble(row)),
                        "spec.response=counts",
                        "estimators=[{mle: {se: {cluster: number}}}]"));
    }

    /** With one restriction, the design effect is the ratio of the two variances. */
    @Test
    void theRatioIsDividedByTheDesignEffect() {
        String information = "estimators=[{mle: {se: information}}]";
        double effect = Math.pow(
                Fixtures.point(fit(PANEL), "b.const").se()
                        / Fixtures.point(fit(PANEL, information), "b.const").se(),
                2);
        Value clustered = ratio(PANEL, "", "b.const: 0");
        assertThat(Fixtures.number(clustered, "design_effect")).isCloseTo(effect, within(1e-9));
        assertThat(Fixtures.number(clustered, "statistic") * effect)
                .isCloseTo(Fixtures.number(ratio(PANEL, "se: information", "b.const: 0"), "statistic"), within(1e-8));
    }

    @Tag("slow")
    @ParameterizedTest
    @CsvSource({"100, 24, false, nothing", "10, 40, false, nothing", "100, 12, true, nothing", "1000, 1, true, person"})
    void intervalsCoverAndTheRatioKeepsItsLevel(int people, int ticks, boolean weighted, String leftOut) {
        Study study = Shoppers.study();
        Coverage coverage = new Coverage();
        Coverage level = new Coverage();
        for (int seed = 1; seed <= 200; seed++) {
            Table table = without(Shoppers.panel(seed, people, weighted).table(ticks), leftOut);
            coverage.add(Fixtures.fit(study, Data.of(table)), study.parameters());
            String held = "utility.feature: 0.5, b.const: 0.4, c.const: -0.3";
            level.add("test", 0.05, 1, Fixtures.number(ratio(table, "", held), "p_value"));
        }
        String title = "choice, %d people, %d ticks, weighted %s".formatted(people, ticks, weighted);
        coverage.assertNominal(title, 0.90, 0.99);
        if (people >= 30) {
            level.assertNominal(title + ", likelihood ratio", 0.90, 0.99);
        }
    }
}
