package dev.marketloop.models.oligopoly.estimate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.ForgetfulParts;
import dev.marketloop.model.Question;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.Tick;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The options start, hold and tie. */
class RestrictionsTest {
    private static final Study STUDY = Fixtures.oligopoly("simulation.ticks=12");
    private static final List<Tick> TICKS = Fixtures.play(STUDY);
    private static final Data DATA = Fixtures.rows(TICKS);
    private static final Estimate FREE = Fixtures.fit(STUDY, DATA);

    private static Study with(String options, String... more) {
        return STUDY.with(Stream.concat(Stream.of("estimators=[{structural: {" + options + "}}]"), Stream.of(more))
                .toList());
    }

    private static Estimate fit(Study study, Data data) {
        Estimate estimate = Fixtures.fit(study, data);
        assertThat(estimate.status()).as(estimate.message()).isEqualTo(Status.CONVERGED);
        assertThat(estimate.statistics().number("gradient_norm")).isLessThan(1e-6);
        return estimate;
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "utility.price",
                "cost.wage",
                "sigma.cost",
                "fixed.rent",
                "sigma.fixed",
                "fixed.const sigma.fixed",
                "utility.const utility.quality utility.price utility.stay",
                "cost.const cost.wage sigma.cost fixed.const fixed.rent fixed.new sigma.fixed"
            })
    void holdingParametersAtTheirEstimatesLeavesTheOthers(String names) {
        List<String> held = List.of(names.split(" "));
        Estimate estimate = fit(
                with(held.stream()
                        .map(name -> name + ": " + Fixtures.point(FREE, name).estimate())
                        .collect(Collectors.joining(", ", "hold: {", "}"))),
                DATA);
        assertThat(estimate.point()).containsExactly(FREE.point(), within(1e-7));
        for (String name : estimate.names()) {
            assertThat(Double.isNaN(Fixtures.point(estimate, name).se()))
                    .as(name)
                    .isEqualTo(held.contains(name));
        }
    }

    private static Question.Answer against(String options, String equal) {
        Study study = STUDY.with(List.of(
                "estimators=[structural, {small: {use: structural, " + options + "}}]",
                "questions=[{ask: test, " + (equal.isEmpty() ? "against: small" : "equal: " + equal) + "}]"));
        return Batch.fit(study, DATA, 1).answers().get("test");
    }

    @Test
    void aTestAgainstAFitCountsTheRestrictionsOfLaterSteps() {
        String held = "{utility.quality: 1, fixed.new: 0.8}";
        assertThat(against("hold: " + held, "").value())
                .isEqualTo(against("steps: 3", held).value());

        String tie = "tie: [[cost.const, cost.wage]]";
        int one = FREE.names().indexOf("cost.const");
        DMatrixRMaj covariance = ((Estimate.Covariance) FREE.uncertainty()).matrix();
        double gap = FREE.point()[one] - FREE.point()[one + 1];
        double variance =
                covariance.get(one, one) + covariance.get(one + 1, one + 1) - 2 * covariance.get(one, one + 1);
        assertThat(Fixtures.number(against(tie, "").value(), "statistic") * variance)
                .isCloseTo(gap * gap, within(1e-9));

        Value both = against("hold: {utility.quality: 1}, " + tie, "").value();
        assertThat(both.at("df")).isEqualTo(new Value.Count(2));
        assertThat(Fixtures.number(both, "p_value")).isLessThan(1e-6);
    }

    @Test
    void aTestOfTheFirstStepAloneIsItsLikelihoodRatio() {
        String hold = "hold: {utility.quality: 1}";
        Question.Answer answer = against(hold, "");
        assertThat(Fixtures.number(answer.value(), "statistic"))
                .isCloseTo(2 * (FREE.objective() - fit(with(hold), DATA).objective()), within(1e-6));
        assertThat(answer.warnings()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"utility, quality, information", "cost, wage, robust", "fixed, rent, '{cluster: market}'"})
    void aTieIsTheFitWithTheSummedColumn(String equation, String column, String se) {
        Data data = Fixtures.changed(
                DATA,
                "offers",
                offers -> offers.with(
                        "sum",
                        new Column.Reals(Arrays.stream(offers.numbers(column))
                                .map(x -> x + 1)
                                .toArray())));
        // Demand that is far from the truth implies no costs.
        String options =
                "se: " + se + ", steps: " + (List.of("utility", "cost", "fixed").indexOf(equation) + 1);
        Estimate tied = fit(with(options + ", tie: [[%s.const, %1$s.%s]]".formatted(equation, column)), data);
        Estimate summed = fit(with(options, "spec." + equation + "=[sum]", "parameters={}", "questions=[]"), data);
        for (String name : tied.names()) {
            Estimate.Point expected = Fixtures.point(summed, summed.names().contains(name) ? name : equation + ".sum");
            assertThat(Fixtures.point(tied, name).estimate()).as(name).isCloseTo(expected.estimate(), within(1e-7));
            assertThat(Fixtures.point(tied, name).se()).as(name).isCloseTo(expected.se(), within(1e-7));
        }
    }

    @Test
    void valuesHeldAwayFromTheEstimateAreFittedAlikeInParts() {
        Study study = with("hold: {utility.price: -1.5, cost.wage: 0.45, fixed.new: 1}, start: {fixed.const: 3}");
        assertThat(Fixtures.point(fit(study, DATA), "fixed.new").estimate()).isEqualTo(1);
        assertThat(ForgetfulParts.fitAlike(study.estimators().get(0).estimator(), TICKS, FREE)
                        .point())
                .containsExactly(fit(study, DATA).point(), within(1e-7));
    }

    @Test
    void aHeldCoefficientThatSaturatesTheProbabilitiesIsNoObstacle() {
        Data dear = Fixtures.changed(
                DATA,
                "offers",
                offers -> offers.with(
                        "price",
                        new Column.Reals(Arrays.stream(offers.numbers("price", row -> false))
                                .map(x -> x + 100)
                                .toArray())));
        Study study = with("steps: 1, hold: {utility.price: -1.5}");
        assertThat(Fixtures.point(fit(study, dear), "utility.const").estimate())
                .isCloseTo(Fixtures.point(fit(study, DATA), "utility.const").estimate() + 150, within(1e-6));
    }

    @Test
    void dummiesThatOnlyTheDataNameCanBeTied() {
        Data data = Fixtures.changed(
                DATA,
                "offers",
                offers -> offers.with(
                        "kind",
                        new Column.Labels(
                                IntStream.range(0, offers.rows())
                                        .map(row -> row % 3)
                                        .toArray(),
                                List.of("a", "b", "c"))));
        String[] spec = {"spec.utility=[const, quality, kind]", "parameters={}", "questions=[]"};
        Estimate tied = fit(with("steps: 2, tie: [[utility.kind_b, utility.kind_c]]", spec), data);
        assertThat(Fixtures.point(tied, "utility.kind_b").estimate())
                .isEqualTo(Fixtures.point(tied, "utility.kind_c").estimate());
        assertThatThrownBy(() -> fit(with("hold: {utility.kind_d: 0}", spec), data))
                .hasMessageContaining("no parameter 'utility.kind_d'");
    }

    @Test
    void holdingTheBonusAtZeroGivesTheStaticFit() {
        Estimate still = fit(STUDY.with(List.of("estimators=[{static: {start: {utility.price: -9}}}]")), DATA);
        assertThat(Arrays.copyOf(
                        fit(with("steps: 1, hold: {utility.stay: 0}"), DATA).point(), 3))
                .containsExactly(still.point(), within(1e-8));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "tie: [[utility.const, cost.const]] | separate steps",
                "hold: {sigma.cost: 0} | out of this parameter's range",
                "steps: 2, hold: {fixed.new: 0} | no parameter 'fixed.new'"
            })
    void whatCannotBeDoneIsRefused(String options, String why) {
        assertThatThrownBy(() -> with(options).estimators())
                .isInstanceOf(InputException.class)
                .hasMessageContaining(why);
    }
}
