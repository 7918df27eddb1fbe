package dev.marketloop.models.shares.economics;

import dev.marketloop.models.shares.data.TasteTerms;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * Takes correlated tastes between the spreads and correlations that users see and the lower-triangular root that multiplies the nodes.
 * A spread has the sign of the root's diagonal. Both forms are in the order of the tastes, from {@code offset} on among other values.
 */
public record Correlations(TasteTerms tastes, int offset) {
    /** Rounding, or an interval's small step, may take correlations this far past what is possible. */
    private static final double SLACK = 1e-2;

    /** The place of the root's entry, which is also that of a spread or a correlation. */
    public int at(int row, int column) {
        return offset + (row == column ? row : tastes.random().size() + row * (row - 1) / 2 + column);
    }

    /** The number of tastes that are correlated. */
    public int size() {
        return tastes.correlated() ? tastes.random().size() : 0;
    }

    /** Empty if no distribution has these correlations. */
    public Optional<double[]> root(double[] shown) {
        int size = size();
        double[] values = shown.clone();
        double[][] unit = new double[size][size];
        for (int b = 0; b < size; b++) {
            for (int a = 0; a < b; a++) {
                double left = shown[at(b, a)] - Matrices.dot(unit[a], unit[b]);
                unit[b][a] = unit[a][a] == 0 ? 0 : left / unit[a][a];
            }
            double left = 1 - Matrices.dot(unit[b], unit[b]);
            if (left < -SLACK) {
                return Optional.empty();
            }
            unit[b][b] = Math.copySign(Math.sqrt(Math.max(0, left)), shown[at(b, b)]);
            for (int a = 0; a <= b; a++) {
                values[at(b, a)] = Math.abs(shown[at(b, b)]) * unit[b][a];
            }
        }
        return Optional.of(values);
    }

    public double[] shown(double[] root) {
        double[] values = root.clone();
        for (int b = 0; b < size(); b++) {
            values[at(b, b)] = Math.copySign(length(root, b), root[at(b, b)]);
            for (int a = 0; a < b; a++) {
                values[at(b, a)] = Matrices.dot(unit(root, a), unit(root, b));
            }
        }
        return values;
    }

    /** That of {@link #shown}. */
    public DMatrixRMaj jacobian(double[] root) {
        DMatrixRMaj jacobian = CommonOps_DDRM.identity(root.length);
        for (int b = 0; b < size(); b++) {
            double[] own = unit(root, b);
            for (int l = 0; l <= b && length(root, b) > 0; l++) {
                jacobian.set(at(b, b), at(b, l), Math.copySign(1, root[at(b, b)]) * own[l]);
            }
            for (int a = 0; a < b && length(root, b) > 0; a++) {
                double[] other = unit(root, a);
                double rho = Matrices.dot(own, other);
                for (int l = 0; l <= b; l++) {
                    jacobian.set(at(b, a), at(b, l), (other[l] - rho * own[l]) / length(root, b));
                    if (l <= a && length(root, a) > 0) {
                        jacobian.set(at(b, a), at(a, l), (own[l] - rho * other[l]) / length(root, a));
                    }
                }
            }
        }
        return jacobian;
    }

    private double length(double[] root, int row) {
        return Math.sqrt(IntStream.rangeClosed(0, row)
                .mapToDouble(l -> root[at(row, l)] * root[at(row, l)])
                .sum());
    }

    /** A row of the root at length 1. One of zeros is taken as independent of the others. */
    private double[] unit(double[] root, int row) {
        double length = length(root, row);
        double[] unit = new double[size()];
        for (int l = 0; l <= row; l++) {
            unit[l] = length > 0 ? root[at(row, l)] / length : l == row ? 1 : 0;
        }
        return unit;
    }
}
