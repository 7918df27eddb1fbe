package dev.marketloop.models.contracts.economics;

import dev.marketloop.models.contracts.data.OfferGrid;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** One market's totals by data tick and carrier, over all its types of consumer. */
public final class Accounts {
    public final double surplus;
    public final double[] typeSurplus;
    /** The mass that a carrier holds as a tick begins and ends, and that which leaves it. */
    public final double[][] opening;

    public final double[][] held;
    public final double[][] lost;
    public final double[][] etfRevenue;
    public final double[][] feeRevenue;
    public final double[][] profit;
    /** What those who sign pay for their handsets, less what these cost. */
    public final double[][] handsetProfit;

    private final double discount;

    /** With no costs, so that the profits are NaN. */
    public Accounts(List<Flows> types) {
        this(types, unknown(types), unknown(types));
    }

    /** The costs are those of the observed cells: a contract's in each tick, and its handset's once. */
    public Accounts(List<Flows> types, double[] costs, double[] handsetCosts) {
        Offers offers = types.get(0).plans.offers;
        OfferGrid grid = offers.grid();
        discount = offers.terms().discount();
        typeSurplus = types.stream().mapToDouble(type -> type.plans.surplus()).toArray();
        surplus = Matrices.dot(typeSurplus, offers.terms().weights());
        int ticks = grid.played - grid.first;
        double[][] all = grid.byCarrier(Flows.total(types, type -> type.share));
        double[] cost = grid.spread(costs);
        double[] margin = Matrices.plus(offers.handset(), -1, grid.spread(handsetCosts));
        double[] signed = Flows.total(types, type -> type.signed);
        Arrays.setAll(signed, cell -> signed[cell] * margin[cell]);
        handsetProfit = Arrays.copyOfRange(grid.byCarrier(signed), grid.first, grid.played);
        held = Arrays.copyOfRange(all, grid.first, grid.played);
        opening = new double[ticks][];
        lost = new double[ticks][];
        etfRevenue = new double[ticks][];
        feeRevenue = new double[ticks][grid.carriers];
        profit = new double[ticks][grid.carriers];
        for (int i = 0; i < ticks; i++) {
            int t = grid.first + i;
            opening[i] = t == 0 ? new double[grid.carriers] : all[t - 1];
            lost[i] = Flows.total(types, type -> type.lost[t]);
            etfRevenue[i] = Flows.total(types, type -> type.etfRevenue[t]);
            double[] mass = Flows.total(types, type -> type.before[t + 1].contracts());
            for (int when = 0; when <= t; when++) {
                for (int j = 0, cell = grid.start[when]; j < grid.size(when); j++, cell++) {
                    feeRevenue[i][grid.carrier[j]] += mass[cell] * offers.fee()[cell];
                    profit[i][grid.carrier[j]] += mass[cell] * (offers.fee()[cell] - cost[cell]);
                }
            }
        }
    }

    private static double[] unknown(List<Flows> types) {
        double[] costs = new double[types.get(0).plans.offers.grid().observed.length];
        Arrays.fill(costs, Double.NaN);
        return costs;
    }

    /** By tick, the sum over all carriers. */
    public static double[] total(double[][] byCarrier) {
        return Arrays.stream(byCarrier)
                .mapToDouble(tick -> Arrays.stream(tick).sum())
                .toArray();
    }

    public static double[] own(double[][] byCarrier, int carrier) {
        return Arrays.stream(byCarrier).mapToDouble(tick -> tick[carrier]).toArray();
    }

    /** By tick. It is 0 while nobody has a carrier. */
    public static double[] churn(double[] lost, double[] opening) {
        return IntStream.range(0, lost.length)
                .mapToDouble(t -> opening[t] == 0 ? 0 : lost[t] / opening[t])
                .toArray();
    }

    public double[] churn() {
        return churn(total(lost), total(opening));
    }

    public double discounted(double[] byTick) {
        double sum = 0;
        for (int t = byTick.length - 1; t >= 0; t--) {
            sum = byTick[t] + discount * sum;
        }
        return sum;
    }
}
