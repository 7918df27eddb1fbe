package dev.marketloop.models.entry.estimate;

import akka.actor.setup.Setup;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.EquilibriumSelection;
import dev.marketloop.numeric.Tape;
import dev.marketloop.numeric.special.GaussLegendre;
import dev.marketloop.numeric.special.Normal;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * An outcome's probability under linear payoffs: the probability that it is an equilibrium, which is a product given η, times the chance
 * that it is then played. That chance is exact for two firms, and simulated for more.
 */
final class LinearLikelihood implements MarketLikelihood, SelectionProbability.Thresholds {
    private static final int PROFIT_NODES = 12;

    private final Setup setup;
    private final Tape tape;
    private final PrivateShock shock;
    private final SelectionProbability selection;
    private final double[][] columns;
    private final int firms;

    // In units of the private shock: one of the payoff, η's loading, each firm's harm, and each firm's x'b.
    private final int unit;
    private final int loading;
    private final int[] rivals;
    private final int[] index;

    /** The sum of the harms of each set of firms. */
    private final double[] harms;

    private final int[] chances;
    private int outcome;
    private double eta;

    LinearLikelihood(Setup setup, Tape tape) {
        this.setup = setup;
        this.tape = tape;
        PayoffSpec spec = setup.spec();
        firms = setup.markets().firms;
        columns = setup.markets().columns(spec.profit());
        shock = new PrivateShock(tape, spec.uniform());
        selection = new SelectionProbability(shock, this, setup);
        int rho = spec.commonShock() ? columns.length + (spec.commonHarm() ? 1 : firms) : tape.of(0);
        unit = tape.over(tape.of(1), tape.sqrt(tape.affine(1, -1, rho)));
        loading = tape.value(rho) == 0 ? tape.of(0) : tape.times(tape.sqrt(rho), unit);
        rivals = new int[firms];
        Arrays.setAll(rivals, k -> tape.times(columns.length + (spec.commonHarm() ? 0 : k), unit));
        harms = new double[1 << firms];
        for (int set = 1; set < harms.length; set++) {
            harms[set] = harms[set & set - 1] + tape.value(rivals[Integer.numberOfTrailingZeros(set)]);
        }
        index = new int[firms];
        chances = new int[firms];
    }

    /** The integral for the most profitable of two firms needs a smooth density. */
    static boolean exact(PayoffSpec spec, int firms, @Nullable EquilibriumSelection rule) {
        return !spec.pricing() && firms <= 2 && !(spec.uniform() && rule == EquilibriumSelection.MOST_PROFITABLE);
    }

    @Override
    public int open(int market) {
        outcome = setup.markets().outcome[market];
        for (int j = 0; j < firms; j++) {
            index[j] = tape.times(tape.index(columns, market * firms + j, 0), unit);
        }
        return tape.of(0);
    }

    @Override
    public boolean simulated() {
        return setup.contested(outcome) && !exact(setup.spec(), firms, setup.rule());
    }

    @Override
    public int probability(long key) {
        boolean shared = setup.spec().commonShock();
        boolean simulated = simulated();
        int draws = shared || simulated ? setup.common().nodes().length : 1;
        int sum = tape.of(0);
        int upper = sum;
        for (int r = 0; r < draws; r++) {
            eta = setup.common().nodes()[r];
            if (shared || r == 0) {
                upper = simulated || !setup.contested(outcome) ? equilibrium() : monopoly();
            }
            if (tape.value(upper) > IMPOSSIBLE) {
                for (int j = 0; simulated && j < firms; j++) {
                    selection.shocks[j] = shock.given(chances[j], (outcome >> j & 1) == 1, setup.uniform(key, r, j));
                }
                sum = tape.plus(
                        sum,
                        draws == 1 ? 1 : setup.common().weights()[r],
                        simulated ? selection.times(upper, outcome) : upper);
            }
        }
        return sum;
    }

    private int equilibrium() {
        int product = 0;
        for (int j = 0; j < firms; j++) {
            chances[j] = shock.chance(recorded(j, outcome), (outcome >> j & 1) == 1);
            product = j == 0 ? chances[j] : tape.times(product, chances[j]);
        }
        return product;
    }

    /** One of two firms is in. Where each would profit only alone, the rule decides. */
    private int monopoly() {
        int in = Integer.numberOfTrailingZeros(outcome);
        int alone = recorded(in, 0);
        int beside = recorded(in, 3);
        int rivalAlone = recorded(1 - in, 0);
        int rivalBeside = recorded(1 - in, 3);
        int onlyAlone = shock.between(beside, alone);
        int only = tape.plusProduct(
                tape.times(shock.chance(beside, true), shock.chance(rivalBeside, false)),
                onlyAlone,
                shock.chance(rivalAlone, false));
        if (setup.rule() != EquilibriumSelection.MOST_PROFITABLE) {
            double share = setup.rule() == EquilibriumSelection.RANDOM ? 0.5 : setup.rule() != null && in == 0 ? 1 : 0;
            return tape.plus(only, share, tape.times(onlyAlone, shock.between(rivalBeside, rivalAlone)));
        }
        // The integral is over the rival's profit alone, which must be less than this firm's.
        int width = tape.affine(0, -1, rivals[tape.value(rivals[0]) > tape.value(rivals[1]) ? 0 : 1]);
        GaussLegendre rule = GaussLegendre.of(PROFIT_NODES);
        int sum = tape.of(0);
        for (int i = 0; i < PROFIT_NODES; i++) {
            double part = (1 + rule.nodes()[i]) / 2;
            int e = tape.plus(rivalAlone, -part, width);
            double density = Normal.density(tape.value(e)) * rule.weights()[i] / 2;
            sum = tape.plusProduct(
                    sum,
                    tape.of(density, e, -tape.value(e) * density),
                    shock.between(beside, tape.plus(alone, -part, width)));
        }
        return tape.plusProduct(only, width, sum);
    }

    @Override
    public double threshold(int firm, int against) {
        return tape.value(index[firm]) + tape.value(loading) * eta + setup.shift() + harms[against & ~(1 << firm)];
    }

    @Override
    public int recorded(int firm, int against) {
        int threshold = tape.of(threshold(firm, against), index[firm], 1, loading, eta);
        for (int rest = against & ~(1 << firm); rest != 0; rest &= rest - 1) {
            tape.link(rivals[Integer.numberOfTrailingZeros(rest)], 1);
        }
        return threshold;
    }

    /** The other outcome's lead falls by t for each firm that is in only one of the two. */
    @Override
    public int overtaken(int own, int other) {
        int lead = tape.of(0);
        for (int j = 0; j < firms; j++) {
            if ((other >> j & 1) == 1) {
                lead = tape.plus(lead, 1, tape.plus(recorded(j, other), -1, selection.shocks[j]));
            }
            if ((own >> j & 1) == 1) {
                lead = tape.plus(lead, -1, tape.plus(recorded(j, own), -1, selection.shocks[j]));
            }
        }
        return tape.affine(0, 1.0 / Integer.bitCount(own ^ other), lead);
    }
}
