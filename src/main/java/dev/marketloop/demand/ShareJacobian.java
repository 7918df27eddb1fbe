package dev.marketloop.demand;

import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.solve.FixedPoint;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.UnaryOperator;

/**
 * Solves with the Jacobian of the shares in δ. It is factored in logs, where its diagonal dominates each row. So it needs no pivoting,
 * which would let a tiny share's row swamp the others. With many products and few systems, iterating is cheaper than forming it.
 */
public final class ShareJacobian {
    /** An iterated solution costs about as much as this many products do in the matrix. */
    private static final int PRODUCTS_PER_SYSTEM = 35;

    private static final FixedPoint ITERATION = new FixedPoint(10, 30);
    private static final double TOLERANCE = 1e-11;

    private final ChoiceProbabilities probabilities;
    private final double ridge;
    private final double[] shares;
    private double[][] factors = {};

    /** {@code ridge} is added to the diagonal. */
    ShareJacobian(ChoiceProbabilities probabilities, double ridge) {
        this.probabilities = probabilities;
        this.ridge = ridge;
        shares = probabilities.shares();
    }

    /** For solving this many systems. */
    public static ShareJacobian of(ChoiceProbabilities probabilities, int systems) {
        ShareJacobian jacobian = new ShareJacobian(probabilities, 0);
        if (probabilities.size() < PRODUCTS_PER_SYSTEM * systems) {
            jacobian.factor();
        }
        return jacobian;
    }

    private void factor() {
        factors = probabilities.substitution(probabilities.all(), Utilities.constant(probabilities.weights.length, 1));
        for (int j = 0; j < shares.length; j++) {
            eliminate(j);
        }
    }

    private void eliminate(int j) {
        double[] row = factors[j];
        for (int k = 0; k < row.length; k++) {
            row[k] /= -shares[j];
        }
        row[j] += ridge;
        for (int k = 0; k < j; k++) {
            row[k] /= factors[k][k];
            subtract(row, row[k], factors[k], k + 1);
        }
    }

    private static void subtract(double[] row, double factor, double[] above, int from) {
        for (int l = from; l < row.length; l++) {
            row[l] -= factor * above[l];
        }
    }

    /** The change in δ that makes this change in the shares. */
    public double[] solve(double[] change) {
        return (factors.length == 0 && ridge == 0 ? iterate(change) : Optional.<double[]>empty())
                .orElseGet(() -> substitute(change));
    }

    /** Each step is the one that the plain logit would take. */
    private Optional<double[]> iterate(double[] change) {
        double[] ones = Utilities.constant(probabilities.weights.length, 1);
        double outside =
                Lanes.dot(probabilities.weights, ones) - Arrays.stream(shares).sum();
        UnaryOperator<double[]> plain = gaps -> {
            double level = Arrays.stream(gaps).sum() / outside;
            double[] step = new double[gaps.length];
            Arrays.setAll(step, j -> gaps[j] / shares[j] / probabilities.nests.scale(j) + level);
            return step;
        };
        return ITERATION.solve(plain.apply(change), x -> {
            double[] step = plain.apply(Matrices.plus(change, -1, probabilities.response(Utilities.of(x, ones))));
            return Matrices.largest(step) <= TOLERANCE * Matrices.largest(x)
                    ? new FixedPoint.Solved<>(x)
                    : new FixedPoint.Step<>(step);
        });
    }

    private double[] substitute(double[] change) {
        if (factors.length == 0) {
            factor();
        }
        double[] x = new double[change.length];
        Arrays.setAll(x, j -> change[j] / shares[j]);
        for (int j = 0; j < x.length; j++) {
            x[j] -= dot(factors[j], x, 0, j);
        }
        for (int j = x.length - 1; j >= 0; j--) {
            x[j] = (x[j] - dot(factors[j], x, j + 1, x.length)) / factors[j][j];
        }
        return x;
    }

    private static double dot(double[] row, double[] x, int from, int to) {
        double sum = 0;
        for (int k = from; k < to; k++) {
            sum += row[k] * x[k];
        }
        return sum;
    }
}
