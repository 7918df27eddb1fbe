package dev.marketloop.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.Marketloop;
import dev.marketloop.model.answer.AnswerTable;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Json;
import dev.marketloop.study.Study;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AnswerTableTest {
    /** The answer opens with its question, and each of its numbers and intervals is in a declared table, under a label. */
    static void assertLabelled(String name, Question.Answer answer) {
        List<AnswerTable> tables = AnswerTable.of(answer, Map.of());
        assertThat(answer.presentation().question()).as(name).contains("?");
        assertThat(answer.presentation().basis()).as(name).isNotBlank();
        assertThat(tables)
                .map(AnswerTable::name)
                .as(name)
                .doesNotHaveDuplicates()
                .doesNotContain(AnswerTable.UNDECLARED);
        for (AnswerTable table : tables) {
            assertThat(Stream.concat(
                            table.keys().stream().map(AnswerTable.Key::name),
                            table.columns().stream().map(AnswerTable.Column::name)))
                    .as(name + " " + table.name())
                    .doesNotHaveDuplicates()
                    .doesNotContain("");
            assertThat(table.columns())
                    .allSatisfy(
                            column -> assertThat(column.label()).isNotBlank().doesNotContain("_"));
        }
        Set<Double> shown = tables.stream()
                .flatMap(table -> table.columns().stream())
                .flatMap(column -> column.cells().stream())
                .flatMapToDouble(
                        cell -> DoubleStream.concat(cell.value().reals(), DoubleStream.of(cell.lower(), cell.upper())))
                .boxed()
                .collect(Collectors.toSet());
        assertThat(Stream.concat(Stream.of(answer.value()), Stream.ofNullable(answer.intervals()))
                        .flatMapToDouble(Value::reals)
                        .filter(number -> Double.isFinite(number) && !shown.contains(number + 0.0)))
                .as(name)
                .isEmpty();
    }

    @Test
    void aMergerWithEntryAndItsPricesAreLabelled() {
        Study study = Fixtures.starter(
                Marketloop.model("entry"),
                "spec={payoff: pricing, utility: [const], cost: [const], fixed: [const]}",
                "parameters={utility.const: 2, utility.price: -1, cost.const: 0, fixed.const: -1, sigma.quality: 0.5, sigma.cost: 0.2, sigma.fixed: 0.5, rho.quality_cost: 0, rho.quality_fixed: 0, rho.cost_fixed: 0}",
                "simulation={markets: 20, ticks: 1, firms: [a, b, c], covariates: {size: {uniform: [1, 3]}}}",
                "questions=[{ask: merger, firms: [a, b], draws: 5}, {ask: prices, size: 2, firms: [{firm: a}, {firm: b}]}]");
        Result result = Batch.solve(study, 1);
        assertThat(result.answers()).hasSize(2).allSatisfy(AnswerTableTest::assertLabelled);
        Question.Answer merger = result.answers().get("merger");
        AnswerTable.Cell price =
                result.tables(merger).get(0).columns().get(0).cells().get(0);
        assertThat(merger.value().at("price").reals()).containsExactly(price.lower(), price.upper());
    }

    @Test
    void latentClassesAndTheirIndividualsAreLabelled(@TempDir Path folder) {
        Study study = Study.parse(
                Marketloop.model("choice").starter(),
                "starter",
                folder,
                List.of(
                        "spec={utility: [price, feature], classes: 2}",
                        "parameters={class1.price: -1, class1.feature: 1, class2.price: -2, class2.feature: 0.5, share.class1: 0.4, share.class2: 0.6}",
                        "questions=[{ask: individuals, to: people.csv}, {ask: willingness-to-pay, price: price}]"));
        assertThat(Batch.solve(study, 1).answers()).hasSize(2).allSatisfy(AnswerTableTest::assertLabelled);
    }

    @Test
    void carriersEffectsAndOtherConductAreLabelled() {
        Study study = Fixtures.starter(
                Marketloop.model("contracts"),
                "spec={utility: [quality], effects: [carrier*tick], horizon: 4, future: constant}",
                "simulation.ticks=3",
                "simulation.handsets=20",
                "parameters.utility.const=1",
                "estimators=[static-ols]",
                "questions=[{ask: effects}, {ask: policy, etf: 0, fees: equilibrium, going_fees: true, independent: [A]}]");
        assertThat(Batch.solve(study, 1).answers()).hasSize(2).allSatisfy(AnswerTableTest::assertLabelled);
    }

    @Test
    void theJsonHoldsEachColumnWithItsUnitAndInterval() {
        Question.Answer answer = new Question.Answer(
                        Value.fields().with("profits", Value.list(-0.0, 2)),
                        Value.fields().with("profits", Value.matrix(new double[][] {{-1, 1}, {1.5, 2.5}})),
                        List.of())
                .with(Presentation.of(
                        "?",
                        TableSpec.of("firms", "Each firm")
                                .by("firm", List.of("a", "a"))
                                .column("profits.*", "profit", Unit.MONEY_PER_TICK)));
        assertThat(AnswerTable.of(answer, Map.of("money", "$ a tick", "tick", "half year")))
                .map(table -> Json.line(table.toValue(answer.brackets())).replace('"', '\''))
                .containsExactly("{'title':'Each firm','layout':'rows','detail':false,"
                        + "'keys':[{'name':'firm','label':'firm','values':['a','a']}],"
                        + "'columns':[{'name':'profits','label':'profit','unit':'$ a tick per half year','meaning':'',"
                        + "'values':[0.0,2.0],'interval':'95% interval','lower':[-1.0,1.5],'upper':[1.0,2.5]}]}");
    }

    @Test
    void aStudysUnitsTitleAndNotesReachItsResult() {
        Result result = Batch.solve(
                Fixtures.oligopoly(
                        "title=Ports",
                        "notes=A note.",
                        "units={money: thousand dollars, tick: half year}",
                        "simulation.markets=2",
                        "questions=[{ask: what-if, ticks: 2, interventions: [{tick: 1, merge: [1, 2]}]}]"),
                1);
        assertThat(Json.line(result.toValue()))
                .contains(
                        "\"title\":\"Ports\",\"notes\":[\"A note.\"]",
                        "thousand dollars per half year",
                        "'merge: [1, 2]' at tick 1");
        assertThatThrownBy(() -> Fixtures.oligopoly("units={mony: euros}")).hasMessageContaining("money");
    }
}
