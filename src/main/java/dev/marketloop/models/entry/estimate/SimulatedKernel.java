package dev.marketloop.models.entry.estimate;

import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.EquilibriumFinder;
import dev.marketloop.models.entry.economics.LinearParameters;
import dev.marketloop.models.entry.economics.PricingParameters;
import dev.marketloop.numeric.Portable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;

/** Ciliberto and Tamer's lower bound, the share of draws in which an outcome is the only equilibrium, beside the usual upper one. */
final class SimulatedKernel implements BoundsKernel {
    /** In the search's coordinates. A count of draws moves in jumps, so its derivative is taken over a wide step. */
    private static final double STEP = 0.03;

    private final BoundsKernel upper;
    private final PayoffSpec spec;
    private final EntryMarkets markets;
    private final BoundedEvents events;
    private final ShockDraws shocks;
    private final ParameterBox limits;
    private final double[] point;
    private final int firms;
    private final int width;
    private final EquilibriumFinder equilibria;
    private final int[] found;
    private final ShockBands bands = new ShockBands();

    /** The lower bound at the point, and then a step up and down in each parameter. */
    private final List<Counting> countings = new ArrayList<>();

    private interface Counting {
        void add(int market, double weight, double[] sums, int column);
    }

    private SimulatedKernel(
            BoundsKernel upper,
            PayoffSpec spec,
            EntryMarkets markets,
            BoundedEvents events,
            ShockDraws shocks,
            ParameterBox limits,
            double[] point,
            int width) {
        this.upper = upper;
        this.spec = spec;
        this.markets = markets;
        this.events = events;
        this.shocks = shocks;
        this.limits = limits;
        this.point = point;
        this.width = width;
        firms = markets.firms;
        equilibria = new EquilibriumFinder(firms);
        found = new int[1 << firms];
        countings.add(counting(point));
        for (int k = 0; k < width - 1; k++) {
            for (int sign : new int[] {1, -1}) {
                double[] moved = point.clone();
                moved[k] = end(k, sign);
                countings.add(counting(moved));
            }
        }
    }

    /** {@code upper} gives the upper bound alone. A linear payoff's shocks are used as they are. */
    static Maker maker(
            Maker upper,
            PayoffSpec spec,
            EntryMarkets markets,
            BoundedEvents events,
            ParameterBox limits,
            ShockDraws shocks) {
        double cost = upper.cost() + (spec.pricing() ? 60.0 * markets.firms : 15.0) * markets.firms * shocks.draws();
        return new Maker(false, cost, (point, width) -> {
            Supplier<BoundsKernel> uppers = upper.kernels().at(point, width);
            return () -> new SimulatedKernel(uppers.get(), spec, markets, events, shocks, limits, point, width);
        });
    }

    @Override
    public void addBounds(int market, double weight, double[] sums) {
        upper.addBounds(market, weight, sums);
        countings.get(0).add(market, weight / shocks.draws(), sums, 0);
        for (int k = 0; k < width - 1; k++) {
            double span = end(k, 1) - end(k, -1);
            if (span > 0) {
                countings.get(1 + 2 * k).add(market, weight / shocks.draws() / span, sums, 1 + k);
                countings.get(2 + 2 * k).add(market, -weight / shocks.draws() / span, sums, 1 + k);
            }
        }
    }

    @Override
    public void addOutcome(int market, double weight, double[] sums) {
        upper.addOutcome(market, weight, sums);
    }

    private double end(int k, int sign) {
        return Math.max(limits.lower[k], Math.min(limits.upper[k], point[k] + sign * STEP));
    }

    private Counting counting(double[] at) {
        double[] values = limits.natural(at);
        return spec.pricing()
                ? pricing(PricingParameters.at(spec, values))
                : linear(LinearParameters.at(spec, firms, values));
    }

    private Counting linear(LinearParameters rules) {
        double[][] columns = markets.columns(spec.profit());
        double[] index = new double[firms];
        double[] payoffs = new double[firms];
        return (market, weight, sums, column) -> {
            Arrays.setAll(index, j -> EntryMarkets.index(columns, rules.payoff(), market * firms + j));
            float[] own = shocks.byMarket()[market];
            for (int draw = 0; draw < shocks.draws(); draw++) {
                for (int j = 0; j < firms; j++) {
                    payoffs[j] = index[j] + rules.shock(own[draw * firms + j], shocks.common(market, draw));
                }
                if (equilibria.linear(payoffs, rules.rivals(), found) == 1 && events.slots[found[0]] >= 0) {
                    sums[2 * width * events.slots[found[0]] + column] += weight;
                }
            }
        };
    }

    private Counting pricing(PricingParameters rules) {
        double[][] utility = markets.columns(spec.utility());
        double[][] cost = markets.columns(spec.cost());
        double[][] fixed = markets.columns(spec.fixed());
        double[] size = markets.column(PayoffSpec.SIZE);
        double[] factor = rules.factor();
        double[] appeal = new double[firms];
        double[] hurdle = new double[firms];
        return (market, weight, sums, column) -> {
            float[] own = shocks.byMarket()[market];
            double scale = Portable.log(size[market * firms] / rules.alpha());
            for (int first = 0; first < shocks.draws() * shocks.perDraw(); first += shocks.perDraw()) {
                for (int j = 0, at = first, place = market * firms; j < firms; j++, at += 3, place++) {
                    double logCost = EntryMarkets.index(cost, rules.cost(), place)
                            + factor[1] * own[at]
                            + factor[2] * own[at + 1];
                    appeal[j] = EntryMarkets.index(utility, rules.utility(), place)
                            + factor[0] * own[at]
                            - rules.alpha() * Portable.exp(Math.min(200, logCost));
                    hurdle[j] = EntryMarkets.index(fixed, rules.fixed(), place)
                            - scale
                            + factor[3] * own[at]
                            + factor[4] * own[at + 1]
                            + factor[5] * own[at + 2]
                            + rules.sigmaMarket() * shocks.common(market, first / shocks.perDraw());
                }
                if (equilibria.pricing(appeal, hurdle, found) != 1 || events.slots[found[0]] < 0) {
                    continue;
                }
                int at = 2 * width * events.starts[events.slots[found[0]]] + column;
                if (!events.banded(found[0])) {
                    sums[at] += weight;
                    continue;
                }
                for (int rest = found[0]; rest != 0; rest &= rest - 1) {
                    at = 2 * width * events.first(found[0], Integer.numberOfTrailingZeros(rest)) + column;
                    int shock = first + 3 * Integer.numberOfTrailingZeros(rest);
                    bands.set(
                            own[shock],
                            (factor[1] * own[shock] + factor[2] * own[shock + 1]) / rules.sigmas()[1],
                            false);
                    for (int band = 0; band < BoundedEvents.BANDS; band++, at += 2 * width) {
                        sums[at] += weight * bands.weights[band];
                    }
                }
            }
        };
    }
}
