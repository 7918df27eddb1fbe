package dev.marketloop.models.ranks;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Move;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Places;
import dev.marketloop.model.Plan;
import dev.marketloop.model.SimpleGame;
import dev.marketloop.model.Stage;
import dev.marketloop.model.Term;
import dev.marketloop.model.game.Covariates;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One tick: plans are drawn, each firm prices its own from its costs, every consumer buys one, and the shop publishes their ranks. */
final class RanksGame implements SimpleGame<RanksGame.Shop> {
    static final List<Term> KEYS = List.of(
            Term.of("markets", "shops, drawn anew in each tick (default 10)"),
            Term.of("firms", "each firm's plans are a nest (default 2)"),
            Term.of("plans", "the plans of each firm (default 4)"),
            Term.of("consumers", "in each market (default 300)"),
            Term.of("shocks", "consumers' own tastes for plans: logit (default), normal or mixture"),
            Term.of("taste", "the standard deviation of those, and of their tastes for firms (default 1)"),
            Term.of(
                    "cost",
                    "a plan's mean cost, as {const: 3, national: 0.5}; the default has 0.5 for each column of 'value'"),
            Term.of("cost_spread", "the standard deviation of a plan's cost around that (default 0.5)"),
            Term.of("markup", "price over cost, less 1 (default 0.25)"),
            Covariates.KEY);

    /** One market in play. Plans are numbered firm by firm. */
    static final class Shop {
        final int number;
        final double[] price;
        final int[] sales;
        double[] values;
        double[][] covariates = new double[0][];
        int tick;

        Shop(int number, int plans, double[] values) {
            this.number = number;
            this.values = values;
            price = new double[plans];
            sales = new int[plans];
        }
    }

    private final RanksSpec spec;
    private final int markets;
    private final int firms;
    private final int plans;
    private final int consumers;
    private final TasteShocks shocks;
    private final double taste;
    private final double costSpread;
    private final double markup;
    private final Covariates covariates;
    private final int[] valueColumns;
    private final int[] costColumns;
    private final double[] costs;
    private final double[] start;
    private final long seed;
    private final List<String> products;
    private final List<String> nests;

    RanksGame(RanksSpec spec, Plan plan, Parameters parameters) {
        this.spec = spec;
        Setting keys = plan.setting();
        seed = plan.seed();
        markets = keys.get("markets").integer(1, 1_000_000, 10);
        firms = keys.get("firms").integer(1, 26, 2);
        plans = keys.get("plans").integer(2, 200, 4);
        consumers = keys.get("consumers").integer(1, 100_000_000, 300);
        shocks = TasteShocks.valueOf(
                keys.get("shocks").choice("logit", "normal", "mixture").toUpperCase(Locale.ROOT));
        taste = keys.get("taste").positive(1);
        costSpread = keys.get("cost_spread").nonNegative(0.5);
        markup = keys.get("markup").nonNegative(0.25);
        covariates = new Covariates(plan, Ranks.TABLE.roles());
        covariates.checkFirms(firms * plans);
        covariates.positions(spec.columns().stream()
                .filter(column -> !column.equals(RanksSpec.PRICE))
                .toList());
        valueColumns = covariates.positions(spec.value());
        Map<String, Double> cost = new LinkedHashMap<>();
        keys.get("cost")
                .allow(Stream.concat(Stream.of(Table.CONSTANT), covariates.names().stream())
                        .toList())
                .entries()
                .forEach((name, value) -> cost.put(name, value.number()));
        if (cost.isEmpty()) {
            spec.value().forEach(column -> cost.put(column, 0.5));
            cost.put(Table.CONSTANT, 3.0);
        }
        costColumns = covariates.positions(List.copyOf(cost.keySet()));
        costs = cost.values().stream().mapToDouble(value -> value).toArray();
        start = parameters.get(spec.names());
        nests = IntStream.range(0, firms)
                .mapToObj(firm -> Character.toString('A' + firm))
                .toList();
        products = IntStream.range(0, firms * plans)
                .mapToObj(j -> nests.get(j / plans) + (j % plans + 1))
                .toList();
    }

