package dev.marketloop.models.choice;

import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Coverage;
import dev.marketloop.Differences;
import dev.marketloop.Fixtures;
import dev.marketloop.Marketloop;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Predictions, scenarios, best prices and the spread of willingness to pay. */
class ChoiceQuestionsTest {
    private static final Table FEW = Surveys.first(Surveys.situations(), 150);

    /** At the study's own parameters. */
    private static Value ask(String name, Table table, String keys, String... more) {
        Study study = Surveys.study(name, more).with(List.of("questions=[{" + keys + "}]"));
        return study.questions()
                .get(0)
                .answer(Fixtures.inquiry(study, Data.of(table)))
                .value();
    }

    private static double[] shares(Value answer) {
        return answer.at("shares").reals().toArray();
    }

    private static Table sample(String name) {
        return Surveys.sample(Surveys.study(name), FEW, 1);
    }

    private static Path save(Path folder, String name, Table table) throws IOException {
        return Files.writeString(folder.resolve(name), Fixtures.csv(table));
    }

    @ParameterizedTest
    @ValueSource(strings = {"plain", "crossed", "membership", "ranks", "everything"})
    void aScenarioIsTheChangedTable(String name) {
        Table table = sample(name);
        Table cheap = Surveys.with(
                table, "price", row -> row % 3 == 1 ? 2 : table.column("price").number(row));
        assertNear(
                shares(ask(name, table, "ask: shares, set: {column: price, alternative: b, to: 2}")),
                shares(ask(name, cheap, "ask: predict")),
                1e-12);
        double[] replaced =
                shares(ask(name, table, "ask: shares, remove: [b], add: {alternative: d, like: b, set: {price: 2}}"));
        assertNear(
                new double[] {replaced[0], replaced[3], replaced[2]}, shares(ask(name, cheap, "ask: shares")), 1e-12);
        assertThat(replaced[1]).isZero();
    }

    /** Roy's identity. */
    @ParameterizedTest
    @ValueSource(strings = {"plain", "crossed", "membership", "shifted", "everything"})
    void aSmallPriceCutIsWorthTheShare(String name) {
        Table table = Surveys.with(sample(name), "price", row -> row % 3 == 0 ? 2 : 1 + row % 5 * 0.5);
        Value cut = ask(name, table, "ask: shares, price: price, set: {column: price, alternative: a, to: 1.99999}");
        assertNear(Fixtures.number(cut, "consumer_surplus_change") / 1e-5, shares(cut)[0], 1e-4);
    }

    @Test
    void removingAnAlternativeCostsTheLogOfWhatIsLeft() {
        Table one = Surveys.first(sample("plain"), 3);
        assertNear(
                Fixtures.number(
                        ask("plain", one, "ask: shares, price: price, remove: [a]", "parameters.utility.price=-2"),
                        "consumer_surplus_change"),
                Math.log(1 - shares(ask("plain", one, "ask: shares", "parameters.utility.price=-2"))[0]) / 2,
                1e-12);
        assertThatThrownBy(() -> ask("plain", one, "ask: shares, remove: [a, b, c]"))
                .hasMessageContaining("with no alternative");
        assertThatThrownBy(() -> ask(
                        "membership",
                        sample("membership"),
                        "ask: shares, scale: {column: income, by: 2}",
                        "spec.utility=[price, feature, price*income]"))
                .hasMessageContaining("would not follow");
    }

    @Test
    void aTextColumnCanBeSet() {
        Table table = sample("plain");
        String[] spec = {"spec={utility: [price, kind]}", "parameters={utility.price: -1, utility.kind_dear: 2}"};
        assertNear(
                shares(ask("plain", table, "ask: shares, set: {column: kind, alternative: a, to: cheap}", spec)),
                shares(ask("plain", table, "ask: shares", "spec={utility: [price]}", "parameters={utility.price: -1}")),
                1e-12);
    }

    @ParameterizedTest
    @ValueSource(strings = {"plain", "crossed", "wtp-classes"})
    void noPriceNearTheBestPaysBetter(String name) {
        Table table = sample(name);
        Value best = ask(name, table, "ask: best-price, price: price, alternatives: [a, b], cost: {a: 1, b: 1.5}");
        double[] prices = best.at("prices").reals().toArray();
        ToDoubleFunction<double[]> profit = at -> Matrices.dot(
                new double[] {at[0] - 1, at[1] - 1.5, 0},
                shares(ask(
                        name,
                        table,
                        "ask: shares, set: [{column: price, alternative: a, to: " + at[0]
                                + "}, {column: price, alternative: b, to: " + at[1] + "}]")));
        assertNear(profit.applyAsDouble(prices), Fixtures.number(best, "profit"), 1e-10);
        for (int i = 0; i < 4; i++) {
            assertThat(profit.applyAsDouble(Differences.moved(prices, i / 2, i % 2 == 0 ? 1e-3 : -1e-3)))
                    .isLessThan(Fixtures.number(best, "profit"));
        }
        assertThatThrownBy(() -> ask(name, table, "ask: best-price, price: price, alternatives: [a, b, c], cost: 1"))
                .hasMessageContaining("no limit");
    }

