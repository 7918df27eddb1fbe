package dev.marketloop.models.oligopoly.estimate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Coverage;
import dev.marketloop.Fixtures;
import dev.marketloop.econometrics.gmm.LeastSquares;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.models.oligopoly.data.OligopolySample;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code structural} with a discount or instruments, and {@code conduct}. Replications use the seeds 1, 2, 3 and so on. */
class WholeSampleTest {
    private static final String PATIENT = "simulation.policies={all: {markov: 0.9}}";
    private static final String AHEAD = "estimators=[{structural: {discount: 0.9}}]";
    private static final String HIDDEN = "parameters.sigma.xi=0.4";
    private static final String WAGE = "spec.instruments=[wage]";
    private static final String TWO_STEPS = "estimators=[{structural: {steps: 2}}]";
    private static final String CONDUCT = "estimators=[conduct]";
    private static final String KNOWN = "estimators=[{conduct: {hold: {cost.const: 0, cost.wage: 0.5}}}]";
    private static final String JOINT = "simulation.interventions=[{tick: 1, merge: [1, 2, 3]}]";

    private static Study study(String... overrides) {
        return Fixtures.oligopoly(Stream.concat(
                        Stream.of(
                                "parameters.utility.stay=1.5",
                                "simulation.firms=3",
                                "simulation.entry=false",
                                "simulation.ticks=15",
                                "simulation.consumers=1000",
                                "questions=[]"),
                        Stream.of(overrides))
                .toArray(String[]::new));
    }

    private static Estimate fit(String... overrides) {
        Study study = study(overrides);
        return Fixtures.fit(study, Fixtures.rows(study));
    }

    private static Parameters truth(Study study, double conduct) {
        return study.parameters().with(Parameters.of("", Map.of("conduct", conduct)));
    }

    private static void assertRecovers(double conduct, String... overrides) {
        Estimate estimate = fit(overrides);
        assertThat(estimate.status()).as(estimate.message()).isEqualTo(Status.CONVERGED);
        Parameters truth = truth(study(overrides), conduct);
        for (Estimate.Parameter one : estimate.parameters()) {
            double se = ((Estimate.Point) one).se();
            assertThat(one.estimate())
                    .as(one.name())
                    .isCloseTo(truth.get(one.name()), within(Double.isNaN(se) ? 0 : 4 * se));
            assertThat(se > 0.5).as(one.name()).isFalse();
        }
    }

    private static void assertCovers(String title, double conduct, String... overrides) {
        Coverage coverage = new Coverage();
        try (Workers workers = new Workers(2)) {
            workers.map(200, index -> {
                Study study = study(overrides).with(List.of("simulation.seed=" + (index + 1)));
                Estimate estimate = Fixtures.fit(study, Fixtures.rows(study));
                coverage.add(
                        estimate.withParameters(estimate.parameters().stream()
                                .filter(one -> !Double.isNaN(one.lower()))
                                .toList()),
                        truth(study, conduct));
                return index;
            });
        }
        coverage.assertNominal(title, 0.90, 0.99);
    }

    @Test
    void aDiscountRecoversPatientFirmsCostsWhichTheDefaultPutsTooLow() {
        assertRecovers(
                0, PATIENT, AHEAD, "simulation.markets=10", "simulation.interventions=[{tick: 8, merge: [1, 2]}]");
        assertThat(Fixtures.point(fit(PATIENT, TWO_STEPS, "simulation.markets=10"), "cost.const")
                        .upper())
                .isLessThan(-0.1);
    }

