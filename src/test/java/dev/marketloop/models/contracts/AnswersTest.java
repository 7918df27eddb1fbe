package dev.marketloop.models.contracts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class AnswersTest {
    private static Question.Answer answer(Study study, Data data) {
        return Batch.fit(study, data, 1).answers().get("q");
    }

    @Test
    void aWhatIfWithEffectsKeepsTheSimulationsLevel() {
        Study study = ContractsSamples.study(
                "spec.utility=[quality]",
                "spec.effects=[carrier]",
                "estimators=[gmm]",
                "questions=[{name: q, ask: what-if, intervals: false, interventions: [{tick: 6, scale: {etf: 0}}]}]");
        Question.Answer estimated = answer(study, Fixtures.rows(study));
        double truth = Fixtures.number(Batch.solve(study, 1).answers().get("q").value(), "coverage/baseline");
        assertThat(Fixtures.number(estimated.value(), "coverage/baseline")).isCloseTo(truth, within(0.15));
        assertThat(estimated.notes()).anyMatch(note -> note.contains("utility.const"));
    }

    @Test
    void thePagesFormScalesAsAStudyDoes() {
        Function<String, String> played = scale -> Fixtures.fingerprint(Fixtures.play(ContractsSamples.study(
                "simulation.pricing=equilibrium",
                "simulation.markets=1",
                "simulation.interventions=[{tick: 6, scale: " + scale + "}]")));
        assertThat(played.apply("[0, 1, 2]")).isEqualTo(played.apply("{etf: 0, handset_price: 2}"));
        assertThatThrownBy(() -> played.apply("[0, 2, 1]")).hasMessageContaining("carriers choose the fees");
        assertThatThrownBy(() -> played.apply("[0]")).hasMessageContaining("{etf: 0}");
    }

    @Test
    void anAnswerFromAStaticEstimateOrAGivenDeltaSaysSo() {
        Study study = ContractsSamples.study(
                "questions=[{name: q, ask: shares}, {name: static, ask: shares, estimator: static-iv}, {name: fit,"
                        + " ask: objective, estimator: static-iv}]");
        Data data = Fixtures.rows(study);
        Map<String, Question.Answer> answers = Batch.fit(study, data, 1).answers();
        assertThat(answers.get("q").warnings()).isEmpty();
        assertThat(answers.get("fit").warnings()).isEmpty();
        assertThat(answers.get("static").warnings()).anyMatch(warning -> warning.contains("static estimate"));
        assertThat(answer(study, ContractsSamples.withDelta(study, data)).warnings())
                .anyMatch(warning -> warning.contains("'delta'"));
    }

    @Test
    void aWholeTickThatIsCarriedIsWarnedOf() {
        Study study = ContractsSamples.study("spec.unobserved=carry");
        Data gapped = ContractsSamples.changed(
                Fixtures.rows(study),
                table -> table.select(IntStream.range(0, table.rows())
                        .filter(row -> row / 24 != 4)
                        .toArray()));
        assertThat(Fixtures.fit(study, gapped).warnings())
                .anyMatch(warning -> warning.contains("no observed row in 1 of its ticks, the first being 5"));
    }

    @Test
    void whatTheDataFixHasAnIntervalOfNoWidth() {
        Study study = ContractsSamples.study("estimators=[gmm]", "questions=[{name: q, ask: policy, etf: 0}]");
        Value intervals = answer(study, Fixtures.rows(study)).intervals();
        assertThat(intervals.at("baseline", "coverage").reals().distinct()).hasSize(1);
        assertThat(intervals.at("changed", "coverage").reals().distinct()).hasSize(2);
    }
}
