package dev.marketloop.models.choice.estimate;

import dev.marketloop.model.Estimate;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import org.ejml.data.DMatrixRMaj;

/**
 * How far the draws may have moved a fit from that of the exact integrals: the bias, and three standard deviations over other draws.
 *
 * @param estimates the largest among the parameters, in standard errors
 * @param objective that of the log likelihood
 */
record IntegrationError(double estimates, double objective) {
    static final String OF_ESTIMATES = "integration_error";

    private static final double DEVIATIONS = 3;

    /**
     * @param noise as {@link AdaptiveLikelihood#noise} gives it
     * @param influence the derivatives of the reported parameters by the gradient
     */
    static IntegrationError of(Curvature noise, DMatrixRMaj influence, Estimate estimate, People people) {
        double[] bias = Matrices.times(influence, noise.gradient());
        DMatrixRMaj variance = Matrices.sandwich(influence, noise.information());
        double worst = 0;
        for (int k = 0; k < estimate.parameters().size(); k++) {
            double se = ((Estimate.Point) estimate.parameters().get(k)).se();
            if (se > 0) {
                worst = Math.max(
                        worst, (Math.abs(bias[k]) + DEVIATIONS * Math.sqrt(Math.abs(variance.get(k, k)))) / se);
            }
        }
        return new IntegrationError(worst, ofObjective(noise, people));
    }

    /** The log of a mean is too low by half its variance. */
    static double ofObjective(Curvature noise, People people) {
        return DEVIATIONS * Math.sqrt(noise.value()) + noise.value() / 2 / people.meanWeight();
    }

    /** Too little to alter a test's verdict. In a large sample that would take far more draws than the estimates need. */
    static double objectiveLimit(People people) {
        return 0.5 * people.meanWeight() * Math.sqrt(Math.max(1, people.count() / 1000));
    }

    /** A small sample gives a poor measure of the error, and its draws cost little. */
    static int leastDraws(People people) {
        int situations =
                people.all.stream().mapToInt(one -> one.situations().length).sum();
        return Math.max(256, Math.min(2048, Integer.highestOneBit(2_000_000 / situations)));
    }

    /** The draws that should cut an error by this factor, up to 16 times as many. It falls by about 1.7 with each doubling. */
    static int more(int draws, double factor) {
        int enough = draws;
        for (double left = factor; !(left <= 1) && enough < 16 * draws; left /= 1.7) {
            enough *= 2;
        }
        return enough;
    }
}