    @Override
    public List<Stage<Shop, Integer, Places>> stages() {
        return List.of(
                new Stage.Nature<>("plans", (shop, tick) -> {
                    shop.tick = tick;
                    shop.covariates = covariates.draw(shop.number, tick, products.size());
                    Arrays.fill(shop.sales, 0);
                }),
                new Stage.Firms<>(
                        "prices",
                        false,
                        (shop, firm) -> shop,
                        this::prices,
                        (shop, firm, prices) -> System.arraycopy(prices, 0, shop.price, (firm - 1) * plans, plans)),
                new Stage.Consumers<>("purchases", shop -> buyers -> buy(shop, buyers)));
    }

    /** Prices are whole cents. */
    private double[] prices(int firm, Shop shop) {
        int first = (firm - 1) * plans;
        Draws draws = Draws.of(seed, "plan costs").at(shop.number, shop.tick);
        return IntStream.range(first, first + plans)
                .mapToDouble(j -> Math.rint(100
                                * (1 + markup)
                                * (Covariates.index(shop.covariates, costColumns, costs, j)
                                        + costSpread * draws.normal(j)))
                        / 100)
                .toArray();
    }

    private Move<Shop> buy(Shop shop, Places buyers) {
        double[] utility = IntStream.range(0, products.size())
                .mapToDouble(
                        j -> (Covariates.index(shop.covariates, valueColumns, shop.values, j) - shop.price[j]) / taste)
                .toArray();
        Draws forPlans = Draws.of(seed, "tastes for plans").at(shop.number, shop.tick);
        Draws forFirms = Draws.of(seed, "tastes for firms").at(shop.number, shop.tick);
        int[] bought = new int[utility.length];
        for (long consumer = buyers.first(); consumer < buyers.first() + buyers.size(); consumer++) {
            int best = 0;
            double highest = Double.NEGATIVE_INFINITY;
            for (int firm = 0; firm < firms; firm++) {
                double liking = forFirms.normal(consumer * firms + firm);
                for (int j = firm * plans; j < (firm + 1) * plans; j++) {
                    double own = utility[j] + liking + shocks.draw(forPlans, consumer * utility.length + j);
                    best = own > highest ? j : best;
                    highest = Math.max(highest, own);
                }
            }
            bought[best]++;
        }
        return settled -> Arrays.setAll(settled.sales, j -> settled.sales[j] + bought[j]);
    }

    @Override
    public Move<Shop> intervene(Intervention intervention, Parameters after) {
        double[] values = after.get(spec.names());
        return shop -> shop.values = values;
    }

    @Override
    public Data rows(Shop shop) {
        return table(
                shop.price.clone(),
                Arrays.stream(shop.sales)
                        .map(own -> 1
                                + (int) Arrays.stream(shop.sales)
                                        .filter(other -> other > own)
                                        .count())
                        .toArray(),
                shop.covariates);
    }

    @Override
    public Data blank() {
        return table(new double[0], new int[0], new double[covariates.names().size()][0]);
    }

    private Data table(double[] price, int[] rank, double[][] drawn) {
        List<Column> columns = new ArrayList<>(List.of(
                new Column.Labels(
                        IntStream.range(0, rank.length).map(j -> j / plans).toArray(), nests),
                new Column.Labels(IntStream.range(0, rank.length).toArray(), products),
                new Column.Integers(rank),
                new Column.Reals(price)));
        Arrays.stream(drawn).map(Column.Reals::new).forEach(columns::add);
        return Data.of(new Table(
                RankedMarkets.TABLE,
                Stream.concat(
                                Stream.of(RankedMarkets.NEST, "product", "rank", RanksSpec.PRICE),
                                covariates.names().stream())
                        .toList(),
                columns));
    }

    @Override
    public double[] outcomes(Shop shop) {
        return new double[] {
            Matrices.dot(shop.price, Arrays.stream(shop.sales).asDoubleStream().toArray()) / consumers,
            (double) Arrays.stream(shop.sales).max().orElseThrow() / consumers
        };
    }

    @Override
    public int markets() {
        return markets;
    }

    @Override
    public int firms() {
        return firms;
    }

    @Override
    public int consumers() {
        return consumers;
    }

    @Override
    public Shop market(int market) {
        return new Shop(market, products.size(), start);
    }

    @Override
    public Footprint footprint() {
        long row = 8L * products.size() * (4 + covariates.names().size());
        return new Footprint(500 + row, row);
    }

    @Override
    public Data saveMarket(Shop shop) {
        return Data.of();
    }

    @Override
    public Shop restoreMarket(int market, Data saved, Parameters inForce) {
        return new Shop(market, products.size(), inForce.get(spec.names()));
    }
}
