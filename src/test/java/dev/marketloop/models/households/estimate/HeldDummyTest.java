package dev.marketloop.models.households.estimate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.model.Estimate;
import dev.marketloop.models.households.Households;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class HeldDummyTest {
    private static final Study STUDY = Fixtures.starter(
            new Households(), "simulation.markets=2", "simulation.consumers=300", "simulation.ticks=1");
    private static final Data DATA = Fixtures.changed(
            Fixtures.rows(STUDY),
            "households",
            table -> table.with(
                    "kind",
                    new Column.Labels(
                            IntStream.range(0, table.rows()).map(row -> row % 2).toArray(), List.of("a", "b"))));

    private static Estimate holding(String name) {
        return Fixtures.fit(
                STUDY.with(List.of(
                        "spec.household=[const, kind]",
                        "spec.spillover=[]",
                        "parameters={}",
                        "questions=[]",
                        "estimators=[{cooperative: {hold: {" + name + ": 0.1}}}]")),
                DATA);
    }

    @Test
    void aDummyThatOnlyTheDataNameCanBeHeld() {
        Estimate.Point held = Fixtures.point(holding("utility.kind_b"), "utility.kind_b");
        assertThat(held.estimate()).isEqualTo(0.1);
        assertThat(held.se()).isNaN();
        assertThatThrownBy(() -> holding("utility.kind_c")).hasMessageContaining("no parameter 'utility.kind_c'");
    }
}
