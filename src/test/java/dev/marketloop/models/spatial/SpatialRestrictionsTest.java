package dev.marketloop.models.spatial;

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
class SpatialRestrictionsTest {
    private static final Data ROWS = Fixtures.rows(study("profile", ""));

    private static Study study(String estimator, String options) {
        return SpatialSamples.study(
                "simulation.ticks=6", "questions=[]", "estimators=[{" + estimator + ": {" + options + "}}]");
    }

    private static Estimate fit(String estimator, String options) {
        Estimate estimate = Fixtures.fit(study(estimator, options), ROWS);
        assertThat(estimate.status()).as(estimate.message()).isEqualTo(Status.CONVERGED);
        return estimate;
    }

    @ParameterizedTest
    @ValueSource(strings = {"moments", "profile", "em"})
    void holdingAParameterAtItsEstimateLeavesTheOthers(String estimator) {
        Estimate free = fit(estimator.equals("em") ? "profile" : estimator, "");
        Estimate held = fit(
                estimator,
                "start: {distance.finance: 0.1}, hold: {distance.retail: "
                        + Fixtures.point(free, "distance.retail").estimate() + "}");
        assertThat(held.point()).containsExactly(free.point(), within(1e-4));
        assertThat(Fixtures.point(held, "distance.retail").se()).isNaN();
    }

    @ParameterizedTest
    @ValueSource(strings = {"moments", "profile", "em"})
    void tiedParametersShareAValueAndAnError(String estimator) {
        Estimate tied = fit(estimator, "se: robust, tie: [[distance.retail, distance.finance]]");
        Estimate.Point one = Fixtures.point(tied, "distance.retail");
        assertThat(Fixtures.point(tied, "distance.finance").estimate()).isEqualTo(one.estimate());
        assertThat(Fixtures.point(tied, "distance.finance").se()).isPositive().isEqualTo(one.se());
    }

    @Test
    void anUnknownNameIsRefused() {
        assertThatThrownBy(() -> fit("profile", "hold: {distance.retails: 1}"))
                .hasMessageContaining("'distance.retail'");
    }
}
