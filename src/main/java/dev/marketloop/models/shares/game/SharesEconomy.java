package dev.marketloop.models.shares.game;

import dev.marketloop.demand.Agents;
import dev.marketloop.demand.Utilities;
import dev.marketloop.formula.Formulas;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Term;
import dev.marketloop.model.game.Covariates;
import dev.marketloop.models.shares.data.PriceTerms;
import dev.marketloop.models.shares.data.SharesMarket;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.models.shares.data.SharesTables;
import dev.marketloop.models.shares.data.SharesTerms;
import dev.marketloop.models.shares.data.SupplyTerms;
import dev.marketloop.models.shares.economics.Preferences;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A study's {@code simulation}, and what nature draws in it for each market and tick. */
public final class SharesEconomy {
    public static final List<Term> KEYS = List.of(
            Term.of("markets", "how many (default 20)"),
            Term.of("firms", "in each market (default 4)"),
            Term.of("products", "of each firm (default 2)"),
            Term.of("nests", "with 'nested', the nests to which products are dealt in turn (default 2)"),
            Term.of(Covariates.KEY.name(), Covariates.KEY.meaning() + ". Here each product counts as a firm"));

    /** The standard deviation of a demographic's mean over markets and ticks. Within one it is 1. */
    private static final double BETWEEN = 0.5;

    /**
     * One market's draws for a tick.
     *
     * @param market at prices of 0, or at its costs if some term is a formula of the price
     * @param delta at those prices
     * @param covariates by name and then by product
     * @param people the columns of the table of agents, but for the weights
     */
    record MarketDraw(
            SharesMarket market, double[] delta, double[] costs, double[][] covariates, Map<String, double[]> people) {}

    final SharesTerms terms;
    final int markets;
    final int firms;
    final int each;
    final Covariates covariates;
    final Agents nodes;
    final PriceTerms priceTerms;

    private final int nests;
    private final long seed;
    private final List<String> costColumns;

    /** The agents' columns that are drawn, of which the demographics are products. */
    private final List<String> demographics;

    /** The terms of {@code utility} that do not follow the price. */
    private final List<String> given;

    /** The names under which the formulas read the price. */
    private final List<String> priceNames;

    public SharesEconomy(SharesTerms written, List<String> costColumns, Plan plan) {
        this.costColumns = costColumns;
        Setting setting = plan.setting();
        markets = setting.get("markets").integer(1, 1_000_000, 20);
        firms = setting.get("firms").integer(1, 100, 4);
        each = setting.get("products").integer(1, 100, 2);
        nests = setting.get("nests").integer(1, 100, 2);
        terms = written.withNests(IntStream.rangeClosed(1, Math.min(nests, size()))
                .mapToObj(String::valueOf)
                .toList());
        seed = plan.seed();
        covariates = new Covariates(plan, SharesTables.PRODUCTS.roles());
        covariates.checkFirms(size());
        priceTerms = new PriceTerms(terms);
        Formulas formulas = terms.formulas();
        given = terms.meanColumns().stream()
                .filter(column -> !terms.followsPrice(column))
                .toList();
        Set<String> sources = formulas.sources(priceTerms.columns);
        priceNames = sources.stream()
                .filter(column -> formulas.same(column, SharesTerms.PRICE))
                .toList();
        Stream<String> beside = sources.stream()
                .filter(column -> terms.followsPrice(column) && !priceNames.contains(column))
                .flatMap(column -> formulas.definition(column).stream())
                .flatMap(one -> one.formula().columns().stream());
        covariates.positions(Stream.concat(terms.characteristics().stream(), beside)
                .filter(column -> !terms.followsPrice(column))
                .toList());
        demographics = terms.demographics().stream()
                .flatMap(trait -> formulas.factors(trait).stream())
                .distinct()
                .toList();
        for (String column : demographics) {
            if (!formulas.levels().of(column).isEmpty()) {
                throw terms.setting()
                        .get("demographics")
                        .refuse(
                                Spelling.quote(column)
                                        + " has labels, but the game draws demographics as normal numbers",
                                "Remove it, or remove its 'levels'");
            }
        }
        covariates.positions(costColumns);
        nodes = Agents.normal(terms.tasteTerms().random().size() + demographics.size());
    }

    int size() {
        return firms * each;
    }

