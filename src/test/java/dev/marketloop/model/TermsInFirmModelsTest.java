package dev.marketloop.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.Marketloop;
import dev.marketloop.input.InputException;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.runtime.batch.StartingData;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Text columns, products and table rules in oligopoly, entry, lockin and ranks, against columns that are made by hand. */
class TermsInFirmModelsTest {
    private static final Data OFFERS = Fixtures.rows(Fixtures.oligopoly("simulation.markets=20", "simulation.ticks=6"))
            .map(table -> table.name().equals("offers") ? withTier(table, "quality") : table);
    private static final Data RANKS =
            Fixtures.rows(starter("ranks", "simulation.ticks=3")).map(table -> withTier(table, "data"));
    private static final String PRICING = """
        model: entry
        spec: {payoff: pricing, utility: [const, quality, quality*size], cost: [const, wage], fixed: [const]}
        parameters: {utility.const: 1, utility.quality: 1, utility.quality*size: 0.01, utility.price: -1, cost.const: 0,
          cost.wage: 0.5, fixed.const: 1.5, sigma.quality: 0.3, sigma.cost: 0.1, sigma.fixed: 0.5, rho.quality_cost: 0,
          rho.quality_fixed: 0, rho.cost_fixed: 0}
        simulation:
          markets: 200
          ticks: 1
          covariates: {quality: {uniform: [0, 1]}, wage: {uniform: [0, 1]}, size: {uniform: [20, 60]}}
        estimators: [exogenous]
        """;

    private static Study starter(String model, String... overrides) {
        return Fixtures.starter(Marketloop.model(model), overrides);
    }

    private static Study study(String text, String... overrides) {
        return Study.parse(text, "study", Path.of(""), List.of(overrides));
    }

    private static Table with(Table table, String name, IntToDoubleFunction value) {
        return table.with(
                name,
                new Column.Reals(
                        IntStream.range(0, table.rows()).mapToDouble(value).toArray()));
    }

    /** With the text column tier, its dummy plus, and that times another column as slope. */
    private static Table withTier(Table table, String other) {
        int[] codes = new Random(1).ints(table.rows(), 0, 2).toArray();
        return with(
                        with(table, "plus", row -> codes[row]),
                        "slope",
                        row -> codes[row] * table.column(other).number(row))
                .with("tier", new Column.Labels(codes, List.of("basic", "plus")));
    }

    private static Data shuffled(Data data) {
        return data.map(table -> {
            List<Integer> rows =
                    new ArrayList<>(IntStream.range(0, table.rows()).boxed().toList());
            Collections.shuffle(rows, new Random(2));
            return table.select(rows.stream().mapToInt(row -> row).toArray());
        });
    }

    private static double[] answer(Study study, Data data) {
        var result = Batch.fit(study, data, 1);
        assertThat(result.unanswered()).isEmpty();
        return result.answers().get("q").value().reals().toArray();
    }

    @Test
    void oligopolyFitsAndAnswersAsWithColumnsMadeByHand() {
        String ask =
                "questions=[{name: q, ask: equilibrium, unattached: 9, firms: [{firm: a, cost: 1, base: 5, quality: 2, %s}]}]";
        Study terms = study(
                "model: oligopoly",
                "spec={utility: [const, quality, tier*quality], cost: [const, wage, tier], fixed: [const, tier]}",
                ask.formatted("tier: plus"));
        Study plain = study(
                "model: oligopoly",
                "spec={utility: [const, quality, slope], cost: [const, wage, plus], fixed: [const, plus]}",
                ask.formatted("slope: 2"));
        assertThat(Fixtures.fit(terms, OFFERS).point())
                .hasSize(13)
                .containsExactly(Fixtures.fit(plain, OFFERS).point());
        assertThat(answer(terms, OFFERS)).isNotEmpty().containsExactly(answer(plain, OFFERS));
    }

