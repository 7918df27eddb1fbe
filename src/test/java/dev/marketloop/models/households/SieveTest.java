package dev.marketloop.models.households;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Coverage;
import dev.marketloop.Fixtures;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Value;
import dev.marketloop.models.households.data.HouseholdSample;
import dev.marketloop.models.households.data.HouseholdTerms;
import dev.marketloop.models.households.question.SpilloverEffects;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Json;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The default estimator on the paper's design, whose columns A to C have a {@code spillover.const} of 1, 3 and 8. */
class SieveTest {
    private static Study column(int spillover, String... overrides) {
        return Study.load(
                "households-paper",
                Stream.concat(Stream.of("parameters.spillover.const=" + spillover), Stream.of(overrides))
                        .toList());
    }

    @Test
    void itIsTheDefaultAndItsObjectiveIsTheOneThatItMaximises() {
        Study study = Study.parse(
                "{model: households, spec: {household: [const, income], member: [age], spillover: [const, children]}}",
                "study",
                Fixtures.folder(),
                List.of());
        Data data = SelectionRule.ALIKE.draw(column(3).parameters(), 600, 1);
        Estimate estimate = Fixtures.fit(study, data);
        assertThat(estimate.statistics().fields()).containsKey("sieve_terms");
        assertThat(study.specification()
                        .estimator("sieve", Setting.absent("study", "options"))
                        .objective(data, column(3).parameters().at(estimate.names(), estimate.point()), Workers.ALONE))
                .isCloseTo(estimate.objective(), within(1e-7));
    }

    @Test
    void coordinationFollowsTheCountsWhateverTheSelection() {
        Study study = column(3);
        HouseholdTerms terms = ((HouseholdsSpec) study.specification()).terms();
        Data data = SelectionRule.WITH_CHILDREN.draw(study.parameters(), 20_000, 1);
        int[] groups = Arrays.stream(data.table("households").numbers("children"))
                .mapToInt(children -> children > 0 ? 1 : 0)
                .toArray();
        Value effects = new SpilloverEffects(
                        HouseholdSample.of(data, terms),
                        null,
                        terms.point(study.parameters(), Double.NaN),
                        groups,
                        List.of("few", "many"))
                .measured(Workers.ALONE);
        assertThat(Fixtures.number(effects, "groups/few/coordination")).isCloseTo(0.2, within(0.06));
        assertThat(Fixtures.number(effects, "groups/many/coordination")).isCloseTo(0.9, within(0.06));
    }

    @Test
    void twoStepKeepsItsEstimatesAndAddsItsBiasToItsErrors() {
        Data data = SelectionRule.CONSTANT.draw(column(3).parameters(), 400, 1);
        Estimate sieve = Fixtures.fit(column(3, "estimators=[sieve]"), data);
        Estimate wide = Fixtures.fit(column(3, "estimators=[{two-step: {resamples: 19}}]"), data);
        Estimate plain = Fixtures.fit(column(3, "estimators=[{two-step: {resamples: 19, bias: ignore}}]"), data);
        assertThat(wide.point()).containsExactly(plain.point());
        for (String name : plain.names()) {
            Estimate.Point own = Fixtures.point(plain, name);
            double bias = own.estimate() - Fixtures.point(sieve, name).estimate();
            assertThat(Fixtures.point(wide, name).se()).isCloseTo(Math.hypot(own.se(), bias), within(1e-9));
        }
    }

    @Test
    void itsRatioTestsOnlyForAnySpillover() {
        Study study = column(
                3,
                "estimators=[sieve, {none: {use: sieve, spec: {spillover: []}}}, {less: {use: sieve, spec: {spillover: [const]}}},"
                        + " {plain: {use: selection, spec: {spillover: []}}}]",
                "questions=[{name: none, ask: test, against: none}, {name: less, ask: test, against: less},"
                        + " {name: plain, ask: test, against: plain}]");
        Value result = Batch.fit(study, SelectionRule.ALIKE.draw(study.parameters(), 600, 1), 1)
                .toValue();
        assertThat(((Value.Fields) result.at("answers")).fields()).containsOnlyKeys("none");
        assertThat(Fixtures.at(result, "answers/none/df")).isEqualTo(new Value.Count(2));
        for (String name : List.of("less", "plain")) {
            assertThat(Json.line(result.at("unanswered").at(name))).contains("the objective of 'sieve' holds a fit");
        }
    }

    @Tag("slow")
    @ParameterizedTest
    @ValueSource(ints = {1, 3, 8})
    void intervalsCoverUnderEveryRuleInTurn(int spillover) {
        Study study = column(spillover, "estimators=[sieve]");
        List<SelectionRule> rules = List.of(SelectionRule.values());
        Coverage coverage = new Coverage();
        for (int seed = 1; seed <= 48; seed++) {
            SelectionRule rule = rules.get(seed % rules.size());
            coverage.add(Fixtures.fit(study, rule.draw(study.parameters(), 3500, seed)), study.parameters());
        }
        coverage.assertNominal("households, sieve, spillover " + spillover, 0.90, 0.99);
    }
}
