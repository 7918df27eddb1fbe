package dev.marketloop.models.shares.estimate;

import static dev.marketloop.models.shares.Samples.assertNear;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Coverage;
import dev.marketloop.Fixtures;
import dev.marketloop.cli.render.ResultText;
import dev.marketloop.demand.Agents;
import dev.marketloop.econometrics.gmm.GmmObjective;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.econometrics.inference.Transform;
import dev.marketloop.files.DataFiles;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.models.shares.Samples;
import dev.marketloop.models.shares.data.SharesMarket;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SharesFitTest {
    private final Study study = Samples.study();
    private final Data data = Fixtures.rows(study);

    private static GmmObjective objective(SharesProducts products) {
        ParameterLayout layout = ParameterLayout.of(
                products.terms.names().stream()
                        .map(name -> Slot.of(name, Transform.IDENTITY))
                        .toList(),
                Setting.absent("test", ""));
        SharesRegressors regressors = SharesRegressors.of(products, new StandardErrors(true, null), false, layout);
        SharesMoments moments = new SharesMoments(products, List.of(), Workers.ALONE);
        return GmmObjective.of(
                layout,
                k -> k < regressors.columns.length,
                products.table.rows(),
                values -> moments.at(values).map(point -> point.blocks(regressors)));
    }

    @Test
    void aNegativeHeldSpreadIsRefusedWithTheBuiltInNodes() {
        assertThatThrownBy(() -> fit(study, "hold: {sigma.quality: -1}", data))
                .hasMessageContaining("cannot be negative");
    }

    @Test
    void tiedEndogenousTermsHaveTheFirstStageOfTheirSum() {
        Table table = data.table(SharesProducts.TABLE);
        double[] ads = Matrices.plus(new Random(1).doubles(table.rows()).toArray(), -0.8, table.numbers("price"));
        Estimate tied = fit(
                Samples.study(
                        "spec={utility: [const, quality], endogenous: [ads], instruments: [wage, blp]}",
                        "parameters={}"),
                "tie: [[utility.ads, utility.price]]",
                Data.of(table.with("ads", new Column.Reals(ads))));
        Estimate summed = fit(
                Samples.study("spec={utility: [const, quality], instruments: [wage, blp]}", "parameters={}"),
                "",
                Data.of(table.with("price", new Column.Reals(Matrices.plus(ads, 1, table.numbers("price"))))));
        assertThat(tied.statistics().number("first_stage_f"))
                .isCloseTo(summed.statistics().number("first_stage_f"), within(1e-8));
    }

    @Test
    @Tag("slow")
    void theDefaultErrorsCoverWithAnEffectForEveryTwoRows() {
        Study paired =
                Samples.study("spec={utility: [quality], effects: [market], instruments: [wage]}", "parameters={}");
        Coverage adjusted = new Coverage();
        Coverage plain = new Coverage();
        Random random = new Random(1);
        int rows = 200;
        for (int replication = 0; replication < 200; replication++) {
            double[][] draws = new double[3][rows];
            Arrays.stream(draws).forEach(column -> Arrays.setAll(column, row -> random.nextGaussian()));
            double[] price = Matrices.plus(draws[0], 0.5, draws[2]);
            double[] odds = IntStream.range(0, rows)
                    .mapToDouble(row -> Math.exp(draws[1][row] - price[row] + draws[2][row] - 3))
                    .toArray();
            Data sample = Data.of(new Table(
                    SharesProducts.TABLE,
                    List.of("tick", "market", "wage", "quality", "price", "share"),
                    List.of(
                            Column.Integers.constant(1, rows),
                            new Column.Integers(
                                    IntStream.range(0, rows).map(row -> row / 2).toArray()),
                            new Column.Reals(draws[0]),
                            new Column.Reals(draws[1]),
                            new Column.Reals(price),
                            new Column.Reals(IntStream.range(0, rows)
                                    .mapToDouble(row -> odds[row] / (1 + odds[row] + odds[row ^ 1]))
                                    .toArray()))));
            Parameters truth = Parameters.example(
                    List.of("utility.quality", "utility.price"), Map.of("utility.quality", 1.0, "utility.price", -1.0));
            adjusted.add(Fixtures.fit(paired, sample), truth);
            plain.add(fit(paired, "se: robust", sample), truth);
        }
        adjusted.assertNominal("shares with many effects", 0.90, 0.99);
        assertThat(plain.rate("utility.price")).isLessThan(0.90);
    }

    private Estimate fit(Study spec, String options, Data rows) {
        return Fixtures.fit(spec.with(List.of("estimators=[{gmm: {" + options + "}}]")), rows);
    }

    @ParameterizedTest
    @ValueSource(strings = {"utility.quality", "utility.price", "sigma.quality"})
    void holdingAParameterAtItsEstimateLeavesTheOthers(String name) {
        Estimate free = fit(study, "steps: 1", data);
        Estimate held = fit(
                study,
                "steps: 1, hold: {" + name + ": " + Fixtures.point(free, name).estimate() + "}",
                data);
        assertThat(held.point()).containsExactly(free.point(), within(1e-6));
        assertThat(Fixtures.point(held, name).se()).isNaN();
        assertThat(Fixtures.at(held.statistics(), "j_test/df")).isEqualTo(new Value.Count(2));
    }

    @Test
    void aHeldPriceCoefficientNeedsNoInstrument() {
        Estimate held = fit(
                Samples.study("spec={utility: [const, quality]}", "parameters={}"),
                "hold: {utility.price: -1.5}",
                data);
        assertThat(Fixtures.point(held, "utility.quality").se()).isPositive();
    }

    @Test
    void tyingEqualsTheFitWithTheSummedColumn() {
        Table table = data.table(SharesProducts.TABLE);
        Data rows = Data.of(
                table.with("sum", new Column.Reals(Matrices.plus(table.numbers("quality"), 1, table.numbers("wage")))));
        Estimate tied = fit(
                Samples.study("spec={utility: [const, quality, wage]}", "parameters={}"),
                "tie: [[utility.quality, utility.wage]], hold: {utility.price: -1.5}",
                rows);
        Estimate summed = fit(
                Samples.study("spec={utility: [const, sum], instruments: [wage]}", "parameters={}"),
                "hold: {utility.price: -1.5}",
                rows);
        assertThat(Fixtures.point(tied, "utility.wage").estimate())
                .isCloseTo(Fixtures.point(summed, "utility.sum").estimate(), within(1e-10));
        assertThat(Fixtures.point(tied, "utility.quality").se())
                .isCloseTo(Fixtures.point(summed, "utility.sum").se(), within(1e-10));
    }

    @Test
    void theGradientAndHessianMatchFiniteDifferences() {
        Study rich = Samples.study(Samples.kind("demographic")).with(List.of("simulation.ticks=3"));
        GmmObjective objective =
                objective(Samples.products(rich, Fixtures.rows(rich))).withVariance(0.1);
        double[] theta = {0.6, -0.2};
        Curvature here = objective.curvature(theta);
        for (int k = 0; k < 2; k++) {
            double[] axis = {1 - k, k};
            Curvature up = objective.curvature(Matrices.plus(theta, 1e-5, axis));
            Curvature down = objective.curvature(Matrices.plus(theta, -1e-5, axis));
            assertThat((up.value() - down.value()) / 2e-5 / here.gradient()[k]).isCloseTo(1, within(1e-6));
            for (int l = 0; l < 2; l++) {
                assertThat((down.gradient()[l] - up.gradient()[l])
                                / 2e-5
                                / here.information().get(k, l))
                        .isCloseTo(1, within(1e-6));
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"1, 0", "2, 0", "3, 0", "5, 0", "1, 4", "2, 1", "3, 1", "5, 1"})
    void nodesHaveTheNormalsMoments(int dimensions, int refinements) {
        Agents nodes = Agents.normal(dimensions, refinements);
        assertThat(Arrays.stream(nodes.weights()).sum()).isCloseTo(1, within(1e-12));
        for (double[] trait : nodes.traits()) {
            assertThat(Matrices.dot(nodes.weights(), trait)).isCloseTo(0, within(1e-12));
            assertThat(Matrices.dot(
                            nodes.weights(),
                            Arrays.stream(trait).map(x -> x * x).toArray()))
                    .isCloseTo(1, within(Agents.mirrored(dimensions) ? 1e-6 : 0.02));
        }
    }

    @ParameterizedTest
    @ValueSource(doubles = {1e-7, 1e8})
    void aColumnsScaleChangesOnlyItsOwnParameters(double scale) {
        double[] plain = Fixtures.fit(study, data).point();
        double[] scaled = Fixtures.fit(study, Samples.changed(data, "quality", x -> x * scale))
                .point();
        assertThat(new double[] {scaled[0], scaled[1] * scale, scaled[2], scaled[3] * scale})
                .containsExactly(plain, within(1e-5));
    }

    @ParameterizedTest
    @CsvSource({"1, 1", "1e-200, 1", "1, 10", "1, 60", "1e-12, 60"})
    void theInversionMeetsTinySharesAndHugeUtilities(double factor, double spread) {
        SharesProducts products =
                Samples.products(study, Samples.changed(data, SharesProducts.SHARE, share -> share * factor));
        Parameters parameters = study.parameters().at(List.of("sigma.quality"), new double[] {spread});
        for (SharesMarket market : products.markets) {
            double[] shares = Samples.demand(products, market, parameters)
                    .at(market.prices())
                    .shares();
            for (int j = 0; j < shares.length; j++) {
                assertThat(shares[j] / products.shares[market.rows()[j]]).isCloseTo(1, within(1e-11));
            }
        }
    }

    @Test
    void unbalancedMarketsWithTinySharesInAnyOrderGiveTheTruth() {
        Table small = Fixtures.rows(
                        Samples.study("simulation.firms=2", "simulation.seed=2", "parameters.utility.const=-25"))
                .table(SharesProducts.TABLE);
        Table large = Fixtures.rows(Samples.study("simulation.firms=5", "parameters.utility.const=-25"))
                .table(SharesProducts.TABLE);
        Table both = Table.stack(List.of(
                large,
                small.with(
                        Table.MARKET,
                        new Column.Integers(Arrays.stream(small.numbers(Table.MARKET))
                                .mapToInt(m -> (int) m + 100)
                                .toArray()))));
        // With shares this small a spread only bends δ in quality, so the square of quality reveals it.
        both = both.with(
                "square",
                new Column.Reals(
                        Arrays.stream(both.numbers("quality")).map(x -> x * x).toArray()));
        double[] wages = both.numbers("wage");
        Data shuffled = Data.of(both.select(IntStream.range(0, wages.length)
                .boxed()
                .sorted(Comparator.comparingDouble(row -> wages[row]))
                .mapToInt(row -> row)
                .toArray()));
        Study tiny = Samples.study("parameters.utility.const=-25", "spec.instruments=[wage, square]");
        assertNear(Fixtures.fit(tiny, shuffled), tiny);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "nested",
                "demographic",
                "each",
                "nests and tastes",
                "correlated",
                "lognormal",
                "supply",
                "linear supply"
            })
    void otherFormsRecoverTheTruth(String kind) {
        Study other = Samples.study(Samples.kind(kind));
        assertNear(Fixtures.fit(other, Fixtures.rows(other)), other);
    }

    @Test
    void aStartAtTheSaddleAndSeveralStartsFindTheSameOptimum() {
        double[] usual = Fixtures.fit(study, data).point();
        assertThat(Fixtures.fit(Samples.study("estimators=[{gmm: {start: {sigma.quality: 0}}}]"), data)
                        .point())
                .containsExactly(usual, within(1e-5));
        Estimate several = Fixtures.fit(Samples.study("estimators=[{gmm: {starts: 4}}]"), data);
        assertThat(several.point()).containsExactly(usual, within(1e-5));
        assertThat(Fixtures.number(several.statistics(), "optima/0/objective"))
                .isCloseTo(several.objective(), within(1e-8));
    }

    @Test
    void severalStartsListTheDistinctOptima() {
        // Lopsided nodes make a spread and its negative two different models.
        int places = 8 * 12;
        Table agents = new Table(
                SharesProducts.AGENTS,
                List.of(Table.MARKET, Table.TICK, SharesProducts.WEIGHT, "nodes0"),
                List.of(
                        new Column.Integers(IntStream.range(0, 3 * places)
                                .map(i -> 1 + i / 36)
                                .toArray()),
                        new Column.Integers(IntStream.range(0, 3 * places)
                                .map(i -> 1 + i / 3 % 12)
                                .toArray()),
                        new Column.Reals(IntStream.range(0, 3 * places)
                                .mapToDouble(i -> 1.0 / 3)
                                .toArray()),
                        new Column.Reals(IntStream.range(0, 3 * places)
                                .mapToDouble(i -> new double[] {-1, -0.4, 1.4}[i % 3])
                                .toArray())));
        Data both = Data.of(data.table(SharesProducts.TABLE), agents);
        Estimate several = Fixtures.fit(Samples.study("estimators=[{gmm: {steps: 1, starts: 10}}]"), both);
        assertThat(several.warnings()).anyMatch(warning -> warning.contains("2 different optima"));
        List<Estimate> alone = Stream.of(1, -1)
                .map(start -> Fixtures.fit(
                        Samples.study("estimators=[{gmm: {steps: 1, start: {sigma.quality: " + start + "}}}]"), both))
                .sorted(Comparator.comparingDouble(Estimate::objective))
                .toList();
        assertThat(several.point()).containsExactly(alone.get(0).point(), within(1e-5));
        for (int k = 0; k < 2; k++) {
            assertThat(Fixtures.number(several.statistics(), "optima/" + k + "/objective"))
                    .isCloseTo(alone.get(k).objective(), within(1e-8));
            assertThat(Fixtures.number(several.statistics(), "optima/" + k + "/parameters/sigma.quality"))
                    .isCloseTo(alone.get(k).point()[3], within(1e-5));
        }
    }

    @Test
    void theSearchLeavesAPointThatIsLevelButNoMinimum() {
        Curvature atZero = objective(Samples.products(study, data)).curvature(new double[1]);
        assertThat(atZero.gradient()[0]).isCloseTo(0, within(1e-9));
        assertThat(atZero.information().get(0, 0)).isNegative();
        assertNear(
                Fixtures.fit(Samples.study("estimators=[{gmm: {steps: 1, start: {sigma.quality: 0}}}]"), data), study);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{utility: [quality], effects: [market*tick], random: [const]",
                "{utility: [const, quality], random: [quality, twin]"
            })
    void aSpreadThatOtherTermsMimicIsNotIdentified(String spec) {
        Table table = data.table(SharesProducts.TABLE);
        Estimate estimate = Fixtures.fit(
                Samples.study("spec=" + spec + ", instruments: [wage, blp, differentiation]}", "parameters={}"),
                Data.of(table.with("twin", table.column("quality"))));
        assertThat(estimate.status()).as(estimate.message()).isEqualTo(Status.NOT_IDENTIFIED);
        assertThat(estimate.message()).contains("sigma.");
    }

    @Test
    void utilitiesNearTheLimitOfADoubleGiveTheTruth() {
        Study far = Samples.study(Samples.kind("nested")).with(List.of("parameters.utility.const=-700"));
        assertNear(Fixtures.fit(far, Fixtures.rows(far)), far);
        assertThat(Fixtures.number(Samples.solved(far, "ask: merger, owners: {2: 1}"), "price_change_mean"))
                .isBetween(0.01, 1.0);
    }

    @Test
    void coarseNodesAreRefinedOrElseDrawAWarning() {
        Study wide = Samples.study("parameters.sigma.quality=9", "parameters.sigma.xi=0.05");
        Data rows = Fixtures.rows(wide);
        assertThat(Fixtures.fit(wide.with(List.of("estimators=[{gmm: {nodes: fixed}}]")), rows)
                        .warnings())
                .anyMatch(warning -> warning.contains("too coarse"));
        Estimate refined = Fixtures.fit(wide, rows);
        assertThat(Fixtures.number(refined.statistics(), "integration_error")).isLessThan(0.03);
        assertThat(refined.warnings()).noneMatch(warning -> warning.contains("too coarse"));
        assertThat(SharesProducts.of(Samples.terms(wide), rows, refined).refinements)
                .isPositive();
        assertThat(Fixtures.fit(study, data).statistics().at("node_refinements"))
                .isEqualTo(new Value.Count(0));
    }

    @Test
    void weakIdentificationLeadsThePrintedResult() {
        Study weak = Samples.study("simulation.markets=4", "simulation.ticks=1");
        assertThat(ResultText.of(Batch.fit(weak.with(List.of("questions=[]")), Fixtures.rows(weak), 1)))
                .containsSubsequence("gmm: converged", "Weakly identified: sigma.quality", "95% interval");
        assertThat(Fixtures.fit(study, data).weak()).isEmpty();
    }

    @Test
    void copiesOfAMarketInOneClusterAddNoPrecision() {
        Table table = data.table(SharesProducts.TABLE)
                .with(
                        "origin",
                        new Column.Integers(
                                IntStream.range(0, (int) data.rows()).toArray()));
        Table copy = table.with(
                Table.MARKET,
                new Column.Integers(Arrays.stream(table.numbers(Table.MARKET))
                        .mapToInt(m -> (int) m + 100)
                        .toArray()));
        Estimate once = Fixtures.fit(study, data);
        Estimate twice = Fixtures.fit(
                Samples.study("estimators=[{gmm: {se: {cluster: origin}}}]"),
                Data.of(Table.stack(List.of(table, copy))));
        double factor = table.rows() / (table.rows() - 1.0);
        assertThat(twice.point()).containsExactly(once.point(), within(1e-6));
        assertThat(twice.objective() * factor).isCloseTo(once.objective(), within(1e-6));
        for (String name : once.names()) {
            assertThat(Fixtures.point(twice, name).se())
                    .isCloseTo(Fixtures.point(once, name).se() * Math.sqrt(factor), within(1e-7));
        }
    }

    @Test
    void fewClustersAreNamed() {
        assertThat(Fixtures.fit(Samples.study("estimators=[{gmm: {se: {cluster: market}}}]"), data)
                        .warnings())
                .anyMatch(warning -> warning.contains("only 8 clusters"));
        assertThat(Fixtures.fit(Samples.study("estimators=[{gmm: {se: {cluster: firm}}}]"), data)
                        .message())
                .contains("more clusters than the 5 instruments");
    }

    @Test
    void aSpreadLeavesItsFloorWithSobolNodes() {
        Study wide = Samples.study(
                "spec.random=[quality, a, b, c]",
                "parameters.sigma.a=0.8",
                "parameters.sigma.b=0.8",
                "parameters.sigma.c=0.8",
                "simulation.ticks=6",
                "simulation.covariates={quality: {normal: [0, 1]}, wage: {normal: [0, 1]}, a: {normal: [0, 1]}, b:"
                        + " {normal: [0, 1]}, c: {normal: [0, 1]}}");
        Data rows = Fixtures.rows(wide);
        Estimate fromZero = Fixtures.fit(
                wide.with(List.of("estimators=[{gmm: {steps: 1, start: {sigma.quality: 0, sigma.a: 0, sigma.b: 0,"
                        + " sigma.c: 0}}}]")),
                rows);
        assertNear(fromZero, wide);
        assertThat(fromZero.point())
                .containsExactly(
                        Fixtures.fit(wide.with(List.of("estimators=[{gmm: {steps: 1}}]")), rows)
                                .point(),
                        within(1e-5));
    }

    @Test
    void aSpreadAtZeroIsNamed() {
        List<Estimate> atZero = IntStream.rangeClosed(1, 10)
                .mapToObj(seed -> Fixtures.fit(
                        study, Fixtures.rows(Samples.study("parameters.sigma.quality=0", "simulation.seed=" + seed))))
                .filter(fit -> Fixtures.point(fit, "sigma.quality").estimate() < 1e-3)
                .toList();
        assertThat(atZero).isNotEmpty().allSatisfy(fit -> {
            assertThat(fit.warnings()).anyMatch(warning -> warning.startsWith("sigma.quality sits at 0"));
            assertThat(Fixtures.point(fit, "sigma.quality").upper()).isBetween(0.01, 1.0);
        });
    }

    @Test
    void aFlatDirectionIsNeverConverged() {
        Data blank = Data.of(
                data.table(SharesProducts.TABLE).with("nothing", Column.Integers.constant(0, (int) data.rows())));
        Estimate estimate = Fixtures.fit(Samples.study("spec.random=[quality, nothing]"), blank);
        assertThat(estimate.status()).isEqualTo(Status.NOT_IDENTIFIED);
        assertThat(estimate.message()).contains("sigma.nothing");
    }

    @Test
    void aFailedInversionIsNeverConverged() {
        Estimate estimate = Fixtures.fit(Samples.study("estimators=[{gmm: {start: {sigma.quality: 1e9}}}]"), data);
        assertThat(estimate.status()).isEqualTo(Status.NOT_CONVERGED);
        assertThat(estimate.message()).contains("cannot be inverted");
    }

    @Test
    void aCollinearInstrumentIsDroppedAndNamed() {
        Table table = data.table(SharesProducts.TABLE);
        Estimate estimate = Fixtures.fit(
                Samples.study("spec.instruments=[wage*, differentiation]"),
                Data.of(table.with("wage2", table.column("wage"))));
        assertThat(estimate.warnings()).anyMatch(warning -> warning.endsWith("left out: 'wage2'."));
        assertThat(estimate.point()).containsExactly(Fixtures.fit(study, data).point(), within(1e-9));
    }

    @Test
    void aNestParameterOutOfRangeIsNamed() {
        Study negative = Samples.study(Samples.kind("nested")).with(List.of("parameters.rho.nest=-0.8"));
        assertThat(Fixtures.fit(negative, Fixtures.rows(negative)).warnings())
                .anyMatch(warning -> warning.contains("outside [0, 1)"));
    }

    @ParameterizedTest
    @CsvSource({"0, is 0", "0.2, sum to 1.2", "1.5, is 1.5"})
    void impossibleSharesAreRefusedByMarket(double share, String cause) {
        assertThatThrownBy(() -> Fixtures.fit(study, Samples.changed(data, SharesProducts.SHARE, old -> share)))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("market 1, tick 1")
                .hasMessageContaining(cause);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "spec.instruments=[wage] | excluded instrument",
                "spec.instruments=[z*] | match no column",
                "spec.correlated=true | two random coefficients",
                "spec.supply={form: log} | terms of cost",
                "spec.cost=[const, price] | endogenous",
                "estimators=[{gmm: {se: information}}] | no likelihood",
                "estimators=[{gmm: {se: {cluster: county}}}] | county",
                "spec.utility=[const, quality, prices] | endogenous",
                "spec.demographics={price: [income]} | no table of agents"
            })
    void aFaultySpecIsRefused(String override, String cause) {
        assertThatThrownBy(() -> Fixtures.fit(Samples.study(override), data))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(cause);
    }

    @Test
    void pyBlpsHeadersNeedNoMapping(@TempDir Path folder) throws IOException {
        String text = Fixtures.csv(data.table(SharesProducts.TABLE))
                .replaceFirst("market", "market_ids")
                .replaceFirst("firm", "firm_ids")
                .replaceFirst("share", "shares")
                .replaceFirst("price", "prices");
        Study saved = Samples.study("data.products=" + Files.writeString(folder.resolve("products.csv"), text));
        assertThat(Fixtures.fit(saved, DataFiles.read(saved)).point())
                .hasSize(4)
                .containsExactly(Fixtures.fit(study, data).point());
    }

    @Tag("slow")
    @ParameterizedTest
    @ValueSource(strings = {"random", "nested"})
    void intervalsCoverTheTruth(String kind) {
        Coverage coverage = new Coverage();
        for (int seed = 1; seed <= 200; seed++) {
            Study drawn =
                    Samples.study(Samples.kind(kind)).with(List.of("simulation.seed=" + seed, "simulation.markets=20"));
            coverage.add(Fixtures.fit(drawn, Fixtures.rows(drawn)), drawn.parameters());
        }
        coverage.assertNominal("shares, " + kind, 0.90, 0.99);
    }
}
