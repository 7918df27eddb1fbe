package dev.marketloop.models.entry.estimate;

import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.CommonShock;
import dev.marketloop.models.entry.economics.LinearParameters;
import dev.marketloop.numeric.special.CubicTable;
import dev.marketloop.numeric.special.NormalRun;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The bounds under linear payoffs. A firm's probability depends on an outcome only through the harm, so each harm is taken once. */
final class LinearKernel implements BoundsKernel {
    private static final int FEWEST_FOR_BATCH = 16;

    private final CubicTable normal = NormalRun.TABLE;
    private final Setup setup;
    private final int firms;
    private final int width;
    private final int[] outcomes;

    /** For each firm and each of its harms, the probability of staying out and then that of entering. */
    private final double[] probabilities;

    private final double[] densities;
    private final double[] before;
    private final double[] dominant;
    private @Nullable LinearBatch batch;
    /** The current η, and the derivatives of the probabilities by rho.market there. */
    private double eta;

    private final double[] byRho;

    /**
     * What all threads share.
     *
     * @param harms each firm's, the first being that of no rival and the second that of all
     * @param places for each slot and firm, where the probability of what that firm does lies
     */
    record Setup(
            PayoffSpec spec,
            EntryMarkets markets,
            BoundedEvents events,
            ParameterBox limits,
            double[][] columns,
            LinearParameters rules,
            double[][] harms,
            int[] firsts,
            int[] places,
            CommonShock common,
            boolean lower) {
        /** What makes a payoff standard, given η. */
        double unit() {
            return 1 / Math.sqrt(1 - rules.rho());
        }
    }

    private LinearKernel(Setup setup, int width) {
        this.setup = setup;
        this.width = width;
        firms = setup.markets().firms;
        outcomes = setup.events().outcomes;
        probabilities = new double[setup.firsts()[firms]];
        densities = new double[probabilities.length];
        byRho = new double[probabilities.length];
        before = new double[firms];
        dominant = new double[setup.events().all ? outcomes.length : 0];
    }

    /** Without {@code lower} it gives the upper bound alone. */
    static Maker maker(
            PayoffSpec spec, EntryMarkets markets, BoundedEvents events, ParameterBox limits, boolean lower) {
        double[][] columns = markets.columns(spec.profit());
        int firms = markets.firms;
        // Over many distinct markets, the rule's errors average out.
        int[] twin = spec.commonShock() ? CovariateCells.twins(spec, markets) : new int[0];
        CommonShock common = spec.commonShock()
                ? CommonShock.of(Arrays.stream(twin).distinct().count() <= CovariateCells.MOST_EXACT ? 48 : 16)
                : CommonShock.none(1);
        double cost = 3.0 * firms * events.outcomes.length * common.nodes().length;
        return new Maker(true, cost, (point, width) -> {
            LinearParameters rules = LinearParameters.at(spec, firms, limits.natural(point));
            double[][] harms = new double[firms][];
            int[] firsts = new int[firms + 1];
            int[] places = new int[events.outcomes.length * firms];
            for (int j = 0; j < firms; j++) {
                List<Double> own = new ArrayList<>(List.of(0.0, rules.harm(j, -1)));
                Map<Double, Integer> known = new HashMap<>(Map.of(0.0, 0));
                known.put(own.get(1), 1);
                for (int slot = 0; slot < events.outcomes.length; slot++) {
                    int place = known.computeIfAbsent(rules.harm(j, events.outcomes[slot]), harm -> {
                        own.add(harm);
                        return own.size() - 1;
                    });
                    places[slot * firms + j] = firsts[j] + 2 * place + (events.outcomes[slot] >> j & 1);
                }
                harms[j] = own.stream().mapToDouble(harm -> harm).toArray();
                firsts[j + 1] = firsts[j] + 2 * own.size();
            }
            Setup setup =
                    new Setup(spec, markets, events, limits, columns, rules, harms, firsts, places, common, lower);
            return () -> new LinearKernel(setup, width);
        });
    }

    @Override
    public void addBounds(int market, double weight, double[] sums) {
        for (int r = 0; r < setup.common().nodes().length; r++) {
            eta = setup.common().nodes()[r];
            addGivenEta(market, weight * setup.common().weights()[r], sums);
        }
    }

