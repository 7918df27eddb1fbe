package dev.marketloop.models.choice;

import dev.marketloop.Fixtures;
import dev.marketloop.model.Specification;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.estimate.LogitForm;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Studies of the richer specs, and tables to draw their choices over. */
final class Surveys {
    static final String COMMON = "utility.feature: 0.8, b.const: 0.4, c.const: -0.3";
    static final String PLAIN = "utility.price: -1, " + COMMON;
    private static final String CROSSED = "nests: {p: [a, b], q: [b, c]}";
    private static final String NESTS = "nest.p: 0.4, nest.q: 0.5, allocation.b_p: 0.4";
    private static final String CLASSES =
            "class1.feature: 0.2, class1.b.const: 0.4, class1.c.const: 0, class2.feature: 1.5, class2.b.const: -0.5, class2.c.const: 0.5";

    /** By name, the keys of the spec and the parameters. */
    static final Map<String, List<String>> SPECS = new TreeMap<>(Map.ofEntries(
            entry("plain", "", PLAIN),
            entry("wtp", "wtp: price", "scale: 1.2, " + COMMON),
            entry(
                    "wtp-mixed",
                    "wtp: price, random: {scale: lognormal, feature: normal}",
                    "scale: 0.1, sigma.scale: 0.5, sigma.feature: 1.2, " + COMMON),
            entry(
                    "wtp-classes",
                    "wtp: price, classes: 2",
                    "class1.scale: 2, class2.scale: 0.7, share.class1: 0.65, share.class2: 0.35, " + CLASSES),
            entry("crossed", CROSSED, PLAIN + ", " + NESTS),
            entry("column", "nests: {column: kind}", PLAIN + ", nest.cheap: 0.5"),
            entry(
                    "mixed-nested",
                    "nests: {q: [b, c]}, random: {price: normal}",
                    PLAIN + ", nest.q: 0.5, sigma.price: 0.6"),
            entry(
                    "shifted",
                    "random: {price: {negative-lognormal: [income]}, feature: {normal: [income]}}",
                    "utility.price: 0, price.income: -0.4, feature.income: 0.6, sigma.price: 0.5, sigma.feature: 1.2, "
                            + COMMON),
            entry(
                    "membership",
                    "classes: 2, membership: [income]",
                    "class1.price: -2, class2.price: -0.3, share.class2.const: -0.8, share.class2.income: 1, "
                            + CLASSES),
            entry("ranks", "response: ranks", PLAIN),
            entry("best-worst", "response: best-worst, random: {price: normal}", PLAIN + ", sigma.price: 0.6"),
            entry(
                    "everything",
                    CROSSED
                            + ", wtp: price, correlated: true, random: {scale: {lognormal: [income]}, feature: {normal: [income]}}",
                    "scale: 0.1, scale.income: 0.2, feature.income: 0.5, sigma.scale: 0.4, sigma.feature: 1, rho.scale_feature: 0.3, "
                            + NESTS + ", " + COMMON)));

    private Surveys() {}

    private static Map.Entry<String, List<String>> entry(String name, String spec, String parameters) {
        return Map.entry(
                name,
                List.of(
                        "spec={utility: [price, feature], by_alternative: [const]" + (spec.isEmpty() ? "" : ", " + spec)
                                + "}",
                        "parameters={" + parameters + "}",
                        "questions=[]"));
    }

    static Study study(String name, String... more) {
        return Fixtures.starter(
                new Choice(),
                Stream.concat(Objects.requireNonNull(SPECS.get(name)).stream(), Stream.of(more))
                        .toArray(String[]::new));
    }

    static Table with(Table table, String column, IntToDoubleFunction value) {
        return table.with(
                column,
                new Column.Reals(
                        IntStream.range(0, table.rows()).mapToDouble(value).toArray()));
    }

    /** The starter's 200 people, with an income each, and with b and c of one kind. */
    static Table situations() {
        Table table = new Choice().starterData().table("choices");
        return with(table, "income", row -> Draws.of(1, "income").normal(row / 30))
                .with(
                        "kind",
                        Column.Labels.of(
                                IntStream.range(0, table.rows()).mapToObj(row -> row % 3 == 0 ? "dear" : "cheap")));
    }

    static Table first(Table table, int rows) {
        return table.select(IntStream.range(0, rows).toArray());
    }

    static Table sample(Study study, Table situations, long seed) {
        return ((Specification.Sampling) study.specification())
                .sample(Data.of(situations), study.parameters(), seed)
                .table("choices");
    }

    static LogitForm form(Study study, Table table, int draws) {
        ChoiceSpec spec = ((ChoiceSpecification) study.specification()).spec();
        return LogitForm.of(spec.variation(), new ChoiceDesign(spec, Data.of(table)), draws, Workers.ALONE);
    }

    /**
     * Markets of so many choosers. A quality that the table does not show raises both price and utility, and the wage moves the price
     * alone. The truth is {@link #PLAIN}, with 1.5 for the residual.
     */
    static Table markets(int count, int choosers, double passThrough, long seed) {
        Table table = first(situations(), 3 * count * choosers);
        Draws draws = Draws.of(seed, "markets");
        IntToDoubleFunction wage = row -> draws.at(row / (3 * choosers), 1).normal(row % 3);
        IntToDoubleFunction quality =
                row -> 0.6 * draws.at(row / (3 * choosers), 2).normal(row % 3);
        Table priced = with(
                with(with(table, "wage", wage), "quality", quality),
                "price",
                row -> 3 + passThrough * wage.applyAsDouble(row) + quality.applyAsDouble(row));
        return sample(
                study("plain", "spec.utility=[price, feature, quality]", "parameters.utility.quality=1.5"),
                priced,
                seed);
    }
}
