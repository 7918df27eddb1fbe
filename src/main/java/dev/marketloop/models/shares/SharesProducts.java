package dev.marketloop.models.shares;

import dev.marketloop.demand.Agents;
import dev.marketloop.demand.ShareInversion;
import dev.marketloop.input.Decimals;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Parameters;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Data;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Keys;
import dev.marketloop.table.OutsideShares;
import dev.marketloop.table.StrayCells;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The tables, checked and cut into markets. */
final class SharesProducts {
    static final String TABLE = "products";
    static final String AGENTS = "agents";
    static final String WEIGHT = "weight";
    static final String PRODUCT = "product";
    static final String FIRM = "firm";
    static final String NEST = "nest";
    static final String SHARE = "share";
    static final List<String> PLACE = List.of(Table.MARKET, Table.TICK);

    final SharesTerms terms;
    final Table table;
    final Groups groups;
    final List<SharesMarket> markets = new ArrayList<>();
    final double[] shares;
    final double[] prices;
    final PriceTerms priceTerms;
    final Ids firmIds = new Ids();

    /** Whether every row names its firm. If not, each row counts as a firm, and {@link #firmIds} is empty. */
    final boolean owned;

    final int[] firms;
    final int[] nests;

    /** ln(share / outside share). */
    final double[] logOdds;

    /** ln(share within the nest). */
    final double[] logWithin;

    /** False if the nodes come from the table of agents. */
    final boolean ownNodes;

    SharesProducts(SharesTerms written, Data data) {
        table = data.table(TABLE);
        terms = written.on(table);
        Keys places = new Keys();
        groups = places.groups(table, PLACE);
        shares = table.numbers(SHARE);
        if (terms.usesPrice() && !table.hasRole(SharesTerms.PRICE)) {
            throw table.missingColumn(
                    SharesTerms.PRICE, "For a model with no price, add 'linear_price: false' to the spec");
        }
        prices = terms.usesPrice() ? StrayCells.numbers(table, SharesTerms.PRICE) : new double[table.rows()];
        priceTerms = new PriceTerms(terms);
        Table inputs = priceTerms.inputs(table);
        owned = table.hasRole(FIRM) && IntStream.range(0, table.rows()).noneMatch(table.column(FIRM)::missing);
        firms = owned
                ? table.ids(FIRM, firmIds)
                : IntStream.range(0, table.rows()).toArray();
        if (terms.nested() && !table.hasRole(NEST)) {
            throw table.missingColumn(NEST);
        }
        double[] outside = OutsideShares.of(table, shares, groups, table::marketAndTick);
        nests = terms.nested() ? table.ids(NEST, new Ids()) : new int[table.rows()];
        logOdds = new double[table.rows()];
        logWithin = new double[table.rows()];
        Optional<Table> people =
                data.find(SharesProducts.AGENTS).filter(given -> !terms.tastes().isEmpty());
        ownNodes = people.isEmpty();
        IntFunction<Agents> agents = people.isPresent() ? listed(people.get(), places) : built();
        double[][] columns = terms.tastes().stream()
                .map(taste -> StrayCells.numbers(table, taste.column()))
                .toArray(double[][]::new);
        for (int m = 0; m < groups.count(); m++) {
            int[] rows = groups.rowsOf(m);
            SharesMarket market = new SharesMarket(
                    rows,
                    Matrices.pick(prices, rows),
                    Matrices.pick(columns, rows),
                    SharesMarket.recode(nests, rows),
                    agents.apply(m),
                    inputs);
            takeLogs(market, outside[m]);
            markets.add(market);
        }
    }

    /** For what depends on who owns each product. */
    void requireFirms(String what) {
        if (!table.hasRole(FIRM)) {
            throw table.missingColumn(FIRM, "It is needed by " + what);
        }
        if (!owned) {
            table.ids(FIRM, new Ids());
        }
    }

    private IntFunction<Agents> built() {
        if (!terms.demographics().isEmpty()) {
            throw table.refuse(
                    "the spec has 'demographics', but there is no table of agents",
                    "Add it, as in data: {agents: agents.csv}");
        }
        Agents nodes = Agents.normal(terms.random().size());
        return market -> nodes;
    }

