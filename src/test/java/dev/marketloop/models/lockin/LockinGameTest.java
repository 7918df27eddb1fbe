package dev.marketloop.models.lockin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.study.Study;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LockinGameTest {
    private static final int HORIZON = 30;
    private static final int MARKETS = 30;
    private static final int ARRIVALS = 400;
    private static final double TRUE_FACTOR = 0.5;
    private static final double PATIENCE = 0.6;

    static Study study(String... overrides) {
        return Fixtures.starter(new Lockin(), overrides);
    }

    private static double cell(MarketTick record, String column) {
        return record.rows().table("signups").column(column).number(0);
    }

    private static String regime(MarketTick record) {
        return record.rows().table("signups").column("regime").text(0);
    }

    @Test
    void theCloseUpShowsThoseWhoAreStillLockedInAfterABan() {
        List<Tick> ticks = Fixtures.play(study(
                "simulation={markets: 1, consumers: 100, ticks: 3, regimes: [locked]}",
                "simulation.interventions=[{tick: 3, regime: free}]"));
        MarketTick last = ticks.get(2).markets().get(0);
        Exhibit.Bars customers = (Exhibit.Bars)
                new Lockin().closeUp(last.rows(), last.outcomes(), List.of()).get(2);
        assertThat(customers.labels().get(0)).startsWith("locked in");
        assertThat(customers.values()).containsExactly(new double[] {2.0 / 3, 1.0 / 3}, within(1e-12));
    }

    /** Nobody leaves within the horizon, beyond which less than a millionth of any value lies. */
    private static Study patient(LockinRegime regime, String more) {
        return study(
                "parameters.discount.consumer=" + TRUE_FACTOR,
                "parameters.discount.firm=" + PATIENCE,
                "simulation={markets: %d, consumers: %d, ticks: %d, lifetime: %d, tremble: 0, regimes: [%s]}"
                        .formatted(MARKETS, ARRIVALS, HORIZON, HORIZON, regime.label()),
                more);
    }

    /**
     * By market: what each firm earns and a consumer enjoys, discounted, per free consumer. A generation arrives in each
     * tick, so the discounted total is that of 1 / (1 − factor) generations.
     */
    private static double[][] realised(Study study, LockinRegime regime) {
        double[][] values = new double[3][MARKETS];
        double[] locked = new double[MARKETS];
        double[][] bills = new double[2][MARKETS];
        for (Tick tick : Fixtures.play(study)) {
            double firmWeight = (1 - PATIENCE) * Math.pow(PATIENCE, tick.number() - 1) / ARRIVALS;
            double consumerWeight = (1 - TRUE_FACTOR) * Math.pow(TRUE_FACTOR, tick.number() - 1) / ARRIVALS;
            for (int m = 0; m < MARKETS; m++) {
                MarketTick record = tick.markets().get(m);
                double buyers = locked[m] + cell(record, "first") + cell(record, "second");
                double both = 0;
                for (int firm = 0; firm < 2; firm++) {
                    double signups = cell(record, firm == 0 ? "first" : "second");
                    double takings = bills[firm][m] + signups * cell(record, "price" + (firm + 1));
                    values[firm][m] += firmWeight * takings;
                    both += takings;
                    if (regime.locks(firm)) {
                        bills[firm][m] = takings;
                        locked[m] += signups;
                    }
                }
                assertThat(record.outcomes()[2]).isCloseTo(locked[m] / buyers, within(1e-12));
                assertThat(record.outcomes()[3]).isCloseTo(both / buyers, within(1e-12));
                values[2][m] += consumerWeight * buyers * record.outcomes()[4];
            }
        }
        return values;
    }

    private static double mean(double[] values) {
        return Arrays.stream(values).average().orElseThrow();
    }

    private static double standardError(double[] values) {
        double mean = mean(values);
        return Math.sqrt(Arrays.stream(values).map(v -> (v - mean) * (v - mean)).sum() / (MARKETS - 1) / MARKETS);
    }

    @ParameterizedTest
    @CsvSource({"FREE,0.5", "LOCKED,0.5", "MIXED,0.5", "LOCKED,0.1", "MIXED,0.1"})
    void whatAgentsEarnAndEnjoyIsWhatTheClosedFormsSay(LockinRegime regime, double believed) {
        Study study = patient(regime, "parameters.discount.believed=" + believed);
        RegimeEquilibrium closed = RegimeEquilibrium.of(regime, LockinParameters.of(study.parameters()));
        double[] expected = {closed.firmValues()[0], closed.firmValues()[1], closed.surplus(5, TRUE_FACTOR)};
        double[][] values = realised(study, regime);
        for (int k = 0; k < expected.length; k++) {
            assertThat(standardError(values[k])).isLessThan(0.01 * expected[k]);
            assertThat(mean(values[k])).isCloseTo(expected[k], within(4 * standardError(values[k])));
        }
    }

    /** Both plays share their draws. A small change must not be seen to gain, and a large one must be seen to lose. */
    @ParameterizedTest
    @CsvSource({"FREE,0", "LOCKED,0", "MIXED,0", "MIXED,1"})
    void noFirmGainsFromChangingItsPriceForOneTick(LockinRegime regime, int firm) {
        double[] obeying = realised(patient(regime, "simulation.policies={}"), regime)[firm];
        for (double factor : new double[] {0.7, 0.95, 1.05, 1.3}) {
            String policy = "simulation.policies={" + (firm + 1) + ": {tick: 1, factor: " + factor + "}}";
            double[] gains = Matrices.plus(realised(patient(regime, policy), regime)[firm], -1, obeying);
            assertThat(mean(gains) / standardError(gains)).as(policy).isLessThan(Math.abs(factor - 1) > 0.1 ? -3 : 3);
        }
    }

    @Test
    void aBanFreesNewContractsAndLeavesSignedOnes() {
        List<Tick> ticks =
                Fixtures.play(study("simulation={markets: 1, consumers: 100, ticks: 8, lifetime: 2, tremble: 0,"
                        + " regimes: locked, interventions: [{tick: 4, regime: free}]}"));
        MarketTick last = ticks.get(7).markets().get(0);
        assertThat(regime(ticks.get(2).markets().get(0))).isEqualTo("locked");
        assertThat(regime(last)).isEqualTo("free");
        assertThat(cell(last, "first") + cell(last, "second")).isEqualTo(200);
        assertThat(last.outcomes()[0]).isCloseTo(1.5, within(1e-12));
        assertThat(last.outcomes()[2]).isEqualTo(0.6);
        assertThat(last.outcomes()[3]).isCloseTo((300 * 0.6 + 200 * 1.5) / 500, within(1e-12));
    }

    @ParameterizedTest
    @CsvSource({"0.3,0,0", "0.7,160,240", "0.95,400,400"})
    void firmsChooseAnEquilibriumOnceAndAFairDrawPicksAmongTwo(double b, int least, int most) {
        List<Tick> ticks = Fixtures.play(study(
                "parameters.discount.consumer=" + b,
                "simulation={markets: 400, consumers: 1, ticks: 2, regimes: chosen}"));
        List<String> chosen =
                ticks.get(0).markets().stream().map(LockinGameTest::regime).toList();
        assertThat(chosen).doesNotContain("mixed");
        assertThat(Collections.frequency(chosen, "free")).isBetween(least, most);
        assertThat(ticks.get(1).markets().stream().map(LockinGameTest::regime)).isEqualTo(chosen);
    }

    @Test
    void theFingerprintIsPinnedToTheVersion() {
        Study study = study(
                "simulation={markets: 4, consumers: 50, ticks: 12, regimes: [free, locked, mixed, chosen],"
                        + " policies: {2: {factor: 0.9}}, interventions: [{tick: 5, set: {travel: 2}}, {tick: 9, regime: free}]}");
        assertThat(study.plannedGame().game().version() + " " + Fixtures.fingerprint(Fixtures.play(study)))
                .isEqualTo("1 ce714d724ae005296de08c68d8702c267321298fab19f3c8eb71f74172c61fde");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "parameters.discount.firm=1 | is no discount factor",
                "parameters.discount.believed=-0.1 | discount.believed",
                "parameters.travel=0 | is not positive",
                "parameters={travel: 1, discount.consumer: 0.5, discount.firm: 0.5} | is missing",
                "parameters.discount.firms=0.5 | no parameter",
                "simulation.regimes=[free, frozen] | frozen",
                "simulation.regimes=[] | the list is empty",
                "simulation.tremble=10 | could be negative",
                "simulation.lifetime=0 | lifetime",
                "simulation.lifetime=1000000 | 100 million",
                "simulation.policies={3: {factor: 1}} | unknown key",
                "simulation.policies={1: 0.9} | {factor: 0.9}",
                "simulation.interventions=[{tick: 2, regime: banned}] | banned",
                "simulation.interventions=[{tick: 2, set: {discount.consumer: 1}}] | is no discount factor",
                "questions=[{ask: equilibrium}] | regime",
                "questions=[{ask: equilibrium, regime: chosen}] | chosen"
            })
    void aBadStudyIsRefused(String override, String mention) {
        assertThatThrownBy(() -> study(override).plannedGame())
                .isInstanceOf(InputException.class)
                .hasMessageContaining(mention);
    }
}
