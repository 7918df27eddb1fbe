package dev.marketloop.models.choice;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.marketloop.Coverage;
import dev.marketloop.Fixtures;
import dev.marketloop.Followed;
import dev.marketloop.Marketloop;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Specification;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.estimate.ClassLabels;
import dev.marketloop.models.choice.estimate.LogitForm;
import dev.marketloop.models.choice.estimate.Population;
import dev.marketloop.models.choice.question.TastePlots;
import dev.marketloop.montecarlo.MonteCarlo;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Nests, random tastes and latent classes. */
class FormsTest {
    private static final String COMMON = "utility.feature: 0.5, b.const: 0.4, c.const: -0.3";
    private static final Map<String, List<String>> FORMS = Map.of(
            "nested",
                    List.of(
                            "spec.nests={pair: [b, c]}",
                            "parameters={utility.price: -0.8, nest.pair: 0.6, " + COMMON + "}"),
            "mixed",
                    List.of(
                            "spec.random={price: negative-lognormal, b.const: normal}",
                            "spec.correlated=true",
                            "estimators=[{mle: {draws: 500}}]",
                            "parameters={utility.price: -0.2, sigma.price: 0.6, sigma.b.const: 1.2, rho.price_b.const:"
                                    + " 0.4, "
                                    + COMMON + "}"),
            "bounded",
                    List.of(
                            "spec.random={price: triangular, c.const: uniform}",
                            "estimators=[{mle: {draws: 300}}]",
                            "parameters={utility.price: -0.8, sigma.price: 1.5, sigma.c.const: 2, " + COMMON + "}"),
            "classes",
                    List.of(
                            "spec={utility: [price, feature], classes: 2}",
                            "estimators=[{mle: {starts: 3}}]",
                            "parameters={class1.price: -1.5, class1.feature: 0.2, class2.price: -0.1, class2.feature:"
                                    + " 1.5, share.class1: 0.65, share.class2: 0.35}"));
    private static final Data SITUATIONS = new Choice().starterData();

    static Stream<String> forms() {
        return FORMS.keySet().stream().sorted();
    }

    private static Study study(String form, String... more) {
        return Fixtures.starter(new Choice()).with(FORMS.get(form)).with(List.of(more));
    }

    private static Data sample(Study study, long seed) {
        return ((Specification.Sampling) study.specification()).sample(SITUATIONS, study.parameters(), seed);
    }

    private static LogitForm form(Study study, Data data) {
        ChoiceSpec spec = ((ChoiceSpecification) study.specification()).spec();
        return LogitForm.of(spec.variation(), new ChoiceDesign(spec, data), 300, Workers.ALONE);
    }

    private static Data changed(Data data, String column, IntToDoubleFunction value) {
        Table table = data.table("choices");
        return Data.of(table.with(
                column,
                new Column.Reals(
                        IntStream.range(0, table.rows()).mapToDouble(value).toArray())));
    }

