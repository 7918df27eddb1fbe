package dev.marketloop.demand;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Looks for other peaks of an owner's profit, by moving each of its prices alone and then all together, up and down. Against logit
 * agents a step only multiplies each agent's odds, and a bound on all further profit ends the walk after a few.
 */
public final class ProfitScan {
    /** In units of utility. Peaks closer than this are all but level with each other. */
    private static final double STEP = 0.5;

    /** A peak lower than this share of today's is not worth climbing. It is below 1 because other prices can then adjust. */
    private static final double PROMISING = 0.75;

    private static final int MOST_STEPS = 4000;
    private static final double MOST_ODDS = 1e150;

    private final double[] weights;
    private final double[] alphas;

    /** By product and agent, with the outside good last. */
    private final double[][] probabilities;

    private final double[] markups;
    private final double firstStep;

    // By agent: what the first step up does to its odds, its probabilities of buying elsewhere and from the owner, and
    // what the owner earns from it.
    private final double[] firstFactors;
    private final double[] elsewhere;
    private final double[] here;
    private final double[] earned;

    // By agent: its odds of buying one of the moving products, and what the owner then earns over what it would
    // otherwise.
    private final double[] startOdds;
    private final double[] premiums;

    private final double[] odds;
    private final double[] factors;

    /**
     * Prepares the scans from one set of prices.
     *
     * @param alphas what a unit of price takes from each agent's utility
     * @param probabilities by agent and product, with the outside good last
     */
    public ProfitScan(double[] weights, double[] alphas, double[][] probabilities, double[] markups) {
        this(transposed(probabilities, weights.length, markups.length + 1), weights, alphas, markups);
    }

    /** The same from probabilities by product and agent. */
    static ProfitScan byProduct(double[] weights, double[] alphas, double[][] probabilities, double[] markups) {
        return new ProfitScan(probabilities, weights, alphas, markups);
    }

    private static double[][] transposed(double[][] byAgent, int agents, int goods) {
        double[][] byProduct = new double[goods][agents];
        for (int i = 0; i < agents; i++) {
            for (int j = 0; j < goods; j++) {
                byProduct[j][i] = byAgent[i][j];
            }
        }
        return byProduct;
    }

    private ProfitScan(double[][] probabilities, double[] weights, double[] alphas, double[] markups) {
        this.weights = weights;
        this.alphas = alphas;
        this.probabilities = probabilities;
        this.markups = markups;
        firstStep = STEP / Matrices.largest(alphas);
        firstFactors = new double[weights.length];
        for (int i = 0; i < weights.length; i++) {
            firstFactors[i] =
                    i > 0 && alphas[i] == alphas[i - 1] ? firstFactors[i - 1] : Portable.exp(-alphas[i] * firstStep);
        }
        elsewhere = new double[weights.length];
        here = new double[weights.length];
        earned = new double[weights.length];
        startOdds = new double[weights.length];
        premiums = new double[weights.length];
        odds = new double[weights.length];
        factors = new double[weights.length];
    }

    /** The sets of an owner's products whose prices move together. */
    public static List<int[]> directions(int[] owned) {
        List<int[]> directions = new ArrayList<>(List.of(owned));
        for (int k = 0; owned.length > 1 && k < owned.length; k++) {
            directions.add(new int[] {owned[k]});
        }
        return directions;
    }

    /** For demand of any form: the points of a path away from today's prices at which profit has risen again, and then stops rising. */
    public static List<double[]> peaksAlong(
            List<double[]> path, double today, ToDoubleFunction<double[]> profit, double tolerance) {
        double[] profits = path.stream().mapToDouble(profit).toArray();
        return IntStream.range(0, profits.length)
                .filter(k -> profits[k] > (k == 0 ? today : profits[k - 1]) + tolerance * Math.abs(today)
                        && (k + 1 == profits.length || !(profits[k + 1] > profits[k] + tolerance * Math.abs(today))))
                .mapToObj(path::get)
                .toList();
    }

    /** As {@link PricingGame#otherPeaks}. Profit that rises for ever, from agents who like higher prices, has no peak to report. */
    public List<double[]> otherPeaks(double[] prices, int[] owned) {
        boolean[] own = new boolean[markups.length + 1];
        for (int j : owned) {
            own[j] = true;
        }
        Arrays.fill(elsewhere, 0);
        Arrays.fill(here, 0);
        Arrays.fill(earned, 0);
        for (int j = 0; j < own.length; j++) {
            Lanes.addRow(own[j] ? here : elsewhere, 1, probabilities[j]);
            if (own[j]) {
                Lanes.addRow(earned, markups[j], probabilities[j]);
            }
        }
        List<double[]> peaks = new ArrayList<>();
        for (int[] moving : directions(owned)) {
            double today = aim(moving);
            walk(prices, moving, 1, today, peaks);
            walk(prices, moving, -1, today, peaks);
        }
        return peaks;
    }

    /** Sets each agent's odds and premium, and gives what the moving products add to the owner's profit. */
    private double aim(int[] moving) {
        double added = 0;
        for (int i = 0; i < weights.length; i++) {
            double in = moving.length > 1 ? here[i] : probabilities[moving[0]][i];
            double inProfit = moving.length > 1 ? earned[i] : in * markups[moving[0]];
            double out = elsewhere[i] + (here[i] - in);
            double outProfit = earned[i] - inProfit;
            startOdds[i] = Math.min(MOST_ODDS, in / out);
            premiums[i] = (in > 0 ? inProfit / in : 0) - (out > 0 ? outProfit / out : 0);
            added += weights[i] * in * premiums[i];
        }
        return added;
    }

    /** Profit from one agent has one peak, so the walk ends once all are past theirs, or could not add up to enough. */
    private void walk(double[] prices, int[] moving, int sign, double today, List<double[]> peaks) {
        for (int i = 0; i < weights.length; i++) {
            odds[i] = startOdds[i];
            factors[i] = sign > 0 ? firstFactors[i] : 1 / firstFactors[i];
        }
        double step = sign * firstStep;
        double shift = 0;
        boolean wasRising = false;
        for (int steps = 0; steps < MOST_STEPS; steps++) {
            shift += step;
            double slope = 0;
            double bound = 0;
            double sales = 0;
            double sensitivity = 0;
            boolean anyRising = false;
            for (int i = 0; i < weights.length; i++) {
                double grown = odds[i] * factors[i];
                odds[i] = grown < MOST_ODDS ? grown : MOST_ODDS;
                double declines = 1 / (1 + odds[i]);
                double bought = weights[i] * odds[i] * declines;
                double premium = premiums[i] + shift;
                double own = sign * bought * (1 - alphas[i] * premium * declines);
                slope += own;
                if (alphas[i] > 0) {
                    // At its peak an agent yields odds/α, which is also its premium less 1/α.
                    bound += own > 0
                            ? weights[i] * (sign > 0 ? odds[i] / alphas[i] : premium - 1 / alphas[i])
                            : bought * Math.max(0, premium);
                    anyRising |= own > 0;
                    sales += bought;
                    sensitivity += bought * alphas[i];
                }
            }
            if (wasRising && slope <= 0) {
                double[] peak = prices.clone();
                for (int j : moving) {
                    peak[j] += shift - step / 2;
                }
                peaks.add(peak);
            }
            wasRising = slope > 0;
            if (!anyRising || (!wasRising && bound < PROMISING * today)) {
                return;
            }
            // The buyers who are left mind the price less, so the steps can grow.
            if (2 * step * sensitivity <= STEP * sales && sign > 0) {
                step *= 2;
                Arrays.setAll(factors, i -> factors[i] * factors[i]);
            }
        }
    }
}
