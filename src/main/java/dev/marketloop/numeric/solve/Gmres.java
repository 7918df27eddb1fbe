package dev.marketloop.numeric.solve;

import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** Solves Ax = b from products with A alone, by Saad and Schultz's (1986) restarted GMRES. */
public final class Gmres {
    private static final int RESTART = 150;
    private static final int MOST_RESTARTS = 8;

    private Gmres() {}

    /**
     * Empty if the residual did not fall to {@code tolerance} times the length of b.
     *
     * @param product gives a new array at each call
     */
    public static Optional<double[]> solve(UnaryOperator<double[]> product, double[] b, double tolerance) {
        double goal = tolerance * length(b);
        double[] x = new double[b.length];
        double[] residual = b;
        for (int restart = 0; restart < MOST_RESTARTS; restart++) {
            double left = cycle(product, residual, goal, x);
            if (left <= goal) {
                return Optional.of(x);
            } else if (!(left < 0.99 * length(residual))) {
                break;
            }
            residual = Matrices.plus(b, -1, product.apply(x));
        }
        return Optional.empty();
    }

    /** Adds to x the best correction in the residual's Krylov space, and gives the length of what is left. */
    private static double cycle(UnaryOperator<double[]> product, double[] residual, double goal, double[] x) {
        double[][] basis = new double[RESTART + 1][];
        double[][] triangle = new double[RESTART][];
        double[] cosines = new double[RESTART];
        double[] sines = new double[RESTART];
        double[] target = new double[RESTART + 1];
        target[0] = length(residual);
        basis[0] = Matrices.times(1 / target[0], residual);
        int size = 0;
        for (; size < RESTART && Math.abs(target[size]) > goal; size++) {
            double[] column = extend(basis, size, product);
            for (int k = 0; k < size; k++) {
                double turned = cosines[k] * column[k] + sines[k] * column[k + 1];
                column[k + 1] = cosines[k] * column[k + 1] - sines[k] * column[k];
                column[k] = turned;
            }
            double pivot = Math.sqrt(column[size] * column[size] + column[size + 1] * column[size + 1]);
            cosines[size] = column[size] / pivot;
            sines[size] = column[size + 1] / pivot;
            column[size] = pivot;
            triangle[size] = column;
            target[size + 1] = -sines[size] * target[size];
            target[size] *= cosines[size];
        }
        for (int k = size - 1; k >= 0; k--) {
            double weight = target[k] / triangle[k][k];
            for (int l = 0; l < k; l++) {
                target[l] -= weight * triangle[k][l];
            }
            add(x, weight, basis[k]);
        }
        return Math.abs(target[size]);
    }

    /** Arnoldi's step: sets the vector after {@code last} of an orthonormal basis, and gives A times that one in the basis. */
    public static double[] extend(double[][] basis, int last, UnaryOperator<double[]> product) {
        double[] next = product.apply(basis[last]);
        double[] column = new double[last + 2];
        for (int k = 0; k <= last; k++) {
            column[k] = Lanes.dot(basis[k], next);
            add(next, -column[k], basis[k]);
        }
        column[last + 1] = length(next);
        basis[last + 1] = Matrices.times(1 / column[last + 1], next);
        return column;
    }

    private static double length(double[] vector) {
        return Math.sqrt(Lanes.dot(vector, vector));
    }

    private static void add(double[] sum, double factor, double[] vector) {
        for (int i = 0; i < sum.length; i++) {
            sum[i] += factor * vector[i];
        }
    }
}