    @ParameterizedTest
    @MethodSource("forms")
    void derivativesMatchFiniteDifferencesOnUnbalancedCounts(String name) {
        Study study = study(name);
        Table table = sample(study, 1).table("choices");
        Column chosen = table.column("chosen");
        Data data = Data.of(changed(Data.of(table), "chosen", row -> chosen.number(row) * (1 + row % 2))
                .table("choices")
                .select(IntStream.range(0, 400)
                        .filter(row -> row < 381 && (row % 7 < 6 || chosen.number(row) > 0))
                        .toArray()));
        LogitForm form = form(study, data);
        double[] point = form.coordinates(study.parameters());
        assertThat(form.reported(point)).containsExactly(study.parameters().get(form.names()), within(1e-12));
        Curvature here = form.at(point, Workers.ALONE);
        double[] summed = new double[point.length];
        form.scores(point, (situations, count, score) -> Arrays.setAll(summed, k -> summed[k] + count * score[k]));
        assertThat(summed).containsExactly(here.gradient(), within(1e-9));
        for (int p = 0; p < point.length; p++) {
            double[] axis = new double[point.length];
            axis[p] = 1e-5;
            Curvature up = form.at(Matrices.plus(point, 1, axis), Workers.ALONE);
            Curvature down = form.at(Matrices.plus(point, -1, axis), Workers.ALONE);
            assertThat(here.gradient()[p]).isCloseTo((up.value() - down.value()) / 2e-5, within(1e-6));
            for (int q = 0; q < point.length; q++) {
                assertThat(here.information().get(p, q))
                        .isCloseTo((down.gradient()[q] - up.gradient()[q]) / 2e-5, within(1e-5));
            }
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = ';',
            value = {
                "spec.nests={pair: [b, c]}; parameters.nest.pair=1",
                "spec.random={price: normal}; parameters.sigma.price=0"
            })
    void withNothingVaryingItIsTheConditionalLogitEvenAtHugeUtilities(String spec, String parameter) {
        Data data = sample(Fixtures.starter(new Choice()), 1);
        for (String price : List.of("parameters.utility.price=-0.8", "parameters.utility.price=-700")) {
            ToDoubleFunction<Study> objective =
                    study -> study.estimators().get(0).estimator().objective(data, study.parameters(), Workers.ALONE);
            assertThat(objective.applyAsDouble(Fixtures.starter(new Choice(), price, spec, parameter)))
                    .isCloseTo(objective.applyAsDouble(Fixtures.starter(new Choice(), price)), withinPercentage(1e-10));
        }
    }

    @ParameterizedTest
    @MethodSource("forms")
    void itRecoversTheTruthWhateverTheUnitsTheOrderAndTheThreads(String name) {
        Study study = study(name);
        Data data = sample(study, 1);
        Estimate estimate = Fixtures.fit(study, data);
        assertThat(estimate.status()).as(estimate.message()).isEqualTo(Status.CONVERGED);
        estimate.names()
                .forEach(one -> assertThat(study.parameters().get(one))
                        .as(one)
                        .isCloseTo(
                                Fixtures.point(estimate, one).estimate(),
                                within(4 * Fixtures.point(estimate, one).se())));
        assertThat(Batch.fit(study, data, 2).estimates().get("mle").estimate().parameters())
                .isEqualTo(estimate.parameters());
        Column price = data.table("choices").column("price");
        Table other = changed(data, "price", row -> 1e6 * price.number(row)).table("choices");
        // The first three rows stay, as they name the base.
        assertThat(Fixtures.fit(
                                study,
                                Data.of(other.select(IntStream.range(0, other.rows())
                                        .map(row -> row < 3 ? row : other.rows() + 2 - row)
                                        .toArray())))
                        .objective())
                .isCloseTo(estimate.objective(), within(1e-7));
    }

    @ParameterizedTest
    @MethodSource("forms")
    void elasticitiesAreTheSlopesOfShares(String name) {
        Study study = study(
                name,
                "questions=[{name: e, ask: elasticities, of: price}, {name: up, ask: shares, scale: {column: price,"
                        + " alternative: b, by: 1.0001}}, {name: down, ask: shares, scale: {column: price, alternative: b,"
                        + " by: 0.9999}}, {name: w, ask: willingness-to-pay, price: price}]");
        Value result = Batch.fit(study, sample(study, 1), 2).toValue();
        for (String brand : List.of("a", "b", "c")) {
            assertThat(Fixtures.number(result, "answers/e/elasticities/" + brand + "/b"))
                    .isCloseTo(
                            Math.log(Fixtures.number(result, "answers/up/shares/" + brand)
                                            / Fixtures.number(result, "answers/down/shares/" + brand))
                                    / 2e-4,
                            within(1e-6));
        }
        assertThat(Fixtures.number(result, "answers/w/values/feature")).isPositive();
    }

    /** 100 people, whose weights are 1, 2 or 3 times the unit. */
    private static Data weighted(Study study, double unit) {
        Table half = sample(study, 1)
                .table("choices")
                .select(IntStream.range(0, 3000).toArray());
        return changed(Data.of(half), "weight", row -> unit * (1 + Math.floorDiv(row, 30) % 3));
    }

    @Tag("slow")
    @ParameterizedTest
    @ValueSource(strings = {"nested", "mixed", "classes"})
    void weightsGiveTheSandwichWhateverTheirUnit(String name) {
        Study study = study(name, "estimators=[mle]");
        Estimate small = Fixtures.fit(study, weighted(study, 1));
        Estimate large = Fixtures.fit(study, weighted(study, 1300));
        Estimate clustered =
                Fixtures.fit(study(name, "estimators=[{mle: {se: {cluster: person}}}]"), weighted(study, 1));
        assertThat(large.objective()).isCloseTo(small.objective(), within(1e-6));
        assertThat(small.names()).isNotEmpty().allSatisfy(one -> {
            double se = Fixtures.point(small, one).se();
            assertThat(Fixtures.point(large, one).se()).isCloseTo(se, withinPercentage(0.01));
            assertThat(Fixtures.point(clustered, one).se()).isCloseTo(se, withinPercentage(1));
        });
    }

    /** For one restriction, the design effect is the sandwich's variance of that parameter over the information's. */
    @Tag("slow")
    @ParameterizedTest
    @CsvSource({"nested, nest.pair", "mixed, rho.price_b.const", "mixed, sigma.b.const"})
    void aWeightedTestHasTheDesignEffectOfTheReportedParameter(String name, String parameter) {
        Study study = study(
                name,
                "estimators=[mle, {held: {use: mle, hold: {" + parameter + ": 0.8}}}]",
                "questions=[{name: t, ask: test, against: held}]");
        Result result = Batch.fit(study, weighted(study, 1300), 1);
        Estimate estimate = result.estimates().get("mle").estimate();
        // These errors come from the information, at weights of mean 1.
        Estimate plain = Fixtures.fit(study(name, "estimators=[{mle: {se: information}}]"), weighted(study, 1 / 1.99));
        double ratio = Fixtures.point(estimate, parameter).se()
                / Fixtures.point(plain, parameter).se();
        assertThat(Fixtures.number(result.toValue(), "answers/t/design_effect"))
                .isCloseTo(ratio * ratio, withinPercentage(0.1));
    }

    /** At the maximum, the score of a share is 0. */
    @Test
    void peoplesOwnClassesAverageToTheShares() {
        Study study = study("classes");
        Data data = sample(study, 1);
        Estimate estimate = Fixtures.fit(study, data);
        LogitForm form = form(study, data);
        Table people = form.individuals(
                form.coordinates(study.parameters().at(estimate.names(), estimate.point())), Workers.ALONE);
        assertThat(people.rows()).isEqualTo(200);
        assertThat(Arrays.stream(people.numbers("share.class1")).average().orElseThrow())
                .isCloseTo(Fixtures.point(estimate, "share.class1").estimate(), within(1e-7));
        assertThat(Fixtures.number(estimate.statistics(), "optima/0/objective")).isEqualTo(estimate.objective());
    }

    @Test
    void peoplesOwnTastesAverageToTheMean() {
        Study study = study("bounded");
        LogitForm form = form(study, sample(study, 1));
        double[] own = form.individuals(form.coordinates(study.parameters()), Workers.ALONE)
                .numbers("utility.price");
        assertThat(Arrays.stream(own).average().orElseThrow()).isCloseTo(-0.8, within(0.15));
        assertThat(Arrays.stream(own).max().orElseThrow()
                        - Arrays.stream(own).min().orElseThrow())
                .isBetween(1.0, 3.0);
    }

    @Test
    void aSpreadAtZeroAndANestAboveOneAreNamed() {
        // Everybody makes the same choices from the same offers, so no taste can vary.
        Table table = sample(Fixtures.starter(new Choice()), 1).table("choices");
        Data alike = Data.of(table.select(
                        IntStream.range(0, 3000).map(row -> row % 30).toArray())
                .with(
                        "person",
                        table.column("person").select(IntStream.range(0, 3000).toArray())));
        Estimate estimate = Fixtures.fit(
                Fixtures.starter(new Choice(), "parameters={}", "spec={utility: [price], random: {price: normal}}"),
                alike);
        assertThat(estimate.status()).isEqualTo(Status.CONVERGED);
        assertThat(estimate.warnings()).anyMatch(warning -> warning.startsWith("sigma.price sits at 0"));
        Study wide = study("nested", "parameters.nest.pair=2");
        assertThat(Fixtures.fit(wide, sample(wide, 1)).warnings())
                .anyMatch(warning -> warning.startsWith("nest.pair is outside"));
    }

    @Test
    void aNestOfEverythingIsNotIdentified() {
        Study study = study("nested");
        Estimate estimate = Fixtures.fit(study.with(List.of("spec.nests={pair: [a, b, c]}")), sample(study, 1));
        assertThat(estimate.status()).isEqualTo(Status.NOT_IDENTIFIED);
    }

    @Test
    void wrongSpecsAreRefused() {
        Data data = sample(study("nested"), 1);
        Map.of(
                        "spec.nests={x: [a, d]}",
                        "'d'",
                        "spec.nests={x: [a, b, b]}",
                        "listed twice",
                        "spec.random={prize: normal}",
                        "no such coefficient",
                        "spec.random={price: gauss}",
                        "normal",
                        "spec.correlated=true",
                        "no taste is normal",
                        "estimators=[{mle: {draws: 5}}]",
                        "nothing is drawn")
                .forEach((override, words) -> assertThatThrownBy(
                                () -> Fixtures.fit(Fixtures.starter(new Choice(), override), data))
                        .isInstanceOf(InputException.class)
                        .hasMessageContaining(words));
    }

    @Tag("slow")
    @ParameterizedTest
    @MethodSource("forms")
    void intervalsCover(String name) {
        Study study = study(name);
        Coverage coverage = new Coverage();
        try (Workers workers = new Workers(2)) {
            workers.map(100, seed -> Fixtures.fit(study, sample(study, seed + 1)))
                    .forEach(estimate -> coverage.add(estimate, study.parameters()));
        }
        coverage.assertNominal("choice, " + name, 0.90, 0.99);
    }

    @Tag("slow")
    @ParameterizedTest
    @MethodSource("forms")
    void aStreamEndsAtTheFitAndMonteCarloScoresEveryParameter(String name, @TempDir Path folder) throws IOException {
        Data data = changed(sample(study(name), 1), "tick", row -> 1 + Math.floorDiv(row, 1500));
        Study study = study(
                name,
                name.equals("mixed") ? "estimators=[mle]" : "questions=[]",
                "data.choices="
                        + Files.writeString(folder.resolve("choices.csv"), Fixtures.csv(data.table("choices"))));
        Estimate estimate = Fixtures.fit(study, data);
        assertThat(Followed.of(Marketloop.stream(study, Fixtures.options(2)))
                        .estimate("mle")
                        .point())
                .containsExactly(estimate.point(), within(1e-8));
        assertThat(new MonteCarlo(study, 2, List.of(), 2)
                        .run((done, total) -> {})
                        .points()
                        .get(0)
                        .estimators()
                        .get(0)
                        .parameters())
                .hasSameSizeAs(estimate.parameters())
                .allMatch(one -> one.intervals() == 2 && one.coverage() >= 0);
    }

    @Test
    void impossibleSpreadsAreRefused() {
        assertThatThrownBy(() -> study("mixed", "parameters.sigma.price=-1")).hasMessageContaining("is negative");
        Study study = study(
                "mixed",
                "spec.random={price: normal, b.const: normal, feature: normal}",
                "parameters.sigma.feature=1",
                "parameters.rho.price_b.const=1",
                "parameters.rho.price_feature=0.9",
                "parameters.rho.b.const_feature=-0.9");
        assertThatThrownBy(() -> sample(study, 1)).hasMessageContaining("does not fit the other correlations");
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.3, 0.5})
    void monteCarloFindsEachTrueClassWhateverItsSize(double first) {
        Study study = study(
                "classes",
                "data=simulated",
                "estimators=[{mle: {starts: 1}}]",
                "parameters.share.class1=" + first,
                "parameters.share.class2=" + (1 - first));
        assertThat(new MonteCarlo(study, 6, List.of(), 1)
                        .run((done, total) -> {})
                        .points()
                        .get(0)
                        .estimators()
                        .get(0)
                        .parameters())
                .hasSize(6)
                .allSatisfy(one -> assertThat(one.rmse()).as(one.name()).isLessThan(0.4));
    }

