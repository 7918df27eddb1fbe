package dev.marketloop.models.contracts.game;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Term;
import dev.marketloop.model.game.Covariates;
import dev.marketloop.models.contracts.data.ContractsProducts;
import dev.marketloop.models.contracts.data.ContractsSchemas;
import dev.marketloop.models.contracts.data.ContractsTerms;
import dev.marketloop.models.contracts.data.OfferGrid;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The study's {@code simulation}, and the path of offers that it draws for a market. Paths run by tick, and then by product. */
public final class ContractsEconomy {
    public static final List<Term> KEYS = List.of(
            Term.of("markets", "separate markets (default 4)"),
            Term.of("firms", "carriers: a number (default 3) or a list of names"),
            Term.of("handsets", "the products of each carrier (default 4)"),
            Term.of("consumers", "in each market (default 100,000)"),
            Term.of("pricing", "posted (default): cost + markup + fee_on_xi · ξ; or equilibrium"),
            Term.of(
                    "cost",
                    "a contract's cost in each tick, as {const: 0.3, wage: 0.02}; the default has 0.02 for each"
                            + " instrument"),
            Term.of("markup", "posted: what the fee adds to cost (default 0.05)"),
            Term.of("xi", "the standard deviation of ξ, the quality that the data leave out (default 0.15)"),
            Term.of("fee_on_xi", "posted: how the fee rises with ξ (default 0.1)"),
            Term.of("handset_price", "its mean; each offer's is drawn within a fifth of it (default 0.13)"),
            Term.of(
                    "list_price",
                    "a handset's price with no subsidy, and its cost unless a covariate is named handset_cost (default 0.4)"),
            Term.of("rent", "a handset's rent for a tick (default 0.05)"),
            Term.of("etf", "the termination fee (default 0.25)"),
            Covariates.KEY);

    public final ContractsTerms terms;
    public final int markets;
    public final int consumers;
    public final int ticks;
    public final int handsets;
    public final int products;
    final List<String> carriers;
    final boolean equilibrium;
    final double listPrice;
    final double rent;
    public final Covariates covariates;
    public final OfferGrid grid;
    public final long seed;

    private final Map<String, Double> costs = new LinkedHashMap<>();
    private final double markup;
    private final double spread;
    private final double feeOnXi;
    private final double handsetPrice;
    private final double etf;

    public ContractsEconomy(ContractsTerms terms, Plan plan) {
        this.terms = terms;
        Setting keys = plan.setting();
        seed = plan.seed();
        markets = keys.get("markets").integer(1, 100_000, 4);
        consumers = keys.get("consumers").integer(terms.weights().length, 100_000_000, 100_000);
        handsets = keys.get("handsets").integer(1, 1000, 4);
        Setting firms = keys.get("firms");
        carriers = firms.isList()
                ? firms.names()
                : IntStream.range(0, firms.integer(1, 26, 3))
                        .mapToObj(c -> Character.toString('A' + c))
                        .toList();
        if (carriers.isEmpty() || carriers.contains("")) {
            throw firms.refuse("a carrier's name is missing", "List them, as in [north, south]");
        }
        products = carriers.size() * handsets;
        // The playbook refuses 'forever' once the game is built.
        ticks = plan.ticks().orElse(1);
        OfferGrid.excess(terms, products, ticks).ifPresent(cause -> {
            throw keys.get("ticks").refuse(cause, "Use fewer ticks or handsets");
        });
        equilibrium = keys.get("pricing").choice("posted", "equilibrium").equals("equilibrium");
        for (String key : List.of("markup", "fee_on_xi")) {
            if (equilibrium && keys.get(key).given()) {
                throw keys.get(key)
                        .refuse("under 'pricing: equilibrium' the carriers choose their own markups", "Remove it");
            }
        }
        markup = keys.get("markup").number(0.05);
        feeOnXi = keys.get("fee_on_xi").number(0.1);
        spread = keys.get("xi").nonNegative(0.15);
        handsetPrice = keys.get("handset_price").nonNegative(0.13);
        listPrice = keys.get("list_price").nonNegative(0.4);
        rent = keys.get("rent").nonNegative(0.05);
        etf = keys.get("etf").nonNegative(0.25);
        covariates = new Covariates(
                plan,
                Stream.concat(ContractsSchemas.PRODUCTS.roles().stream(), Stream.of("handset"))
                        .filter(role -> !role.equals(ContractsProducts.HANDSET_COST))
                        .toList());
        covariates.checkFirms(products);
        covariates.positions(terms.utility());
        // The game makes these two itself.
        List<String> shifters = terms.instruments().stream()
                .filter(name -> !List.of("handset_price", "etf").contains(name))
                .toList();
        covariates.positions(shifters);
        keys.get("cost")
                .allow(Stream.concat(Stream.of(Table.CONSTANT), covariates.names().stream())
                        .toList())
                .entries()
                .forEach((name, value) -> costs.put(name, value.number()));
        if (costs.isEmpty()) {
            shifters.forEach(name -> costs.put(name, 0.02));
            costs.put(Table.CONSTANT, 0.3);
        }
        boolean[] all = new boolean[products];
        Arrays.fill(all, true);
        grid = new OfferGrid(
                terms,
                IntStream.range(0, products).map(j -> j / handsets).toArray(),
                carriers.size(),
                Collections.nCopies(ticks, all));
    }

