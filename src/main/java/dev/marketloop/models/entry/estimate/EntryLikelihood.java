package dev.marketloop.models.entry.estimate;

import dev.marketloop.econometrics.inference.Weights;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.CommonShock;
import dev.marketloop.models.entry.economics.EquilibriumSelection;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Tape;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.numeric.random.Sobol;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The log likelihood of a sample of markets, with each market's score. Weights have a mean of 1. */
final class EntryLikelihood {
    private static final int BLOCK = 256;
    private static final int MOST_SCRAMBLINGS = 256;

    /**
     * Each unit's terms.
     *
     * @param variances those of the logs, from the draws
     */
    record Terms(double[] logs, double[][] scores, double[] variances) {}

    final PayoffSpec spec;
    final EntryMarkets markets;
    /** The markets that count, and each one's weight and unit. A unit is all the markets that look alike, and is computed once. */
    final int[] counted;

    final double[] weight;
    final int[] unit;
    final CommonShock common;

    private final int[] firsts;
    private final int[] copies;
    private final double[] unitWeights;
    private final Draws source;
    private final Workers workers;
    private int[][] points = new int[0][];

    /** {@code draws} are for each market, or 0 for the usual number. Of more than {@code most} markets, it takes an even sample. */
    EntryLikelihood(PayoffSpec spec, EntryMarkets markets, int draws, long seed, int most, Workers workers) {
        this.spec = spec;
        this.markets = markets;
        this.workers = workers;
        int[] all = markets.counted();
        int count = Math.min(most, all.length);
        counted = new int[count];
        Arrays.setAll(counted, i -> all[(int) ((long) i * all.length / count)]);
        Weights weights = weights();
        weight = Arrays.stream(counted)
                .mapToDouble(m -> weights.scaled(markets.weight[m]))
                .toArray();
        int[] twin = spec.pricing() ? IntStream.range(0, markets.count).toArray() : CovariateCells.twins(spec, markets);
        Map<List<Integer>, Integer> units = new HashMap<>();
        unit = new int[count];
        for (int i = 0; i < count; i++) {
            unit[i] =
                    units.computeIfAbsent(List.of(twin[counted[i]], markets.outcome[counted[i]]), key -> units.size());
        }
        firsts = new int[units.size()];
        copies = new int[firsts.length];
        unitWeights = new double[firsts.length];
        for (int i = count - 1; i >= 0; i--) {
            firsts[unit[i]] = counted[i];
            copies[unit[i]]++;
            unitWeights[unit[i]] += weight[i];
        }
        int each = (draws > 0 ? draws : usualDraws()) / 2;
        common = spec.commonShock() ? CommonShock.of(each) : CommonShock.none(each);
        source = Draws.of(seed, "likelihood draws");
    }

    private int usualDraws() {
        if (spec.pricing()) {
            return spec.commonShock() ? 32 : 8;
        }
        return !spec.commonShock() ? 32 : markets.firms <= 2 ? 96 : 64;
    }

    Weights weights() {
        return Weights.of(counted.length, i -> markets.weight[counted[i]], i -> 1);
    }

    boolean exact(@Nullable EquilibriumSelection rule) {
        return LinearLikelihood.exact(spec, markets.firms, rule);
    }

    /** See {@link MarketLikelihood.Setup} for the rule and the shift. */
    Terms at(double[] values, @Nullable EquilibriumSelection rule, double shift) {
        if (!exact(rule) && points.length == 0) {
            points = Sobol.points(
                    markets.firms * (spec.pricing() ? PricingLikelihood.DIMENSIONS : 1), common.nodes().length);
        }
        MarketLikelihood.Setup setup = new MarketLikelihood.Setup(spec, markets, rule, common, points, shift);
        Terms terms = new Terms(new double[firsts.length], new double[firsts.length][], new double[firsts.length]);
        workers.blocks(firsts.length, BLOCK, (from, to) -> {
            Tape tape = new Tape();
            for (double value : values) {
                tape.of(value);
            }
            MarketLikelihood market =
                    spec.pricing() ? new PricingLikelihood(setup, tape) : new LinearLikelihood(setup, tape);
            tape.keep();
            for (int u = from; u < to; u++) {
                tape.rewind();
                int log = tape.plus(market.open(firsts[u]), 1, logProbability(tape, market, u, terms.variances()));
                terms.logs()[u] = tape.value(log);
                terms.scores()[u] = tape.gradient(log, values.length);
            }
            return to;
        });
        return terms;
    }

    /** The logarithm of a simulated mean is too low by half its relative variance, which independent scramblings measure. */
    private int logProbability(Tape tape, MarketLikelihood market, int u, double[] variances) {
        if (!market.simulated()) {
            return tape.log(market.probability(0));
        }
        int[] parts = new int[Math.min(MOST_SCRAMBLINGS, 2 + copies[u] / 4)];
        int mean = tape.of(0);
        for (int s = 0; s < parts.length; s++) {
            parts[s] = market.probability(source.at(firsts[u], s).key());
            mean = tape.plus(mean, 1.0 / parts.length, parts[s]);
        }
        if (!(tape.value(mean) > 0)) {
            return tape.of(Double.NEGATIVE_INFINITY);
        }
        int variance = tape.of(0);
        for (int part : parts) {
            int error = tape.affine(-1, 1, tape.over(part, mean));
            variance = tape.plus(variance, 1.0 / (parts.length * (parts.length - 1)), tape.times(error, error));
        }
        variances[u] = tape.value(variance);
        return tape.plus(tape.log(mean), 0.5, variance);
    }

    /** The sum, with the scores' outer product in place of its information if {@code outer}. */
    Curvature sum(Terms terms, boolean outer) {
        Curvature sum = new Curvature(terms.scores()[0].length);
        double[] gradient = sum.gradient();
        for (int u = 0; u < firsts.length; u++) {
            double[] score = terms.scores()[u];
            sum.add(unitWeights[u] * terms.logs()[u]);
            for (int k = 0; k < gradient.length; k++) {
                gradient[k] += unitWeights[u] * score[k];
            }
            if (outer) {
                Matrices.addOuter(sum.information(), unitWeights[u], score);
            }
        }
        return sum;
    }

    /** The standard error that the draws leave in the sum. */
    double error(Terms terms) {
        return Math.sqrt(IntStream.range(0, firsts.length)
                .mapToDouble(u -> unitWeights[u] * unitWeights[u] * terms.variances()[u])
                .sum());
    }

    /** The mean over markets of the chance that they had several equilibria, given what was seen. */
    double multiplicity(double[] values, Terms played) {
        double[] only = at(values, null, 0).logs();
        return IntStream.range(0, firsts.length)
                        .mapToDouble(u -> unitWeights[u] * Math.max(0, 1 - Portable.exp(only[u] - played.logs()[u])))
                        .sum()
                / counted.length;
    }
}
