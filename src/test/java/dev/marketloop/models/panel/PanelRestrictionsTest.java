package dev.marketloop.models.panel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The options start, hold and tie. */
class PanelRestrictionsTest {
    private static final Data ROWS = Fixtures.rows(study("newton", ""));

    private static Study study(String estimator, String options) {
        return Fixtures.starter(new Panel(), "questions=[]", "estimators=[{" + estimator + ": {" + options + "}}]");
    }

    private static Estimate fit(String estimator, String options) {
        Estimate estimate = Fixtures.fit(study(estimator, options), ROWS);
        assertThat(estimate.status()).as(estimate.message()).isEqualTo(Status.CONVERGED);
        return estimate;
    }

    @ParameterizedTest
    @ValueSource(strings = {"conditional", "newton", "mm"})
    void holdingAParameterAtItsEstimateLeavesTheOthers(String estimator) {
        Estimate free = fit(estimator.equals("mm") ? "newton" : estimator, "");
        Estimate held = fit(
                estimator,
                "start: {check.size: 0.1}, hold: {card.size: "
                        + Fixtures.point(free, "card.size").estimate() + "}");
        assertThat(held.point()).containsExactly(free.point(), within(1e-4));
        assertThat(Fixtures.point(held, "card.size").se()).isNaN();
    }

    @ParameterizedTest
    @ValueSource(strings = {"conditional", "newton", "mm", "jackknife"})
    void tiedParametersShareAValueAndAnError(String estimator) {
        Estimate tied = fit(estimator, "se: robust, tie: [[card.size, check.size]]");
        Estimate.Point one = Fixtures.point(tied, "card.size");
        assertThat(Fixtures.point(tied, "check.size").estimate()).isEqualTo(one.estimate());
        assertThat(Fixtures.point(tied, "check.size").se()).isPositive().isEqualTo(one.se());
    }

    @Test
    void anUnknownNameIsRefused() {
        assertThatThrownBy(() -> fit("newton", "hold: {card.sizes: 1}")).hasMessageContaining("'card.size'");
    }
}
