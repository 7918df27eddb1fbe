package dev.marketloop.model.households;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.BoxQuadratic;
import dev.marketloop.numeric.optim.Curvature;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/** One ascent of a likelihood, with ρ and the selection kept in their ranges. Only the first {@code free} parameters move. */
record Climb(Surface likelihood, int free) {
    /** The search takes |ρ| no further. */
    static final double MOST_RHO = 0.999;

    private static final int MOST_STEPS = 200;
    private static final int MOST_KINKED_STEPS = 1000;
    private static final int MOST_TRIALS = 25;
    /** An ascent over kinks has ended when this many steps together gain too little. */
    private static final int PATIENCE = 4;

    /** Where an ascent ended. {@code step} is the one that it would take next, and {@code norm} its length in standard errors. */
    record Top(double[] point, double value, boolean converged, int iterations, double[] step, double norm) {
        boolean rhoAtEdge() {
            return Math.abs(point[point.length - 2]) >= MOST_RHO - 1e-6;
        }

        Top orBetter(Top other) {
            return other.value > value + 1e-7 || (other.converged && !converged && other.value > value - 1e-7)
                    ? other
                    : this;
        }
    }

    /** Newton's method, on the outer products wherever the likelihood is not concave. */
    Top smooth(double[] start, double tolerance) {
        double[] point = start;
        Curvature here = likelihood.at(point, Likelihood.Information.OBSERVED);
        for (int iteration = 0; ; iteration++) {
            double[] step = step(point, here.gradient(), positive(point, here));
            double norm = Math.sqrt(Math.abs(Matrices.dot(step, here.gradient())));
            if (!(norm >= tolerance) || iteration == MOST_STEPS) {
                return new Top(point, here.value(), norm < tolerance, iteration, step, norm);
            }
            // Near the top the gain is smaller than the sum's rounding error.
            double floor = here.value() - 1e-11 * (1 + Math.abs(here.value()));
            double length = 1;
            Curvature there = likelihood.at(moved(point, length, step), Likelihood.Information.OBSERVED);
            if (!(there.value() >= floor)) {
                do {
                    length /= 3;
                } while (length > 1e-12 && !(likelihood.value(moved(point, length, step)) >= floor));
                if (length <= 1e-12) {
                    return new Top(point, here.value(), false, iteration, step, norm);
                }
                there = likelihood.at(moved(point, length, step), Likelihood.Information.OBSERVED);
            }
            point = moved(point, length, step);
            here = there;
        }
    }

    /** The observed information, with as little of the outer products blended in as makes it positive definite. */
    private DMatrixRMaj positive(double[] point, Curvature here) {
        if (definite(here.information())) {
            return here.information();
        }
        DMatrixRMaj outer = likelihood.at(point, Likelihood.Information.OUTER).information();
        for (double share = 1.0 / 64; share < 1; share *= 2) {
            DMatrixRMaj blend = CommonOps_DDRM.add(1 - share, here.information(), share, outer, null);
            if (definite(blend)) {
                return CommonOps_DDRM.add(1 - share, blend, share, outer, null);
            }
        }
        return outer;
    }

    private boolean definite(DMatrixRMaj information) {
        // Where no household has two equilibria, the selection has no information, and stays where it is.
        int last = information.numRows - 1;
        int size = free > last && information.get(last, last) == 0 ? last : free;
        return size == 0 || Matrices.firstDependent(Matrices.block(information, 0, size)) < 0;
    }

