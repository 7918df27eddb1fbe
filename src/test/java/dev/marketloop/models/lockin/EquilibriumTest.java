package dev.marketloop.models.lockin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.model.Exhibit;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.DoubleRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EquilibriumTest {
    /** The equations that define the mixed regime, as they stand before they are solved. */
    @Property(tries = 200, seed = "1")
    void theMixedRegimeSolvesItsEquations(
            @ForAll @DoubleRange(min = 0, max = 0.99) double b, @ForAll @DoubleRange(min = 0, max = 0.99) double f) {
        double value = 5;
        double travel = 1.5;
        RegimeEquilibrium mixed = RegimeEquilibrium.of(LockinRegime.MIXED, new LockinParameters(travel, b, f));
        double x = mixed.share();
        double p1 = mixed.prices()[0];
        double p2 = mixed.prices()[1];
        double v1 = mixed.firmValues()[0];
        double v2 = mixed.firmValues()[1];
        double u1 = (value - b * travel / 2) / (1 - b);
        double surplus = mixed.surplus(value, b);
        double u2 = value + b * surplus;
        double[] gaps = {
            surplus - (u1 - p1 / (1 - b) - travel * x / 2) * x - (u2 - p2 - travel * (1 - x) / 2) * (1 - x),
            x - 0.5 - (u1 - u2 + p2 - p1 / (1 - b)) / (2 * travel),
            v1 - p1 * x / (1 - f) - f * (1 - x) * v1,
            v2 - (p2 + f * v2) * (1 - x),
            (x - p1 / (2 * travel * (1 - b))) / (1 - f) + f * v1 / (2 * travel * (1 - b)),
            1 - x - (p2 + f * v2) / (2 * travel),
            MixedRegime.at(b, f).lead() - (u1 - u2) / (2 * travel)
        };
        assertThat(x).isStrictlyBetween(0.0, 1.0);
        assertThat(gaps).containsExactly(new double[gaps.length], within(1e-9));
    }

    @ParameterizedTest
    @CsvSource({"0.3,0.526971,0.205647,0.216892", "0.6,0.434653,0.425053,0.479202", "0.95,0.162836,0.563681,0.908017"})
    void sharesAndThresholdsAreTheKnownOnes(double f, double share, double freeAbove, double lockedBelow) {
        assertThat(new double[] {MixedRegime.at(0.5, f).x(), ContractGame.freeAbove(f), ContractGame.lockedBelow(f)})
                .containsExactly(new double[] {share, freeAbove, lockedBelow}, within(1e-6));
    }

    @Test
    void theMapAndTheThresholdsAgreeWithTheBestReplies() {
        Exhibit.Regions map = ContractQuestion.map(0.5, 0.5);
        Map<String, List<LockinRegime>> meanings = Map.of(
                "both lock", List.of(LockinRegime.LOCKED),
                "both lock, or neither", List.of(LockinRegime.FREE, LockinRegime.LOCKED),
                "neither locks", List.of(LockinRegime.FREE));
        for (int j = 0; j < 100; j++) {
            double f = (j + 0.5) / 100;
            double freeAbove = ContractGame.freeAbove(f);
            double lockedBelow = ContractGame.lockedBelow(f);
            for (int i = 0; i < 100; i++) {
                double b = (i + 0.5) / 100;
                List<LockinRegime> found = new ContractGame(new LockinParameters(2, b, f)).equilibria();
                assertThat(found.contains(LockinRegime.FREE)).isEqualTo(b >= freeAbove);
                assertThat(found.contains(LockinRegime.LOCKED)).isEqualTo(b <= lockedBelow);
                assertThat(found).doesNotContain(LockinRegime.MIXED);
                // The drawn edges are straight between their points.
                if (Math.min(Math.abs(b - freeAbove), Math.abs(b - lockedBelow)) > 1e-3) {
                    assertThat(map.areas().stream().filter(area -> holds(area, b, f)))
                            .extracting(area -> meanings.get(area.label()))
                            .containsExactly(found);
                }
            }
        }
    }

    private static boolean holds(Exhibit.Regions.Area area, double x, double y) {
        java.awt.geom.Path2D outline = new java.awt.geom.Path2D.Double();
        outline.moveTo(area.x()[0], area.y()[0]);
        for (int k = 1; k < area.x().length; k++) {
            outline.lineTo(area.x()[k], area.y()[k]);
        }
        return outline.contains(x, y);
    }

    @Test
    void withNoForesightAtAllEveryRegimeTies() {
        assertThat(new ContractGame(new LockinParameters(1.7, 0, 0)).equilibria())
                .isEqualTo(LockinRegime.ALL);
        assertThat(new double[] {ContractGame.freeAbove(0), ContractGame.lockedBelow(0)})
                .containsExactly(new double[2], within(1e-12));
    }

    @Test
    void lockingHurtsThoseWhoBelieveLessThanAQuarterOfTheirFactor() {
        DoubleUnaryOperator gain = believed -> {
            LockinParameters at = new LockinParameters(2, believed, 0.6);
            return RegimeEquilibrium.of(LockinRegime.LOCKED, at).surplus(7, 0.8)
                    - RegimeEquilibrium.of(LockinRegime.FREE, at).surplus(7, 0.8);
        };
        assertThat(gain.applyAsDouble(0.19)).isNegative();
        assertThat(gain.applyAsDouble(0.2)).isCloseTo(0, within(1e-12));
        assertThat(gain.applyAsDouble(0.21)).isPositive();
    }

    @Property(tries = 100, seed = "1")
    void theLeadRisesToOnePeakAndThenFalls(@ForAll @DoubleRange(min = 0.01, max = 0.99) double b) {
        MixedRegime peak = MixedRegime.peak(b);
        for (int i = 0; i < 500; i++) {
            MixedRegime at = MixedRegime.at(b, i / 500.0);
            assertThat(at.lead()).isPositive().isLessThanOrEqualTo(peak.lead() + 1e-14);
            assertThat(at.leadByF() * (peak.f() - at.f())).isGreaterThanOrEqualTo(-1e-14);
        }
    }
}
