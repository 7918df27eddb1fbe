package dev.marketloop.models.tariffs.estimate;

import dev.marketloop.input.InputException;
import dev.marketloop.model.Progress;
import dev.marketloop.models.tariffs.economics.QuadratureAccuracy;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Bfgs;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Optimum;
import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;

/**
 * The search for the maximum. It begins on coarse grids with the scores' outer product, goes on by BFGS on
 * the exact grids, and ends with the observed information.
 */
final class TariffsSearch {
    /** The test of convergence: the next step is shorter than this many standard errors. */
    private static final double TOLERANCE = 1e-4;
    /** The information is worked out again after a longer move than this, in standard errors. */
    private static final double NEAR = 0.05;

    private static final int MOST_STEPS = 150;
    private static final int ROUND = 30;

    /** In standard errors. */
    private static final double FAR = 3;

    private static final int FAR_STEPS = 6;

    private final TariffsLikelihood likelihood;
    private final Progress progress;
    private final double totalWeight;
    /** Lengths are in the standard errors that weights of mean 1 would give. */
    private final double meanWeight;

    /** The last point that was tried, or between stages the one that was reached. */
    TariffsLikelihood.Evaluation here;

    DMatrixRMaj information;
    private int steps;

    TariffsSearch(TariffsLikelihood likelihood, double[] start, Progress progress) {
        this.likelihood = likelihood;
        this.progress = progress;
        totalWeight = Arrays.stream(likelihood.sample.weight).sum();
        meanWeight = totalWeight / likelihood.sample.rows();
        here = likelihood.at(start, QuadratureAccuracy.SEARCH);
        information = likelihood.outerProduct(here);
    }

    /** If it converges, {@link #information} is the observed one. */
    Optimum run() {
        // Far from the maximum, a fresh outer product is a better guide than an update.
        Optimum end = ascend(QuadratureAccuracy.SEARCH, information, FAR, 1);
        for (int round = 1; round < FAR_STEPS && end.iterations() > 0; round++) {
            end = ascend(QuadratureAccuracy.SEARCH, likelihood.outerProduct(here), FAR, 1);
        }
        end = ascend(
                QuadratureAccuracy.SEARCH,
                end.iterations() > 0
                        ? likelihood.outerProduct(here)
                        : end.curvature().information(),
                2 * NEAR,
                ROUND);
        here = likelihood.at(here.point(), QuadratureAccuracy.LIKELIHOOD);
        end = ascend(QuadratureAccuracy.LIKELIHOOD, end.curvature().information(), NEAR / 4, ROUND);
        for (int stalls = 0; steps < MOST_STEPS && stalls < 3; steps++) {
            double[] from = here.point();
            information = likelihood.information(from, QuadratureAccuracy.CURVATURE, this::report);
            boolean concave = Matrices.firstDependent(information) < 0;
            end = ascend(
                    QuadratureAccuracy.LIKELIHOOD,
                    concave ? information : likelihood.outerProduct(here),
                    TOLERANCE,
                    ROUND);
            double[] moved = Matrices.plus(here.point(), -1, from);
            boolean near = Matrices.dot(moved, Matrices.times(information, moved)) < NEAR * NEAR * meanWeight
                    && Matrices.largest(moved) < NEAR;
            if (end.converged() && near) {
                return ended(end, concave ? Optimum.Ending.CONVERGED : Optimum.Ending.FLAT);
            }
            stalls += near ? 1 : 0;
        }
        return ended(end, Optimum.Ending.STALLED);
    }

    private Optimum ended(Optimum end, Optimum.Ending ending) {
        return new Optimum(
                ending,
                end.culprit(),
                end.point(),
                end.curvature(),
                end.step(),
                steps,
                end.gradientNorm() / Math.sqrt(meanWeight));
    }

    private void report() {
        progress.report(steps / (steps + 8.0));
    }

    private Optimum ascend(QuadratureAccuracy accuracy, DMatrixRMaj guess, double tolerance, int mostSteps) {
        // Grids change with the parameters, so a fall within their error is no fall.
        double noise = totalWeight * Portable.exp(-accuracy.depth() - 2);
        Optimum end = new Bfgs(likelihood.layout.box(), tolerance * tolerance * meanWeight, noise, mostSteps, false)
                .maximise(
                        point -> at(point, accuracy),
                        here.point(),
                        Curvature.of(here.value(), here.gradient()).withInformation(guess));
        steps += end.iterations();
        if (!Arrays.equals(here.point(), end.point())) {
            here = likelihood.at(end.point(), accuracy);
        }
        return end;
    }

    private Curvature at(double[] point, QuadratureAccuracy accuracy) {
        report();
        try {
            here = likelihood.at(point, accuracy);
            return Curvature.of(here.value(), here.gradient());
        } catch (InputException outOfRange) {
            return Curvature.of(Double.NEGATIVE_INFINITY, new double[point.length]);
        }
    }
}
