package dev.marketloop.demand;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Gram;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;

/**
 * Agents' logit or nested logit choice probabilities. Each is kept as three factors: the product's, a kept exponential, and one of the
 * agent and the nest. So a nearby δ costs no more exponentials, and every loop runs along the agents.
 *
 * <p>A change u in utility changes P by P·(u/(1 − ρ) − c), where the <em>centre</em> c belongs to the agent and the nest. It is for one thread.
 */
public final class ChoiceProbabilities {
    /** How far δ/(1 − ρ) may move before the exponentials must be taken afresh. */
    static final double REACH = 20;

    public final double[] weights;
    public final Nests nests;

    private final Utilities mu;
    private final Odds odds;
    private final double[] move;
    private final double[] factors;

    // By nest and agent: the sum of the odds, and what takes odds to probabilities.
    private final double[][] sums;
    private final double[][] scales;

    private double[] shares = {};

    /** {@code mu} is what each agent's own tastes add to δ. */
    public ChoiceProbabilities(double[] weights, Utilities mu, Nests nests, double[] delta) {
        this(weights, mu, nests, new Odds(weights.length, mu, nests, delta), new double[delta.length]);
    }

    private ChoiceProbabilities(double[] weights, Utilities mu, Nests nests, Odds odds, double[] move) {
        this.weights = weights;
        this.mu = mu;
        this.nests = nests;
        this.odds = odds;
        this.move = move;
        factors = new double[move.length];
        for (int j = 0; j < move.length; j++) {
            factors[j] = Portable.exp(move[j]);
        }
        sums = byNest(odds.rows, odds.all, factors);
        scales = new double[nests.count()][weights.length];
        if (nests.flat()) {
            Lanes.invert(scales[0], Matrices.plus(sums[0], 1, odds.outside));
            return;
        }
        double[][] values = nestValues();
        double[] inclusive = inclusiveValues(values);
        for (int h = 0; h < scales.length; h++) {
            Lanes.exp(scales[h], Matrices.plus(values[h], -1, inclusive));
            for (int i = 0; i < weights.length; i++) {
                scales[h][i] /= sums[h][i];
            }
        }
    }

    /** Once δ/(1 − ρ) has moved this far from where the exponentials were taken. */
    ChoiceProbabilities moved(double[] scaled) {
        return new ChoiceProbabilities(weights, mu, nests, odds, scaled);
    }

    /** With these utilities added. */
    ChoiceProbabilities plus(Utilities rise) {
        double[] scaled = rise.ofAgent(0, size());
        if (rise.common() || Matrices.largest(Matrices.concat(rise.columns())) == 0) {
            Arrays.setAll(scaled, j -> move[j] + nests.scale(j) * scaled[j]);
            if (Matrices.largest(scaled) <= REACH) {
                return Arrays.equals(scaled, move) ? this : moved(scaled);
            }
        }
        return new ChoiceProbabilities(weights, mu.plus(rise), nests, delta());
    }

    /** Without nests: those of these products, with the others as part of the outside good. */
    ChoiceProbabilities only(int[] products) {
        double[] others = factors.clone();
        Arrays.stream(products).forEach(j -> others[j] = 0);
        double[] rest = Matrices.plus(byNest(odds.rows, odds.all, others)[0], 1, odds.outside);
        Arrays.setAll(rest, i -> odds.tops[0][i] + Portable.log(rest[i]));
        return new ChoiceProbabilities(
                weights,
                new Utilities(Matrices.pick(mu.columns(), products), mu.tastes())
                        .plus(Utilities.of(Utilities.constant(products.length, -1), rest)),
                Nests.none(products.length),
                Matrices.pick(delta(), products));
    }

    public int size() {
        return move.length;
    }

    /** The numbers of all the products. */
    public int[] all() {
        return odds.all;
    }

    public double[] delta() {
        return delta(move);
    }

    double[] delta(double[] scaled) {
        double[] delta = new double[scaled.length];
        for (int j = 0; j < delta.length; j++) {
            delta[j] = odds.delta[j] + scaled[j] / nests.scale(j);
        }
        return delta;
    }

    public double[] shares() {
        if (shares.length == 0) {
            shares = product(factors, odds.sums(odds.all, weighted(weights)));
        }
        return shares;
    }

    /** Writes each agent's probability of choosing one product. */
    public double[] row(int product, double[] into) {
        multiply(into, factors[product], odds.rows[product], scales[nests.nestOf()[product]]);
        return into;
    }

    private static void multiply(double[] into, double factor, double[] left, double[] right) {
        for (int i = 0; i < into.length; i++) {
            into[i] = factor * left[i] * right[i];
        }
    }

