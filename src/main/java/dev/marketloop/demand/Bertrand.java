package dev.marketloop.demand;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.solve.FixedPoint;
import dev.marketloop.table.Groups;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/** Price competition among owners of several products, for one thread. Owners are numbered from 0, within the market. */
public final class Bertrand implements PricingGame {
    private static final double TOLERANCE = 1e-13;
    private static final double NUDGE = 1e-5;
    private static final int MEMORY = 5;
    private static final int ACCELERATED_STEPS = 200;
    private static final int MOST_STEPS = 5000;

    private static final double[][] SCALES = {{0.6, 0.3, 0.15, 0.07}, {1.6, 2.5, 4, 7, 12, 25, 60}};

    private final LogitDemand demand;
    private final double[] costs;
    private final int[] owners;
    private final List<int[]> portfolios;

    // Every owner's check begins where the solver ended, so demand there is kept.
    private double[] lastPrices = {};
    private @Nullable DemandAtPrices last;
    private @Nullable ProfitScan scan;

    public Bertrand(LogitDemand demand, double[] costs, int[] owners) {
        this.demand = demand;
        this.costs = costs;
        this.owners = owners;
        portfolios = Ownership.portfolios(owners);
    }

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
    public boolean isLocalMaximum(double[] prices) {
        DemandAtPrices sales = at(prices);
        double[] markups = Matrices.plus(prices, -1, costs);
        return portfolios.stream()
                .allMatch(owned ->
                        demand.linear() ? demand.curvesDown(sales, markups, owned) : curvesDown(prices, owned));
    }

    /** For utility of any form, from differences of the exact gradient of the owner's profit. */
    private boolean curvesDown(double[] prices, int[] owned) {
        DMatrixRMaj negativeHessian = new DMatrixRMaj(owned.length, owned.length);
        for (int a = 0; a < owned.length; a++) {
            double[] axis = new double[prices.length];
            double step = NUDGE * Math.max(Math.abs(prices[owned[a]]), Math.abs(costs[owned[a]]));
            axis[owned[a]] = step;
            double[] up = gradient(Matrices.plus(prices, 1, axis), owned);
            double[] down = gradient(Matrices.plus(prices, -1, axis), owned);
            for (int b = 0; b < owned.length; b++) {
                negativeHessian.add(a, b, (down[b] - up[b]) / (4 * step));
                negativeHessian.add(b, a, (down[b] - up[b]) / (4 * step));
            }
        }
        return Matrices.firstDependent(negativeHessian) < 0;
    }

    private double[] gradient(double[] prices, int[] owned) {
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
    public Optional<double[]> localSolution(double[] start) {
        return localSolution(start, IntStream.range(0, start.length).toArray());
    }

    @Override
    public Optional<double[]> localSolution(double[] start, int[] free) {
        return iterate(start, free, true).or(() -> iterate(start, free, false));
    }

    @Override
    public List<int[]> portfolios() {
        return portfolios;
    }

    @Override
    public double profit(double[] prices, int[] owned) {
        return Matrices.dot(
                Matrices.pick(at(prices).shares(), owned), Matrices.pick(Matrices.plus(prices, -1, costs), owned));
    }

    @Override
    public List<double[]> otherPeaks(double[] prices, int[] owned) {
        if (demand.singlePeaked()) {
            return List.of();
        }
        if (demand.linear()) {
            DemandAtPrices sales = at(prices);
            if (scan == null) {
                scan = demand.scan(sales, Matrices.plus(prices, -1, costs));
            }
            return scan.otherPeaks(prices, owned);
        }
        // Each point costs a pass through the formulas, so the owner's markups are only scaled together.
        double today = profit(prices, owned);
        List<double[]> peaks = new ArrayList<>();
        for (double[] scales : SCALES) {
            List<double[]> path = Arrays.stream(scales)
                    .mapToObj(scale -> {
                        double[] scaled = prices.clone();
                        Arrays.stream(owned).forEach(j -> scaled[j] = costs[j] + scale * (prices[j] - costs[j]));
                        return scaled;
                    })
                    .toList();
            peaks.addAll(ProfitScan.peaksAlong(path, today, scaled -> profit(scaled, owned), tolerance()));
        }
        return peaks;
    }

    private DemandAtPrices at(double[] prices) {
        if (last == null || !Arrays.equals(prices, lastPrices)) {
            last = demand.at(prices);
            lastPrices = prices;
            scan = null;
        }
        return last;
    }

    /** Without acceleration the steps are halved, which is slow but does not cycle. */
    private Optional<double[]> iterate(double[] start, int[] free, boolean accelerated) {
        double longest = Matrices.largest(Matrices.plus(start, -1, costs));
        return new FixedPoint(MEMORY, longest, 1, accelerated ? ACCELERATED_STEPS : MOST_STEPS).solve(start, prices -> {
            double[] markups = Matrices.plus(prices, -1, costs);
            double[] zeta = zeta(at(prices), markups);
            double[] step = new double[prices.length];
            for (int j : free) {
                step[j] = zeta[j] - markups[j];
            }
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

    private double[] zeta(DemandAtPrices sales, double[] markups) {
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