    /** With demand held at the truth, only the values' approximation and the mean wage stand between the two. The
     * mean wage's error moves a log cost by about 0.0005, and a fit in mid-run checks only some line-ups. */
    @ParameterizedTest
    @CsvSource({"false, 1e-3", "true, 3e-3"})
    void theImpliedCostsAreThoseThatWereDrawn(boolean interim, double tolerance) {
        Study study = study(
                PATIENT,
                "parameters.utility.stay=2",
                "simulation.markets=30",
                "simulation.ticks=40",
                "simulation.entry=true",
                "parameters.fixed.const=5",
                "estimators=[{structural: {discount: 0.9, hold: {utility.const: 3, utility.quality: 1, utility.price: -1.5, utility.stay: 2}}}]");
        Data data = Fixtures.rows(study);
        Table offers = data.table("offers");
        double[] wage = offers.numbers("wage");
        double[] logs = new double[wage.length];
        Arrays.setAll(
                logs,
                row -> 0.5 * wage[row]
                        + 0.1
                                * Draws.of(1, "marginal cost")
                                        .at((int) offers.column("market").number(row), (int)
                                                offers.column("tick").number(row))
                                        .normal((long) offers.column("firm").number(row)));
        LeastSquares drawn = new LeastSquares(
                new double[][] {offers.numbers("const"), wage}, logs, new OligopolySample(data).activeRows());
        double[] expected = drawn.coefficients(drawn.gram());
        Estimate estimate = study.estimators()
                .get(0)
                .fitter()
                .fit(data, new Estimator.Fitting(Workers.ALONE, null, interim, Progress.NONE));
        assertThat(Arrays.copyOfRange(estimate.point(), 4, 7))
                .containsExactly(
                        new double[] {expected[0], expected[1], Math.sqrt(drawn.meanSquaredResidual(expected))},
                        within(tolerance));
    }

    @Test
    void aDiscountCombinesWithEntryAndInstruments() {
        assertRecovers(
                0,
                PATIENT,
                AHEAD,
                HIDDEN,
                WAGE,
                "simulation.markets=12",
                "simulation.ticks=30",
                "simulation.entry=true",
                "parameters.fixed.const=5");
    }

    @Test
    void instrumentsUndoTheBiasOfUnobservedQuality() {
        assertThat(Fixtures.point(fit(HIDDEN, TWO_STEPS), "utility.price").lower())
                .isGreaterThan(-1.3);
        assertRecovers(0, HIDDEN, WAGE, "estimators=[structural]", "simulation.entry=true", "parameters.fixed.const=5");
        assertRecovers(
                0,
                HIDDEN,
                WAGE,
                "estimators=[{structural: {steps: 2, hold: {utility.stay: 1.5, utility.quality: 1}}}]");
        assertRecovers(0, "parameters.sigma.xi=0", WAGE, TWO_STEPS);
    }

    @Test
    void anInstrumentThatIsInUtilityIdentifiesNothing() {
        Estimate estimate = fit(HIDDEN, "spec.instruments=[quality]", TWO_STEPS, "simulation.markets=5");
        assertThat(estimate.status()).isEqualTo(Status.NOT_IDENTIFIED);
        assertThat(estimate.message()).contains("spec.instruments");
        assertThat(fit(HIDDEN, "spec.instruments=[rent]", TWO_STEPS, "simulation.markets=5")
                        .warnings())
                .anyMatch(warning -> warning.contains("weak"));
    }

    @Test
    void conductIsZeroForNashFirmsAndOneForJointlyPricedOnes() {
        for (String estimator : List.of(CONDUCT, KNOWN)) {
            assertRecovers(0, estimator);
            assertRecovers(1, estimator, JOINT);
        }
        assertRecovers(0, CONDUCT, "simulation.interventions=[{tick: 1, merge: [1, 2]}]");
        assertRecovers(0, CONDUCT, HIDDEN, WAGE);
        assertRecovers(1, "estimators=[{conduct: {owners: ignore}}]", JOINT);
        assertThat(fit(CONDUCT).statistics().at("identified_by")).isEqualTo(new Value.Text("instruments"));
    }

    @Test
    void conductTakesAColumnOfCosts() {
        String[] keys = {
            "parameters.sigma.cost=0", "derive={mc: 'exp(0.5 * wage)'}", "estimators=[{conduct: {costs: mc}}]", JOINT
        };
        assertRecovers(1, keys);
        assertThat(fit(keys).statistics().at("identified_by")).isEqualTo(new Value.Text("known costs"));
    }