    /**
     * BFGS with a weak Wolfe search, which learns the bend that kinks add (Lewis and Overton). The gradient need not vanish at
     * such a top, so the test is on the objective.
     */
    Top kinked(double[] start, double tolerance) {
        double[] point = start;
        Curvature here = likelihood.at(point, Likelihood.Information.OUTER);
        DMatrixRMaj information = here.information();
        List<Double> values = new ArrayList<>(List.of(here.value()));
        for (int iteration = 1; ; iteration++) {
            double[] step = step(point, here.gradient(), information);
            double rise = Matrices.dot(step, here.gradient());
            Trial best = rise > 1e-3 * tolerance ? search(point, here, step, rise) : null;
            if (best != null) {
                double[] taken = Matrices.plus(best.point(), -1, point);
                update(
                        information,
                        taken,
                        Matrices.plus(here.gradient(), -1, best.there().gradient()));
                point = best.point();
                here = best.there();
                values.add(here.value());
            }
            boolean ended = best == null
                    || (iteration >= PATIENCE && here.value() - values.get(iteration - PATIENCE) < tolerance);
            if (ended || iteration == MOST_KINKED_STEPS) {
                return new Top(point, here.value(), ended && Double.isFinite(rise), iteration, step, Double.NaN);
            }
        }
    }

    private record Trial(double[] point, Curvature there) {}

    private @Nullable Trial search(double[] point, Curvature here, double[] step, double rise) {
        Trial best = null;
        double low = 0;
        double high = Double.POSITIVE_INFINITY;
        double length = 1;
        for (int trial = 0; trial < MOST_TRIALS; trial++) {
            double[] next = moved(point, length, step);
            Curvature there = likelihood.at(next, Likelihood.Information.NONE);
            if (there.value() >= here.value() + 1e-4 * length * rise) {
                best = new Trial(next, there);
                low = length;
                if (Matrices.dot(there.gradient(), step) <= 0.9 * rise || Math.abs(next[next.length - 2]) >= MOST_RHO) {
                    break;
                }
            } else {
                high = length;
            }
            length = high == Double.POSITIVE_INFINITY ? 2 * length : low + (high - low) * (low == 0 ? 0.3 : 0.5);
        }
        return best;
    }

    private static void update(DMatrixRMaj information, double[] step, double[] fall) {
        double[] expected = Matrices.times(information, step);
        double seen = Matrices.dot(step, fall);
        double assumed = Matrices.dot(step, expected);
        if (assumed > 0 && seen > 1e-4 * assumed) {
            Matrices.addOuter(information, -1 / assumed, expected);
            Matrices.addOuter(information, 1 / seen, fall);
        }
    }

    /** The top of the quadratic model. ρ goes only part of the way to ±1, where the likelihood flattens. */
    private double[] step(double[] point, double[] gradient, DMatrixRMaj information) {
        int rho = point.length - 2;
        double[] scales = new double[free];
        double[] lower = new double[free];
        double[] upper = new double[free];
        double[] slopes = new double[free];
        Arrays.setAll(scales, k -> information.get(k, k) > 0 ? Math.sqrt(information.get(k, k)) : 1);
        double[] unit = new double[free * free];
        Arrays.setAll(unit, at -> information.get(at / free, at % free) / scales[at / free] / scales[at % free]);
        for (int k = 0; k < free; k++) {
            slopes[k] = -gradient[k] / scales[k];
            lower[k] = scales[k]
                    * (k < rho
                            ? Double.NEGATIVE_INFINITY
                            : k == rho ? Math.max(-MOST_RHO - point[k], -0.6 * (1 + point[k])) : -point[k]);
            upper[k] = scales[k]
                    * (k < rho
                            ? Double.POSITIVE_INFINITY
                            : k == rho ? Math.min(MOST_RHO - point[k], 0.6 * (1 - point[k])) : 1 - point[k]);
        }
        double[] scaled = new BoxQuadratic(free).minimise(unit, 1e-12, slopes, lower, upper);
        double[] step = new double[point.length];
        Arrays.setAll(step, k -> k < free ? scaled[k] / scales[k] : 0);
        return step;
    }

    /** point + length·step, kept in range. */
    static double[] moved(double[] point, double length, double[] step) {
        double[] next = Matrices.plus(point, length, step);
        int rho = next.length - 2;
        next[rho] = Math.max(-MOST_RHO, Math.min(MOST_RHO, next[rho]));
        next[rho + 1] = next[rho + 1] < 1e-12 ? 0 : next[rho + 1] > 1 - 1e-12 ? 1 : next[rho + 1];
        return next;
    }
}
