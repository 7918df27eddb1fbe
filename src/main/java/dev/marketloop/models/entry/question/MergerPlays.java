package dev.marketloop.models.entry.question;

import dev.marketloop.models.entry.economics.PricingParameters;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.random.Draws;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.stream.Stream;

/** Plays the data's markets with and without each version of a merger. Every version and every point gets the same shocks. */
final class MergerPlays {
    private static final int BLOCK = 500;

    private final MergerScenario apart;
    private final List<MergerScenario> deals;
    private final List<MergerEffect> effects;
    private final Draws source;

    /** The market of each play. */
    final int[] played;

    MergerPlays(MergerScenario apart, List<MergerScenario> deals, List<MergerEffect> effects, int plays, long seed) {
        this.apart = apart;
        this.deals = deals;
        this.effects = effects;
        source = Draws.of(seed, "merger shocks");
        played = byWeight(apart.markets().weight, plays, Draws.of(seed, "merger markets"));
    }

    /** One play in each equal slice of the total weight, so that plays count alike and markets of little weight are seldom played. */
    private static int[] byWeight(double[] weights, int plays, Draws draws) {
        double slice = Arrays.stream(weights).sum() / plays;
        int[] markets = new int[plays];
        int m = 0;
        double reached = weights[0];
        for (int i = 0; i < plays; i++) {
            double place = (i + draws.uniform(i)) * slice;
            while (reached < place && m + 1 < weights.length) {
                reached += weights[++m];
            }
            markets[i] = m;
        }
        return markets;
    }

    /** A tally for each deal, and last one for the first deal with entry held fixed. {@code done} is told how many plays have finished. */
    List<MergerTally> at(PricingParameters rules, Workers workers, IntConsumer done) {
        List<List<MergerTally>> parts = workers.blocks(played.length, BLOCK, (from, to) -> {
            List<MergerTally> part = block(rules, from, to);
            done.accept(to - from);
            return part;
        });
        List<MergerTally> total = parts.get(0);
        for (List<MergerTally> part : parts.subList(1, parts.size())) {
            for (int k = 0; k < total.size(); k++) {
                total.get(k).add(part.get(k));
            }
        }
        return total;
    }

    private List<MergerTally> block(PricingParameters rules, int from, int to) {
        List<MergerTally> tallies = Stream.generate(() -> new MergerTally(effects))
                .limit(deals.size() + 1L)
                .toList();
        ScenarioMarket old = new ScenarioMarket(apart, rules);
        List<ScenarioMarket> versions =
                deals.stream().map(deal -> new ScenarioMarket(deal, rules)).toList();
        double[] factor = rules.factor();
        for (int play = from; play < to; play++) {
            double[] shocks = shocks(play, factor, rules.sigmaMarket());
            int[] first = old.in(played[play], shocks).equilibria();
            ScenarioMarket.Result[] before =
                    Arrays.stream(first).mapToObj(old::result).toArray(ScenarioMarket.Result[]::new);
            for (int k = 0; k < versions.size(); k++) {
                ScenarioMarket version = versions.get(k).in(played[play], shocks);
                int[] second = version.equilibria();
                // Otherwise a market that the merger does not touch would widen every range by its own multiplicity.
                boolean untouched =
                        Arrays.equals(first, second) && Arrays.stream(first).allMatch(y -> version.agrees(old, y));
                tallies.get(k).add(before, untouched ? before : results(version, second), untouched, 1);
            }
            tallies.get(deals.size()).add(before, results(versions.get(0), first), true, 1);
        }
        return tallies;
    }

    private static ScenarioMarket.Result[] results(ScenarioMarket version, int[] outcomes) {
        return Arrays.stream(outcomes).mapToObj(version::result).toArray(ScenarioMarket.Result[]::new);
    }

    double[] shocks(int play, double[] factor, double sigmaMarket) {
        Draws own = source.at(0, play);
        double common = sigmaMarket * own.normal(-1);
        double[] shocks = new double[3 * apart.markets().firms];
        for (int at = 0; at < shocks.length; at += 3) {
            double first = own.normal(at);
            double second = own.normal(at + 1L);
            shocks[at] = factor[0] * first;
            shocks[at + 1] = factor[1] * first + factor[2] * second;
            shocks[at + 2] = factor[3] * first + factor[4] * second + factor[5] * own.normal(at + 2L) + common;
        }
        return shocks;
    }
}
