package dev.marketloop.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.Marketloop;
import dev.marketloop.model.estimate.BaseLevels;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.Study;
import dev.marketloop.study.StudyEstimator;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.DoubleUnaryOperator;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Text columns, products and derived columns in tariffs, households, panel and spatial. */
class TermsAndQuestionsTest {
    private static Study study(String model, String... overrides) {
        return Fixtures.starter(Marketloop.model(model), overrides);
    }

    private static StudyEstimator fitter(Study study) {
        return study.estimators().get(0).fitter();
    }

    /** A number of one question's answer, at the study's parameters. */
    private static double solve(Study study, Data data, String question, String path) {
        Study asking = study.with(List.of("questions=[" + question + "]"));
        return Fixtures.number(
                asking.questions()
                        .get(0)
                        .answer(Fixtures.inquiry(asking, fitter(asking).prepared(data)))
                        .value(),
                path);
    }

    private static Data mapped(Data data, String name, String column, DoubleUnaryOperator change) {
        return Fixtures.changed(
                data,
                name,
                table -> table.with(
                        column,
                        new Column.Reals(DoubleStream.of(table.numbers(column))
                                .map(change)
                                .toArray())));
    }

    private static void recovers(Study study, Data data) {
        Estimate estimate = Fixtures.fit(study, data);
        assertThat(estimate.names())
                .containsExactlyInAnyOrderElementsOf(study.parameters().values().keySet());
        study.parameters()
                .values()
                .forEach((name, truth) -> assertThat(
                                Fixtures.point(estimate, name).estimate())
                        .as(name)
                        .isCloseTo(
                                truth, within(4 * Fixtures.point(estimate, name).se())));
    }

    @Test
    void householdsEffectsFollowProductsAndLabels() {
        Study study = study(
                "households",
                "estimators=[cooperative]",
                "derive={square: income^2}",
                "levels={region: [1, 2]}",
                "spec={household: [const, income, square, region], member: [age, age*income], spillover: [const, income*region]}",
                "parameters={utility.const: -0.8, utility.income: 0.6, utility.square: -0.2, utility.region_2: 0.4, utility.age: -1, utility.age*income: 0.3, spillover.const: 1, spillover.income*region_1: 0.3, spillover.income*region_2: -0.2, rho.members: 0.1, selection.both: 1}",
                "simulation.covariates.region={values: [1, 2]}");
        Data data = Fixtures.rows(study);
        Estimate estimate = Fixtures.fit(study, data);
        assertThat(Fixtures.point(estimate, "utility.age*income").estimate()).isCloseTo(0.3, within(0.12));
        ToDoubleFunction<Data> penetration = rows -> solve(study, rows, "{ask: effects}", "penetration/full");
        ToDoubleFunction<Double> shifted =
                by -> penetration.applyAsDouble(mapped(data, "households", "income", x -> x + by));
        assertThat(solve(study, data, "{ask: effects}", "covariates/income"))
                .isCloseTo((shifted.applyAsDouble(1e-5) - shifted.applyAsDouble(-1e-5)) / 2e-5, within(1e-7));

        Study sifted = study.with(List.of("where=income > 0"));
        double effect = solve(sifted, data, "{ask: effects}", "covariates/region_2");
        Table kept = fitter(sifted).prepared(data).table("households");
        ToDoubleFunction<String> all = label -> Fixtures.number(
                study.with(List.of("questions=[{ask: effects}]"))
                        .questions()
                        .get(0)
                        .answer(Fixtures.inquiry(study, Data.of(byHand(kept, label.equals("2")))))
                        .value(),
                "penetration/full");
        assertThat(effect).isCloseTo(all.applyAsDouble("2") - all.applyAsDouble("1"), within(1e-12));
        assertThat(solve(
                        study,
                        data,
                        "{ask: probabilities, household: {income: 2, region: 2, age_1: 1, age_2: 0}}",
                        "indices/spillover"))
                .isCloseTo(0.6, within(1e-12));
    }

