package dev.marketloop.econometrics.gmm;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.optim.TrustRegion;
import java.util.Arrays;
import java.util.Optional;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * A trust-region search for moments that have Jacobians but no Hessians. To Gauss-Newton's information it adds the moments' own
 * curvature, from rank-one secant updates (Dennis, Gay and Welsch, 1981). Where that search ends, the curvature is measured by differences
 * of the Jacobian, and the search goes on. So it has converged only where the objective is known to curve up.
 */
final class SecantSearch {
    // In standard errors, roughly: where the first round ends, where a rough search does, and how near to the optimum a
    // measurement must be.
    private static final double NEAR = 0.1;
    private static final double ROUGH = 1e-3;
    private static final double CLOSE = 0.3;

    private static final double STEP = 1e-6;
    private static final int MOST_ROUNDS = 6;

    /** One point, with its concentrated Jacobian and Gauss-Newton's curvature. */
    private record Tried(double[] point, double[] moments, double[][] jacobian, Curvature plain) {}

    private final GmmObjective objective;
    private final TrustRegion optimiser;
    private final double factor;
    private final DMatrixRMaj rest;
    private @Nullable Tried best;
    private boolean measured;

    SecantSearch(GmmObjective objective, TrustRegion optimiser) {
        this.objective = objective;
        this.optimiser = optimiser;
        factor = objective.rows() / objective.variance();
        rest = new DMatrixRMaj(objective.searched().size(), objective.searched().size());
    }

    /** A {@code rough} search, whose end only gives a weight, stops sooner, and measures nothing unless it fails. */
    Optimum from(double[] start, boolean rough) {
        Optimum end = new TrustRegion(optimiser.scales(), optimiser.box(), rough ? ROUGH : NEAR)
                .maximise(this::curvature, start);
        if (rough && end.converged()) {
            return end;
        }
        int iterations = end.iterations();
        for (int round = 0; round < MOST_ROUNDS && Double.isFinite(end.value()); round++) {
            double[] point = end.point();
            double value = end.value();
            tried(point).ifPresent(this::measure);
            end = optimiser.maximise(this::curvature, point);
            iterations += end.iterations();
            if (end.value() - value < CLOSE * CLOSE / 2) {
                return end.withIterations(iterations);
            }
        }
        return new Optimum(
                end.converged() ? Optimum.Ending.STALLED : end.ending(),
                end.culprit(),
                end.point(),
                end.curvature(),
                end.step(),
                iterations,
                end.gradientNorm());
    }

    private Optional<Tried> tried(double[] point) {
        return best != null && Arrays.equals(best.point, point)
                ? Optional.of(best)
                : objective.at(point).flatMap(at -> tried(point, at));
    }

    private Optional<Tried> tried(double[] point, GmmPoint at) {
        return Optional.of(new Tried(point, at.moments(), at.concentratedJacobian(), at.curvature(factor)))
                .filter(found -> found.plain.finite());
    }

    private Curvature curvature(double[] point) {
        Tried before = best;
        Tried here = before;
        if (before == null || !Arrays.equals(before.point, point)) {
            GmmPoint at = objective.at(point).orElse(null);
            double value = at == null ? Double.NEGATIVE_INFINITY : -at.objective() / objective.variance() / 2;
            // A step that loses is refused, so it needs no Jacobian.
            if (at == null || (before != null && value < before.plain.value() - 1e-6 * (1 + Math.abs(value)))) {
                return Curvature.of(value, new double[point.length]);
            }
            here = tried(point, at).orElse(null);
            if (before != null && here != null) {
                update(Matrices.plus(point, -1, before.point), change(before, here, here.moments));
            }
        }
        if (here == null) {
            return Curvature.of(Double.NEGATIVE_INFINITY, new double[point.length]);
        }
        best = before == null || here.plain.value() >= before.plain.value() ? here : before;
        return here.plain.withInformation(CommonOps_DDRM.add(here.plain.information(), rest, null));
    }

    /** What the change in the Jacobian does to the gradient, at these moments. */
    private double[] change(Tried from, Tried to, double[] moments) {
        double[] change = new double[from.point.length];
        Arrays.setAll(change, k -> factor * Matrices.dot(Matrices.plus(to.jacobian[k], -1, from.jacobian[k]), moments));
        return change;
    }

    private void update(double[] step, double[] change) {
        double seen = Math.abs(Matrices.dot(step, change));
        double expected = Math.abs(Matrices.dot(step, Matrices.times(rest, step)));
        // The curvature shrinks with the moments, so an old guess that overstates it is scaled down.
        if (!measured && seen < expected) {
            CommonOps_DDRM.scale(seen / expected, rest);
        }
        double[] miss = Matrices.plus(change, -1, Matrices.times(rest, step));
        double along = Matrices.dot(miss, step);
        double misses = 0;
        double steps = 0;
        for (int k = 0; k < step.length; k++) {
            double scale = optimiser.scales()[k];
            misses += miss[k] / scale * miss[k] / scale;
            steps += step[k] * scale * step[k] * scale;
        }
        // Over a tiny step, the change is only rounding.
        if (steps > STEP * STEP && Math.abs(along) > 1e-2 * Math.sqrt(misses * steps)) {
            Matrices.addOuter(rest, 1 / along, miss);
        }
    }

    private void measure(Tried here) {
        best = here;
        measured = true;
        rest.zero();
        for (int k = 0; k < here.point.length; k++) {
            for (double step : new double[] {
                STEP / optimiser.scales()[k], -STEP / optimiser.scales()[k]
            }) {
                double[] point = here.point.clone();
                point[k] += step;
                Optional<Tried> there = tried(point);
                if (there.isPresent()) {
                    double[] change = change(here, there.get(), here.moments);
                    for (int l = 0; l < change.length; l++) {
                        rest.add(k, l, change[l] / step / 2);
                        rest.add(l, k, change[l] / step / 2);
                    }
                    break;
                }
            }
        }
    }
}
