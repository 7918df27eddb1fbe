package dev.marketloop.numeric.optim;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.solve.Roots;
import java.util.Arrays;
import java.util.Objects;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;

/** A function's quadratic model in some of its parameters, scaled, and turned to its principal axes. */
final class QuadraticModel {
    private final double[] eigenvalues;
    private final double[] slopes;

    /** Each axis as a step in all the parameters, in their own units. */
    private final double[][] axes;

    private final int size;
    private int weakest;

    QuadraticModel(Curvature at, int[] free, double[] scales) {
        size = scales.length;
        int count = free.length;
        eigenvalues = new double[count];
        slopes = new double[count];
        axes = new double[count][size];
        DMatrixRMaj scaled = new DMatrixRMaj(count, count);
        Arrays.setAll(
                scaled.data,
                i -> at.information().get(free[i / count], free[i % count])
                        / (scales[free[i / count]] * scales[free[i % count]]));
        var eigen = DecompositionFactory_DDRM.eig(count, true, true);
        if (count > 0 && !eigen.decompose(scaled)) {
            throw new ArithmeticException("the Hessian has no eigenvalues");
        }
        for (int a = 0; a < count; a++) {
            eigenvalues[a] = eigen.getEigenvalue(a).real;
            for (int i = 0; i < count; i++) {
                axes[a][free[i]] =
                        Objects.requireNonNull(eigen.getEigenVector(a)).get(i) / scales[free[i]];
            }
            slopes[a] = Matrices.dot(axes[a], at.gradient());
            weakest = eigenvalues[a] < eigenvalues[weakest] ? a : weakest;
        }
    }

    /** The scales that give the Hessian a unit diagonal, where it has one. */
    static double[] diagonal(Curvature at, double[] otherwise) {
        return IntStream.range(0, otherwise.length)
                .mapToDouble(k -> Math.max(Math.sqrt(Math.abs(at.information().get(k, k))), 1e-100 * otherwise[k]))
                .toArray();
    }

    double least() {
        return eigenvalues.length == 0 ? 1 : eigenvalues[weakest];
    }

    double[] weakest() {
        return eigenvalues.length == 0 ? new double[size] : axes[weakest];
    }

    /** Newton's step, with every curvature raised by {@code shift}. */
    double[] step(double shift) {
        double[] step = new double[size];
        for (int a = 0; a < eigenvalues.length; a++) {
            step = Matrices.plus(step, slopes[a] / (eigenvalues[a] + shift), axes[a]);
        }
        return step;
    }

    /** The best step of at most this scaled length, after Moré and Sorensen. */
    double[] within(double radius) {
        double low = Math.max(0, -least()) + 1e-14 * Matrices.largest(eigenvalues) + Double.MIN_NORMAL;
        if (length(low) <= radius) {
            // At a saddle there is no slope to follow, only the upward curve.
            double rest = least() < 0 ? Math.sqrt(radius * radius - length(low) * length(low)) : 0;
            return Matrices.plus(step(low), Math.copySign(rest, slopes[weakest]), weakest());
        }
        double high = low + Math.sqrt(Matrices.dot(slopes, slopes)) / radius;
        return step(Roots.crossing(shift -> 1 / radius - 1 / length(shift), low, high));
    }

    private double length(double shift) {
        double sum = 0;
        for (int a = 0; a < eigenvalues.length; a++) {
            double along = slopes[a] / (eigenvalues[a] + shift);
            sum += along * along;
        }
        return Math.sqrt(sum);
    }
}
