package dev.marketloop.model.tariffs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;

/** The information divides by a step of 10⁻⁶, so both ends of the step must use the same nodes. */
class BillLikelihoodTest {
    private static final double STEP = 1e-6;

    private static Chooser moved(Chooser chooser, int coordinate, double step) {
        return new Chooser(chooser.tastes().moved(coordinate, step), chooser.offers(), chooser.appeal());
    }

    private static Grid grid(Chooser guide, Chooser chooser, List<Span> spans) {
        return new Grid(List.of(guide), chooser.tastes(), spans, Fineness.CURVATURE, -1);
    }

    @Test
    void aPlaneKeepsItsCornersAsTastesMove() {
        Chooser guide = Telephones.random(1, 2);
        Grid here = grid(guide, guide, Span.unknown(2));
        for (int coordinate = 0; coordinate < Tastes.SIZE; coordinate++) {
            Grid there = grid(guide, moved(guide, coordinate, 0.01), Span.unknown(2));
            for (int n = 0; n < here.rows(); n++) {
                here.visit(n);
                there.visit(n);
                assertThat(List.of(there.from, there.to)).isEqualTo(List.of(here.from, here.to));
            }
        }
    }

    @Test
    void aBillOnTheVergeOfADeeperGridHasSmoothScores() {
        Chooser start = Telephones.random(1, 2);
        Evidence evidence = new Evidence(0, List.of(new Span(100, 0.1, true), new Span(0, 0.4, false)));
        // Raise the second service's mean until the bill's mass is just above exp(−4).
        double low = -6;
        double high = 6;
        for (int halving = 0; halving < 35; halving++) {
            double middle = (low + high) / 2;
            Chooser chooser = moved(start, Tastes.MEAN + 1, middle);
            if (new Integral(chooser, evidence, grid(chooser, chooser, evidence.spans()), false, false).logMass > -4) {
                low = middle;
            } else {
                high = middle;
            }
        }
        assertThat(low).isStrictlyBetween(-6.0, 5.9);
        Chooser guide = moved(start, Tastes.MEAN + 1, low);
        double[][] scores = DoubleStream.of(-STEP, 0, STEP)
                .mapToObj(step -> new BillLikelihood(guide, moved(guide, Tastes.MEAN + 1, step), Fineness.CURVATURE)
                        .of(evidence)
                        .score())
                .toArray(double[][]::new);
        for (int k = 0; k < Tastes.SIZE; k++) {
            assertThat((scores[2][k] - scores[1][k]) / STEP)
                    .isCloseTo((scores[1][k] - scores[0][k]) / STEP, within(1e-3));
        }
    }
}