    private static Table byHand(Table table, boolean second) {
        Column none = Column.Integers.constant(0, table.rows());
        return table.with("region_2", Column.Integers.constant(second ? 1 : 0, table.rows()))
                .with("income*region_1", second ? none : table.column("income"))
                .with("income*region_2", second ? table.column("income") : none);
    }

    @Test
    void panelsEffectsFollowProductsAndLabels() {
        Study study = study(
                "panel",
                "estimators=[jackknife]",
                "levels={day: [1, 2]}",
                "derive={square: size^2}",
                "spec={utility: [size, square, day, size*day], base: cash, cell: [person*period]}",
                "parameters={card.size: 0.9, card.square: 0.05, card.day_2: 0.5, card.size*day_2: -0.3}",
                "simulation.tastes={card: -2.6}",
                "simulation.taste_trend={}",
                "simulation.covariates.day={values: [1, 2]}");
        Data data = Fixtures.rows(study);
        recovers(study, data);

        // With one cell, its effect is where the mean probability is the share.
        Study pooled = study.with(List.of("spec.cell=[]"));
        Table trips = data.table("trips");
        double[] size = trips.numbers("size");
        double[] day = trips.numbers("day");
        double share = IntStream.range(0, size.length)
                        .filter(row -> trips.column("choice").text(row).equals("card"))
                        .count()
                / (double) size.length;
        double effect = -3;
        for (int step = 0; step < 200; step++) {
            effect += 4 * (share - card(size, day, effect, 0, 0));
        }
        assertThat(solve(pooled, data, "{ask: marginal-effects, of: size}", "effects/card"))
                .isCloseTo((card(size, day, effect, 1e-5, 0) - card(size, day, effect, -1e-5, 0)) / 2e-5, within(1e-8));
        assertThat(solve(pooled, data, "{ask: marginal-effects, of: day}", "effects/day_2/card"))
                .isCloseTo(card(size, day, effect, 0, 2) - card(size, day, effect, 0, 1), within(1e-8));
    }

    /** The mean chance of a card, with the sizes moved, and on one day unless that is 0. */
    private static double card(double[] size, double[] day, double effect, double by, int on) {
        return IntStream.range(0, size.length)
                .mapToDouble(row -> {
                    double x = size[row] + by;
                    double utility =
                            effect + 0.9 * x + 0.05 * x * x + ((on == 0 ? day[row] : on) - 1) * (0.5 - 0.3 * x);
                    return 1 / (1 + Math.exp(-utility));
                })
                .average()
                .orElseThrow();
    }

    @Test
    void spatialsChangesFollowATermThatIsDerivedFromPrice() {
        Study plain = study("spatial", "simulation.ticks=6");
        // Half of the price's coefficient moves to a copy, which must change nothing.
        Study split = plain.with(List.of(
                "derive={copy: price + 0}",
                "spec.utility=[age, copy]",
                "parameters.utility.price=-1",
                "parameters.utility.copy=-1"));
        Data data = Fixtures.rows(plain);
        for (String question : List.of(
                "{ask: change, price_factor: 0.8}", "{ask: change, open: {origin: rome, price: 0.5, age: 0}}")) {
            assertThat(solve(split, data, question, "revenue"))
                    .isCloseTo(solve(plain, data, question, "revenue"), within(1e-6));
        }
        String best = "{ask: best-site, site: {price: 2}}";
        assertThat(solve(split, data, best, "revenue/rome"))
                .isCloseTo(solve(plain, data, best, "revenue/rome"), within(1e-6));

        Study product = study(
                "spatial",
                "levels={format: [1, 2]}",
                "spec.utility=[age, price*format]",
                "parameters.utility.price*format_2=0.4",
                "simulation.covariates={format: {values: [1, 2]}}");
        recovers(product, Fixtures.rows(product));
    }