    @Test
    void aGameFromDataKeepsATextColumnsEffect() {
        String start = "simulation={start: data, ticks: 2}";
        Study terms = Fixtures.oligopoly(
                start,
                "levels={tier: [basic, plus]}",
                "spec.cost=[const, wage, tier]",
                "parameters.cost.tier_plus=0.4");
        Study plain = Fixtures.oligopoly(start, "spec.cost=[const, wage, plus]", "parameters.cost.plus=0.4");
        assertThat(Fixtures.rows(StartingData.attach(terms, OFFERS))
                        .table("choices")
                        .numbers("count"))
                .containsExactly(Fixtures.rows(StartingData.attach(plain, OFFERS))
                        .table("choices")
                        .numbers("count"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        oligopoly | spec.utility=[const, price*quality] | price*quality
        oligopoly | spec.cost=[const, dear]             | dear
        ranks     | spec.value=[national, dear]         | dear
        entry     | spec={payoff: pricing, utility: [dear*wage]} | dear*wage
        """)
    void aTermThatFollowsPriceIsRefusedByName(String model, String spec, String term) {
        assertThatThrownBy(() -> starter(model, "derive={dear: price ^ 2}", spec))
                .isInstanceOf(InputException.class)
                .hasMessageContainingAll(term, "computed from 'price'");
    }

    @Test
    void aCountedMoveIsListedOnceForEachGroup() {
        Study study = Fixtures.oligopoly("estimators=[static]");
        Table choices = OFFERS.table("choices");
        Table twice = Table.stack(List.of(choices, choices));
        assertThatThrownBy(() ->
                        Fixtures.fit(study, Data.of(OFFERS.table("offers"), with(twice, "note", row -> Double.NaN))))
                .hasMessageContainingAll("choices", "listed twice");
        Data split = Data.of(OFFERS.table("offers"), with(twice, "region", row -> row < choices.rows() ? 1 : 2));
        assertThat(Fixtures.fit(study, split).observations())
                .isEqualTo(2 * Fixtures.fit(study, OFFERS).observations());
    }

    @Test
    void signupsShareATickOnlyWhereTheMarketIsLeftOut() {
        Study study = starter("lockin", "simulation.ticks=2", "simulation.markets=6");
        Table rows = Fixtures.rows(study).table("signups");
        Table unnamed = rows.with(Table.MARKET, Column.Integers.constant(1, rows.rows()));
        assertThat(Fixtures.fit(study, Data.of(unnamed)).point())
                .containsExactly(Fixtures.fit(study, Data.of(rows)).point(), within(1e-12));
        for (Table table : List.of(rows, rows.select(new int[] {0, 6}))) {
            assertThatThrownBy(() -> Fixtures.fit(study, Data.of(Table.stack(List.of(table, table)))))
                    .hasMessageContaining("listed twice");
        }
    }

    @Test
    void aMergerRecomputesAProduct() {
        Study study = study(PRICING, "questions=[{name: q, ask: merger, firms: [1, 2], combine: {quality: sum}}]");
        Data data = Fixtures.rows(study);
        Table firms = data.table("firms");
        // Every firm's product is with the market's one size.
        assertThat(firms.numbers("quality*size"))
                .containsExactly(with(
                                firms,
                                "x",
                                row -> firms.column("quality").number(row)
                                        * firms.column("size").number(row))
                        .numbers("x"));
        Study plain = study(
                PRICING.replace("quality*size", "x"),
                "questions=[{name: q, ask: merger, firms: [1, 2], combine: {quality: sum, x: sum}}]");
        assertThat(answer(study, data))
                .isNotEmpty()
                .containsExactly(answer(plain, Data.of(firms.with("x", firms.column("quality*size")))), within(1e-6));
    }

    @Test
    void aWideFileTakesTextAndProducts() {
        Table wide = new Table(
                "firms",
                List.of("market", "tick", "A", "B", "hubA", "hubB", "tierA", "tierB"),
                List.of(
                        new Column.Integers(new int[] {1, 2}), Column.Integers.constant(1, 2),
                        new Column.Integers(new int[] {1, 0}), new Column.Integers(new int[] {1, 1}),
                        new Column.Integers(new int[] {2, 3}), new Column.Integers(new int[] {4, 5}),
                        new Column.Labels(new int[] {0, 1}, List.of("plus", "basic")),
                                new Column.Labels(new int[] {0, 1}, List.of("basic", "plus"))));
        Study study = study("{model: entry, spec: {payoff: linear, profit: [const, hub*tier], wide: {firms: [A, B]}}}");
        Table rows = study.estimators().get(0).fitter().prepared(Data.of(wide)).table("firms");
        assertThat(rows.numbers("hub*tier_plus")).containsExactly(2, 0, 0, 5);
        assertThat(rows.numbers("hub*tier_basic")).containsExactly(0, 4, 3, 0);
    }

    @Test
    void ranksTakesTextAndLimitsOnItsDummiesInAnyOrderOfRows() {
        String limits = "estimators=[{maximum-score: {resamples: 19, limits: {value.%s: [-1, 1]}}}]";
        Estimate terms = Fixtures.fit(
                study("model: ranks", "spec.value=[data, tier]", limits.formatted("tier_plus")), shuffled(RANKS));
        Estimate plain =
                Fixtures.fit(study("model: ranks", "spec.value=[data, plus]", limits.formatted("plus")), RANKS);
        assertThat(terms.names()).containsExactly("value.data", "value.tier_plus");
        assertThat(terms.parameters())
                .usingRecursiveComparison()
                .ignoringFields("name")
                .withComparatorForType((a, b) -> Math.abs(a - b) < 1e-9 ? 0 : Double.compare(a, b), Double.class)
                .isEqualTo(plain.parameters());
    }

    @ParameterizedTest
    @CsvSource({"oligopoly, offers, rent", "entry, firms, home", "lockin, signups, price1"})
    void oneHugeCellIsRefusedWhereItWouldDrownTheRest(String model, String name, String column) {
        Study study = starter(model, "simulation.ticks=2");
        Data data = Fixtures.changed(
                Fixtures.rows(study),
                name,
                table -> with(
                        table,
                        column,
                        row -> row == 5 ? 1e15 : table.column(column).number(row)));
        assertThatThrownBy(() -> Fixtures.fit(study, data))
                .hasMessageContaining(column)
                .hasMessageFindingMatch("dwarfs|usual size");
    }

    /** A value of a million decides its own pairs as one of 1e15 does. */
    @ParameterizedTest
    @CsvSource({"price", "data"})
    void oneHugeCellLeavesTheOtherRanksAlone(String column) {
        Study study = starter("ranks", "estimators=[{maximum-score: {resamples: 0}}]");
        Table table = RANKS.table("ranks");
        List<Estimate> fits = List.of(1e6, 1e15).stream()
                .map(huge -> Fixtures.fit(
                        study,
                        Data.of(with(
                                table,
                                column,
                                row -> row == 5 ? huge : table.column(column).number(row)))))
                .toList();
        assertThat(fits.get(1).objective()).isEqualTo(fits.get(0).objective());
        assertThat(fits.get(1).parameters())
                .usingRecursiveComparison()
                .ignoringFields("estimate")
                .withComparatorForType((a, b) -> Math.abs(a - b) < 1e-9 ? 0 : Double.compare(a, b), Double.class)
                .isEqualTo(fits.get(0).parameters());
    }
}