    @Tag("slow")
    @Test
    void theAnswersIntervalsCover() {
        Study study = Surveys.study(
                "plain",
                "questions=[{name: p, ask: best-price, price: price, alternatives: [a], cost: 1}, {name: s, ask: shares, price: price, remove: [a]}]");
        Table situations = Surveys.first(Surveys.situations(), 1500);
        Coverage coverage = new Coverage();
        List<String> paths = List.of("prices/a", "profit", "consumer_surplus_change");
        Value[] truth = study.questions().stream()
                .map(asked -> asked.answer(Fixtures.inquiry(study, Data.of(situations)))
                        .value())
                .toArray(Value[]::new);
        for (int seed = 1; seed <= 100; seed++) {
            Result result = Batch.fit(study, Data.of(Surveys.sample(study, situations, seed)), 1);
            for (int i = 0; i < paths.size(); i++) {
                double[] ends = Fixtures.at(
                                result.answers().get(i < 2 ? "p" : "s").intervals(), paths.get(i))
                        .reals()
                        .toArray();
                coverage.add(paths.get(i), ends[0], ends[1], Fixtures.number(truth[i / 2], paths.get(i)));
            }
        }
        coverage.assertNominal("choice, answers", 0.90, 0.99);
    }

    @Test
    void quantilesAreThoseOfPeoplesOwnRatios() {
        Value money = ask("wtp-mixed", FEW, "ask: willingness-to-pay");
        assertNear(Fixtures.number(money, "values/feature"), 0.8, 1e-12);
        assertNear(Fixtures.number(money, "quantiles/feature/p90"), 0.8 + 1.2 * Normal.quantile(0.9), 1e-3);
        Value shifted = ask("shifted", FEW, "ask: willingness-to-pay, price: price", "parameters.price.income=0");
        assertThat(((Value.Fields) shifted.at("values")).fields()).containsOnlyKeys("feature", "b.const", "c.const");
        assertNear(
                Fixtures.number(shifted, "quantiles/b.const/p25"), 0.4 * Math.exp(0.5 * Normal.quantile(0.25)), 1e-3);
        Value classes = ask("wtp-classes", FEW, "ask: willingness-to-pay");
        assertNear(classes.at("quantiles", "feature").reals().toArray(), new double[] {0.2, 0.2, 0.2, 1.5, 1.5}, 1e-12);
    }

    /** Bayes's rule: the chance of a person's last choice given the others is the ratio of two likelihoods. */
    @ParameterizedTest
    @ValueSource(strings = {"membership", "shifted"})
    void aHistoryGivesTheConditionalProbability(String name, @TempDir Path folder) throws IOException {
        Table all = sample(name);
        Table earlier = all.select(
                IntStream.range(0, all.rows()).filter(row -> row % 30 < 27).toArray());
        Table last = all.select(
                IntStream.range(0, all.rows()).filter(row -> row % 30 >= 27).toArray());
        Study study = Surveys.study(
                name,
                "data={choices: " + save(folder, "earlier.csv", earlier) + "}",
                "questions=[{ask: predict, given: history, data: " + save(folder, "last.csv", last) + "}]");
        ToDoubleFunction<Table> likelihood = table ->
                study.estimators().get(0).estimator().objective(Data.of(table), study.parameters(), Workers.ALONE);
        assertNear(
                Fixtures.number(Marketloop.solve(study).toValue(), "answers/predict/log_likelihood"),
                likelihood.applyAsDouble(all) - likelihood.applyAsDouble(earlier),
                name.equals("shifted") ? 5e-3 : 1e-10);
    }

    @Test
    void aFileWithNoChoicesGetsTheSameProbabilities(@TempDir Path folder) throws IOException {
        Table table = Surveys.markets(300, 1, 0.6, 1);
        Table some = Surveys.first(table, 90);
        Study study = Surveys.study(
                "plain",
                "spec.endogenous={price: [wage]}",
                "missing=drop",
                "data={choices: " + save(folder, "all.csv", table) + "}",
                "questions=[{name: own, ask: predict, to: " + folder.resolve("own.csv")
                        + "}, {name: blind, ask: predict, to: " + folder.resolve("blind.csv")
                        + ", data: " + save(folder, "some.csv", Shoppers.without(some, "chosen"))
                        + "}, {name: new, ask: predict, data: "
                        + save(
                                folder,
                                "new.csv",
                                some.with(
                                        "alternative",
                                        Column.Labels.of(IntStream.range(0, 90)
                                                .mapToObj(row -> "abd".substring(row % 3, row % 3 + 1)))))
                        + "}]");
        Result result = Marketloop.fit(study);
        Value value = result.toValue();
        assertNear(
                Fixtures.number(value, "answers/own/log_likelihood"),
                Fixtures.number(value, "estimates/mle/objective"),
                1e-12);
        assertThat(((Value.Fields) value.at("answers", "blind")).fields())
                .containsOnlyKeys("situations", "file", "shares");
        assertThat(Files.readAllLines(folder.resolve("blind.csv")))
                .isEqualTo(Files.readAllLines(folder.resolve("own.csv")).subList(0, 91));
        assertThat(result.unanswered().get("new").toString()).contains("the fit has no coefficient for");
    }

    @Test
    void soDoesAWideFile(@TempDir Path folder) throws IOException {
        Path known = Files.writeString(
                folder.resolve("known.csv"),
                "brand,price.x,price.y\nx,1,2\ny,1,2\nx,1,3\ny,2,1\nx,2,2\ny,3,1\nx,2,1\n");
        Path blind = Files.writeString(folder.resolve("blind.csv"), "price.x,price.y\n2,2\n");
        Value value = Marketloop.fit(Surveys.study(
                        "plain",
                        "spec={utility: [price], wide: {choice: brand}}",
                        "parameters={}",
                        "data={choices: " + known + "}",
                        "questions=[{ask: predict, data: " + blind + "}]"))
                .toValue();
        assertNear(shares(value.at("answers", "predict")), new double[] {0.5, 0.5}, 1e-12);
    }
}