    @Test
    void threeClassesArePairedAllAtOnce() {
        List<String> names =
                List.of("class1.x", "class2.x", "class3.x", "share.class1", "share.class2", "share.class3");
        Estimate found = Estimate.normal(
                names,
                new double[] {5, 0.6, 2, 0.5, 0.3, 0.2},
                new Estimate.Covariance(CommonOps_DDRM.identity(6), null),
                1,
                0);
        // The second true class is nearest to 0.6, which the first needs more.
        Parameters truth = Parameters.of("", Map.of()).at(names, new double[] {0, 1, 5, 0.3, 0.3, 0.4});
        assertThat(ClassLabels.aligned(found, truth, 3).point()).containsExactly(0.6, 2, 5, 0.3, 0.2, 0.5);
    }

    @Test
    void theWarningAboutDrawsDoesNotDependOnTheWeightsUnit() {
        for (int draws : List.of(2, 300)) {
            Study study = study("bounded", "estimators=[{mle: {se: robust, draws: " + draws + "}}]");
            Data data = sample(study, 1);
            for (double weight : List.of(0.01, 1000.0)) {
                Estimate estimate = Fixtures.fit(study, changed(data, "weight", row -> weight));
                assertThat(estimate.status()).isEqualTo(Status.CONVERGED);
                assertThat(estimate.warnings().stream().anyMatch(warning -> warning.startsWith("Other draws")))
                        .isEqualTo(draws == 2);
            }
        }
    }

