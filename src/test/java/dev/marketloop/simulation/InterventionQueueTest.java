package dev.marketloop.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.model.Intervention;
import dev.marketloop.observe.InterventionText;
import dev.marketloop.study.Study;
import dev.marketloop.study.YamlText;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InterventionQueueTest {
    private static Intervention at(int tick, String kind, String value) {
        return new Intervention(tick, kind, YamlText.parseValue(value, "a test", kind));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        oligopoly     | set      | {utility.stay: 2, cost.wage: 1} | {utility.stay: 2.0}   | set utility.stay to 2 and cost.wage to 1
        oligopoly     | merge    | [1, 2, 3]             | [3, 1]                | merge 1, 2 and 3
        oligopoly     | bar      | 2                     | 2                     | bar 2
        shares-merger | merge    | [3, 4]                | [4, 3]                | merge 3 and 4
        lockin-ban    | regime   | free                  | free                  | regime free
        households    | promote  | 0.5                   | 0                     | promote 0.5
        entry-small   | select   | first-mover           | first-mover           | select first-mover
        tariffs-entry | enter    | mci                   | mci                   | enter mci
        tariffs-entry | withdraw | inc-flat              | inc-flat              | withdraw inc-flat
        tariffs-entry | reprice  | {inc-flat: {fee: 15}} | {inc-flat: {fee: 15}} | reprice inc-flat (fee 15)
        spatial       | reprice  | [rival, 0.9]          | [own, 1]              | reprice firm rival, factor 0.9
        """)
    void takesOneThatChangesSomethingAndRefusesOneThatThenDoesNot(
            String scenario, String kind, String useful, String idle, String words) {
        Study study = Study.load(scenario, List.of());
        InterventionQueue interventions = new InterventionQueue(study.plannedGame());
        Intervention made = at(2, kind, useful);
        interventions.add(made);
        assertThat(InterventionText.of(made, study.description())).isEqualTo(words);
        assertThatThrownBy(() -> interventions.add(at(2, kind, idle))).hasMessageContaining("would change nothing");
        assertThat(interventions.grant(2)).containsExactly(made);
        assertThatThrownBy(() -> interventions.add(at(3, kind, idle))).hasMessageContaining("would change nothing");
    }

    @Test
    void onlyPlannedOnesUpToItsTickCount() {
        InterventionQueue interventions =
                new InterventionQueue(Fixtures.oligopoly("simulation.interventions=[{tick: 5, bar: 2}]")
                        .plannedGame());
        assertThatThrownBy(() -> interventions.add(at(4, "admit", "2"))).hasMessageContaining("would change nothing");
        interventions.add(at(5, "admit", "2"));
        assertThat(interventions.grant(4)).isEmpty();
        assertThat(interventions.grant(5)).extracting(Intervention::kind).containsExactly("bar", "admit");
    }

    @Test
    void oneCanBeCancelledUntilItsTickIsGranted() {
        InterventionQueue interventions =
                new InterventionQueue(Fixtures.oligopoly().plannedGame());
        Intervention first = at(2, "bar", "1");
        Intervention second = at(2, "bar", "2");
        interventions.add(first);
        interventions.add(second);
        assertThat(interventions.cancel(first)).isTrue();
        assertThat(interventions.grant(2)).containsExactly(second);
        assertThat(interventions.cancel(second)).isFalse();
    }
}
