package dev.marketloop.model.tariffs;

import dev.marketloop.input.InputException;
import dev.marketloop.model.Progress;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.BfgsUpdate;
import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * The search for the maximum. It begins on coarse grids with the scores' outer product, goes on by secant updates on
 * the exact grids, and ends with the observed information.
 */
final class Climb {
    /** The test of convergence: the next step is shorter than this many standard errors. */
    private static final double TOLERANCE = 1e-4;
    /** The information is worked out again after a longer move than this, in standard errors. */
    private static final double NEAR = 0.05;

    private static final int MOST_STEPS = 150;
    private static final int ROUND = 30;

    private final Likelihood likelihood;
    private final Progress progress;
    private final double totalWeight;
    /** Lengths are in the standard errors that weights of mean 1 would give. */
    private final double meanWeight;

    private DMatrixRMaj curvature;

    Likelihood.Evaluation here;
    DMatrixRMaj information;
    double[] step;
    double norm = Double.NaN;
    int steps;

    Climb(Likelihood likelihood, double[] start, Progress progress) {
        this.likelihood = likelihood;
        this.progress = progress;
        totalWeight = Arrays.stream(likelihood.sample.weight).sum();
        meanWeight = totalWeight / likelihood.sample.rows();
        here = likelihood.at(start, Fineness.SEARCH);
        information = likelihood.outerProduct(here);
        curvature = information;
        step = new double[start.length];
    }

    /** Whether it reached a maximum. If so, {@link #information} is the observed one. */
    boolean run() {
        ascend(Fineness.SEARCH, information, 2 * NEAR, true);
        here = likelihood.at(here.point(), Fineness.LIKELIHOOD);
        ascend(Fineness.LIKELIHOOD, curvature, NEAR / 4, false);
        for (int stalls = 0; steps < MOST_STEPS && stalls < 3; steps++) {
            double[] from = here.point();
            information = likelihood.information(from, Fineness.CURVATURE, this::report);
            boolean concave = Matrices.firstDependent(information) < 0;

            boolean arrived = ascend(
                    Fineness.LIKELIHOOD, concave ? information : likelihood.outerProduct(here), TOLERANCE, false);
            double[] moved = Matrices.plus(here.point(), -1, from);
            boolean near = Matrices.dot(moved, Matrices.times(information, moved)) < NEAR * NEAR * meanWeight
                    && Matrices.largest(moved) < NEAR;
            if (arrived && near) {
                return concave;
            }
            stalls += near ? 1 : 0;
        }
        return false;
    }

    private void report() {
        progress.report(steps / (steps + 8.0));
    }

    private boolean ascend(Fineness fineness, DMatrixRMaj first, double tolerance, boolean far) {
        curvature = first;
        for (int round = 0; round < ROUND; round++, steps++) {
            report();
            DMatrixRMaj inverse = Matrices.inverse(curvature).orElse(null);
            if (inverse == null) {
                return false;
            }
            step = Matrices.times(inverse, here.gradient());
            norm = Math.sqrt(Math.abs(Matrices.dot(step, here.gradient())) / meanWeight);
            if (norm < tolerance) {
                return true;
            }
            Likelihood.Evaluation there = along(fineness);
            if (there == null) {
                return false;
            }
            curvature = far && norm > 3 && round < 6
                    ? likelihood.outerProduct(there)
                    : BfgsUpdate.update(
                            curvature,
                            Matrices.plus(there.point(), -1, here.point()),
                            Matrices.plus(here.gradient(), -1, there.gradient()));
            here = there;
        }
        return false;
    }

    private Likelihood.@Nullable Evaluation along(Fineness fineness) {
        double length = 1;
        for (int k = 0; k < step.length; k++) {
            length = likelihood.coordinates.curved(k) ? Math.min(length, 0.7 / Math.abs(step[k])) : length;
        }
        // Grids change with the parameters, so a fall within their error is no fall.
        double floor = here.value() - totalWeight * Portable.exp(-fineness.depth() - 2);
        for (int cut = 0; cut < 12; cut++, length /= 3) {
            try {
                Likelihood.Evaluation there = likelihood.at(Matrices.plus(here.point(), length, step), fineness);
                if (there.value() >= floor && Double.isFinite(there.value() + Matrices.largest(there.gradient()))) {
                    return there;
                }
            } catch (InputException outOfRange) {
                report();
            }
        }
        return null;
    }
}
