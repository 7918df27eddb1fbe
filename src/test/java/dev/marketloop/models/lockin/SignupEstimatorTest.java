package dev.marketloop.models.lockin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.marketloop.Coverage;
import dev.marketloop.Fixtures;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.estimation.Tracker;
import dev.marketloop.estimation.Update;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.montecarlo.MonteCarlo;
import dev.marketloop.numeric.Workers;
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
import java.util.function.Function;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;

class SignupEstimatorTest {
    private static final StandardErrors PLAIN = new StandardErrors(false, null);

    private static Study study(String... overrides) {
        return LockinGameTest.study(overrides);
    }

    private static Data rows(Study study) {
        return Fixtures.rows(Fixtures.play(study));
    }

    private static Estimate fit(String... overrides) {
        return Fixtures.fit(study(overrides), rows(study(overrides)));
    }

    private static double objective(Data data, double[] point) {
        return SignupLikelihood.of(data, Workers.ALONE)
                .at(SignupLikelihood.coefficients(LockinParameters.of(point)))
                .value();
    }

    private static double[] moved(double[] point, int k, double step) {
        double[] moved = point.clone();
        moved[k] += step;
        return moved;
    }

    private static void assertIsAMaximum(Estimate estimate, Data data) {
        assertThat(estimate.status()).as(estimate.message()).isEqualTo(Status.CONVERGED);
        assertThat(objective(data, estimate.point())).isCloseTo(estimate.objective(), within(1e-6));
        for (int k = 0; k < 3; k++) {
            for (double step : new double[] {-1e-2, -1e-4, 1e-4, 1e-2}) {
                assertThat(objective(data, moved(estimate.point(), k, step))).isLessThan(estimate.objective());
            }
        }
    }

    /** The same rows, with some consumers of each mixed one moved to the first firm. */
    private static Data tilted(Data data, double share) {
        Signups rows = Signups.of(data);
        for (int row = 0; row < rows.rows(); row++) {
            double moved = rows.regimes()[row] == LockinRegime.MIXED ? Math.rint(share * rows.second()[row]) : 0;
            rows.first()[row] += moved;
            rows.second()[row] -= moved;
        }
        return Data.of(rows.table()
                .with("first", new Column.Reals(rows.first()))
                .with("second", new Column.Reals(rows.second())));
    }

    @Test
    void groupsOfMarketsFitAsOneTableDoes() {
        Table table = rows(study("simulation.ticks=5")).table("signups");
        Data data = Data.of(table.with("town", table.column("market")));
        Estimate summed = Fixtures.fit(study("estimators=[{mle: {se: {cluster: market}}}]"), data);
        Study byTown = study("estimators=[{mle: {se: {cluster: town}}}]");
        assertThat(byTown.estimators().get(0).fitter().marketSums()).isEmpty();
        Estimate whole = Fixtures.fit(byTown, data);
        assertThat(summed.status()).isEqualTo(Status.CONVERGED);
        assertThat(summed.point()).containsExactly(whole.point(), within(1e-9));
        for (String name : whole.names()) {
            assertThat(Fixtures.point(summed, name).se())
                    .isCloseTo(Fixtures.point(whole, name).se(), within(1e-9));
        }
    }