    private IntFunction<Agents> listed(Table people, Keys places) {
        if (weighted(terms, people)
                && table.has(WEIGHT)
                && terms.formulas()
                        .definition(WEIGHT)
                        .filter(one ->
                                one.formula().fits(table) && one.formula().fits(people))
                        .filter(one -> !one.formula().columns().isEmpty())
                        .isPresent()) {
            throw people.refuse(
                    "'derive' would change both the products' 'weight' and the agents'",
                    "Give the products' a new name, as in derive: {tons: weight / 1000}");
        }
        Groups members = places.groups(people, PLACE);
        double[] weights = SharesProducts.weighted(terms, people)
                ? StrayCells.numbers(people, SharesProducts.WEIGHT)
                : equal(members, people.rows());
        double[][] traits = terms.tastes().stream()
                .map(taste -> StrayCells.numbers(people, taste.trait()))
                .toArray(double[][]::new);
        return market -> {
            int[] rows = members.rowsOf(market);
            double total = Arrays.stream(Matrices.pick(weights, rows)).sum();
            double sold =
                    Arrays.stream(Matrices.pick(shares, groups.rowsOf(market))).sum();
            if (rows.length == 0 || (sold < 1 && total <= sold)) {
                throw people.refuse(
                        table.marketAndTick(groups.row(market, 0))
                                + (rows.length == 0
                                        ? " has no agents"
                                        : " has agents whose weights sum to " + Decimals.rounded(total, 6)
                                                + ", which cannot buy its shares of " + Decimals.rounded(sold, 6)),
                        "Give every market agents whose weights sum to 1");
            }
            return new Agents(Matrices.pick(weights, rows), Matrices.pick(traits, rows));
        };
    }

    private static double[] equal(Groups members, int rows) {
        double[] weights = new double[rows];
        for (int m = 0; m < members.count(); m++) {
            for (int row : members.rowsOf(m)) {
                weights[row] = 1.0 / members.size(m);
            }
        }
        return weights;
    }

    private void takeLogs(SharesMarket market, double outside) {
        int[] rows = market.rows();
        double[] byNest = new double[rows.length];
        for (int j = 0; j < rows.length; j++) {
            byNest[market.nests()[j]] += shares[rows[j]];
        }
        for (int j = 0; j < rows.length; j++) {
            logOdds[rows[j]] = Portable.log(shares[rows[j]] / outside);
            logWithin[rows[j]] = Portable.log(shares[rows[j]] / byNest[market.nests()[j]]);
        }
    }

    /** What a market's products are called: by their places in it, from 1, if they have no names. */
    List<String> names(SharesMarket market) {
        return IntStream.range(0, market.size())
                .mapToObj(j ->
                        table.hasRole(PRODUCT) ? table.column(PRODUCT).text(market.rows()[j]) : String.valueOf(j + 1))
                .toList();
    }

    String place(SharesMarket market) {
        return table.marketAndTick(market.rows()[0]);
    }

    /** δ at which a market's shares are the data's. */
    double[] delta(SharesMarket market, Parameters parameters) {
        if (terms.tastes().isEmpty()) {
            return Matrices.plus(
                    Matrices.pick(logOdds, market.rows()),
                    terms.nested() ? -parameters.get(SharesTerms.RHO) : 0,
                    Matrices.pick(logWithin, market.rows()));
        }
        return inversion(market, parameters.get(terms.nonlinear()))
                .fromLogit(Matrices.pick(logOdds, market.rows()))
                .orElseThrow(() -> new Failure("the shares of " + place(market)
                        + " cannot be inverted at these parameters. Try smaller spreads, or more agents."));
    }

    List<String> warnings() {
        Stream<String> priceless = terms.usesPrice()
                        || terms.setting().get(SharesTerms.LINEAR_PRICE).given()
                ? Stream.empty()
                : Stream.of("The products have no column 'price', so utility has no price. If one has another header,"
                        + " name it, as in columns: {price: HEADER}.");
        Stream<String> unweighted = markets.stream()
                .filter(market ->
                        Math.abs(Arrays.stream(market.agents().weights()).sum() - 1) > 1e-3)
                .limit(1)
                .map(market -> "The agents' weights do not sum to 1 in " + place(market)
                        + ". They are used as given, which is right for importance sampling.");
        return Stream.concat(priceless, unweighted).toList();
    }

    ShareInversion inversion(SharesMarket market, double[] theta) {
        return new ShareInversion(
                market.agents().weights(), market.deviations(theta), Matrices.pick(shares, market.rows()));
    }

    /** False if the agents count equally. A {@code weight} among the demographics is no role. */
    static boolean weighted(SharesTerms terms, Table people) {
        return people.hasRole(WEIGHT)
                && terms.demographics().stream()
                        .noneMatch(trait -> terms.formulas().dependsOn(trait, WEIGHT));
    }
}
