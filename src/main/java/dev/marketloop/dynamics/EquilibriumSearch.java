package dev.marketloop.dynamics;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.LineSearch;
import dev.marketloop.numeric.solve.Gmres;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;

/** Finds and follows the solutions of a game's Bellman equations, stable or not. A search that fails gives nothing. */
public final class EquilibriumSearch {
    private static final double TOLERANCE = 1e-11;
    private static final int MOST_STEPS = 40;
    private static final LineSearch LINE_SEARCH = new LineSearch(0.5, 9);

    /** One step along a path may change play this much. A longer one might land on another equilibrium. */
    private static final double STRIDE = 0.1;

    private static final double SHORTEST_STRIDE = 1e-5;
    private static final double SAME = 1e-6;
    private static final int KRYLOV_SIZE = 30;

    private EquilibriumSearch() {}

    /** Values and policies, which may or may not be an equilibrium. */
    public interface Candidate<C> {
        double[] point();

        /** The right sides of the Bellman equations, less the point. */
        double[] residual();

        /** Newton's step, solved to this relative tolerance. */
        Optional<double[]> newtonStep(double tolerance);

        C at(double[] point);

        /** The largest difference in play, on the scale of a probability. */
        double distance(C other);
    }

    /** Newton's method with a line search. */
    public static <C extends Candidate<C>> Optional<C> solve(C start) {
        return newton(start, false);
    }

    /** The equilibrium next to a point. Empty unless whole steps close in on it at once. */
    public static <C extends Candidate<C>> Optional<C> correct(C start) {
        return newton(start, true);
    }

    private static <C extends Candidate<C>> Optional<C> newton(C start, boolean near) {
        C here = start;
        double before = Double.POSITIVE_INFINITY;
        for (int iteration = 0; iteration < MOST_STEPS; iteration++) {
            double error = Matrices.largest(here.residual()) / (1 + Matrices.largest(here.point()));
            if (error < TOLERANCE) {
                return Optional.of(here);
            }
            double[] step = here.newtonStep(Math.min(1e-3, Math.max(error, TOLERANCE / 10 / error)))
                    .orElse(null);
            if (step == null) {
                break;
            }
            boolean shrinks = Matrices.largest(step) < before / 2;
            C next = near
                    ? here.at(Matrices.plus(here.point(), 1, step))
                    : lower(here, step).orElse(null);
            if (next == null || (near && !(shrinks && next.distance(start) <= STRIDE))) {
                break;
            }
            before = Matrices.largest(step);
            here = next;
        }
        return Optional.empty();
    }

    private static <C extends Candidate<C>> Optional<C> lower(C from, double[] step) {
        return LINE_SEARCH.backtrack(length -> Optional.of(from.at(Matrices.plus(from.point(), length, step)))
                .filter(next -> squares(next) < squares(from)));
    }

    private static double squares(Candidate<?> candidate) {
        return Matrices.dot(candidate.residual(), candidate.residual());
    }

    /**
     * Follows an equilibrium while the game changes. Empty if it vanishes on the way.
     *
     * @param along a point, in the game that lies a given fraction of the way
     */
    public static <C extends Candidate<C>> Optional<C> follow(C from, BiFunction<Double, double[], C> along) {
        C here = from;
        double done = 0;
        double stride = 1;
        while (done < 1 && stride > SHORTEST_STRIDE) {
            double next = Math.min(1, done + stride);
            Optional<C> there = correct(along.apply(next, here.point()));
            stride = (next - done) * (there.isPresent() ? 1.5 : 0.4);
            if (there.isPresent()) {
                here = there.get();
                done = next;
            }
        }
        return done < 1 ? Optional.empty() : Optional.of(here);
    }

    /** The first of each that was found. */
    public static <C extends Candidate<C>> List<C> distinct(List<C> found) {
        List<C> kept = new ArrayList<>();
        for (C one : found) {
            if (kept.stream().noneMatch(other -> other.distance(one) < SAME)) {
                kept.add(one);
            }
        }
        return kept;
    }

    /**
     * The largest modulus of a linear map's eigenvalues, by Arnoldi's method. Below 1, best replies lead back to an equilibrium.
     *
     * @param start a vector with no symmetry, so that it has a part in every direction
     */
    public static double spectralRadius(UnaryOperator<double[]> map, double[] start) {
        int most = Math.min(KRYLOV_SIZE, start.length);
        double[][] basis = new double[most + 1][];
        basis[0] = Matrices.times(1 / Math.sqrt(Matrices.dot(start, start)), start);
        DMatrixRMaj hessenberg = new DMatrixRMaj(most + 1, most + 1);
        int size = 0;
        do {
            double[] column = Gmres.extend(basis, size, map);
            for (int k = 0; k < column.length; k++) {
                hessenberg.set(k, size, column[k]);
            }
            size++;
        } while (size < most && hessenberg.get(size, size - 1) > 1e-7);
        var eigen = DecompositionFactory_DDRM.eig(size, false, false);
        if (!eigen.decompose(Matrices.block(hessenberg, 0, size))) {
            return Double.NaN;
        }
        double radius = 0;
        for (int k = 0; k < size; k++) {
            radius = Math.max(radius, eigen.getEigenvalue(k).getMagnitude());
        }
        return radius;
    }
}