    @Test
    void scoresAndInformationAreTheLikelihoodsDerivatives() {
        Data data = rows(study("simulation.ticks=5"));
        Function<double[], Scores> at = point ->
                ParameterScores.observed(SignupLikelihood.of(data, Workers.ALONE), PLAIN, LockinParameters.of(point));
        double step = 1e-6;
        for (double[] point : new double[][] {{1.4, 0.55, 0.9}, {2, 0.3, 0.2}}) {
            for (int k = 0; k < 3; k++) {
                Scores up = at.apply(moved(point, k, step));
                Scores down = at.apply(moved(point, k, -step));
                assertThat(at.apply(point).sums()[k])
                        .isCloseTo((up.objective() - down.objective()) / (2 * step), withinPercentage(1e-3));
                for (int j = 0; j < 3; j++) {
                    assertThat(at.apply(point).information().get(j, k))
                            .isCloseTo((down.sums()[j] - up.sums()[j]) / (2 * step), withinPercentage(1e-3));
                }
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"0.8,0.5", "0.8,0.96", "0.5,0.15", "0.5,0.8"})
    void thePostedPricesPickTheRightTwin(double b, double f) {
        Study study = study(
                "parameters.discount.consumer=" + b, "parameters.discount.firm=" + f, "simulation.consumers=4000");
        Data data = rows(study);
        Estimate estimate = Fixtures.fit(study, data);
        assertIsAMaximum(estimate, data);
        Estimate.Point found = Fixtures.point(estimate, LockinParameters.FIRM);
        assertThat(found.estimate()).isCloseTo(f, within(4 * found.se())).isCloseTo(f, within(0.1));
        double[] twin = estimate.point();
        twin[2] = estimate.statistics().number("twin_discount_firm");
        assertThat(Math.abs(twin[2] - f)).isGreaterThan(0.3);
        assertThat(objective(data, twin)).isCloseTo(estimate.objective(), within(1e-6));
    }

    @Test
    @Tag("slow")
    void theIntervalCoversNearThePeakWhereWaldsDoesNot() {
        Coverage inverted = new Coverage();
        Coverage wald = new Coverage();
        for (int seed = 1; seed <= 150; seed++) {
            Study study = study(
                    "parameters.discount.consumer=0.5",
                    "parameters.discount.firm=0.7",
                    "simulation.seed=" + seed,
                    "simulation.markets=12",
                    "simulation.consumers=300",
                    "simulation.ticks=10");
            Data data = rows(study);
            inverted.add(Fixtures.fit(study, data), study.parameters());
            wald.add(
                    Fixtures.fit(study.with(List.of("estimators=[{mle: {interval: wald}}]")), data),
                    study.parameters());
        }
        inverted.assertNominal("lockin near the peak", 0.90, 0.99);
        assertThat(wald.rate(LockinParameters.FIRM)).isLessThan(0.90);
    }

    @Test
    void aLeadAboveThePeakIsFittedAtThePeakWithAWarning() {
        Study study = study("parameters.discount.consumer=0.5", "parameters.discount.firm=0.6");
        Data data = tilted(rows(study), 0.03);
        Estimate estimate = Fixtures.fit(study, data);
        assertIsAMaximum(estimate, data);
        assertThat(estimate.point()[2])
                .isEqualTo(MixedRegime.peak(estimate.point()[1]).f());
        assertThat(estimate.warnings()).anyMatch(warning -> warning.contains("near the peak"));
        assertThat(estimate.scores()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"0.1,0.8,-0.15,nears 1", "0.5,0,-0.004,low discount.firm"})
    void aMaximumAtTheEdgeYieldsNoEstimateOfThatParameter(double b, double f, double tilt, String mention) {
        Study study = study("parameters.discount.consumer=" + b, "parameters.discount.firm=" + f);
        Estimate estimate = Fixtures.fit(study, tilted(rows(study), tilt));
        assertThat(estimate.status()).isEqualTo(Status.NOT_CONVERGED);
        assertThat(estimate.message()).contains(mention);
        assertThat(estimate.names()).doesNotContain(LockinParameters.FIRM);
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.25, 0.4, 0.8})
    void aChanceOfNothingStillGivesTheMaximumAndAWarning(double tremble) {
        Study study = study("simulation.tremble=" + tremble);
        Data data = rows(study);
        Estimate estimate = Fixtures.fit(study, data);
        assertIsAMaximum(estimate, data);
        assertThat(estimate.objective()).isGreaterThan(objective(data, new double[] {1.5, 0.6, 0.95}));
        assertThat(estimate.warnings()).anyMatch(warning -> warning.contains("kink"));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "simulation.tremble=0 | 0 | do not tremble",
                "simulation.regimes=[locked] | 0 | add free or mixed",
                "simulation.regimes=[free] | 1 | discount.consumer needs",
                "simulation.regimes=[free, locked] | 2 | discount.firm needs mixed"
            })
    void itSaysWhatTheDataLackAndKeepsWhatTheyShow(String override, int estimated, String mention) {
        Estimate estimate = fit(override);
        assertThat(estimate.status()).isEqualTo(Status.NOT_IDENTIFIED);
        assertThat(estimate.message()).contains(mention);
        assertThat(estimate.names()).isEqualTo(LockinParameters.ESTIMATED.subList(0, estimated));
        for (String name : estimate.names()) {
            Estimate.Point point = Fixtures.point(estimate, name);
            assertThat(point.estimate()).isCloseTo(study().parameters().get(name), within(4 * point.se()));
        }
        assertThat(((Estimator.MayNeverConverge) study().estimators().get(0).estimator())
                        .neverConverges(study(override).plan()))
                .isPresent();
    }

    @Test
    void mixedMarketsAloneShowAllThree() {
        assertIsAMaximum(fit("simulation.regimes=[mixed]"), rows(study("simulation.regimes=[mixed]")));
    }

    @Test
    void swappedCountsAreNoEstimateAndNegativeOnesAreRefused() {
        Table table = rows(study()).table("signups");
        Table swapped = table.with("first", table.column("second")).with("second", table.column("first"));
        assertThat(Fixtures.fit(study(), Data.of(swapped)).message()).contains("does not fall with price");
        Table negative = table.with("first", Column.Integers.constant(-1, table.rows()));
        assertThatThrownBy(() -> Fixtures.fit(study(), Data.of(negative))).hasMessageContaining("'first' is -1");
        Table frozen = table.with("regime", new Column.Labels(new int[table.rows()], List.of("frozen")));
        assertThatThrownBy(() -> Fixtures.fit(study(), Data.of(frozen))).hasMessageContaining("'regime' is 'frozen'");
    }

    @Test
    void onlineStaysWithTheExactFitAndAWindowFollowsAChange() {
        Study study = study("simulation.ticks=100", "estimators=[{mle: {online: true}}]");
        Estimate exact = Fixtures.fit(study, rows(study));
        Estimate online = tracked(study).estimate();
        assertThat(tracked(study).exact()).isFalse();
        for (String name : exact.names()) {
            Estimate.Point point = Fixtures.point(exact, name);
            assertThat(Fixtures.point(online, name).estimate()).isCloseTo(point.estimate(), within(0.25 * point.se()));
            assertThat(Fixtures.point(online, name).se()).isCloseTo(point.se(), withinPercentage(10));
        }
        Estimate.Point recent = Fixtures.point(
                tracked(study(
                                "simulation.ticks=60",
                                "simulation.interventions=[{tick: 30, set: {discount.consumer: 0.8}}]",
                                "estimators=[{mle: {window: 25}}]"))
                        .estimate(),
                LockinParameters.CONSUMER);
        assertThat(recent.estimate()).isCloseTo(0.8, within(4 * recent.se()));
    }

    private static Update tracked(Study study) {
        return new Tracker(study.estimators().get(0), study.description(), Workers.ALONE, Progress.NONE)
                .follow(Flux.fromIterable(Fixtures.play(study)))
                .blockLast();
    }

    @Test
    void aWhatIfKeepsTheSimulationsValueAndOtherQuestionsTakeZero() {
        Study study = study("questions=[{name: free, ask: equilibrium, regime: free},"
                + " {name: ban, ask: what-if, ticks: 3, draws: 4, interventions: [{tick: 1, regime: free}]}]");
        Result result = Batch.fit(study, rows(study), 1);
        double[] point = result.estimates().get("mle").estimate().point();
        assertThat(Fixtures.number(result.toValue(), "answers/free/consumer_surplus"))
                .isCloseTo(-1.25 * point[0] / (1 - point[1]), within(1e-12));
        assertThat(Fixtures.number(result.toValue(), "answers/ban/consumer_surplus/changed"))
                .isCloseTo(5 - 1.25 * point[0], within(0.03));
        assertThat(result.answers().get("ban").intervals()).isNotNull();
    }

    @Test
    void theEstimateIsHeldAgainstTheBelievedFactor() {
        Study study = study("parameters.discount.consumer=0.9", "parameters.discount.believed=0.6");
        assertThat(Fixtures.live(study, 1).estimates().get("mle").truth())
                .containsEntry(LockinParameters.CONSUMER, 0.6);
        assertThat(new MonteCarlo(study, 2, List.of(), 1)
                        .run((done, total) -> {})
                        .points()
                        .get(0)
                        .estimators()
                        .get(0)
                        .parameters())
                .extracting(one -> one.truth())
                .containsExactly(1.5, 0.6, 0.95);
    }

    @Test
    @Tag("slow")
    void intervalsCover() {
        List<String> options = List.of("information", "robust", "{cluster: market}");
        List<Coverage> coverages =
                options.stream().map(option -> new Coverage()).toList();
        Coverage answers = new Coverage();
        String questions =
                "questions=[{name: mixed, ask: equilibrium, regime: mixed}, {name: game, ask: contract-game}]";
        Value truth = Batch.solve(study(questions), 1).toValue();
        for (int seed = 1; seed <= 200; seed++) {
            Study study = study("simulation.seed=" + seed, "simulation.markets=60", "simulation.ticks=15", questions);
            Data data = rows(study);
            for (int k = 0; k < options.size(); k++) {
                coverages
                        .get(k)
                        .add(
                                Fixtures.fit(study("estimators=[{mle: {se: " + options.get(k) + "}}]"), data),
                                study.parameters());
            }
            Value fitted = Batch.fit(study, data, 1).toValue();
            for (String path : List.of(
                    "mixed/prices/0",
                    "mixed/prices/1",
                    "mixed/share_first",
                    "mixed/firm_values/0",
                    "mixed/firm_values/1",
                    "game/free_above",
                    "game/locked_below")) {
                answers.add(
                        path,
                        Fixtures.number(fitted, "intervals/" + path + "/0"),
                        Fixtures.number(fitted, "intervals/" + path + "/1"),
                        Fixtures.number(truth, "answers/" + path));
            }
        }
        for (int k = 0; k < options.size(); k++) {
            coverages.get(k).assertNominal("lockin, se: " + options.get(k), 0.92, 0.98);
        }
        answers.assertNominal("lockin's answers", 0.92, 0.98);
    }

    @ParameterizedTest
    @ValueSource(strings = {"equilibrium, regime: free", "contract-game", "objective"})
    void solveRefusesADiscountFactorOfOne(String ask, @TempDir Path folder) throws IOException {
        Path file =
                Files.writeString(folder.resolve("signups.csv"), "regime,price1,price2,first,second\nmixed,1,1,2,3\n");
        Study study = study("parameters.discount.firm=1", "data.signups=" + file, "questions=[{ask: " + ask + "}]");
        assertThatThrownBy(() -> Batch.solve(study, 1))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("discount.firm");
    }
}
