package dev.marketloop.models.tariffs.economics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.models.tariffs.Telephones;
import dev.marketloop.models.tariffs.data.BillEvidence;
import dev.marketloop.models.tariffs.data.SatiationRange;
import java.util.List;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;

/** The information divides by a step of 10⁻⁶, so both ends of the step must use the same nodes. */
class BillLikelihoodTest {
    private static final double STEP = 1e-6;

    private static PlanChoice moved(PlanChoice choice, int coordinate, double step) {
        return new PlanChoice(choice.tastes().moved(coordinate, step), choice.offers(), choice.appeal());
    }

    private static QuadratureGrid grid(PlanChoice guide, PlanChoice choice, List<SatiationRange> spans) {
        return new QuadratureGrid(List.of(guide), choice.tastes(), spans, QuadratureAccuracy.CURVATURE, -1);
    }

    @Test
    void aPlaneKeepsItsCornersAsTastesMove() {
        PlanChoice guide = Telephones.random(1, 2);
        QuadratureGrid here = grid(guide, guide, SatiationRange.unknown(2));
        for (int coordinate = 0; coordinate < UsageTastes.SIZE; coordinate++) {
            QuadratureGrid there = grid(guide, moved(guide, coordinate, 0.01), SatiationRange.unknown(2));
            for (int n = 0; n < here.rows(); n++) {
                here.visit(n);
                there.visit(n);
                assertThat(List.of(there.from, there.to)).isEqualTo(List.of(here.from, here.to));
            }
        }
    }

    @Test
    void aBillOnTheVergeOfADeeperGridHasSmoothScores() {
        PlanChoice start = Telephones.random(1, 2);
        BillEvidence evidence =
                new BillEvidence(0, List.of(new SatiationRange(100, 0.1, true), new SatiationRange(0, 0.4, false)));
        // Raise the second service's mean until the bill's mass is just above exp(−4).
        double low = -6;
        double high = 6;
        for (int halving = 0; halving < 35; halving++) {
            double middle = (low + high) / 2;
            PlanChoice choice = moved(start, UsageTastes.MEAN + 1, middle);
            if (new BillIntegral(choice, evidence, grid(choice, choice, evidence.spans()), false, false).logMass > -4) {
                low = middle;
            } else {
                high = middle;
            }
        }
        assertThat(low).isStrictlyBetween(-6.0, 5.9);
        PlanChoice guide = moved(start, UsageTastes.MEAN + 1, low);
        double[][] scores = DoubleStream.of(-STEP, 0, STEP)
                .mapToObj(step -> new BillLikelihood(
                                guide, moved(guide, UsageTastes.MEAN + 1, step), QuadratureAccuracy.CURVATURE)
                        .of(evidence, true)
                        .score())
                .toArray(double[][]::new);
        for (int k = 0; k < UsageTastes.SIZE; k++) {
            assertThat((scores[2][k] - scores[1][k]) / STEP)
                    .isCloseTo((scores[1][k] - scores[0][k]) / STEP, within(1e-3));
        }
    }
}