    /** By product and agent. */
    public double[][] rows(int[] products) {
        double[][] rows = new double[products.length][];
        Arrays.setAll(rows, a -> row(products[a], new double[weights.length]));
        return rows;
    }

    /** By agent, the probability of choosing from a nest. */
    double[] ofNest(int nest) {
        return product(sums[nest], scales[nest]);
    }

    /** By agent, the probability of buying nothing. */
    public double[] outside() {
        double[] outside = new double[weights.length];
        Lanes.exp(outside, Matrices.times(-1, inclusiveValues()));
        return outside;
    }

    /** Each agent's expected utility. */
    double[] inclusiveValues() {
        return inclusiveValues(nestValues());
    }

    private double[] inclusiveValues(double[][] byNest) {
        double[] top = new double[weights.length];
        for (double[] values : byNest) {
            Lanes.raise(top, values);
        }
        double[] sum = new double[top.length];
        double[] one = new double[top.length];
        Lanes.exp(sum, Matrices.times(-1, top));
        for (double[] values : byNest) {
            Lanes.exp(one, Matrices.plus(values, -1, top));
            Lanes.addRow(sum, 1, one);
        }
        for (int i = 0; i < top.length; i++) {
            top[i] += Portable.log(sum[i]);
        }
        return top;
    }

    private double[][] nestValues() {
        double[][] values = new double[sums.length][weights.length];
        for (int h = 0; h < values.length; h++) {
            for (int i = 0; i < weights.length; i++) {
                values[h][i] = odds.tops[h][i] + (1 - nests.rho()[h]) * Portable.log(sums[h][i]);
            }
        }
        return values;
    }

    /** The change in utility that does to the probabilities what these changes in each nest's ρ do: the log shares within nests. */
    public Utilities likeRho(double[] changes) {
        double[] factor = new double[size()];
        Arrays.setAll(factor, j -> changes[nests.nestOf()[j]] * nests.scale(j));
        Utilities sum = Utilities.of(product(factor, delta()), Utilities.constant(weights.length, 1));
        for (int k = 0; k < mu.terms(); k++) {
            sum = sum.plus(Utilities.of(product(factor, mu.columns()[k]), mu.tastes()[k]));
        }
        double[][] values = nestValues();
        for (int h = 0; h < values.length; h++) {
            int nest = h;
            double[] members = new double[size()];
            Arrays.setAll(members, j -> nests.nestOf()[j] == nest ? -factor[j] : 0);
            sum = changes[h] == 0 ? sum : sum.plus(Utilities.of(members, values[h]));
        }
        return sum;
    }

    /** By nest and agent, Σ value · row over these products. Rows and values are indexed by product. */
    double[][] byNest(double[][] rows, int[] products, double[] values) {
        double[][] totals = new double[nests.count()][weights.length];
        double[][] own = new double[products.length][];
        double[] ownValues = new double[products.length];
        for (int h = 0; h < totals.length; h++) {
            int count = 0;
            for (int j : products) {
                if (nests.nestOf()[j] == h && values[j] != 0) {
                    own[count] = rows[j];
                    ownValues[count++] = values[j];
                }
            }
            Lanes.addRows(totals[h], ownValues, own, count);
        }
        return totals;
    }

    /** By nest and agent, Σ P · value over these products. */
    double[][] totals(int[] products, double[] values) {
        double[][] totals = byNest(odds.rows, products, product(values, factors));
        for (int h = 0; h < totals.length; h++) {
            Lanes.multiply(totals[h], totals[h], scales[h]);
        }
        return totals;
    }

    /** By nest and agent, the centres of a change in utility with these {@link #totals}. */
    double[][] centres(double[][] totals) {
        if (nests.flat()) {
            return totals;
        }
        double[] mean = new double[weights.length];
        for (double[] total : totals) {
            Lanes.addRow(mean, 1, total);
        }
        double[][] centres = new double[totals.length][weights.length];
        for (int h = 0; h < totals.length; h++) {
            double odd = nests.rho()[h] / (1 - nests.rho()[h]);
            for (int i = 0; i < mean.length; i++) {
                centres[h][i] = mean[i] + odd * totals[h][i] / (sums[h][i] * scales[h][i]);
            }
        }
        return centres;
    }

    /** By nest and agent, the centres of a change in utility. */
    public double[][] centres(Utilities change) {
        double[][] sum = new double[nests.count()][weights.length];
        for (int k = 0; k < change.terms(); k++) {
            double[][] totals = totals(odds.all, change.columns()[k]);
            for (int h = 0; h < sum.length; h++) {
                Lanes.addProduct(sum[h], 1, totals[h], change.tastes()[k]);
            }
        }
        return centres(sum);
    }