    private void addGivenEta(int market, double weight, double[] sums) {
        for (int j = 0; j < firms; j++) {
            fill(j, EntryMarkets.index(setup.columns(), setup.rules().payoff(), market * firms + j));
        }
        if (width == 1 && dominant.length > 0) {
            addAll(weight, sums);
            return;
        }
        int[] forDominance = new int[firms];
        for (int slot = 0; slot < outcomes.length; slot++) {
            add(market, setup.places(), slot * firms, outcomes[slot], false, -weight, sums, (2 * slot + 1) * width);
            for (int j = 0; j < firms; j++) {
                forDominance[j] = setup.firsts()[j] + 3 * (outcomes[slot] >> j & 1);
            }
            add(market, forDominance, 0, outcomes[slot], true, setup.lower() ? weight : 0, sums, 2 * slot * width);
        }
    }

    @Override
    public void addBounds(int[] markets, double[] weights, double[] sums) {
        if (width > 1 || !setup.events().all || markets.length < FEWEST_FOR_BATCH) {
            BoundsKernel.super.addBounds(markets, weights, sums);
            return;
        }
        if (batch == null) {
            batch = new LinearBatch(setup);
        }
        for (int r = 0; r < setup.common().nodes().length; r++) {
            batch.addBounds(markets, weights, r, sums);
        }
    }

    @Override
    public void addOutcome(int market, double weight, double[] sums) {
        int slot = setup.events().slots[setup.markets().outcome[market]];
        sums[2 * slot * width] -= weight;
        sums[(2 * slot + 1) * width] += weight;
    }

    private void fill(int firm, double index) {
        double[] harms = setup.harms()[firm];
        boolean uniform = setup.spec().uniform();
        double unit = setup.unit();
        double loading = Math.sqrt(setup.rules().rho());
        for (int i = 0, at = setup.firsts()[firm]; i < harms.length; i++, at += 2) {
            double x = (index + harms[i] + loading * eta) * unit;
            double probability = uniform ? Math.max(0, Math.min(1, x)) : normal.value(x);
            probabilities[at] = 1 - probability;
            probabilities[at + 1] = probability;
            if (width > 1) {
                densities[at + 1] = uniform ? (x >= 0 && x <= 1 ? 1 : 0) : normal.slope(x) * unit;
                densities[at] = -densities[at + 1];
                byRho[at + 1] = loading == 0 ? 0 : densities[at + 1] * (eta / loading + x * unit) / 2;
                byRho[at] = -byRho[at + 1];
            }
        }
    }

    /** The values alone, for every outcome. The lower bounds grow as a tree, a firm at a time. */
    private void addAll(double weight, double[] sums) {
        dominant[0] = setup.lower() ? weight : 0;
        for (int j = 0; j < firms; j++) {
            double out = probabilities[setup.firsts()[j]];
            double in = probabilities[setup.firsts()[j] + 3];
            for (int outcome = 0; outcome < 1 << j; outcome++) {
                dominant[outcome + (1 << j)] = dominant[outcome] * in;
                dominant[outcome] *= out;
            }
        }
        int[] places = setup.places();
        for (int outcome = 0, at = 0; outcome < dominant.length; outcome++) {
            double product = weight;
            for (int end = at + firms; at < end; at++) {
                product *= probabilities[places[at]];
            }
            sums[2 * outcome] += dominant[outcome];
            sums[2 * outcome + 1] -= product;
        }
    }

    /** Adds one product of probabilities, with its derivatives. Under {@code dominance} an entrant faces all rivals, and the others none. */
    private void add(
            int market, int[] places, int from, int outcome, boolean dominance, double weight, double[] sums, int at) {
        double product = weight;
        for (int j = 0; j < firms; j++) {
            before[j] = product;
            product *= probabilities[places[from + j]];
        }
        sums[at] += product;
        if (width == 1) {
            return;
        }
        double[][] columns = setup.columns();
        double[] units = setup.limits().units;
        double after = 1;
        double facing = 0;
        for (int j = firms - 1; j >= 0; j--) {
            double derivative = before[j] * after * densities[places[from + j]];
            if (setup.spec().commonShock()) {
                sums[at + width - 1] += before[j] * after * byRho[places[from + j]];
            }
            after *= probabilities[places[from + j]];
            for (int k = 0; k < columns.length; k++) {
                sums[at + 1 + k] += derivative * columns[k][market * firms + j] * units[k];
            }
            before[j] = dominance && (outcome >> j & 1) == 0 ? 0 : derivative;
            facing += before[j];
        }
        for (int k = 0; k < firms; k++) {
            int parameter = columns.length + (setup.spec().commonHarm() ? 0 : k);
            sums[at + 1 + parameter] +=
                    dominance || (outcome >> k & 1) == 1 ? (facing - before[k]) * units[parameter] : 0;
        }
    }
}
