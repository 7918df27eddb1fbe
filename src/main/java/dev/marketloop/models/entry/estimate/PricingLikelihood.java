package dev.marketloop.models.entry.estimate;

import akka.actor.setup.Setup;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Tape;
import java.util.Arrays;

/**
 * A market's likelihood under pricing payoffs. The entrants' prices and shares give their ξ and ω, and so a density. Given those and η,
 * each firm's choice is independent of the others', and their product is the probability that the outcome is an equilibrium.
 */
final class PricingLikelihood implements MarketLikelihood, SelectionProbability.Thresholds {
    /** For each firm: one for its e, and two for an {@link AbsentFirm}'s other coordinates. */
    static final int DIMENSIONS = 3;

    private final Setup setup;
    private final EntryMarkets markets;
    private final Tape tape;
    private final PrivateShock shock;
    private final SelectionProbability selection;
    private final EntryProbabilities lineUps;
    private final int firms;
    private final double[][] utility;
    private final double[][] cost;
    private final double[][] fixed;
    private final double[] size;

    private final int alpha;
    private final int logAlpha;
    private final int[] factor;
    private final int sigmaMarket;

    private final AbsentFirm[] absent;
    /** The mean of ln(αF/M) before η, given the entrants' ξ and ω. */
    private final int[] meanHurdle;
    /** An entrant's ln(μ − 1). */
    private final double[] gain;

    // In the current draw: ln T, ln(αF/M) before the firm's own e, and the chance of what it did.
    private final int[] appeal;
    private final int[] hurdle;
    private final int[] chances;

    private int outcome;

    PricingLikelihood(Setup setup, Tape tape) {
        this.setup = setup;
        this.tape = tape;
        PayoffSpec spec = setup.spec();
        markets = setup.markets();
        firms = markets.firms;
        utility = markets.columns(spec.utility());
        cost = markets.columns(spec.cost());
        fixed = markets.columns(spec.fixed());
        size = markets.column(PayoffSpec.SIZE);
        shock = new PrivateShock(tape, false);
        selection = new SelectionProbability(shock, this, setup);
        alpha = tape.affine(0, -1, utility.length);
        logAlpha = tape.log(alpha);
        int sigmas = utility.length + 1 + cost.length + fixed.length;
        factor = factor(sigmas, sigmas + 3);
        sigmaMarket = spec.commonShock() ? sigmas + 6 : tape.of(0);
        lineUps = new EntryProbabilities(firms, 1);
        lineUps.spread[0] = tape.value(factor[5]);
        absent = new AbsentFirm[firms];
        Arrays.setAll(absent, j -> new AbsentFirm(tape, alpha, factor));
        meanHurdle = new int[firms];
        gain = new double[firms];
        appeal = new int[firms];
        hurdle = new int[firms];
        chances = new int[firms];
    }

    /** {@link PricingParameters#factor} on the tape. */
    private int[] factor(int sigmas, int rhos) {
        int own = tape.sqrt(tape.affine(1, -1, tape.times(rhos, rhos)));
        int second = tape.over(tape.plus(rhos + 2, -1, tape.times(rhos, rhos + 1)), own);
        int rest = tape.sqrt(tape.affine(1, -1, tape.plusProduct(tape.times(rhos + 1, rhos + 1), second, second)));
        return new int[] {
            sigmas,
            tape.times(sigmas + 1, rhos),
            tape.times(sigmas + 1, own),
            tape.times(sigmas + 2, rhos + 1),
            tape.times(sigmas + 2, second),
            tape.times(sigmas + 2, rest)
        };
    }

    @Override
    public int open(int market) {
        outcome = markets.outcome[market];
        double logH = -Portable.log(markets.outsideShare(market));
        double[] appeals = new double[Integer.bitCount(outcome)];
        int density = tape.of(ShockLikelihood.constant(markets, market));
        for (int j = 0, entrants = 0; j < firms; j++) {
            int place = market * firms + j;
            int quality = tape.index(utility, place, 0);
            int logCost = tape.index(cost, place, utility.length + 1);
            meanHurdle[j] = tape.plus(
                    tape.index(fixed, place, utility.length + 1 + cost.length),
                    1,
                    tape.affine(-Portable.log(size[place]), 1, logAlpha));
            if (!markets.entered(market, j)) {
                absent[j].open(quality, logCost, meanHurdle[j], appeals, logH);
                continue;
            }
            double mu = 1 / (1 - markets.share[place]);
            double meanUtility = Portable.log(markets.share[place]) + logH;
            // T does not depend on the parameters: it is the utility at a price that is lower by μ/α.
            appeals[entrants++] = meanUtility + mu;
            appeal[j] = tape.of(meanUtility + mu);
            gain[j] = Portable.log(markets.share[place] * mu);
            int seenCost = tape.log(tape.affine(markets.price[place], -1, tape.over(tape.of(mu), alpha)));
            int first =
                    tape.over(tape.plus(tape.affine(meanUtility, markets.price[place], alpha), -1, quality), factor[0]);
            int second =
                    tape.over(tape.plus(tape.plus(seenCost, -1, logCost), -1, tape.times(factor[1], first)), factor[2]);
            density = tape.plus(density, -0.5, tape.plusProduct(tape.times(first, first), second, second));
            density = tape.plus(density, -1, tape.plus(seenCost, 1, tape.log(tape.times(factor[0], factor[2]))));
            meanHurdle[j] = tape.plusProduct(tape.plusProduct(meanHurdle[j], factor[3], first), factor[4], second);
        }
        return density;
    }

