package dev.marketloop.models.panel.estimate;

import dev.marketloop.numeric.special.Normal;

/**
 * The bias and variance of one cell's estimated effects, and the bias that they give to its probabilities, to order 1/T (Hahn and
 * Newey, 2004; Fernández-Val, 2009). They use expected derivatives at each trip's own columns, so those may trend. One thread uses it.
 */
public final class EffectsError {
    /** The expansion fails where the columns all but decide the choices, so the variance is held to this many times that at slopes of 0. */
    private static final double MOST_INFLATION = 2;

    private final CellFit fit;
    private final double[] variance;
    private final double[] bias;
    /* By alternative, the cell's first included: under logit, a probability's bias is itself times its tilt less the mean tilt. */
    private final double[] tilt;
    private final double[] tiltChange;
    /* Under probit: each trip's expected information, and the mean index with those weights. */
    private double[] weights = new double[0];
    private double centre;

    public EffectsError(CellFit fit) {
        this.fit = fit;
        variance = new double[fit.information.length];
        bias = new double[fit.step.length];
        tilt = new double[fit.alternatives.length];
        tiltChange = tilt.clone();
    }

    /** Takes the error from the open cell, which must be kept, at its maximum and factored. It holds for any trips with those effects. */
    public void measure() {
        if (fit instanceof LogitCell logit) {
            measure(logit);
        } else {
            measure((ProbitCell) fit);
        }
    }

    private void measure(LogitCell logit) {
        int size = fit.size;
        int[] counts = fit.counts();
        fit.invert(variance);
        double inflation = 0;
        for (int a = 0; a < size; a++) {
            for (int b = 0; b < size; b++) {
                double covariance = counts[a + 1] * ((a == b ? 1 : 0) - (double) counts[b + 1] / fit.length);
                inflation += variance[a * size + b] * covariance / size;
            }
        }
        double scale = fit.finiteSampleFactor() * Math.min(1, MOST_INFLATION / inflation);
        for (int i = 0; i < size * size; i++) {
            variance[i] *= scale;
        }
        logit.excess(variance, bias);
        fit.solve(bias, 0, 1);
        for (int a = 0; a < size; a++) {
            bias[a] = -bias[a];
        }
    }

    private void measure(ProbitCell probit) {
        if (weights.length < fit.length) {
            weights = new double[fit.residual[0].length];
        }
        double total = Double.MIN_NORMAL;
        double sum = 0;
        for (int i = 0; i < fit.length; i++) {
            weights[i] = probit.expectedInformation(i);
            total += weights[i];
            sum += weights[i] * probit.at(i);
        }
        centre = sum / total;
        double share = (double) fit.counts()[1] / fit.length;
        double density = Normal.density(Normal.quantile(share));
        double flat = share * (1 - share) / (density * density * fit.length);
        variance[0] = fit.finiteSampleFactor() * Math.min(1 / total, MOST_INFLATION * flat);
        bias[0] = variance[0] * centre / 2;
    }

    /** Takes the bias of the slopes' profile score out of the residuals. */
    void correctProbitResiduals() {
        ProbitCell probit = (ProbitCell) fit;
        measure(probit);
        for (int i = 0; i < fit.length; i++) {
            fit.residual[0][i] -= variance[0] / 2 * weights[i] * (probit.at(i) - centre);
        }
    }

    /** The share of a correction that is allowed for the bias that it leaves, as simulations of short cells put it. */
    public double remainder() {
        return 1.0 / fit.length / (fit instanceof ProbitCell ? 2 : fit.length);
    }

    /** Adds {@code weight} times the bias of a trip's probabilities, whose arrays include the cell's first alternative. Logit reads those
     * given, and probit its own index plus {@code shift}. */
    public void addToLevels(int trip, double shift, double[] probabilities, double weight, double[] into) {
        if (fit instanceof ProbitCell probit) {
            double index = probit.at(trip) + shift;
            double error = weight * Normal.density(index) * (bias[0] - variance[0] * index / 2);
            into[0] -= error;
            into[1] += error;
            return;
        }
        double mean = tilts(probabilities);
        for (int j = 0; j <= fit.size; j++) {
            into[j] += weight * probabilities[j] * (tilt[j] - mean);
        }
    }

    /** Adds the bias of these derivatives of a trip's probabilities. */
    public void addToDerivatives(int trip, double[] probabilities, double[] derivatives, double[] into) {
        int size = fit.size;
        if (fit instanceof ProbitCell probit) {
            double index = probit.at(trip);
            double error = derivatives[1] * (variance[0] * (index * index - 1) / 2 - bias[0] * index);
            into[0] -= error;
            into[1] += error;
            return;
        }
        double mean = tilts(probabilities);
        double meanChange = 0;
        for (int a = 0; a < size; a++) {
            double change = 0;
            for (int b = 0; b < size; b++) {
                change -= variance[a * size + b] * derivatives[b + 1];
            }
            tiltChange[a + 1] = change;
            meanChange += derivatives[a + 1] * tilt[a + 1] + probabilities[a + 1] * change;
        }
        for (int j = 0; j <= size; j++) {
            into[j] += derivatives[j] * (tilt[j] - mean) + probabilities[j] * (tiltChange[j] - meanChange);
        }
    }

    /** Returns their mean. */
    private double tilts(double[] probabilities) {
        int size = fit.size;
        double mean = 0;
        for (int a = 0; a < size; a++) {
            double own = bias[a] + variance[a * size + a] / 2;
            for (int b = 0; b < size; b++) {
                own -= variance[a * size + b] * probabilities[b + 1];
            }
            tilt[a + 1] = own;
            mean += probabilities[a + 1] * own;
        }
        return mean;
    }
}
