package dev.marketloop.demand;

import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.LinearSolverFactory_DDRM;
import org.ejml.interfaces.linsol.LinearSolverDense;

/** The markups p − c at which prices meet each owner's first-order conditions, and their derivatives. It is for one thread. */
public final class Markups {
    /** By product; 0 for one that is in no portfolio. */
    public final double[] values;

    private final DemandAtPrices sales;
    private final List<int[]> portfolios;
    private final List<LinearSolverDense<DMatrixRMaj>> solvers = new ArrayList<>();

    // For derivatives: each owner's profits by nest and agent, and by product the weights of its probabilities'
    // changes.
    private final List<double[][]> profits = new ArrayList<>();
    private double[][] stakes = {};

    private Markups(DemandAtPrices sales, List<int[]> portfolios) {
        this.sales = sales;
        this.portfolios = portfolios;
        values = new double[sales.shares().length];
    }

    /** Empty if some demand does not fall with its price. */
    public static Optional<Markups> of(DemandAtPrices sales, List<int[]> portfolios) {
        Markups markups = new Markups(sales, portfolios);
        return portfolios.stream().allMatch(markups::add) ? Optional.of(markups) : Optional.empty();
    }

    private boolean add(int[] owned) {
        double[][] jacobian = sales.jacobian(owned);
        for (int a = 0; a < owned.length; a++) {
            for (int b = 0; b < owned.length; b++) {
                jacobian[a][b] /= -sales.shares()[owned[a]];
            }
            if (!(jacobian[a][a] > 0)) {
                return false;
            }
        }
        LinearSolverDense<DMatrixRMaj> solver = LinearSolverFactory_DDRM.lu(owned.length);
        solvers.add(solver);
        return solver.setA(new DMatrixRMaj(jacobian))
                && Double.isFinite(solve(solver, owned, Matrices.pick(sales.shares(), owned), values));
    }

    /** Writes the markups that make up for these terms in an owner's conditions, and gives the largest. */
    private double solve(LinearSolverDense<DMatrixRMaj> solver, int[] owned, double[] terms, double[] into) {
        DMatrixRMaj solved = new DMatrixRMaj(owned.length, 1);
        Arrays.setAll(terms, a -> terms[a] / sales.shares()[owned[a]]);
        solver.solve(DMatrixRMaj.wrap(owned.length, 1, terms), solved);
        for (int a = 0; a < owned.length; a++) {
            into[owned[a]] = solved.get(a);
        }
        return Matrices.largest(solved.data);
    }

    /**
     * Their derivative along a change in demand that keeps the shares.
     *
     * @param changes those of the probabilities, by product and agent
     * @param slopes those of utility's derivatives in the prices
     * @param rho those of each nest's ρ
     */
    public double[] derivative(double[][] changes, Utilities slopes, double[] rho) {
        ChoiceProbabilities probabilities = sales.probabilities;
        Nests nests = probabilities.nests;
        prepare();
        double[][] nestChanges = nests.flat() && rho[0] == 0
                ? new double[0][]
                : probabilities.byNest(changes, probabilities.all(), Utilities.constant(values.length, 1));
        double[] derivative = new double[values.length];
        for (int f = 0; f < portfolios.size(); f++) {
            int[] owned = portfolios.get(f);
            double[][] centres = probabilities.centres(probabilities.byNest(changes, owned, values));
            for (int h = 0; h < nestChanges.length; h++) {
                double scale = 1 / (1 - nests.rho()[h]);
                double[] nest = probabilities.ofNest(h);
                for (int i = 0; i < nest.length; i++) {
                    centres[h][i] += profits.get(f)[h][i]
                            / nest[i]
                            * (scale * scale * rho[h] - (scale - 1) * nestChanges[h][i] / nest[i]);
                }
            }
            double[] moved = probabilities.sums(owned, sales.slopes, centres);
            double[] steeper = probabilities.sums(owned, slopes);
            double[] diverted = probabilities.sums(owned, slopes, probabilities.centres(profits.get(f)));
            double[] terms = new double[owned.length];
            for (int a = 0; a < owned.length; a++) {
                int j = owned[a];
                terms[a] = Lanes.dot(changes[j], stakes[j])
                        - moved[a]
                        - diverted[a]
                        + nests.scale(j) * values[j] * (steeper[a] + rho[nests.nestOf()[j]] * sales.lambda()[j]);
            }
            solve(solvers.get(f), owned, terms, derivative);
        }
        return derivative;
    }

    private void prepare() {
        if (stakes.length > 0) {
            return;
        }
        ChoiceProbabilities probabilities = sales.probabilities;
        double[] weights = probabilities.weights;
        double[] margin = new double[weights.length];
        stakes = new double[values.length][weights.length];
        for (int[] owned : portfolios) {
            double[][] totals = probabilities.totals(owned, values);
            double[][] centres = probabilities.centres(totals);
            profits.add(totals);
            for (int j : owned) {
                Arrays.fill(margin, probabilities.nests.scale(j) * values[j]);
                Lanes.addRow(margin, -1, centres[probabilities.nests.nestOf()[j]]);
                Lanes.multiply(margin, margin, weights);
                Lanes.multiply(stakes[j], sales.slopes.row(j, 0, stakes[j]), margin);
            }
        }
    }
}