    @Test
    void whatNoLaterRowCouldMendIsRefusedBeforeAStreamWaits() {
        assertThatThrownBy(() -> study("bounded", "spec.random.prize=normal"))
                .hasMessageContaining("no such coefficient");
        assertThatThrownBy(() -> study("bounded", "spec.random.const=normal")).hasMessageContaining("random twice");
        Study study = study("classes");
        Data data = changed(sample(study, 1), "weight", row -> 1 + Math.floorDiv(row, 3) % 2);
        assertThatThrownBy(() -> study.estimators().get(0).fitter().check(data)).hasMessageContaining("one weight");
    }

    @Test
    void aLabelsTasteIsNotTakenForThatOfAColumnWithAShorterName() {
        ChoiceSpec spec = ((ChoiceSpecification) Fixtures.starter(
                                new Choice(),
                                "parameters={}",
                                "spec={utility: [price, price_band], random: {price_band: lognormal}}")
                        .specification())
                .spec();
        Parameters parameters = Parameters.of(
                "", Map.of("utility.price", -1.0, "utility.price_band_high", 0.0, "sigma.price_band_high", 2.0));
        assertThat(new Population(spec, () -> new ChoiceDesign(spec, SITUATIONS))
                        .means(parameters)
                        .get("price_band_high"))
                .isCloseTo(Math.exp(2), within(1e-12));
    }

