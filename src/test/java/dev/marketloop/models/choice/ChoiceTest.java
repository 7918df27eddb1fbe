package dev.marketloop.models.choice;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Coverage;
import dev.marketloop.Fixtures;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Model;
import dev.marketloop.model.Specification;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ChoiceTest {
    private static final Model MODEL = new Choice();
    private static final Table TABLE = draw(study(), 1).table("choices");

    private static Study study(String... overrides) {
        return Fixtures.starter(MODEL, overrides);
    }

    private static Data draw(Study study, long seed) {
        return ((Specification.Sampling) study.specification())
                .sample(new Choice().starterData(), study.parameters(), seed);
    }

    private static Estimate fit(Table table, String... overrides) {
        return Fixtures.fit(
                study(Stream.concat(Stream.of("parameters={}"), Stream.of(overrides))
                        .toArray(String[]::new)),
                Data.of(table));
    }

    private static Column column(IntToDoubleFunction values) {
        return new Column.Reals(
                IntStream.range(0, TABLE.rows()).mapToDouble(values).toArray());
    }

    @Test
    void intervalsCoverTheTruth() {
        Study study = study(
                "spec.stay=true",
                "parameters.utility.stay=1",
                "estimators=[{mle: {se: information}}, {clustered: {use: mle}}]");
        Map<String, Coverage> coverage = Map.of("mle", new Coverage(), "clustered", new Coverage());
        for (int seed = 1; seed <= 200; seed++) {
            Batch.fit(study, draw(study, seed), 1)
                    .estimates()
                    .forEach((name, fit) -> coverage.get(name).add(fit.estimate(), study.parameters()));
        }
        coverage.forEach((name, counts) -> counts.assertNominal("choice, " + name, 0.92, 0.98));
    }

    @Test
    void elasticitiesMatchFiniteDifferencesOfShares() {
        String shares = "{name: %s, ask: shares, intervals: false, scale: {column: price, alternative: b, by: %s}}";
        Study study = study(
                "parameters={}",
                "spec={utility: [price, price*price, price*feature], by_alternative: [const]}",
                "questions=[{name: e, ask: elasticities, of: price}, " + shares.formatted("up", "1.00001") + ", "
                        + shares.formatted("down", "0.99999") + "]");
        Value answers = Batch.fit(study, Data.of(TABLE), 1).toValue().at("answers");
        for (String alternative : List.of("a", "b", "c")) {
            double change = Math.log(Fixtures.number(answers, "up/shares/" + alternative)
                    / Fixtures.number(answers, "down/shares/" + alternative));
            assertThat(Fixtures.number(answers, "e/elasticities/" + alternative + "/b"))
                    .isCloseTo(change / 2e-5, within(1e-7));
        }
    }

    @Test
    void underTheInformationAWeightOrACountActsAsThatManyCopies() {
        String plain = "estimators=[{mle: {se: information}}]";
        Estimate once = fit(TABLE, plain);
        for (Table doubled : List.of(
                TABLE.with("weight", column(row -> 2)),
                TABLE.with("chosen", column(row -> 2 * TABLE.column("chosen").number(row))))) {
            assertThat(fit(doubled, plain).point()).containsExactly(once.point(), within(1e-9));
            assertThat(Fixtures.point(fit(doubled, plain), "utility.price").se() * Math.sqrt(2))
                    .isCloseTo(Fixtures.point(once, "utility.price").se(), within(1e-10));
        }
        String robust = "estimators=[{mle: {se: robust}}]";
        assertThat(Fixtures.point(fit(TABLE.with("weight", column(row -> 2)), robust), "utility.price")
                        .se())
                .isCloseTo(Fixtures.point(fit(TABLE, robust), "utility.price").se(), within(1e-10));
    }

    @Test
    void anUnavailableAlternativeIsAsGoodAsUnlisted() {
        IntPredicate offered = row -> row % 7 != 6 || TABLE.column("chosen").number(row) == 1;
        Table flagged = TABLE.with("available", column(row -> offered.test(row) ? 1 : 0))
                .with(
                        "price",
                        column(row -> offered.test(row) ? TABLE.column("price").number(row) : Double.NaN));
        assertThat(fit(flagged).parameters())
                .isEqualTo(fit(TABLE.select(
                                IntStream.range(0, TABLE.rows()).filter(offered).toArray()))
                        .parameters());
        assertThatThrownBy(() -> fit(TABLE.with("available", column(row -> 0))))
                .hasMessageContaining("situation '1' of person '1'")
                .hasMessageContaining("not available");
    }

    @Test
    void textBecomesDummiesButBrokenNumbersDoNot() {
        Estimate dummies = fit(TABLE, "spec={utility: [price, feature, alternative]}");
        assertThat(dummies.names()).endsWith("utility.alternative_b", "utility.alternative_c");
        assertThat(dummies.point()).containsExactly(fit(TABLE).point(), within(1e-12));
        int[] codes = IntStream.range(0, TABLE.rows()).map(row -> row % 2).toArray();
        for (List<String> labels : List.of(List.of("1.5", "n/a"), List.of("$1", "$2"))) {
            assertThatThrownBy(() -> fit(TABLE.with("price", new Column.Labels(codes, labels))))
                    .hasMessageContaining("'price' is '" + labels.get(0));
        }
    }

    @Test
    void aWideTableGivesTheLongOnesEstimates() {
        Table wide = TABLE.select(IntStream.range(0, TABLE.rows())
                .filter(row -> TABLE.column("chosen").number(row) == 1)
                .toArray());
        wide = new Table(
                "choices", List.of("person", "brand"), List.of(wide.column("person"), wide.column("alternative")));
        for (int j = 0; j < 3; j++) {
            int offset = j;
            Table part = TABLE.select(
                    IntStream.range(0, wide.rows()).map(s -> 3 * s + offset).toArray());
            wide = wide.with("price_" + "abc".charAt(j), part.column("price"))
                    .with("feature_" + "abc".charAt(j), part.column("feature"));
        }
        assertThat(fit(wide, "spec.stay=true", "spec.wide={choice: brand, separator: _}")
                        .parameters())
                .isNotEmpty()
                .isEqualTo(fit(TABLE, "spec.stay=true").parameters());
    }

    @Test
    void columnsThatCannotBeEstimatedAreNamed() {
        assertThatThrownBy(() -> fit(TABLE.with("income", TABLE.column("person")), "spec.utility=[price, income]"))
                .hasMessageContaining("utility.income")
                .hasMessageContaining("by_alternative");
        assertThatThrownBy(() -> fit(
                        TABLE.with(
                                "cents",
                                column(row -> 100 * TABLE.column("price").number(row))),
                        "spec.utility=[price, cents]"))
                .hasMessageContaining("'utility.cents' is collinear");
        Estimate separated = fit(
                TABLE.with(
                        "leak", column(row -> row < 30 ? TABLE.column("chosen").number(row) : 0)),
                "spec.utility=[price, leak]");
        assertThat(separated.status()).isEqualTo(Status.NOT_IDENTIFIED);
        assertThat(separated.message()).contains("utility.leak");
    }
}
