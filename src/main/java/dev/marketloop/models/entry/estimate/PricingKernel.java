package dev.marketloop.models.entry.estimate;

import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.PricingParameters;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.random.Draws;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.Stream;

/** The bounds under pricing payoffs, averaged over each market's draws of quality and cost shocks. */
final class PricingKernel implements BoundsKernel {
    private final PricingTerms terms;
    private final BoundedEvents events;
    private final ShockDraws shocks;
    private final boolean lower;
    private final int firms;
    private final int width;
    private final EntryProbabilities probabilities;
    private final CandidateOutcomes branches;
    private final ShockBands[] bands;
    private final double[] quality;
    private final double[] logCost;
    private final double[] hurdle;
    /** L and −U, each with its derivatives. */
    private final double[] bounds;

    private final BitSet touched = new BitSet();

    /** The derivative of each firm's standardised ω by rho.quality_cost, and any rho that stands in for it. */
    private final double[][] costDerivatives;

    private PricingKernel(PricingTerms terms, BoundedEvents events, ShockDraws shocks, boolean lower, int width) {
        this.terms = terms;
        this.events = events;
        this.shocks = shocks;
        this.lower = lower;
        this.width = width;
        firms = terms.markets.firms;
        probabilities = new EntryProbabilities(firms, width);
        System.arraycopy(terms.factor[5], 0, probabilities.spread, 0, width);
        bands = Stream.generate(ShockBands::new).limit(firms).toArray(ShockBands[]::new);
        quality = new double[firms];
        logCost = new double[firms];
        hurdle = new double[firms];

        branches = new CandidateOutcomes(probabilities, firms, events.all);
        bounds = new double[2 * width];
        costDerivatives = new double[firms][width];
    }

    /** Without {@code lower} it gives the upper bound alone. */
    static Maker maker(
            PayoffSpec spec,
            EntryMarkets markets,
            BoundedEvents events,
            ParameterBox limits,
            ShockDraws shocks,
            boolean lower) {
        double cost = 30.0 * shocks.draws() * markets.firms * Math.min(events.outcomes.length, 64);
        return new Maker(false, cost, (point, width) -> {
            PricingTerms terms = new PricingTerms(spec, markets, limits, point, width);
            return () -> new PricingKernel(terms, events, shocks, lower, width);
        });
    }

    @Override
    public void addBounds(int market, double weight, double[] sums) {
        PricingParameters rules = terms.rules;
        double scale = Portable.log(terms.size[market * firms] / rules.alpha());
        for (int j = 0; j < firms; j++) {
            int place = market * firms + j;
            quality[j] = EntryMarkets.index(terms.utility, rules.utility(), place);
            logCost[j] = EntryMarkets.index(terms.cost, rules.cost(), place);
            hurdle[j] = EntryMarkets.index(terms.fixed, rules.fixed(), place) - scale;
            if (width > 1) {
                terms.derivatives(terms.utility, place, 1, probabilities.appeal[j], 1);
                terms.derivatives(terms.fixed, place, 1, probabilities.hurdle[j], terms.fixedAt);
                probabilities.hurdle[j][terms.priceAt] = -terms.units[terms.priceAt - 1] / rules.alpha();
            }
        }
        float[] own = shocks.byMarket()[market];
        int perFirm = shocks.perDraw() / firms;
        for (int draw = 0, at = 0; draw < shocks.draws(); draw++) {
            for (int j = 0; j < firms; j++, at += perFirm) {
                place(market, j, own[at], own[at + 1], shocks.common(market, draw));
            }
            probabilities.next();
            // The draw's own bits seed the sampling of branches, so that it is the same at every point.
            int count = branches.list(new Draws(Draws.bits(Float.floatToRawIntBits(own[at - perFirm]), market)));
            for (int i = 0; i < count; i++) {
                addEntrants(branches.outcomes[i], weight / shocks.draws() * branches.factors[i], sums);
            }
        }
    }

    /** The entrants' shocks follow from their shares and prices. */
    @Override
    public void addOutcome(int market, double weight, double[] sums) {
        EntryMarkets markets = terms.markets;
        PricingParameters rules = terms.rules;
        int at = 2 * width * events.starts[events.slots[markets.outcome[market]]];
        if (!events.banded(markets.outcome[market])) {
            touched.set(events.slots[markets.outcome[market]]);
            sums[at] -= weight;
            sums[at + width] += weight;
            return;
        }
        double[] byQuality = new double[width];
        double[] byCost = new double[width];
        ShockBands own = bands[0];
        for (int rest = markets.outcome[market]; rest != 0; rest &= rest - 1) {
            int j = Integer.numberOfTrailingZeros(rest);
            touched.set(events.slot(markets.outcome[market], j));
            at = 2 * width * events.first(markets.outcome[market], j);
            int place = market * firms + j;
            double price = markets.price[place];
            double markup = 1 / (rules.alpha() * (1 - markets.share[place]));
            double xi = (Portable.log(markets.share[place] / markets.outsideShare(market))
                            - EntryMarkets.index(terms.utility, rules.utility(), place)
                            + rules.alpha() * price)
                    / rules.sigmas()[0];
            boolean costly = price > markup;
            double omega = costly
                    ? (Portable.log(price - markup) - EntryMarkets.index(terms.cost, rules.cost(), place))
                            / rules.sigmas()[1]
                    : Double.NEGATIVE_INFINITY;
            own.set(xi, omega, width > 1);
            if (width > 1) {
                terms.derivatives(terms.utility, place, -1 / rules.sigmas()[0], byQuality, 1);
                terms.derivatives(terms.cost, place, -1 / rules.sigmas()[1], byCost, terms.costAt);
                double unit = terms.units[terms.priceAt - 1];
                byQuality[terms.priceAt] = -price / rules.sigmas()[0] * unit;
                byCost[terms.priceAt] =
                        costly ? -markup / (rules.alpha() * (price - markup) * rules.sigmas()[1]) * unit : 0;
                byQuality[terms.sigmasAt] = -xi / rules.sigmas()[0] * terms.units[terms.sigmasAt - 1];
                byCost[terms.sigmasAt + 1] = costly ? -omega / rules.sigmas()[1] * terms.units[terms.sigmasAt] : 0;
            }
            for (int band = 0; band < BoundedEvents.BANDS; band++, at += 2 * width) {
                for (int k = 0; k < width; k++) {
                    double part = weight
                            * (k == 0
                                    ? own.weights[band]
                                    : own.byQuality[band] * byQuality[k] + own.byCost[band] * byCost[k]);
                    sums[at + k] -= part;
                    sums[at + width + k] += part;
                }
            }
        }
    }

