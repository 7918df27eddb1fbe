package dev.marketloop.model.spatial;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import java.util.Optional;
import java.util.function.Function;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * Where a search for the maximum ended.
 *
 * @param gradientNorm the length of Newton's next step, in standard errors
 */
record Climb(boolean converged, double[] point, Curvature top, int iterations, double gradientNorm) {
    private static final int MOST_TRIES = 600;
    private static final double LEAST_DAMPING = 1e-11;
    private static final double FIRST_DAMPING = 1e-6;

    /** Under heavier damping, a short step is no sign of a top. */
    private static final double LIGHT_DAMPING = 1e-4;

    /**
     * Newton's method for a function that need not be concave. Where a step would fail, some of {@code metric} is
     * added to the information, as Levenberg and Marquardt do.
     */
    static Climb newton(Function<double[], Curvature> function, DMatrixRMaj metric, double[] start, double tolerance) {
        double[] point = start;
        Curvature here = function.apply(point);
        double damping = LEAST_DAMPING;
        double norm = Double.NaN;
        int iterations = 0;
        for (int tries = 0; tries < MOST_TRIES && damping < 1 / LEAST_DAMPING; tries++) {
            double[] step = step(here, metric, damping).orElse(null);
            if (step != null) {
                norm = Math.sqrt(Math.abs(Matrices.dot(step, here.gradient())));
                if (norm < tolerance && damping < LIGHT_DAMPING) {
                    return new Climb(true, point, here, iterations, norm);
                }
                double[] next = Matrices.plus(point, 1, step);
                Curvature there = function.apply(next);
                if (noLower(there, here)) {
                    point = next;
                    here = there;
                    iterations++;
                    damping = damping > FIRST_DAMPING ? damping / 30 : LEAST_DAMPING;
                    continue;
                }
            }
            damping = Math.max(FIRST_DAMPING, 10 * damping);
        }
        return new Climb(false, point, here, iterations, norm);
    }

    /** A point that was reached in another way, put to the same test. */
    static Climb judge(double[] point, Curvature here, DMatrixRMaj metric, int iterations, double tolerance) {
        double norm = step(here, metric, LEAST_DAMPING)
                .or(() -> step(here, metric, FIRST_DAMPING))
                .map(step -> Math.sqrt(Math.abs(Matrices.dot(step, here.gradient()))))
                .orElse(Double.NaN);
        return new Climb(norm < tolerance, point, here, iterations, norm);
    }

    /** Near the top a gain is smaller than the sum's rounding error, so this allows for that. */
    static boolean noLower(Curvature there, Curvature here) {
        return Double.isFinite(there.value()) && there.value() >= here.value() - 1e-12 * (1 + Math.abs(here.value()));
    }

    private static Optional<double[]> step(Curvature here, DMatrixRMaj metric, double damping) {
        DMatrixRMaj damped = CommonOps_DDRM.add(here.information(), damping, metric, null);
        return Matrices.firstDependent(damped) >= 0
                ? Optional.empty()
                : Matrices.inverse(damped).map(inverse -> Matrices.times(inverse, here.gradient()));
    }
}
