package dev.marketloop.study;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.formula.Levels;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Specification;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.models.choice.Choice;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.DoublePredicate;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each study is set against the same rows prepared by hand. */
class PreparationTest {
    private static final Data MARKETS =
            Fixtures.rows(Fixtures.play(Fixtures.oligopoly("simulation.markets=12", "simulation.ticks=12")));
    private static final Table PANEL = ((Specification.Sampling)
                    Fixtures.starter(new Choice()).specification())
            .sample(new Choice().starterData(), Fixtures.starter(new Choice()).parameters(), 1)
            .table("choices");

    @TempDir
    Path folder;

    private Study choice(String keys) {
        return Study.parse("model: choice\ndata: {choices: c.csv}\n" + keys, "s.yaml", folder, List.of());
    }

    private static Table keep(Table table, IntPredicate rows) {
        return table.select(IntStream.range(0, table.rows()).filter(rows).toArray());
    }

    private static Table with(Table table, String column, IntToDoubleFunction values) {
        return table.with(
                column,
                new Column.Reals(
                        IntStream.range(0, table.rows()).mapToDouble(values).toArray()));
    }

    private static Table blank(Table table, String column, IntPredicate rows) {
        return with(
                table,
                column,
                row -> rows.test(row) ? Double.NaN : table.column(column).number(row));
    }

    private static Data markets(Data data, DoublePredicate kept) {
        return new Data(data.tables().stream()
                .map(table ->
                        keep(table, row -> kept.test(table.column("market").number(row))))
                .toList());
    }

    private static void same(Estimate one, Estimate other) {
        assertThat(one.status()).isEqualTo(Status.CONVERGED);
        assertThat(one.observations()).isEqualTo(other.observations());
        assertThat(one.point()).containsExactly(other.point(), within(1e-9));
        assertThat(one.parameters().get(0).upper())
                .isCloseTo(other.parameters().get(0).upper(), within(1e-9));
    }

    /** The panel with its previous choice as a plain column, and without each person's first situation. */
    private static Table lagged(IntPredicate rows) {
        return keep(
                with(PANEL, "last", row -> row < 3 ? 0 : PANEL.column("chosen").number(row - 3)),
                rows.and(row -> row % 30 >= 3));
    }

    @Test
    void aMissingValueIsRefusedUnlessItsSituationIsDropped() {
        Data holed = Data.of(blank(PANEL, "price", row -> row % 100 == 7));
        assertThatThrownBy(() -> Fixtures.fit(choice("spec: {utility: [price]}"), holed))
                .hasMessageContaining("missing: drop");
        assertThatThrownBy(() -> Fixtures.fit(choice("spec: {utility: [feature]}\nwhere: price < 9"), holed))
                .hasMessageContaining("neither true nor false");
        Estimate dropped = Fixtures.fit(choice("spec: {utility: [price]}\nmissing: drop"), holed);
        same(
                dropped,
                Fixtures.fit(
                        choice("spec: {utility: [price]}"),
                        Data.of(keep(
                                PANEL, row -> IntStream.range(0, 3).noneMatch(k -> (row / 3 * 3 + k) % 100 == 7)))));
        assertThat(dropped.statistics().at("dropped")).isEqualTo(new Value.Count(60));
        assertThat(dropped.warnings()).containsExactly("'missing: drop' left out 60 of 2,000 situations.");
        assertThat(Fixtures.fit(choice("spec: {utility: [feature]}\nmissing: drop"), holed)
                        .observations())
                .isEqualTo(2000);
    }

    @Test
    void aWeightThatIsDerivedAnewPlaysItsRole() {
        Table weighted = with(PANEL, "w", row -> 1 + row / 3 % 4);
        same(
                Fixtures.fit(
                        choice("spec: {utility: [mass]}\nderive: {mass: weight, weight: w}"),
                        Data.of(weighted.with("weight", PANEL.column("price")))),
                Fixtures.fit(
                        choice("spec: {utility: [price]}"), Data.of(weighted.with("weight", weighted.column("w")))));
    }

    @Test
    void aMembersWeightLeavesTheHouseholdsItsRole() {
        Study study = Study.parse(
                "{model: households, spec: {household: [const], member: [weight]}}", "s", folder, List.of());
        assertThat(study.estimators().get(0).fitter().preparation().headers()).isEmpty();
    }

    @Test
    void thePreviousChoiceStaysTheTrueOne() {
        String clustered = "\nestimators: [mle: {se: {cluster: person}}]";
        Study plain = choice("spec: {utility: [price, last], by_alternative: [const]}" + clustered);
        String stay = "spec: {utility: [price], by_alternative: [const], stay: true}" + clustered;
        same(
                Fixtures.fit(choice(stay + "\nwhere: situation != 4 and person > 20"), Data.of(PANEL)),
                Fixtures.fit(plain, Data.of(lagged(row -> row % 30 / 3 != 3 && row >= 600))));
        same(
                Fixtures.fit(choice(stay + "\nmissing: drop"), Data.of(blank(PANEL, "price", row -> row % 30 == 10))),
                Fixtures.fit(plain, Data.of(lagged(row -> row % 30 / 3 != 3))));
        // An unknown choice takes the next situation with it.
        same(
                Fixtures.fit(
                        choice(stay + "\nmissing: drop"), Data.of(blank(PANEL, "chosen", row -> row % 30 / 3 == 3))),
                Fixtures.fit(plain, Data.of(lagged(row -> row % 30 / 3 != 3 && row % 30 / 3 != 4))));
        // Those who chose c go, and whoever chose it last time has nothing to stay with.
        same(
                Fixtures.fit(choice(stay + "\nwhere: alternative != 'c'"), Data.of(PANEL)),
                Fixtures.fit(
                        plain,
                        Data.of(lagged(
                                row -> row % 3 != 2 && PANEL.column("chosen").number(row / 3 * 3 + 2) == 0))));
    }

