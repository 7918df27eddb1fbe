package dev.marketloop.demand;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.solve.FixedPoint;
import dev.marketloop.table.Groups;
import java.util.Arrays;
import java.util.Optional;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** The first-order conditions of firms that each price several products. Owners are numbered from 0, within the market. */
public final class Bertrand {
    private static final double TOLERANCE = 1e-13;
    private static final double NUDGE = 1e-5;
    private static final int MEMORY = 5;
    private static final int ACCELERATED_STEPS = 200;
    private static final int MOST_STEPS = 5000;

    private Bertrand() {}

    /** The markups p − c at which these prices are each owner's best; empty if some demand does not fall with its price. */
    public static Optional<double[]> markups(DemandAtPrices sales, int[] owners) {
        double[] markups = new double[owners.length];
        Groups firms = Groups.of(owners, Arrays.stream(owners).max().orElseThrow() + 1);
        for (int firm = 0; firm < firms.count(); firm++) {
            int size = firms.size(firm);
            DMatrixRMaj slopes = new DMatrixRMaj(size, size);
            DMatrixRMaj ones = new DMatrixRMaj(size, 1);
            for (int a = 0; a < size; a++) {
                int j = firms.row(firm, a);
                for (int b = 0; b < size; b++) {
                    slopes.set(a, b, -sales.jacobian(firms.row(firm, b), j) / sales.shares()[j]);
                }
                ones.set(a, 1);
                if (!(slopes.get(a, a) > 0)) {
                    return Optional.empty();
                }
            }
            DMatrixRMaj solved = new DMatrixRMaj(size, 1);
            if (!CommonOps_DDRM.solve(slopes, ones, solved) || !Double.isFinite(Matrices.largest(solved.data))) {
                return Optional.empty();
            }
            for (int a = 0; a < size; a++) {
                markups[firms.row(firm, a)] = solved.get(a);
            }
        }
        return Optional.of(markups);
    }

    /** Whether prices that meet the first-order conditions are a peak of every owner's profit, and not a saddle or a trough. */
    public static boolean isLocalMaximum(LogitDemand demand, double[] costs, int[] owners, double[] prices) {
        DemandAtPrices sales = demand.at(prices);
        double[] markups = Matrices.plus(prices, -1, costs);
        return Ownership.portfolios(owners).stream()
                .allMatch(owned -> demand.linear()
                        ? demand.curvesDown(sales, markups, owned)
                        : curvesDown(demand, costs, prices, owned));
    }

    /** For utility of any form, from differences of the exact gradient of the owner's profit. */
    private static boolean curvesDown(LogitDemand demand, double[] costs, double[] prices, int[] owned) {
        DMatrixRMaj negativeHessian = new DMatrixRMaj(owned.length, owned.length);
        for (int a = 0; a < owned.length; a++) {
            double[] axis = new double[prices.length];
            double step = NUDGE * Math.max(Math.abs(prices[owned[a]]), Math.abs(costs[owned[a]]));
            axis[owned[a]] = step;
            double[] up = gradient(demand, costs, Matrices.plus(prices, 1, axis), owned);
            double[] down = gradient(demand, costs, Matrices.plus(prices, -1, axis), owned);
            for (int b = 0; b < owned.length; b++) {
                negativeHessian.add(a, b, (down[b] - up[b]) / (4 * step));
                negativeHessian.add(b, a, (down[b] - up[b]) / (4 * step));
            }
        }
        return Matrices.firstDependent(negativeHessian) < 0;
    }

    private static double[] gradient(LogitDemand demand, double[] costs, double[] prices, int[] owned) {
        DemandAtPrices sales = demand.at(prices);
        double[] gradient = Matrices.pick(sales.shares(), owned);
        for (int a = 0; a < owned.length; a++) {
            for (int k : owned) {
                gradient[a] += (prices[k] - costs[k]) * sales.jacobian(k, owned[a]);
            }
        }
        return gradient;
    }

    /** Prices that meet the first-order conditions, by Morrow and Skerlos's (2011) ζ map; empty if it does not settle. */
    public static Optional<double[]> prices(LogitDemand demand, double[] costs, int[] owners, double[] start) {
        return iterate(demand, costs, owners, start, true).or(() -> iterate(demand, costs, owners, start, false));
    }

    /** Without acceleration the steps are halved, which is slow but does not cycle. */
    private static Optional<double[]> iterate(
            LogitDemand demand, double[] costs, int[] owners, double[] start, boolean accelerated) {
        double longest = Matrices.largest(Matrices.plus(start, -1, costs));
        return new FixedPoint(MEMORY, longest, 1, accelerated ? ACCELERATED_STEPS : MOST_STEPS).solve(start, prices -> {
            double[] markups = Matrices.plus(prices, -1, costs);
            double[] step = Matrices.plus(zeta(demand.at(prices), markups, owners), -1, markups);
            double size = Matrices.largest(step);
            if (!Double.isFinite(size)) {
                return new FixedPoint.Failed<>();
            }
            if (size <= TOLERANCE * Math.max(Matrices.largest(prices), Matrices.largest(markups))) {
                return new FixedPoint.Solved<>(prices);
            }
            return accelerated
                    ? new FixedPoint.Step<>(step)
                    : new FixedPoint.Restart<>(Matrices.plus(prices, 0.5, step));
        });
    }

    private static double[] zeta(DemandAtPrices sales, double[] markups, int[] owners) {
        double[] zeta = Matrices.times(-1, sales.shares());
        double[] profits = new double[markups.length];
        for (int i = 0; i < sales.factors().length; i++) {
            double[] layer = sales.layers()[i];
            double[] lever = sales.levers()[i];
            Arrays.fill(profits, 0);
            for (int j = 0; j < markups.length; j++) {
                profits[owners[j]] += layer[j] * markups[j];
            }
            for (int j = 0; j < markups.length; j++) {
                zeta[j] += sales.factors()[i] * lever[j] * profits[owners[j]];
            }
        }
        Arrays.setAll(zeta, j -> sales.lambda()[j] < 0 ? zeta[j] / sales.lambda()[j] : Double.NaN);
        return zeta;
    }
}