    @Override
    public boolean simulated() {
        return Integer.bitCount(outcome) < firms;
    }

    @Override
    public int probability(long key) {
        int sum = tape.of(0);
        for (int r = 0; r < setup.common().nodes().length; r++) {
            int common = tape.plus(tape.affine(0, setup.common().nodes()[r], sigmaMarket), -setup.shift(), factor[5]);
            int upper = tape.of(setup.common().weights()[r]);
            for (int j = 0; j < firms; j++) {
                hurdle[j] = tape.plus(meanHurdle[j], 1, common);
                int edge = (outcome >> j & 1) == 1
                        ? tape.over(tape.affine(gain[j], -1, hurdle[j]), factor[5])
                        : absent[j].edge(
                                PrivateShock.quantile(setup.uniform(key, r, DIMENSIONS * j + 1)),
                                PrivateShock.quantile(setup.uniform(key, r, DIMENSIONS * j + 2)),
                                hurdle[j]);
                chances[j] = shock.chance(edge, true);
                upper = tape.times(upper, chances[j]);
            }
            if (tape.value(upper) > IMPOSSIBLE) {
                sum = tape.plus(sum, 1, setup.contested(outcome) ? played(upper, key, r) : upper);
            }
        }
        return sum;
    }

    /** Completes the draw, and weighs it by the chance that the outcome is the equilibrium that is played. */
    private int played(int upper, long key, int draw) {
        for (int j = 0; j < firms; j++) {
            int drawn = shock.given(chances[j], true, setup.uniform(key, draw, DIMENSIONS * j));
            if ((outcome >> j & 1) == 1) {
                selection.shocks[j] = drawn;
            } else {
                selection.shocks[j] = absent[j].shock(drawn);
                appeal[j] = absent[j].appeal(drawn);
                hurdle[j] =
                        tape.plus(absent[j].hurdle(hurdle[j], drawn), -1, tape.times(factor[5], selection.shocks[j]));
            }
            lineUps.appeal[j][0] = tape.value(appeal[j]);
            lineUps.hurdle[j][0] = tape.value(hurdle[j]);
        }
        lineUps.next();
        return selection.times(upper, outcome);
    }

    @Override
    public double threshold(int firm, int against) {
        return lineUps.threshold(firm, against);
    }

    @Override
    public int recorded(int firm, int against) {
        int members = against | 1 << firm;
        double logH = lineUps.logH(firm, against);
        double fall = Portable.exp(-logH);
        for (int rest = members; rest != 0; rest &= rest - 1) {
            fall += EntryProbabilities.shareSlope(tape.value(appeal[Integer.numberOfTrailingZeros(rest)]) - logH);
        }
        double spread = lineUps.spread[0];
        double z = threshold(firm, against);
        double byAppeal = EntryProbabilities.gainSlope(tape.value(appeal[firm]) - logH) / spread;
        int threshold = tape.of(z, hurdle[firm], -1 / spread, factor[5], -z / spread);
        for (int rest = members; rest != 0; rest &= rest - 1) {
            int k = Integer.numberOfTrailingZeros(rest);
            double part = EntryProbabilities.shareSlope(tape.value(appeal[k]) - logH) / fall;
            tape.link(appeal[k], byAppeal * ((k == firm ? 1 : 0) - part));
        }
        return threshold;
    }

    /** With x = exp(t·spread), the other outcome leads by margins − joining·x + leaving/x, where the last two are fixed costs. */
    @Override
    public int overtaken(int own, int other) {
        int margins = tape.of(0);
        int joining = margins;
        int leaving = margins;
        for (int j = 0; j < firms; j++) {
            boolean before = (own >> j & 1) == 1;
            boolean after = (other >> j & 1) == 1;
            margins = before ? tape.plus(margins, -1, money(j, recorded(j, own))) : margins;
            margins = after ? tape.plus(margins, 1, money(j, recorded(j, other))) : margins;
            joining = after && !before ? tape.plus(joining, 1, money(j, selection.shocks[j])) : joining;
            leaving = before && !after ? tape.plus(leaving, 1, money(j, selection.shocks[j])) : leaving;
        }
        int root = tape.sqrt(tape.plus(tape.times(margins, margins), 4, tape.times(joining, leaving)));
        int x = tape.value(margins) > 0
                ? tape.over(tape.plus(root, 1, margins), tape.affine(0, 2, joining))
                : tape.over(tape.affine(0, 2, leaving), tape.plus(root, -1, margins));
        return tape.over(tape.log(x), factor[5]);
    }

    /** αF/M at this e. At the firm's threshold, it is the firm's variable profit in the same units. */
    private int money(int firm, int e) {
        return tape.exp(tape.plusProduct(hurdle[firm], factor[5], e));
    }
}
