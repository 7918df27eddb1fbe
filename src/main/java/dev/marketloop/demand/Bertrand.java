package dev.marketloop.demand;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.solve.FixedPoint;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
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
    private final List<int[]> portfolios;

    // Every owner's check begins where the solver ended, so demand there is kept.
    private double[] lastPrices = {};
    private @Nullable DemandAtPrices last;
    private @Nullable ProfitScan scan;
    private int[] scanned = {};
    private @Nullable Bertrand alone;

    public Bertrand(LogitDemand demand, double[] costs, int[] owners) {
        this.demand = demand;
        this.costs = costs;
        portfolios = Ownership.portfolios(owners);
    }

    /** Whether prices that meet the first-order conditions are a peak of every owner's profit, and not a saddle or a trough. */
    public boolean isLocalMaximum(double[] prices) {
        DemandAtPrices sales = at(prices);
        double[] markups = Matrices.plus(prices, -1, costs);
        return demand.singlePeaked()
                || portfolios.stream()
                        .allMatch(owned ->
                                demand.plain() ? demand.curvesDown(sales, markups, owned) : curvesDown(prices, owned));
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
        return gradient(sales, Matrices.plus(prices, -1, costs), owned);
    }

    /** That of an owner's profit in its own prices. */
    private static double[] gradient(DemandAtPrices sales, double[] markups, int[] owned) {
        return Matrices.plus(sales.gradient(owned, owned, markups), 1, Matrices.pick(sales.shares(), owned));
    }

    /** Prices that meet the first-order conditions, by Morrow and Skerlos's (2011) ζ map; empty if it does not settle. */
    public Optional<double[]> localSolution(double[] start) {
        return localSolution(start, IntStream.range(0, start.length).toArray());
    }

    @Override
    public Optional<double[]> localSolution(double[] start, int[] free) {
        if (isReply(start, free)) {
            return alone().localSolution(Matrices.pick(start, free)).map(own -> with(start, free, own));
        }
        return iterate(start, free, true).or(() -> iterate(start, free, false));
    }

    /** Whether these prices differ from the last scan's only in those of its owner. */
    private boolean isReply(double[] prices, int[] owned) {
        return owned.length < prices.length
                && Arrays.equals(owned, scanned)
                && Arrays.equals(with(prices, owned, Matrices.pick(lastPrices, owned)), lastPrices);
    }

    /** That owner's own game. Its rivals join the outside good, so that a step costs only its own products. */
    private Bertrand alone() {
        if (alone == null) {
            PriceUtility price = new PriceUtility.Linear(
                    demand.price().coefficients().orElseThrow(), Matrices.pick(lastPrices, scanned));
            alone = new Bertrand(
                    new LogitDemand(at(lastPrices).probabilities.only(scanned), price),
                    Matrices.pick(costs, scanned),
                    new int[scanned.length]);
        }
        return alone;
    }

    private static double[] with(double[] prices, int[] owned, double[] own) {
        double[] all = prices.clone();
        for (int a = 0; a < owned.length; a++) {
            all[owned[a]] = own[a];
        }
        return all;
    }

    @Override
    public List<int[]> portfolios() {
        return portfolios;
    }

    @Override
    public double profit(double[] prices, int[] owned) {
        if (isReply(prices, owned)) {
            return alone().profit(
                            Matrices.pick(prices, owned),
                            IntStream.range(0, owned.length).toArray());
        }
        return Matrices.dot(
                Matrices.pick(at(prices).shares(), owned), Matrices.pick(Matrices.plus(prices, -1, costs), owned));
    }

    @Override
    public List<double[]> otherPeaks(double[] prices, int[] owned) {
        if (demand.singlePeaked()) {
            return List.of();
        }
        if (demand.plain()) {
            DemandAtPrices sales = at(prices);
            if (scan == null) {
                scan = demand.scan(sales, Matrices.plus(prices, -1, costs));
            }
            scanned = owned;
            alone = null;
            return scan.otherPeaks(prices, owned);
        }
        // Each point costs a whole evaluation of demand, so the owner's markups are only scaled together.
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
            scanned = new int[0];
        }
        return last;
    }

    /** Without acceleration the steps are halved, which is slow but does not cycle. */
    private Optional<double[]> iterate(double[] start, int[] free, boolean accelerated) {
        double longest = Matrices.largest(Matrices.plus(start, -1, costs));
        return new FixedPoint(MEMORY, longest, 1, accelerated ? ACCELERATED_STEPS : MOST_STEPS).solve(start, prices -> {
            double[] markups = Matrices.plus(prices, -1, costs);
            double[] zeta = zetaSteps(at(prices), markups);
            double[] step = new double[prices.length];
            for (int j : free) {
                step[j] = zeta[j];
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

    /** ζ less the markups. */
    private double[] zetaSteps(DemandAtPrices sales, double[] markups) {
        double[] steps = new double[markups.length];
        for (int[] owned : portfolios) {
            double[] gradient = gradient(sales, markups, owned);
            for (int a = 0; a < owned.length; a++) {
                double lambda = sales.lambda()[owned[a]];
                steps[owned[a]] = lambda < 0 ? -gradient[a] / lambda : Double.NaN;
            }
        }
        return steps;
    }
}
