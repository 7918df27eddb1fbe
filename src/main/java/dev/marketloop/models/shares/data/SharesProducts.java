package dev.marketloop.models.shares.data;

import dev.marketloop.demand.Agents;
import dev.marketloop.input.Decimals;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Keys;
import dev.marketloop.table.OutsideShares;
import dev.marketloop.table.StrayCells;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The tables, checked and cut into markets. */
public final class SharesProducts {
    public static final String TABLE = "products";
    public static final String AGENTS = "agents";
    public static final String WEIGHT = "weight";
    public static final String PRODUCT = "product";
    public static final String FIRM = "firm";
    public static final String NEST = "nest";
    public static final String SHARE = "share";

    /** The statistic that says on which of the built-in nodes an estimate rests. */
    public static final String REFINEMENTS = "node_refinements";

    private static final List<String> PLACE = List.of(Table.MARKET, Table.TICK);

    public final SharesTerms terms;
    public final Table table;
    public final Groups groups;
    public final List<SharesMarket> markets;
    public final double[] shares;
    public final double[] prices;
    public final PriceTerms priceTerms;
    public final Ids firmIds = new Ids();
    public final Ids nestIds = new Ids();

    /** Whether every row names its firm. If not, each row counts as a firm, and {@link #firmIds} is empty. */
    public final boolean owned;

    public final int[] firms;
    public final int[] nests;

    /** ln(share / outside share). */
    public final double[] logOdds;

    /** ln(share within the nest). */
    public final double[] logWithin;

    /** False if the nodes come from the table of agents. */
    public final boolean ownNodes;

    /** How often the built-in nodes are refined. */
    public final int refinements;

    /** The table of agents, if the spec needs one and there is one. */
    public final @Nullable Table people;

    private final Groups members;

    public SharesProducts(SharesTerms written, Data data) {
        this(written, data, 0);
    }

    /** On the nodes of this estimate, if there is one. */
    public static SharesProducts of(SharesTerms written, Data data, @Nullable Estimate estimate) {
        return new SharesProducts(
                written,
                data,
                estimate != null && estimate.statistics().at(REFINEMENTS) instanceof Value.Count count
                        ? (int) count.value()
                        : 0);
    }

    public SharesProducts(SharesTerms written, Data data, int refinements) {
        this.refinements = refinements;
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
        owned = table.hasRole(FIRM) && IntStream.range(0, table.rows()).noneMatch(table.column(FIRM)::missing);
        firms = owned
                ? table.ids(FIRM, firmIds)
                : IntStream.range(0, table.rows()).toArray();
        if (terms.nested() && !table.hasRole(NEST)) {
            throw table.missingColumn(NEST);
        }
        double[] outside = OutsideShares.of(table, shares, groups, table::marketAndTick);
        terms.nests().stream().filter(nest -> terms.eachNest()).forEach(nestIds::code);
        nests = terms.nested() ? table.ids(NEST, nestIds) : new int[table.rows()];
        logOdds = new double[table.rows()];
        logWithin = new double[table.rows()];
        people = data.find(AGENTS).filter(given -> !terms.tastes().isEmpty()).orElse(null);
        ownNodes = people == null;
        members = people == null ? groups : places.groups(people, PLACE);
        IntFunction<Agents> agents = people == null ? built() : listed(people);
        markets = markets(table, prices, nests, groups, agents);
        for (int m = 0; m < groups.count(); m++) {
            takeLogs(markets.get(m), outside[m]);
        }
        if (terms.supply() != null) {
            requireFirms("the supply side");
        }
    }

    /** A table of products, which may be a changed one, cut into markets. */
    public List<SharesMarket> markets(
            Table rows, double[] allPrices, int[] allNests, Groups cut, IntFunction<Agents> agents) {
        Table inputs = priceTerms.inputs(rows);
        double[][] columns = perTaste(rows, Taste::column);
        List<SharesMarket> found = new ArrayList<>();
        for (int m = 0; m < cut.count(); m++) {
            int[] own = cut.rowsOf(m);
            int[] ownNests = new int[own.length];
            Arrays.setAll(ownNests, j -> allNests[own[j]]);
            found.add(new SharesMarket(
                    own,
                    Matrices.pick(allPrices, own),
                    Matrices.pick(columns, own),
                    ownNests,
                    agents.apply(m),
                    inputs));
        }
        return found;
    }

    private double[][] perTaste(Table rows, Function<Taste, String> column) {
        Map<String, double[]> read = new HashMap<>();
        return terms.tastes().stream()
                .map(taste -> read.computeIfAbsent(column.apply(taste), name -> StrayCells.numbers(rows, name)))
                .toArray(double[][]::new);
    }

    /** One market's rows in the table of agents. */
    public int[] agentRows(int market) {
        return members.rowsOf(market);
    }

    /** The same data with other prices and shares. */
    public SharesProducts at(double[] otherPrices, double[] otherShares) {
        Table changed = (terms.usesPrice() ? priceTerms.at(table, otherPrices) : table)
                .with(SHARE, new Column.Reals(otherShares));
        return new SharesProducts(terms, people == null ? Data.of(changed) : Data.of(changed, people), refinements);
    }

    /** One column of the table, from each market's part of it. */
    public double[] column(IntFunction<double[]> parts) {
        double[] column = new double[table.rows()];
        for (int m = 0; m < markets.size(); m++) {
            markets.get(m).put(parts.apply(m), column);
        }
        return column;
    }

    /** For what depends on who owns each product. */
    public void requireFirms(String what) {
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
        Agents nodes = nodes(refinements);
        return market -> nodes;
    }

    /** The built-in ones, refined this often. */
    public Agents nodes(int times) {
        return terms.tasteTerms()
                .onNodes(Agents.normal(terms.tasteTerms().random().size(), times));
    }

    private IntFunction<Agents> listed(Table people) {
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
        double[] weights = SharesProducts.weighted(terms, people)
                ? StrayCells.numbers(people, SharesProducts.WEIGHT)
                : equal(members, people.rows());
        double[][] traits = perTaste(people, Taste::trait);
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
        int[] own = market.recode(nests);
        double[] byNest = new double[rows.length];
        for (int j = 0; j < rows.length; j++) {
            byNest[own[j]] += shares[rows[j]];
        }
        for (int j = 0; j < rows.length; j++) {
            logOdds[rows[j]] = Portable.log(shares[rows[j]] / outside);
            logWithin[rows[j]] = Portable.log(shares[rows[j]] / byNest[own[j]]);
        }
    }

    /** What a market's products are called: by their places in it, from 1, if they have no names. */
    public List<String> names(SharesMarket market) {
        return IntStream.range(0, market.size())
                .mapToObj(j ->
                        table.hasRole(PRODUCT) ? table.column(PRODUCT).text(market.rows()[j]) : String.valueOf(j + 1))
                .toList();
    }

    public String place(SharesMarket market) {
        return table.marketAndTick(market.rows()[0]);
    }

    public List<String> warnings() {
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

    /** False if the agents count equally. A {@code weight} among the demographics is no role. */
    public static boolean weighted(SharesTerms terms, Table people) {
        return people.hasRole(WEIGHT)
                && terms.demographics().stream()
                        .noneMatch(trait -> terms.formulas().dependsOn(trait, WEIGHT));
    }
}
