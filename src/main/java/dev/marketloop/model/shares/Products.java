package dev.marketloop.model.shares;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Parameters;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Keys;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** The tables, checked and cut into markets. */
final class Products {
    static final String TABLE = "products";
    static final String PRODUCT = "product";
    static final String FIRM = "firm";
    static final String NEST = "nest";
    static final String SHARE = "share";
    static final List<String> PLACE = List.of(Table.MARKET, Table.TICK);

    final Terms terms;
    final Table table;
    final Groups groups;
    final List<Market> markets = new ArrayList<>();
    final double[] shares;
    final double[] prices;
    final Ids firmIds = new Ids();
    final int[] firms;
    final int[] nests;

    /** ln(share / outside share). */
    final double[] logOdds;

    /** ln(share within the nest). */
    final double[] logWithin;

    /** False if the nodes come from the table of agents. */
    final boolean ownNodes;

    Products(Terms terms, Data data) {
        this.terms = terms;
        table = data.table(TABLE);
        Keys places = new Keys();
        groups = places.groups(table, PLACE);
        shares = table.numbers(SHARE);
        prices = table.numbers(Terms.PRICE);
        firms = table.ids(FIRM, firmIds);
        nests = terms.nested() ? table.ids(NEST, new Ids()) : new int[table.rows()];
        logOdds = new double[table.rows()];
        logWithin = new double[table.rows()];
        Optional<Table> people =
                data.find(Agents.TABLE).filter(given -> !terms.tastes().isEmpty());
        ownNodes = people.isEmpty();
        IntFunction<Agents> agents = people.isPresent() ? listed(people.get(), places) : built();
        double[][] columns = terms.tastes().stream()
                .map(taste -> table.numbers(taste.column()))
                .toArray(double[][]::new);
        for (int m = 0; m < groups.count(); m++) {
            int[] rows = groups.rowsOf(m);
            Market market = new Market(
                    rows,
                    Market.pick(prices, rows),
                    Market.pick(columns, rows),
                    Market.recode(nests, rows),
                    agents.apply(m));
            takeLogs(market);
            refuseRepeats(rows);
            markets.add(market);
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
        Groups members = places.groups(people, PLACE);
        double[] weights = people.numbers(Agents.WEIGHT);
        double[][] traits = terms.tastes().stream()
                .map(taste -> people.numbers(taste.trait()))
                .toArray(double[][]::new);
        return market -> {
            int[] rows = members.rowsOf(market);
            double total = Arrays.stream(Market.pick(weights, rows)).sum();
            double sold =
                    Arrays.stream(Market.pick(shares, groups.rowsOf(market))).sum();
            if (rows.length == 0 || (sold < 1 && total <= sold)) {
                throw people.refuse(
                        table.marketAndTick(groups.row(market, 0))
                                + (rows.length == 0
                                        ? " has no agents"
                                        : " has agents whose weights sum to " + Decimals.rounded(total, 6)
                                                + ", which cannot buy its shares of " + Decimals.rounded(sold, 6)),
                        "Give every market agents whose weights sum to 1");
            }
            return new Agents(Market.pick(weights, rows), Market.pick(traits, rows));
        };
    }

    private void takeLogs(Market market) {
        int[] rows = market.rows();
        double[] byNest = new double[rows.length];
        for (int j = 0; j < rows.length; j++) {
            double share = shares[rows[j]];
            if (!(share > 0 && share < 1)) {
                throw table.refuse(
                        rows[j],
                        "the share in " + table.marketAndTick(rows[j]) + " is " + Decimals.exact(share)
                                + ", which is not between 0 and 1",
                        "Give sales over the market's size, and leave out a product that sold nothing");
            }
            byNest[market.nests()[j]] += share;
        }
        double inside = Arrays.stream(byNest).sum();
        // Shares that were scaled to sum to 1 may fall short of it by rounding alone.
        if (inside >= 1 - rows.length * Math.ulp(1.0)) {
            throw table.refuse(
                    rows[0],
                    "the shares of " + table.marketAndTick(rows[0]) + " sum to " + Decimals.rounded(inside, 6)
                            + ", which leaves nothing for the outside good",
                    "Divide sales by a market size that counts those who buy nothing, and check the columns 'market'"
                            + " and 'tick'");
        }
        for (int j = 0; j < rows.length; j++) {
            logOdds[rows[j]] = Portable.log(shares[rows[j]] / (1 - inside));
            logWithin[rows[j]] = Portable.log(shares[rows[j]] / byNest[market.nests()[j]]);
        }
    }

    private void refuseRepeats(int[] rows) {
        if (!table.has(PRODUCT)) {
            return;
        }
        Column names = table.column(PRODUCT);
        Set<String> seen = new HashSet<>();
        for (int row : rows) {
            if (!names.text(row).isEmpty() && !seen.add(names.text(row))) {
                throw table.refuse(
                        row,
                        "the product " + Spelling.quote(names.text(row)) + " appears twice in "
                                + table.marketAndTick(row),
                        "Keep one row for each product, market and tick");
            }
        }
    }

    /** What a market's products are called: by their places in it, from 1, if they have no names. */
    List<String> names(Market market) {
        return IntStream.range(0, market.size())
                .mapToObj(
                        j -> table.has(PRODUCT) ? table.column(PRODUCT).text(market.rows()[j]) : String.valueOf(j + 1))
                .toList();
    }

    String place(Market market) {
        return table.marketAndTick(market.rows()[0]);
    }

    /** δ at which a market's shares are the data's. */
    double[] delta(Market market, Parameters parameters) {
        if (terms.tastes().isEmpty()) {
            return Matrices.plus(
                    Market.pick(logOdds, market.rows()),
                    terms.nested() ? -parameters.get(Terms.RHO) : 0,
                    Market.pick(logWithin, market.rows()));
        }
        return new Inversion(this, market, parameters.get(terms.nonlinear()))
                .cold()
                .orElseThrow(() -> new Failure("the shares of " + place(market)
                        + " cannot be inverted at these parameters. Try smaller spreads, or more agents."));
    }

    List<String> warnings() {
        return markets.stream()
                .filter(market ->
                        Math.abs(Arrays.stream(market.agents().weights()).sum() - 1) > 1e-3)
                .limit(1)
                .map(market -> "The agents' weights do not sum to 1 in " + place(market)
                        + ". They are used as given, which is right for importance sampling.")
                .toList();
    }
}
