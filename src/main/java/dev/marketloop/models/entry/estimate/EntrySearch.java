package dev.marketloop.models.entry.estimate;

import dev.marketloop.models.entry.economics.EquilibriumSelection;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Bfgs;
import dev.marketloop.numeric.optim.Box;
import dev.marketloop.numeric.optim.BoxQuadratic;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.optim.Range;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/** Maximises the likelihood under one selection rule. A point has those coordinates of a {@link ParameterBox} that can move. */
final class EntrySearch {
    private static final int MOST_STEPS = 200;
    /** A search that stops within this many standard errors of the maximum has found it, as far as kinks allow. */
    private static final double NEAR = 0.2;

    final EntryLikelihood likelihood;
    final ParameterBox limits;

    private final EquilibriumSelection rule;
    private final Runnable heartbeat;
    private final int[] free;
    private final Box box;

    /** Those taken before BFGS. */
    int steps;

    private double[] lastPoint = new double[0];
    private EntryLikelihood.@Nullable Terms lastTerms;

    EntrySearch(EntryLikelihood likelihood, ParameterBox limits, EquilibriumSelection rule, Runnable heartbeat) {
        this.likelihood = likelihood;
        this.limits = limits;
        this.rule = rule;
        this.heartbeat = heartbeat;
        free = IntStream.range(0, limits.names.size())
                .filter(k -> !limits.held(k))
                .toArray();
        box = new Box(Arrays.stream(free)
                .mapToObj(k -> Range.closed(limits.lower[k], limits.upper[k]))
                .toList());
    }

    EntrySearch under(EquilibriumSelection other) {
        return new EntrySearch(likelihood, limits, other, heartbeat);
    }

    boolean exact() {
        return likelihood.exact(rule);
    }

    /** The point with every coordinate of the {@link ParameterBox}. */
    double[] whole(double[] point) {
        double[] whole = limits.lower.clone();
        IntStream.range(0, free.length).forEach(i -> whole[free[i]] = point[i]);
        return whole;
    }

    double[] values(double[] point) {
        return limits.natural(whole(point));
    }

    /** The coordinates that are at neither limit. */
    int[] interior(double[] point) {
        return IntStream.range(0, free.length)
                .filter(i -> point[i] > limits.lower[free[i]] + 1e-3 && point[i] < limits.upper[free[i]] - 1e-3)
                .toArray();
    }

    /** The values' derivatives, with a row for each parameter. */
    DMatrixRMaj jacobian(double[] point) {
        DMatrixRMaj jacobian = new DMatrixRMaj(limits.names.size(), free.length);
        for (int i = 0; i < free.length; i++) {
            double[] step = new double[free.length];
            step[i] = 1e-6;
            double[] rise =
                    Matrices.plus(values(Matrices.plus(point, 1, step)), -1, values(Matrices.plus(point, -1, step)));
            for (int k = 0; k < rise.length; k++) {
                jacobian.set(k, i, rise[k] / 2e-6);
            }
        }
        return jacobian;
    }

    EntryLikelihood.Terms terms(double[] point) {
        if (lastTerms == null || !Arrays.equals(point, lastPoint)) {
            lastTerms = shifted(point, 0);
            lastPoint = point;
        }
        return lastTerms;
    }

    EntryLikelihood.Terms shifted(double[] point, double shift) {
        heartbeat.run();
        return likelihood.at(values(point), rule, shift);
    }

    /** With the scores' outer product as its information. */
    Curvature outer(double[] point) {
        return likelihood.sum(terms(point), true).through(jacobian(point));
    }

    private Curvature at(double[] point) {
        return likelihood.sum(terms(point), false).through(jacobian(point));
    }

    /** From the first of these values at which the data are possible: Berndt, Hall, Hall and Hausman's steps, and then BFGS. */
    Optional<Optimum> maximise(List<double[]> starts, double tolerance) {

        return starts.stream()
                .map(values -> Matrices.pick(limits.point(values), free))
                .filter(point -> at(point).finite())
                .findFirst()
                .map(this::approach)
                .map(point -> from(point, outer(point).information(), tolerance));
    }

    /** The outer product is a poor guide near the maximum of a model that fits badly, so it gets few steps. */
    private double[] approach(double[] start) {
        double[] point = start;
        Curvature here = outer(point);
        double damping = 1e-3;
        for (int round = 0; round < 40; round++) {

            double[] step = new BoxQuadratic(free.length)
                    .minimise(
                            here.information().data,
                            damping * likelihood.counted.length,
                            Matrices.times(-1, here.gradient()),
                            Matrices.plus(Matrices.pick(limits.lower, free), -1, point),
                            Matrices.plus(Matrices.pick(limits.upper, free), -1, point));
            double promised = Matrices.dot(step, here.gradient()) / 2;
            if (!(promised > 1)) {
                break;
            }
            double[] next = box.moved(point, 1, step);
            Curvature there = outer(next);
            double gain = there.finite() ? there.value() - here.value() : Double.NEGATIVE_INFINITY;
            damping *= gain > promised / 2 ? 0.2 : gain > 0 ? 2 : 10;
            if (gain > 0) {
                steps++;
                point = next;
                here = there;
            }
        }
        return point;
    }

    /** {@code tolerance} is in standard errors. */
    Optimum from(double[] point, DMatrixRMaj information, double tolerance) {
        Curvature first = at(point).withInformation(information);
        return new Bfgs(box, tolerance * tolerance, exact() ? 1e-12 * Math.abs(first.value()) : 1e-3, MOST_STEPS, false)
                .maximise(this::at, point, first);
    }

    static boolean found(Optimum end) {
        return end.converged() || end.gradientNorm() < NEAR;
    }

    /**
     * Minus the Hessian, from differences of the gradient along axes that are one standard error long. A simulated gradient has many
     * small jumps, which are part of the curvature, so its step is wide. Empty unless the result is positive definite.
     */
    Optional<DMatrixRMaj> information(double[] point, DMatrixRMaj outer) {
        return Matrices.inverse(outer).map(Matrices::root).flatMap(axes -> {
            DMatrixRMaj steps = axes.createLike();
            DMatrixRMaj falls = axes.createLike();
            // With pricing the maximum lies on a curved ridge, which a wide step would leave if the sample is small.
            double widest = likelihood.spec.pricing() ? Math.sqrt(likelihood.counted.length) / 100 : 1;
            double length = exact() ? 1e-3 : Math.min(0.75, widest);
            for (int i = 0; i < free.length; i++) {
                double[] axis = CommonOps_DDRM.extractColumn(axes, i, null).data;
                double[] up = box.moved(point, length, axis);
                double[] down = box.moved(point, -length, axis);
                System.arraycopy(Matrices.plus(up, -1, down), 0, steps.data, i * free.length, free.length);
                System.arraycopy(
                        Matrices.plus(at(down).gradient(), -1, at(up).gradient()),
                        0,
                        falls.data,
                        i * free.length,
                        free.length);
            }
            DMatrixRMaj information = axes.createLike();
            if (!Double.isFinite(Matrices.largest(falls.data)) || !CommonOps_DDRM.solve(steps, falls, information)) {
                return Optional.empty();
            }
            DMatrixRMaj symmetric =
                    CommonOps_DDRM.add(0.5, information, 0.5, CommonOps_DDRM.transpose(information, null), null);
            return Matrices.firstDependent(symmetric) < 0 ? Optional.of(symmetric) : Optional.<DMatrixRMaj>empty();
        });
    }
}