    @Override
    public BitSet touched(int slots) {
        BitSet since = (BitSet) touched.clone();
        touched.clear();
        return since;
    }

    /** Sets one firm's appeal, hurdle and bands from its two standard normal draws and the market's. */
    private void place(int market, int j, double first, double second, double common) {
        double[][] factor = terms.factor;
        double alpha = terms.rules.alpha();
        // The cap keeps a wild trial of the parameters finite.
        double cost = Portable.exp(Math.min(200, logCost[j] + factor[1][0] * first + factor[2][0] * second));
        double[] appeal = probabilities.appeal[j];
        double[] bar = probabilities.hurdle[j];
        appeal[0] = quality[j] + factor[0][0] * first - alpha * cost;
        bar[0] = hurdle[j] + factor[3][0] * first + factor[4][0] * second + factor[8][0] * common;
        bands[j].set(first, factor[6][0] * first + factor[7][0] * second, width > 1);
        if (width > 1) {
            appeal[terms.priceAt] = cost * terms.units[terms.priceAt - 1];
            terms.derivatives(terms.cost, market * firms + j, -alpha * cost, appeal, terms.costAt);
            for (int k = terms.sigmasAt; k < width; k++) {
                appeal[k] = factor[0][k] * first - alpha * cost * (factor[1][k] * first + factor[2][k] * second);
                bar[k] = factor[3][k] * first + factor[4][k] * second + factor[8][k] * common;
                costDerivatives[j][k] = factor[6][k] * first + factor[7][k] * second;
            }
        }
    }

    private void addEntrants(int outcome, double weight, double[] sums) {
        int slot = events.slots[outcome];
        if (slot < 0) {
            return;
        }
        Arrays.fill(bounds, 0);
        bounds[0] = lower ? weight : 0;
        bounds[width] = -weight;
        for (int rest = branches.undominated; rest != 0; rest &= rest - 1) {
            int j = Integer.numberOfTrailingZeros(rest);
            boolean in = (outcome >> j & 1) == 1;
            multiply(0, probabilities.of(j, in ? (1 << firms) - 1 : 0), in);
            if ((branches.open >> j & 1) == 1) {
                multiply(width, probabilities.of(j, outcome), in);
            }
        }
        addEvents(outcome, sums, 2 * width * events.starts[slot]);
    }

    private void multiply(int at, double[] probability, boolean in) {
        double factor = in ? probability[0] : 1 - probability[0];
        double signed = in ? bounds[at] : -bounds[at];
        for (int k = 1; k < width; k++) {
            bounds[at + k] = bounds[at + k] * factor + signed * probability[k];
        }
        bounds[at] *= factor;
    }

    private void addEvents(int outcome, double[] sums, int first) {
        if (!events.banded(outcome)) {
            touched.set(events.slots[outcome]);
            for (int k = 0; k < bounds.length; k++) {
                sums[first + k] += bounds[k];
            }
            return;
        }
        int run = bounds.length;
        for (int rest = outcome; rest != 0; rest &= rest - 1) {
            int j = Integer.numberOfTrailingZeros(rest);
            int at = run * events.first(outcome, j);
            touched.set(events.slot(outcome, j));
            for (int k = 0; k < run; k++) {
                addToBands(bounds[k], bands[j].weights, sums, at + k, run);
            }
            for (int k = terms.sigmasAt + 3; k < width; k++) {
                if (costDerivatives[j][k] != 0) {
                    addToBands(costDerivatives[j][k] * bounds[0], bands[j].byCost, sums, at + k, run);
                    addToBands(costDerivatives[j][k] * bounds[width], bands[j].byCost, sums, at + width + k, run);
                }
            }
        }
    }

    /** A loop of constant length is unrolled whole, where setting up a short one would cost more than its work. */
    private static void addToBands(double value, double[] weights, double[] sums, int at, int run) {
        for (int band = 0; band < BoundedEvents.BANDS; band++) {
            sums[at + band * run] += weights[band] * value;
        }
    }
}
