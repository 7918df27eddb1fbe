package dev.marketloop.models.spatial;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.estimation.LastTicks;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.models.spatial.data.SpatialParameters;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SpatialFaultsTest {
    private static final Study STUDY = SpatialSamples.study("simulation.ticks=4");
    private static final Data ROWS = Fixtures.rows(STUDY);

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        origins | latitude  | 91          | out of range
        sites   | longitude | -181        | out of range
        sales   | site      | own-oslo    | not open
        sales   | site      | rival-paris | not the firm's own
        sales   | site      | own-madrid  | listed twice
        sales   | origin    | londn       | Write 'london'
        sales   | count     | -1          | negative
        sales   | tick      | 9           | no row for tick 9
        sites   | site      | own-madrid  | listed twice
        origins | origin    | paris       | listed twice
        sites   | country   | gb          | Spell them alike
        sales   | group     | Retail.     | Spell them alike
        totals  | size      | 5000        | less than the firm's
        totals  | tick      | 0           | logarithm
        totals  | tick      | 2           | listed twice
        totals  | market    | 2           | second market
        """)
    void brokenTablesAreRefused(String table, String column, String cell, String cause) {
        assertThatThrownBy(() -> Fixtures.fit(STUDY, SpatialSamples.withCell(ROWS, table, column, cell)))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("table " + table)
                .hasMessageContaining(cause);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        spec.utility=[const]                                            | outside.const
        questions=[{ask: change}]                                       | exactly one
        questions=[{ask: change, open: {latitude: 100, longitude: 0}}]  | out of range
        questions=[{ask: best-site, site: {aeg: 1}}]                    | Write 'age'
        simulation.own.sites=[pariss]                                   | Write 'paris'
        simulation.interventions=[{tick: 2, close: [own, oslo]}]        | no origin 'oslo'
        simulation.interventions=[{tick: 2, set: {distance.new: -1}}]   | no parameter
        simulation.keep=10                                              | 'origins'
        """)
    void brokenStudiesAreRefused(String override, String cause) {
        assertThatThrownBy(() -> SpatialSamples.study(override).plannedGame())
                .isInstanceOf(InputException.class)
                .hasMessageContaining(cause);
    }

    @Test
    void soundRowsBringNoWarning() {
        assertThat(SpatialSamples.fit().warnings()).isEmpty();
    }

    @Test
    void oneTickRevealsAllButTheTrend() {
        Estimate estimate = SpatialSamples.fit("simulation.ticks=1");
        assertThat(estimate.status()).isEqualTo(Status.NOT_IDENTIFIED);
        assertThat(estimate.message()).contains("outside.trend needs two ticks");
    }

    @Test
    void withoutARivalTheOtherTermsAreStillEstimated() {
        Estimate estimate = SpatialSamples.fit("simulation.rival={sites: []}");
        assertThat(estimate.status()).isEqualTo(Status.NOT_IDENTIFIED);
        assertThat(estimate.message()).contains("utility.rival");
        assertThat(estimate.names())
                .contains(SpatialParameters.OUTSIDE, SpatialParameters.TREND)
                .doesNotContain(SpatialParameters.RIVAL);
    }

    @ParameterizedTest
    @ValueSource(strings = {"moments", "profile", "em"})
    void oneOwnSiteInTwoTicksRevealsTooLittle(String estimator) {
        Estimate estimate = SpatialSamples.fit(
                "simulation.ticks=2",
                "simulation.own.sites=[london]",
                "simulation.rival={sites: {paris: 1, berlin: 2}}",
                "estimators=[" + estimator + "]");
        assertThat(estimate.status()).isEqualTo(Status.NOT_IDENTIFIED);
        assertThat(estimate.message()).contains("too few ticks or openings");
        assertThat(estimate.parameters()).isEmpty();
    }

    @Test
    void aTasteThatOnlyTheTotalsRevealIsNamed() {
        assertThat(SpatialSamples.fit("simulation.own.price=1").warnings())
                .anyMatch(warning -> warning.contains("reveals utility.price"));
    }

    @Test
    void columnsThatMoveTogetherAreNamed() {
        assertThat(SpatialSamples.fit("simulation.own.price=1", "simulation.rival.price=1")
                        .message())
                .contains("utility.price and outside.const cannot be told apart");
    }

    @Test
    void aCoefficientWithNoEndIsNotReported() {
        Estimate estimate = SpatialSamples.fit(
                "parameters.distance.finance=-300",
                "simulation.ticks=4",
                "simulation.own.sites={london: 1, rome: 1, madrid: 2}",
                "simulation.rival={sites: [london, rome]}",
                "parameters.distance.retail=-300");
        assertThat(estimate.status()).isEqualTo(Status.NOT_IDENTIFIED);
        assertThat(estimate.message()).contains("distance.");
    }

    @Test
    void aCoefficientThatIsAllButUnknownIsNamed() {
        assertThat(SpatialSamples.fit("parameters.distance.finance=-300").warnings())
                .anyMatch(warning -> warning.contains("next to nothing of distance.finance"));
    }

    @Test
    void whereAndMissingDropWholeTicksAndKeepTheOrigins() {
        double[] later =
                Fixtures.fit(STUDY, LastTicks.of(ROWS, 3, STUDY.description())).point();
        assertThat(Fixtures.fit(STUDY.with(List.of("where=tick > 1")), ROWS).point())
                .isNotEmpty()
                .containsExactly(later);
        assertThat(Fixtures.fit(
                                STUDY.with(List.of("missing=drop")),
                                SpatialSamples.withCell(ROWS, "sales", "count", ""))
                        .point())
                .containsExactly(later);
    }
}