    @Test
    void conductScreensLearnersIfCostsAreKnown() {
        String text = """
            model: oligopoly
            spec: {utility: [const], cost: [const], fixed: [const]}
            parameters: {utility.const: 8, utility.price: -4, utility.stay: 0, cost.const: 0, sigma.cost: 0,
              fixed.const: -20, fixed.new: 0, sigma.fixed: 0.5}
            simulation: {markets: 20, firms: 2, ticks: 10, entry: false, policies: {all: {q-learning: {}}}}
            estimators: [{conduct: {hold: {cost.const: 0}}}]
            """;
        Study study = Study.parse(text, "learners", Path.of(""), List.of());
        Data rows = Fixtures.rows(study);
        Estimate known = Fixtures.fit(study, rows);
        assertThat(known.status()).as(known.message()).isEqualTo(Status.CONVERGED);
        // Random prices lie between those of Nash and of joint profit.
        assertThat(Fixtures.point(known, "conduct").estimate()).isBetween(0.1, 0.9);
        Estimate blind = Fixtures.fit(study.with(List.of(CONDUCT)), rows);
        assertThat(blind.status()).isEqualTo(Status.NOT_IDENTIFIED);
        assertThat(blind.message()).contains("known costs");
    }

    @Test
    void conductCanBeTestedButNotGiven() {
        Study study = study(CONDUCT, "questions=[{name: t, ask: test, equal: {conduct: 1}}]");
        assertThat(Fixtures.number(Batch.fit(study, Fixtures.rows(study), 1).toValue(), "answers/t/p_value"))
                .isLessThan(0.01);
        for (String given :
                List.of("parameters.conduct=1", "simulation.interventions=[{tick: 2, set: {conduct: 1}}]")) {
            assertThatThrownBy(() -> fit(given))
                    .isInstanceOf(InputException.class)
                    .hasMessageContaining("would change nothing");
        }
    }

    @Test
    void whatDoesNotCombineIsRefused() {
        Map.of(
                        "{discount: 0.9, steps: 3}", "does not combine",
                        "{discount: 1}", "below 1",
                        "{discount: 0.9, se: information}", "se: robust")
                .forEach((options, words) -> assertThatThrownBy(() -> fit("estimators=[{structural: " + options + "}]"))
                        .isInstanceOf(InputException.class)
                        .hasMessageContaining(words));
        assertThatThrownBy(() -> fit(AHEAD, "simulation.firms=6", "simulation.markets=2"))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("at most 5");
        Estimate unsolved = fit(AHEAD, "parameters.utility.stay=4", "simulation.markets=3");
        assertThat(unsolved.status()).isEqualTo(Status.NOT_CONVERGED);
        assertThat(unsolved.names()).contains("utility.stay").doesNotContain("cost.const");
    }

    @Test
    void aFirmsMeanIsItsOwnOnlyIfFirmsDiffer() {
        int[] firm = {0, 0, 1, 1};
        assertThat(ExpectedLineUps.means(new double[] {3, 3, 5, Double.NaN}, firm, 2))
                .containsExactly(3, 5);
        assertThat(ExpectedLineUps.means(new double[] {0, 1, 0.2, 1.2}, firm, 2))
                .containsExactly(new double[] {0.6, 0.6}, within(1e-12));
        assertThat(ExpectedLineUps.means(new double[] {0, 0.1, 9, 9.1}, firm, 2))
                .containsExactly(new double[] {0.05, 9.05}, within(1e-3));
    }

    @Test
    @Tag("slow")
    void aDiscountCoversTheCostsOfMarkovFirms() {
        assertCovers(
                "markov firms",
                0,
                PATIENT,
                AHEAD,
                "simulation.markets=10",
                "simulation.ticks=20",
                "simulation.firms=2",
                "parameters.utility.stay=2");
    }

    @Test
    @Tag("slow")
    void laterStepsCarryTheErrorOfInstruments() {
        assertCovers(
                "unobserved quality",
                0,
                HIDDEN,
                WAGE,
                "estimators=[structural]",
                "simulation.entry=true",
                "parameters.fixed.const=5",
                "simulation.markets=60");
    }

    @ParameterizedTest
    @Tag("slow")
    @CsvSource({"0, false", "1, false", "0, true", "1, true"})
    void conductCoversTheTruth(int conduct, boolean known) {
        assertCovers(
                "conduct " + conduct + (known ? ", known costs" : ""),
                conduct,
                known ? KNOWN : CONDUCT,
                conduct == 1 ? JOINT : "simulation.interventions=[]");
    }
}
