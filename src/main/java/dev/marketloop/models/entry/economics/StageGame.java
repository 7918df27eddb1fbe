package dev.marketloop.models.entry.economics;

import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;

/** The entry game of one market once its shocks are known: what each firm would gain by entering. */
public interface StageGame {
    /** No equilibrium's entrants are a subset of another's, so by Sperner's theorem 16 firms have at most 16!/(8! 8!). */
    int MOST_EQUILIBRIA = 12_870;

    int firms();

    /** A firm's payoff from being in, against the others of an outcome. */
    double gain(int firm, int outcome);

    int list(EquilibriumFinder search, int[] into);

    /** The pure equilibria, ascending as their digits read. */
    default int[] equilibria() {
        int[] found = new int[Math.min(MOST_EQUILIBRIA, 1 << firms())];
        return Arrays.stream(found, 0, list(new EquilibriumFinder(firms()), found))
                .map(outcome -> PayoffSpec.mirrored(outcome, firms()))
                .sorted()
                .map(outcome -> PayoffSpec.mirrored(outcome, firms()))
                .toArray();
    }

    default double totalGain(int outcome) {
        double sum = 0;
        for (int j = 0; j < firms(); j++) {
            sum += (outcome >> j & 1) == 1 ? gain(j, outcome) : 0;
        }
        return sum;
    }

    /** Each firm's x'b, from covariates by name and then by firm. */
    static double[] index(
            Function<String, double[]> covariates, List<String> columns, double[] coefficients, int firms) {
        double[] sums = new double[firms];
        for (int k = 0; k < columns.size(); k++) {
            double[] values = columns.get(k).equals(Table.CONSTANT) ? null : covariates.apply(columns.get(k));
            for (int j = 0; j < firms; j++) {
                sums[j] += values == null ? coefficients[k] : coefficients[k] * values[j];
            }
        }
        return sums;
    }

    /** {@code payoffs} are those of a firm that is alone. */
    record Linear(double[] payoffs, LinearParameters rules) implements StageGame {
        @Override
        public int firms() {
            return payoffs.length;
        }

        @Override
        public double gain(int firm, int outcome) {
            return payoffs[firm] + rules.harm(firm, outcome);
        }

        @Override
        public int list(EquilibriumFinder search, int[] into) {
            return search.linear(payoffs, rules.rivals(), into);
        }
    }

    /** {@code quality} is a firm's utility at a price of 0. */
    record Pricing(double[] quality, double[] logCost, double[] logFixed, double alpha, double size)
            implements StageGame {
        @Override
        public int firms() {
            return quality.length;
        }

        /** This market with more shocks, made from the standard normals at {@code first} and the next 3 · firms − 1. η is at −1 − first. */
        public Pricing shocked(double[] factor, double sigmaMarket, Draws draws, long first) {
            double common = sigmaMarket == 0 ? 0 : sigmaMarket * draws.normal(-1 - first);
            Pricing moved = new Pricing(quality.clone(), logCost.clone(), logFixed.clone(), alpha, size);
            for (int j = 0; j < firms(); j++) {
                double u = draws.normal(first + 3L * j);
                double v = draws.normal(first + 3L * j + 1);
                double w = factor[5] == 0 ? 0 : draws.normal(first + 3L * j + 2);
                moved.quality[j] += factor[0] * u;
                moved.logCost[j] += factor[1] * u + factor[2] * v;
                moved.logFixed[j] += factor[3] * u + factor[4] * v + factor[5] * w + common;
            }
            return moved;
        }

        public double cost(int firm) {
            return Portable.exp(logCost[firm]);
        }

        public double fixedCost(int firm) {
            return Portable.exp(logFixed[firm]);
        }

        public double[] appeal() {
            double[] appeal = new double[firms()];
            Arrays.setAll(appeal, j -> quality[j] - alpha * cost(j));
            return appeal;
        }

        public double[] hurdle() {
            double scale = Portable.log(alpha / size);
            double[] hurdle = new double[firms()];
            Arrays.setAll(hurdle, j -> logFixed[j] + scale);
            return hurdle;
        }

        public EntrantPrices prices(int outcome) {
            return new EntrantPrices(firms()).solve(appeal(), outcome);
        }

        public double price(int firm, EntrantPrices prices) {
            return cost(firm) + prices.mu(firm) / alpha;
        }

        @Override
        public double gain(int firm, int outcome) {
            return prices(outcome | 1 << firm).profit(firm) * size / alpha - fixedCost(firm);
        }

        @Override
        public int list(EquilibriumFinder search, int[] into) {
            return search.pricing(appeal(), hurdle(), into);
        }
    }
}
