package dev.marketloop.models.shares.estimate;

import dev.marketloop.demand.ChoiceProbabilities;
import dev.marketloop.demand.ShareJacobian;
import dev.marketloop.demand.Utilities;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.List;
import org.ejml.data.DMatrixRMaj;

/** The first and second derivatives of one market's δ in the nonlinear parameters, at fixed shares. */
final class DeltaDerivatives {
    /** By nonlinear parameter and then by product. */
    final double[][] jacobian;

    private final ChoiceProbabilities probabilities;
    private final ShareJacobian shareJacobian;
    private final List<Utilities> changes;

    /** {@code changes} are what each parameter does to utility at a fixed δ. */
    DeltaDerivatives(ChoiceProbabilities probabilities, List<Utilities> changes) {
        this.probabilities = probabilities;
        this.changes = changes;
        shareJacobian = ShareJacobian.of(probabilities, changes.size() + 1);
        jacobian = new double[changes.size()][];
        for (int t = 0; t < jacobian.length; t++) {
            jacobian[t] = shareJacobian.solve(Matrices.times(-1, probabilities.response(changes.get(t))));
        }
    }

    /** Writes what a parameter does to the probabilities once δ has followed, by product and agent. */
    void follow(int parameter, double[][] into) {
        probabilities.changes(changes.get(parameter), jacobian[parameter], into);
    }

    private Utilities byProduct(double[] column) {
        return Utilities.of(column, Utilities.constant(probabilities.weights.length, 1));
    }

    /** The Hessian of a'δ, row after row, where there are no nests and utility is linear in the parameters. */
    double[] hessian(double[] a) {
        int count = jacobian.length;
        double[] weights = probabilities.weights;
        double[] v = shareJacobian.solve(a);
        double[] centre = probabilities.centres(byProduct(v))[0];
        double[][] means = new double[count][];
        Arrays.setAll(means, t -> probabilities.centres(changes.get(t).plus(byProduct(jacobian[t])))[0]);
        // It is the mean over agents and choices of (v − its mean) times each pair of centred changes in utility. The
        // outside good's v and utility are 0.
        double[][] sum = new double[count][count];
        double[][] centred = new double[count][weights.length];
        double[] factors = new double[weights.length];
        double[] gaps = new double[weights.length];
        for (int j = 0; j <= v.length; j++) {
            boolean outside = j == v.length;
            for (int t = 0; t < count; t++) {
                if (!outside) {
                    Lanes.addRow(changes.get(t).row(j, jacobian[t][j], centred[t]), -1, means[t]);
                }
            }
            Arrays.fill(gaps, outside ? 0 : -v[j]);
            Lanes.addRow(gaps, 1, centre);
            Lanes.multiply(gaps, gaps, weights);
            Lanes.multiply(factors, outside ? probabilities.outside() : probabilities.row(j, factors), gaps);
            addOuter(sum, outside ? means : centred, factors, gaps);
        }
        return new DMatrixRMaj(sum).data;
    }

    private static void addOuter(double[][] sum, double[][] rows, double[] factors, double[] scratch) {
        for (int t = 0; t < rows.length; t++) {
            Lanes.multiply(scratch, rows[t], factors);
            for (int u = 0; u <= t; u++) {
                sum[t][u] += Lanes.dot(scratch, rows[u]);
                sum[u][t] = sum[t][u];
            }
        }
    }
}