    public double[][] covariates(int market, int tick) {
        return covariates.draw(market, tick, products);
    }

    public double[] delta(int market, Parameters parameters) {
        double level = terms.effects().isEmpty() || !parameters.has(ContractsTerms.LEVEL)
                ? 0
                : parameters.get(ContractsTerms.LEVEL);
        return Arrays.stream(
                        Matrices.plus(index(market, terms.utility(), parameters.get(terms.linear())), 1, xi(market)))
                .map(value -> value + level)
                .toArray();
    }

    public double[] cost(int market) {
        return index(
                market,
                List.copyOf(costs.keySet()),
                costs.values().stream().mapToDouble(value -> value).toArray());
    }

    /** The posted fees, which are also where the search for an equilibrium starts. */
    public double[] fee(int market) {
        return Arrays.stream(Matrices.plus(cost(market), feeOnXi, xi(market)))
                .map(fee -> fee + markup)
                .toArray();
    }

    public double[] handsetPrice(int market) {
        Draws draws = Draws.of(seed, "handset price");
        return path(at ->
                handsetPrice * (0.8 + 0.4 * draws.at(market, at / products + 1).uniform(at % products)));
    }

    /** The covariate of that name, or else the list price. */
    double[] handsetCost(int market) {
        return covariates.names().contains(ContractsProducts.HANDSET_COST)
                ? index(market, List.of(ContractsProducts.HANDSET_COST), new double[] {1})
                : path(at -> listPrice);
    }

    public double[] etf() {
        return path(at -> etf);
    }

    /** The first place of each type's consumers, and then their number. */
    int[] typeStarts() {
        int[] starts = new int[terms.weights().length + 1];
        double below = 0;
        for (int type = 1; type < starts.length; type++) {
            below += terms.weights()[type - 1];
            starts[type] = Math.min(consumers - (starts.length - 1 - type), Math.max(starts[type - 1] + 1, (int)
                    Math.round(below * consumers)));
        }
        return starts;
    }

    private double[] xi(int market) {
        Draws draws = Draws.of(seed, "xi");
        return path(at -> spread * draws.at(market, at / products + 1).normal(at % products));
    }

    private double[] index(int market, List<String> columns, double[] coefficients) {
        int[] positions = covariates.positions(columns);
        List<double[][]> drawn = IntStream.rangeClosed(1, ticks)
                .mapToObj(tick -> covariates(market, tick))
                .toList();
        return path(at -> Covariates.index(drawn.get(at / products), positions, coefficients, at % products));
    }

    private double[] path(IntToDoubleFunction value) {
        return IntStream.range(0, ticks * products).mapToDouble(value).toArray();
    }
}