    @Test
    void tariffsTakesProductsAndLabels() {
        Study study = study(
                "tariffs",
                "levels={region: [1, 2]}",
                "spec.taste=[const, income, income*region]",
                "spec.firm=[const, region]",
                "parameters.calls.income*region_2=0.05",
                "parameters.rival.region_2=0.7",
                "simulation.covariates.region={values: [1, 2]}",
                "simulation.ticks=6");
        Data data = Fixtures.rows(study);
        recovers(study, data);
        String choice =
                "{ask: choice, a: {calls: 0}, household: {region: 2}, plans: [{plan: a, firm: incumbent, fee: 1, calls_price: 0}, {plan: b, firm: rival, fee: 1, calls_price: 0}]}";
        assertThat(solve(study, data, choice, "probabilities/1")).isCloseTo(1 / (1 + Math.exp(0.3)), within(1e-12));
    }

    @Test
    void tariffsIsRenewedUnderWhere() {
        Study study = study("tariffs", "where=income > 2", "simulation.ticks=5");
        var ticks = Fixtures.play(study);
        Estimate warm = Fixtures.fit(study, Fixtures.rows(ticks.subList(0, 4)));
        Data last = Fixtures.rows(ticks.subList(4, 5));
        var increment = fitter(study)
                .renewal(warm.names(), BaseLevels.levels(warm))
                .orElseThrow()
                .score(last, warm.point(), Workers.ALONE);
        assertThat(increment.scores().observations())
                .isEqualTo((double) DoubleStream.of(last.table("households").numbers("income"))
                        .filter(income -> income > 2)
                        .count());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            panel   | {utility: [size]}                                  | choice | card      | check
            tariffs | {services: [calls], taste: [const], firm: [const]} | firm   | incumbent | rival
            """)
    void theDefaultBaseIsTheFirstInSortedOrder(String model, String spec, String column, String first, String other) {
        Study played = study(model, "simulation.ticks=3");
        Data data = Fixtures.rows(played);
        Study study = Study.parse("model: " + model + "\nspec: " + spec, "study", Path.of(""), List.of());
        Estimate estimate = Fixtures.fit(study, data);
        Estimate shuffled = Fixtures.fit(study, data.map(table -> {
            List<Integer> rows =
                    new ArrayList<>(IntStream.range(0, table.rows()).boxed().toList());
            Collections.shuffle(rows, new Random(1));
            return table.select(rows.stream().mapToInt(row -> row).toArray());
        }));
        assertThat(Fixtures.at(estimate.statistics(), "base/" + column)).isEqualTo(new Value.Text(first));
        assertThat(shuffled.point()).isNotEmpty().containsExactly(estimate.point(), within(1e-2));
        assertThat(Fixtures.fit(study.with(List.of("levels={" + column + ": [" + other + "]}")), data)
                        .names())
                .anyMatch(name -> name.startsWith(first + "."))
                .noneMatch(name -> name.startsWith(other + "."));
    }

    @ParameterizedTest
    @CsvSource({
        "panel, trips, size",
        "households, households, income",
        "tariffs, households, calls",
        "tariffs, plans, fee",
        "spatial, sites, price",
        "spatial, totals, size"
    })
    void aStrayCellIsRefused(String model, String name, String column) {
        Study study = study(model, "simulation.ticks=3");
        Data data = Fixtures.changed(Fixtures.rows(study), name, table -> {
            double[] values = table.numbers(column);
            values[1] = 1e15;
            return table.with(column, new Column.Reals(values));
        });
        assertThatThrownBy(() -> Fixtures.fit(study, data)).hasMessageContainingAll(column, "too large");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            tariffs    | spec.taste=[const, income*calls]      | changes with the plan
            tariffs    | derive={income: log(calls)}           | changes with the plan
            spatial    | spec.utility=[age*distance]           | no column of a site
            households | spec.spillover=[income*subscribers]   | what the model explains
            """)
    void aTermThatCannotFollowIsRefused(String model, String override, String cause) {
        assertThatThrownBy(() -> study(model, override)).hasMessageContaining(cause);
    }
}
