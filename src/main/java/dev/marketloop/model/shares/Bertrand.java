package dev.marketloop.model.shares;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.solve.Anderson;
import dev.marketloop.table.Groups;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** The first-order conditions of firms that each price several products. Owners are numbered from 0, within the market. */
final class Bertrand {
    private static final double TOLERANCE = 1e-13;
    private static final double NUDGE = 1e-5;
    private static final int MIXED_STEPS = 200;
    private static final int MOST_STEPS = 5000;

    private Bertrand() {}

    /** The margins at which these prices are each owner's best; empty if some demand does not fall with its price. */
    static Optional<double[]> margins(Response response, int[] owners) {
        double[] margins = new double[owners.length];
        Groups firms = Groups.of(owners, Arrays.stream(owners).max().orElseThrow() + 1);
        for (int firm = 0; firm < firms.count(); firm++) {
            int size = firms.size(firm);
            DMatrixRMaj slopes = new DMatrixRMaj(size, size);
            DMatrixRMaj sales = new DMatrixRMaj(size, 1);
            for (int a = 0; a < size; a++) {
                int j = firms.row(firm, a);
                for (int b = 0; b < size; b++) {
                    slopes.set(a, b, -response.slope(firms.row(firm, b), j) / response.shares()[j]);
                }
                sales.set(a, 1);
                if (!(slopes.get(a, a) > 0)) {
                    return Optional.empty();
                }
            }
            DMatrixRMaj solved = new DMatrixRMaj(size, 1);
            if (!CommonOps_DDRM.solve(slopes, sales, solved) || !Double.isFinite(Matrices.largest(solved.data))) {
                return Optional.empty();
            }
            for (int a = 0; a < size; a++) {
                margins[firms.row(firm, a)] = solved.get(a);
            }
        }
        return Optional.of(margins);
    }

    /** Whether prices that meet the first-order conditions are a peak of every owner's profit, and not a saddle or a trough. */
    static boolean peak(Demand demand, double[] costs, int[] owners, double[] prices) {
        Response response = demand.at(prices);
        double[] margins = Matrices.plus(prices, -1, costs);
        return Arrays.stream(owners)
                .distinct()
                .mapToObj(owner -> IntStream.range(0, owners.length)
                        .filter(j -> owners[j] == owner)
                        .toArray())
                .allMatch(owned -> demand.linear()
                        ? demand.curvesDown(response, margins, owned)
                        : curvesDown(demand, costs, prices, owned));
    }

    /** For utility of any form, from differences of the exact gradient of the owner's profit. */
    private static boolean curvesDown(Demand demand, double[] costs, double[] prices, int[] owned) {
        DMatrixRMaj bend = new DMatrixRMaj(owned.length, owned.length);
        for (int a = 0; a < owned.length; a++) {
            double[] axis = new double[prices.length];
            double step = NUDGE * Math.max(Math.abs(prices[owned[a]]), Math.abs(costs[owned[a]]));
            axis[owned[a]] = step;
            double[] up = gradient(demand, costs, Matrices.plus(prices, 1, axis), owned);
            double[] down = gradient(demand, costs, Matrices.plus(prices, -1, axis), owned);
            for (int b = 0; b < owned.length; b++) {
                bend.add(a, b, (down[b] - up[b]) / (4 * step));
                bend.add(b, a, (down[b] - up[b]) / (4 * step));
            }
        }
        return Matrices.firstDependent(bend) < 0;
    }

    private static double[] gradient(Demand demand, double[] costs, double[] prices, int[] owned) {
        Response response = demand.at(prices);
        double[] gradient = Market.pick(response.shares(), owned);
        for (int a = 0; a < owned.length; a++) {
            for (int k : owned) {
                gradient[a] += (prices[k] - costs[k]) * response.slope(k, owned[a]);
            }
        }
        return gradient;
    }

    /** Equilibrium prices, by Morrow and Skerlos's (2011) ζ map; empty if it does not settle. */
    static Optional<double[]> prices(Demand demand, double[] costs, int[] owners, double[] start) {
        return settle(demand, costs, owners, start, true).or(() -> settle(demand, costs, owners, start, false));
    }

    private static Optional<double[]> settle(
            Demand demand, double[] costs, int[] owners, double[] start, boolean mixed) {
        double[] prices = start;
        Anderson mixer = new Anderson(5, Matrices.largest(Matrices.plus(start, -1, costs)));
        double before = Double.POSITIVE_INFINITY;
        for (int round = 0; round < (mixed ? MIXED_STEPS : MOST_STEPS); round++) {
            double[] margins = Matrices.plus(prices, -1, costs);
            double[] step = Matrices.plus(zeta(demand.at(prices), margins, owners), -1, margins);
            double size = Matrices.largest(step);
            if (!Double.isFinite(size)) {
                return Optional.empty();
            }
            if (size <= TOLERANCE * Math.max(Matrices.largest(prices), Matrices.largest(margins))) {
                return Optional.of(prices);
            }
            if (size > before) {
                mixer.forget();
            }
            before = size;
            prices = mixed ? mixer.next(prices, step) : Matrices.plus(prices, 0.5, step);
        }
        return Optional.empty();
    }

    private static double[] zeta(Response response, double[] margins, int[] owners) {
        double[] zeta = Matrices.times(-1, response.shares());
        double[] profits = new double[margins.length];
        for (int i = 0; i < response.factors().length; i++) {
            double[] layer = response.layers()[i];
            double[] lever = response.levers()[i];
            Arrays.fill(profits, 0);
            for (int j = 0; j < margins.length; j++) {
                profits[owners[j]] += layer[j] * margins[j];
            }
            for (int j = 0; j < margins.length; j++) {
                zeta[j] += response.factors()[i] * lever[j] * profits[owners[j]];
            }
        }
        Arrays.setAll(zeta, j -> response.own()[j] < 0 ? zeta[j] / response.own()[j] : Double.NaN);
        return zeta;
    }
}