    /** For each of these products, Σ weight · P · value over the agents. */
    public double[] sums(int[] products, Utilities values) {
        if (values.common()) {
            return Matrices.pick(product(shares(), values.ofAgent(0, size())), products);
        }
        double[][] ones = new double[nests.count()][];
        Arrays.fill(ones, Utilities.constant(weights.length, 1));
        return sums(products, values, ones);
    }

    /** The same, with a further factor by nest and agent. */
    double[] sums(int[] products, Utilities values, double[][] further) {
        double[] sums = new double[products.length];
        for (int k = 0; k < values.terms(); k++) {
            double[][] weighted = weighted(product(weights, values.tastes()[k]));
            for (int h = 0; h < weighted.length; h++) {
                Lanes.multiply(weighted[h], weighted[h], further[h]);
            }
            double[] found = odds.sums(products, weighted);
            for (int a = 0; a < products.length; a++) {
                sums[a] += values.columns()[k][products[a]] * factors[products[a]] * found[a];
            }
        }
        return sums;
    }

    /** How the shares move with a change in utility. */
    public double[] response(Utilities change) {
        double[] own = sums(odds.all, change);
        Utilities ones = Utilities.of(Utilities.constant(size(), 1), Utilities.constant(weights.length, 1));
        double[] others = sums(odds.all, ones, centres(change));
        Arrays.setAll(own, j -> nests.scale(j) * own[j] - others[j]);
        return own;
    }

    /** Writes how the probabilities move with a change in utility and one in δ, by product and agent. */
    public void changes(Utilities change, double[] delta, double[][] into) {
        double[][] centres = centres(change.plus(Utilities.of(delta, Utilities.constant(weights.length, 1))));
        double[] utility = new double[weights.length];
        for (int j = 0; j < into.length; j++) {
            int nest = nests.nestOf()[j];
            relative(change.row(j, delta[j], utility), nests.scale(j), centres[nest], scales[nest]);
            multiply(into[j], factors[j], odds.rows[j], utility);
        }
    }

    private static void relative(double[] utility, double scale, double[] centres, double[] factors) {
        for (int i = 0; i < utility.length; i++) {
            utility[i] = (scale * utility[i] - centres[i]) * factors[i];
        }
    }

    /** Among these products, Σ weight · taste · P · P' over the agents. */
    double[][] crossProducts(int[] products, double[] taste) {
        double[] byAgent = product(weights, taste);
        return nests.flat()
                ? gram(products, product(byAgent, product(scales[0], scales[0])))
                : Gram.of(rows(products), byAgent);
    }

    private double[][] gram(int[] products, double[] byAgent) {
        double[][] rows = new double[products.length][];
        Arrays.setAll(rows, a -> odds.rows[products[a]]);
        double[][] gram = Gram.of(rows, byAgent);
        double[] own = Matrices.pick(factors, products);
        for (int a = 0; a < own.length; a++) {
            multiply(gram[a], own[a], gram[a], own);
        }
        return gram;
    }

    /** Among these products, minus the Jacobian of the shares in a term of utility with this taste. It is symmetric. */
    double[][] substitution(int[] products, double[] taste) {
        double[][] matrix = crossProducts(products, taste);
        double[][] weighted = weighted(product(weights, taste));
        double[] own = odds.sums(products, weighted);
        for (int a = 0; a < products.length; a++) {
            matrix[a][a] -= nests.scale(products[a]) * factors[products[a]] * own[a];
        }
        for (int h = 0; !nests.flat() && h < weighted.length; h++) {
            int[] places = new int[products.length];
            int[] members = new int[products.length];
            int count = 0;
            for (int a = 0; a < products.length; a++) {
                if (nests.nestOf()[products[a]] == h) {
                    places[count] = a;
                    members[count++] = products[a];
                }
            }
            for (int i = 0; i < weights.length; i++) {
                weighted[h][i] *= nests.rho()[h] / (1 - nests.rho()[h]) / sums[h][i];
            }
            double[][] within = gram(Arrays.copyOf(members, count), weighted[h]);
            for (int a = 0; a < count; a++) {
                for (int b = 0; b < count; b++) {
                    matrix[places[a]][places[b]] += within[a][b];
                }
            }
        }
        return matrix;
    }

    private double[][] weighted(double[] byAgent) {
        double[][] weighted = new double[scales.length][];
        for (int h = 0; h < weighted.length; h++) {
            weighted[h] = product(byAgent, scales[h]);
        }
        return weighted;
    }

    static double[] product(double[] left, double[] right) {
        double[] product = new double[left.length];
        Lanes.multiply(product, left, right);
        return product;
    }
}
