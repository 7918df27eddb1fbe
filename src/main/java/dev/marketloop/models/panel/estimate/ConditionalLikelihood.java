package dev.marketloop.models.panel.estimate;

import dev.marketloop.models.panel.data.PanelSample;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.special.Normal;
import org.jspecify.annotations.Nullable;

/**
 * The likelihood of the slopes given each cell's counts of choices, which is free of the fixed effects (Chamberlain, 1980). A logit
 * cell with too many count vectors takes its saddlepoint approximation, the modified profile likelihood of Cox and Reid (1987). Probit
 * has no such likelihood, so its value is 0 and its score is the profile's less its bias (Fernández-Val, 2009).
 */
final class ConditionalLikelihood extends PanelLikelihood {
    /** A cell with this many count vectors is exact in any sample. It costs about twice what the approximation does. */
    static final int FEW_STATES = 256;

    private static final int MOST_STATES = 1 << 14;
    /** Larger cells are exact while all the exact ones have at most this many count vectors together. */
    private static final long BUDGET = 1 << 21;
    /** It keeps the approximation bounded where the counts are nearly certain, as with an outlier. */
    private static final double RIDGE = 0.25;
    /**
     * How many times the ridge's first-order effect is taken back. Once would undo it. The rest stands for the saddlepoint's next
     * term, and is set to match the exact recursion on simulated cells.
     */
    private static final double REFUND = 1.8;

    private static final double LEAST_CHANCE = 1e-200;

    private final int limit;
    private final EffectsError error;
    private final @Nullable CountRecursion recursion;
    private final double[] factor;
    private final double[] inverse;
    private final double[] variance;
    private final double[] excess;

    /** Cells with up to {@code limit} count vectors are exact. */
    ConditionalLikelihood(PanelSample sample, double[] slopes, int limit) {
        super(sample, slopes);
        this.limit = limit;
        error = new EffectsError(fit);
        recursion = fit instanceof LogitCell logit ? new CountRecursion(logit) : null;
        factor = new double[fit.information.length];
        inverse = new double[fit.information.length];
        variance = new double[fit.information.length];
        excess = new double[fit.step.length];
    }

    /** It depends only on the counts, so choosing by it adds no bias, and nested models have the same exact cells. */
    static int limit(PanelSample sample) {
        if (sample.trips.spec.probit()) {
            return 0;
        }
        int limit = MOST_STATES;
        while (limit > FEW_STATES && sample.statesUpTo(limit).asLongStream().sum() > BUDGET) {
            limit /= 4;
        }
        return limit;
    }

    static Curvature at(PanelSample sample, double[] slopes, int limit, Workers workers) {
        return sum(sample, workers, () -> new ConditionalLikelihood(sample, slopes, limit));
    }

    @Override
    double evaluate(int cell) {
        if (recursion != null && fit.sample.states[cell] <= limit) {
            fit.open(cell);
            double chance = recursion.chanceOfCounts();
            if (!(chance > LEAST_CHANCE)) {
                fit.maximiseEffects(cell, TOLERANCE);
                chance = recursion.chanceOfCounts();
            }
            recursion.conditionResiduals();
            recursion.derivatives(gradient, information);
            return fit.logLikelihood() - Portable.log(chance);
        }
        double value = corrected(cell, TOLERANCE);
        // This makes the information exact at slopes of 0, and leaves an error of order 1/T elsewhere.
        double scale = fit.finiteSampleFactor();
        for (int i = 0; i < width() * width(); i++) {
            information[i] *= scale;
        }
        return value;
    }

    @Override
    void prepareScores(int cell) {
        if (recursion != null && fit.sample.states[cell] <= limit) {
            super.prepareScores(cell);
            recursion.chanceOfCounts();
            recursion.conditionResiduals();
        } else {
            corrected(cell, SCORE_TOLERANCE);
        }
    }

    /** A cell's residuals sum to 0, so their squares fall short of the variance of its score. */
    @Override
    double splitScale() {
        return Math.sqrt(fit.finiteSampleFactor());
    }

    /** Either correction adds a term to each residual, and the effects are then eliminated as for the profile likelihood. */
    private double corrected(int cell, double tolerance) {
        double gain = fit.maximiseEffects(cell, tolerance);
        double value = 0;
        if (fit instanceof LogitCell logit) {
            value = gain / 2 + fit.logLikelihood() + saddlepoint(logit);
        } else {
            error.correctProbitResiduals();
        }
        eliminate();
        return value;
    }

    /** Minus the log chance of the counts: half the log determinant of 2π times their variance, which is the effects' information. */
    private double saddlepoint(LogitCell logit) {
        int size = fit.size;
        double[] matrix = fit.information;
        System.arraycopy(matrix, 0, factor, 0, size * size);
        for (int a = 0; a < size; a++) {
            for (int b = 0; b <= a; b++) {
                double sum = ridge(a, b);
                for (int c = 0; c <= b; c++) {
                    sum += factor[a * size + c] * factor[b * size + c];
                }
                matrix[a * size + b] = sum;
            }
        }
        fit.factor();
        double root = 1;
        for (int a = 0; a < size; a++) {
            root *= matrix[a * size + a];
        }
        fit.invert(inverse);
        System.arraycopy(factor, 0, matrix, 0, size * size);
        double value = size * Normal.LOG_ROOT_TWO_PI + Portable.log(root) - refund();
        double[][] terms = logit.excess(variance, excess);
        for (int a = 0; a < size; a++) {
            double[] residual = fit.residual[a];
            double[] own = terms[a];
            for (int i = 0; i < fit.length; i++) {
                residual[i] += own[i];
            }
            value += excess[a] * fit.step[a];
        }
        fit.solve(excess, 0, 1);
        for (int a = 0; a < size; a++) {
            fit.step[a] += excess[a];
        }
        return value;
    }

    /** It treats all the alternatives alike, the first included. */
    private double ridge(int a, int b) {
        return RIDGE * ((a == b ? 1 : 0) - 1.0 / (fit.size + 1));
    }

    /** A multiple of tr(AR)/2, for the inverse A and the ridge R. With it, the derivatives take A plus that multiple of ARA. */
    private double refund() {
        int size = fit.size;
        double trace = 0;
        System.arraycopy(inverse, 0, variance, 0, size * size);
        for (int a = 0; a < size; a++) {
            double mean = 0;
            for (int b = 0; b < size; b++) {
                mean += inverse[a * size + b] / (size + 1);
            }
            for (int c = 0; c < size; c++) {
                double entry = REFUND * RIDGE * (inverse[a * size + c] - mean);
                trace += a == c ? entry : 0;
                for (int b = 0; b < size; b++) {
                    variance[a * size + b] += entry * inverse[c * size + b];
                }
            }
        }
        return trace / 2;
    }
}
