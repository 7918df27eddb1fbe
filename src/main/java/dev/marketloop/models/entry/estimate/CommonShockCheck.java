package dev.marketloop.models.entry.estimate;

import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.input.Decimals;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Value;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.special.Normal;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.ejml.data.DMatrixRMaj;

/**
 * Neyman's C(α) test, at a fit without a common shock, against one with it. A market's score is how much likelier it becomes if all
 * its firms' thresholds move up or down together. That has a mean of 0 if the model is right, and is positive under a common shock.
 */
record CommonShockCheck(double z) {
    private static final double SHIFT = 0.25;
    private static final double LEVEL = 0.01;

    /** Whether the spec leaves out a common shock that it could have. */
    static boolean applies(PayoffSpec spec, EntryMarkets markets) {
        return !spec.commonShock() && !spec.uniform() && markets.firms > 1;
    }

    /** Empty if the other parameters could mimic such a shock. {@code clusters} are by counted market. */
    static Optional<CommonShockCheck> at(EntrySearch search, double[] point, int[] clusters) {
        EntryLikelihood likelihood = search.likelihood;
        EntryLikelihood.Terms terms = search.terms(point);
        double[] up = search.shifted(point, SHIFT).logs();
        double[] down = search.shifted(point, -SHIFT).logs();
        // A rival effect that rests on 0 has a score that is not 0, and that is evidence too.
        DMatrixRMaj jacobian = search.jacobian(point);
        int[] inner = search.interior(point);
        DMatrixRMaj chain = new DMatrixRMaj(inner.length, jacobian.numRows);
        Arrays.setAll(chain.data, at -> jacobian.get(at % chain.numCols, inner[at / chain.numCols]));
        int count = likelihood.counted.length;
        double[] own = new double[count];
        double[][] scores = new double[count][];
        double[] cross = new double[inner.length];
        for (int i = 0; i < count; i++) {
            int u = likelihood.unit[i];
            own[i] = (Portable.exp(up[u] - terms.logs()[u]) + Portable.exp(down[u] - terms.logs()[u])) / 2 - 1;
            scores[i] = Matrices.times(chain, terms.scores()[u]);
            cross = Matrices.plus(cross, likelihood.weight[i] * own[i], scores[i]);
        }
        Optional<DMatrixRMaj> inverse = inner.length == 0
                ? Optional.empty()
                : Matrices.inverse(Matrices.block(search.outer(point).information(), inner));
        if (inverse.isEmpty()) {
            return Optional.empty();
        }
        double[] slopes = Matrices.times(inverse.get(), cross);
        ScoreVariance variance = new ScoreVariance(1, ScoreVariance.count(clusters));
        double sum = 0;
        double left = 0;
        for (int i = 0; i < count; i++) {
            double residual = own[i] - Matrices.dot(scores[i], slopes);
            left += residual * residual;
            sum += likelihood.weight[i] * residual;
            variance.add(clusters[i], 1, new double[] {likelihood.weight[i] * residual});
        }
        double z = sum / Math.sqrt(variance.total().get(0, 0));
        return left > 1e-8 * Matrices.dot(own, own) && Double.isFinite(z)
                ? Optional.of(new CommonShockCheck(z))
                : Optional.empty();
    }

    boolean rejects() {
        return Normal.cdf(-z) < LEVEL;
    }

    Estimate addedTo(Estimate estimate) {
        return estimate.withStatistic(
                        "common_shock_test", Value.fields().with("statistic", z).with("p_value", Normal.cdf(-z)))
                .withWarnings(
                        rejects()
                                ? List.of("The firms of a market share a shock that the spec leaves out (z = "
                                        + Decimals.rounded(z, 3)
                                        + "). It draws them in together, so the rival effects are biased towards 0. Add"
                                        + " 'common: true' to the spec.")
                                : List.of());
    }
}