    @Test
    void aClassThatLikesHighPricesGetsAWarning() {
        Study study = study(
                "classes",
                "parameters.class2.price=0.1",
                "questions=[{name: w, ask: willingness-to-pay, price: price}]");
        assertThat(Batch.solve(study, 1).answers().get("w").warnings())
                .singleElement()
                .asString()
                .contains("of class2");
    }

    @Test
    void aTastesPlotIsItsDensity() {
        Study study = study("mixed");
        List<Exhibit> plots = TastePlots.of(((ChoiceSpecification) study.specification()).spec(), study.parameters());
        Exhibit.Curves price = (Exhibit.Curves) plots.get(0);
        assertThat(price.x()).hasSize(100).isSorted();
        for (int i = 0; i < price.x().length; i++) {
            double z = (Math.log(-price.x()[i]) + 0.2) / 0.6;
            assertThat(price.values()[0][i])
                    .isCloseTo(
                            Math.exp(-z * z / 2) / (Math.sqrt(2 * Math.PI) * 0.6 * -price.x()[i]),
                            withinPercentage(0.1));
        }
    }

    @Test
    void theScenarioNeedsNoFileAndShowsWhatItSays() {
        Study study = Study.load("choice-mixed", List.of());
        assertThat(study.notes()).singleElement().asString().contains("simulated", "sigma.price = 1");
        Result result = Batch.fit(study, 2);
        assertThat(result.exitCode()).isZero();
        Estimate.Point mixed = Fixtures.point(result.estimates().get("mixed").estimate(), "utility.price");
        assertThat(mixed.estimate()).isCloseTo(-1.5, within(4 * mixed.se()));
        assertThat(Fixtures.point(result.estimates().get("plain").estimate(), "utility.price")
                        .lower())
                .isGreaterThan(-1.5);
        assertThat(study.questions())
                .allSatisfy(asked -> assertThat(result.tables(result.answers().get(asked.name())))
                        .hasSize(asked.name().equals("worth") ? 2 : 1));
        assertThatThrownBy(() -> Fixtures.oligopoly("data=simulated")).hasMessageContaining("by its game");
    }
}