    /** Refuses parameters at which the game cannot be played. */
    void check(Parameters parameters) {
        parameters.get(terms.names());
        parameters.get(List.of(SharesTerms.QUALITY_SPREAD, SharesTerms.COST_SPREAD));
        costColumns.forEach(column -> parameters.get(SharesTerms.COST + column));
        if (priceTerms.columns.isEmpty() && terms.meanColumns().contains(SharesTerms.PRICE)) {
            parameters.require(
                    SharesTerms.ALPHA,
                    value -> value < 0,
                    "is not negative, so no price would be too high",
                    "Give less than 0");
        }
    }

    Preferences preferences(Parameters parameters) {
        return Preferences.of(terms, priceTerms, parameters);
    }

    MarketDraw draw(int market, int tick, Parameters parameters) {
        SupplyTerms supply = terms.supply();
        int[] rows = IntStream.range(0, size()).toArray();
        double[][] values = covariates.draw(market, tick, size());
        double[] delta = index(values, given, SharesTerms.UTILITY, parameters);
        double level = !terms.utility().contains(Table.CONSTANT) && parameters.has(SharesTerms.LEVEL)
                ? parameters.get(SharesTerms.LEVEL)
                : 0;
        double[] costs = index(values, costColumns, SharesTerms.COST, parameters);
        Draws qualities = Draws.of(seed, "qualities").at(market, tick);
        Draws shocks = Draws.of(seed, "costs").at(market, tick);
        for (int j : rows) {
            delta[j] += level + parameters.get(SharesTerms.QUALITY_SPREAD) * qualities.normal(j);
            costs[j] += parameters.get(SharesTerms.COST_SPREAD) * shocks.normal(j);
            costs[j] = supply == null ? Portable.exp(costs[j]) : supply.cost(costs[j]);
        }
        // A formula such as log(price) has no value at 0.
        double[] prices = priceTerms.columns.isEmpty() ? new double[size()] : costs;
        Table priced = priced(values, prices);
        for (String column : terms.meanColumns()) {
            if (!given.contains(column)) {
                Lanes.addRow(delta, parameters.get(SharesTerms.UTILITY + column), priced.numbers(column));
            }
        }
        double[][] columns = terms.tastes().stream()
                .map(taste -> priced.numbers(taste.column()))
                .toArray(double[][]::new);
        Map<String, double[]> people = people(market, tick);
        double[][] traits = terms.tastes().stream()
                .map(taste -> trait(people, taste.trait()))
                .toArray(double[][]::new);
        return new MarketDraw(
                new SharesMarket(
                        rows,
                        prices,
                        columns,
                        Arrays.stream(rows).map(j -> j % nests).toArray(),
                        new Agents(nodes.weights(), traits),
                        priced),
                delta,
                costs,
                values,
                people);
    }

    /** The covariates, the price, and what the formulas make of them. */
    private Table priced(double[][] values, double[] prices) {
        Table table = new Table(
                        SharesProducts.TABLE,
                        covariates.names(),
                        Arrays.stream(values).<Column>map(Column.Reals::new).toList())
                .with(SharesTerms.PRICE, new Column.Reals(prices));
        for (String name : priceNames) {
            table = table.with(name, new Column.Reals(prices));
        }
        return priceTerms.columns.isEmpty() ? table : priceTerms.at(table, prices);
    }

    private Map<String, double[]> people(int market, int tick) {
        int spreads = terms.tasteTerms().random().size();
        Map<String, double[]> people = new LinkedHashMap<>();
        for (int t = 0; t < spreads; t++) {
            people.put(terms.tastes().get(t).trait(), nodes.traits()[t]);
        }
        Draws means = Draws.of(seed, "demographics").at(market, tick);
        for (int k = 0; k < demographics.size(); k++) {
            double mean = BETWEEN * means.normal(k);
            people.put(
                    demographics.get(k),
                    Arrays.stream(nodes.traits()[spreads + k])
                            .map(node -> mean + node)
                            .toArray());
        }
        return people;
    }

    private double[] trait(Map<String, double[]> people, String name) {
        double[] drawn = name.equals(Table.CONSTANT) ? Utilities.constant(nodes.size(), 1) : people.get(name);
        if (drawn != null) {
            return drawn;
        }
        Map<String, IntToDoubleFunction> columns = new HashMap<>();
        people.forEach((column, values) -> columns.put(column, agent -> values[agent]));
        return IntStream.range(0, nodes.size())
                .mapToDouble(terms.formulas()
                        .definition(name)
                        .orElseThrow()
                        .formula()
                        .over(columns))
                .toArray();
    }

    private double[] column(double[][] values, String name) {
        return name.equals(Table.CONSTANT)
                ? Utilities.constant(size(), 1)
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