    @Test
    void wideFilesDerivedRolesAndQuestionsAgree() throws IOException {
        StringBuilder wide = new StringBuilder("pick,income,price.a,price.b,price.c\n,1,1,1,1\n");
        StringBuilder tall = new StringBuilder("situation,alternative,pick,income,price\n0,a,,1,1\n");
        for (int s = 0; s < 200; s++) {
            int first = 3 * s;
            String pick = PANEL.column("alternative")
                    .text(IntStream.range(first, first + 3)
                            .filter(row -> PANEL.column("chosen").number(row) == 1)
                            .sum());
            wide.append(pick + "," + s % 4);
            for (int row = first; row < first + 3; row++) {
                wide.append("," + PANEL.column("price").text(row));
                tall.append(s + 1 + "," + PANEL.column("alternative").text(row) + "," + pick + "," + s % 4 + ","
                        + PANEL.column("price").text(row) + "\n");
            }
            wide.append("\n");
        }
        String keys =
                "where: income > 0\nmissing: drop\nquestions: [{name: o, ask: objective}, {name: s, ask: shares}]\nderive: {price: price * 100, cost: log(price)";
        Files.writeString(folder.resolve("c.csv"), wide);
        Result one = Batch.fit(choice(keys + "}\nspec: {utility: [cost, price], wide: {choice: pick}}"), 1);
        Files.writeString(folder.resolve("c.csv"), tall);
        Result other = Batch.fit(choice(keys + ", chosen: pick == alternative}\nspec: {utility: [cost, price]}"), 1);
        Estimate estimate = one.estimates().get("mle").estimate();
        same(estimate, other.estimates().get("mle").estimate());
        assertThat(estimate.observations()).isEqualTo(150);
        assertThat(estimate.statistics().at("excluded")).isEqualTo(new Value.Count(50));
        assertThat(estimate.statistics().at("dropped")).isEqualTo(new Value.Count(1));
        assertThat(one.answers().get("o").value().at("value")).isEqualTo(new Value.Real(estimate.objective()));
        assertThat(one.answers().get("s").value())
                .isEqualTo(other.answers().get("s").value());
    }

    @Test
    void aSampleKeepsTheChoicesThatWereDrawn() {
        Study study = choice(
                "spec: {utility: [price]}\nderive: {price: price * 2, chosen: alternative == 'a'}\nwhere: person > 20\nparameters: {utility.price: -1}");
        Data sample = ((Specification.Sampling) study.specification())
                .sample(study.estimators().get(0).fitter().prepared(Data.of(PANEL)), study.parameters(), 1);
        same(Fixtures.fit(study, sample), Fixtures.fit(choice("spec: {utility: [price]}"), sample));
    }

    @Test
    void aMarketLeavesBothTables() {
        Estimate byHand = Fixtures.fit(Fixtures.oligopoly(), markets(MARKETS, market -> market > 2));
        Table offers = MARKETS.table("offers");
        Table choices = MARKETS.table("choices");
        same(
                Fixtures.fit(
                        Fixtures.oligopoly("where=big"),
                        Data.of(
                                with(
                                        offers,
                                        "big",
                                        row -> offers.column("market").number(row) > 2 ? 1 : 0),
                                choices)),
                byHand);
        Estimate dropped = Fixtures.fit(
                Fixtures.oligopoly("missing=drop"),
                Data.of(
                        blank(
                                offers,
                                "rent",
                                row -> row % 5 == 0 && offers.column("market").number(row) == 1),
                        blank(choices, "count", row -> choices.column("market").number(row) == 2)));
        same(dropped, byHand);
        assertThat(dropped.statistics().at("dropped")).isEqualTo(new Value.Count(24));
    }

    @Test
    void aMarketIsSplitOnlyWhereThatIsHarmless() {
        for (String where : List.of("where=firm != 1", "where=from != 0")) {
            assertThatThrownBy(() -> Fixtures.fit(Fixtures.oligopoly(where), MARKETS))
                    .hasMessageContaining("only some rows of this market-tick");
        }
        String tastes = "estimators=[structural: {steps: 1}]";
        assertThatThrownBy(() -> Fixtures.fit(Fixtures.oligopoly(tastes, "where=to != 0"), MARKETS))
                .hasMessageContaining("by their outcome");
        Table choices = MARKETS.table("choices");
        same(
                Fixtures.fit(Fixtures.oligopoly(tastes, "where=from != 0"), MARKETS),
                Fixtures.fit(
                        Fixtures.oligopoly(tastes),
                        Data.of(
                                MARKETS.table("offers"),
                                keep(choices, row -> choices.column("from").number(row) != 0))));
    }

    @Test
    void aRenewalScoresThePreparedRows() {
        Study study = Fixtures.oligopoly("where=market > 2", "derive.quality=quality * 2");
        Estimate estimate = Fixtures.fit(study, MARKETS);
        Scores scores = study.estimators()
                .get(0)
                .fitter()
                .renewal(estimate.names(), Levels.NONE)
                .orElseThrow()
                .score(MARKETS, estimate.point(), Workers.ALONE)
                .scores();
        assertThat(scores.observations()).isEqualTo(estimate.observations());
        assertThat(scores.gradientNorm()).isLessThan(1e-4);
    }

    @Test
    void rowsCannotBePickedByAnOutcomeInDisguise() {
        for (String where : List.of("count > 5", "kept")) {
            Study study = Fixtures.oligopoly(
                    "estimators=[static]", "derive={left: to == 0, kept: not left}", "where=" + where);
            assertThatThrownBy(() -> Fixtures.fit(study, MARKETS)).hasMessageContaining("by their outcome");
        }
    }
}
