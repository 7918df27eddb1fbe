package dev.marketloop.model.shares;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Covariates;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Term;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** A study's {@code simulation}, and what nature draws in it for each market and tick. */
final class Economy {
    static final String COST = "cost.";
    static final String COST_SPREAD = "sigma.cost";
    static final String QUALITY_SPREAD = "sigma.xi";

    static final List<Term> KEYS = List.of(
            Term.of("markets", "how many (default 20)"),
            Term.of("firms", "in each market (default 4)"),
            Term.of("products", "of each firm (default 2)"),
            Term.of("nests", "with 'nested', the nests to which products are dealt in turn (default 2)"),
            Term.of(Covariates.KEY.name(), Covariates.KEY.meaning() + ". Here each product counts as a firm"));

    /** The spread of a demographic's mean over markets and ticks. Within one it is 1. */
    private static final double BETWEEN = 0.5;

    /**
     * One market's draws for a tick.
     *
     * @param market at prices of 0
     * @param delta at those prices
     * @param covariates by name and then by product
     */
    record Shelf(Market market, double[] delta, double[] costs, double[][] covariates) {}

    final Terms terms;
    final int markets;
    final int firms;
    final int each;
    final Covariates covariates;
    final Agents nodes;

    private final int nests;
    private final long seed;
    private final List<String> costColumns;

    Economy(Terms terms, List<String> costColumns, Plan plan) {
        this.terms = terms;
        this.costColumns = costColumns;
        Setting setting = plan.setting();
        markets = setting.get("markets").integer(1, 1_000_000, 20);
        firms = setting.get("firms").integer(1, 100, 4);
        each = setting.get("products").integer(1, 100, 2);
        nests = setting.get("nests").integer(1, 100, 2);
        seed = plan.seed();
        covariates = new Covariates(plan, Shares.PRODUCTS.roles());
        covariates.checkFirms(size());
        covariates.positions(terms.characteristics());
        covariates.positions(costColumns);
        nodes = Agents.normal(terms.random().size() + terms.demographics().size());
    }

    int size() {
        return firms * each;
    }

    /** Refuses parameters at which the game cannot be played. */
    void check(Parameters parameters) {
        parameters.get(terms.names());
        parameters.get(List.of(QUALITY_SPREAD, COST_SPREAD));
        costColumns.forEach(column -> parameters.get(COST + column));
        parameters.require(
                Terms.ALPHA, value -> value < 0, "is not negative, so no price would be too high", "Give less than 0");
    }

    Shelf draw(int market, int tick, Parameters parameters) {
        int[] rows = IntStream.range(0, size()).toArray();
        double[][] values = covariates.draw(market, tick, size());
        double[] delta = index(values, terms.utility(), "utility.", parameters);
        double level = !terms.utility().contains(Table.CONSTANT) && parameters.has(Terms.LEVEL)
                ? parameters.get(Terms.LEVEL)
                : 0;
        double[] costs = index(values, costColumns, COST, parameters);
        Draws qualities = Draws.of(seed, "qualities").at(market, tick);
        Draws shocks = Draws.of(seed, "costs").at(market, tick);
        for (int j : rows) {
            delta[j] += level + parameters.get(QUALITY_SPREAD) * qualities.normal(j);
            costs[j] = Portable.exp(costs[j] + parameters.get(COST_SPREAD) * shocks.normal(j));
        }
        double[][] columns = terms.tastes().stream()
                .map(taste -> taste.column().equals(Terms.PRICE) ? new double[size()] : column(values, taste.column()))
                .toArray(double[][]::new);
        return new Shelf(
                new Market(
                        rows,
                        new double[size()],
                        columns,
                        Arrays.stream(rows).map(j -> j % nests).toArray(),
                        agents(market, tick)),
                delta,
                costs,
                values);
    }

    private Agents agents(int market, int tick) {
        int spreads = terms.random().size();
        Draws means = Draws.of(seed, "demographics").at(market, tick);
        double[][] traits = Arrays.copyOf(nodes.traits(), terms.tastes().size());
        for (int t = spreads; t < traits.length; t++) {
            int k = terms.demographics().indexOf(terms.tastes().get(t).trait());
            double mean = BETWEEN * means.normal(k);
            traits[t] = Arrays.stream(nodes.traits()[spreads + k])
                    .map(node -> mean + node)
                    .toArray();
        }
        return new Agents(nodes.weights(), traits);
    }

    private double[] column(double[][] values, String name) {
        return name.equals(Table.CONSTANT)
                ? DoubleStream.generate(() -> 1).limit(size()).toArray()
                : values[covariates.names().indexOf(name)];
    }

    private double[] index(double[][] values, List<String> columns, String prefix, Parameters parameters) {
        double[] sum = new double[size()];
        for (String name : columns) {
            sum = Matrices.plus(sum, parameters.get(prefix + name), column(values, name));
        }
        return sum;
    }
}
