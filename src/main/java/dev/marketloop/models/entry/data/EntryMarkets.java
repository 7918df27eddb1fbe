package dev.marketloop.models.entry.data;

import dev.marketloop.econometrics.inference.Weights;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.TableSchema;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Keys;
import dev.marketloop.table.Range;
import dev.marketloop.table.StrayCells;
import dev.marketloop.table.Table;
import dev.marketloop.table.TableRules;
import dev.marketloop.table.UniqueKey;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * The table {@code firms}, checked and laid out by market. A market is one draw of the game, so each tick of a place is one, and so is
 * each copy that a {@code frequency} asks for.
 */
public final class EntryMarkets {
    public static final String TABLE = "firms";
    public static final TableSchema SCHEMA = new TableSchema(
            TABLE,
            "market, tick and potential firm",
            TableSchema.Presence.REQUIRED,
            List.of("firm"),
            List.of("entered", Weights.WEIGHT, Weights.FREQUENCY, "size", "price", "share"),
            List.of(Weights.WEIGHT, Weights.FREQUENCY, "size", "price", "share"),
            TableRules.NONE
                    .withObservation("market", Table.MARKET, Table.TICK)
                    .withKey(UniqueKey.perMarketAndTick("firm")
                            .withRemedy(
                                    "Keep one row for each market, tick and firm, or name the columns that tell these apart,"
                                            + " as in columns: {market: route, tick: year}"))
                    .withRanges(Weights.RANGES.toArray(Range[]::new)));

    /** Each copy has its own draws and its own place in each resample. */
    private static final int MOST_COPIES = 1_000_000;

    public final Table table;

    /** In order of first appearance. */
    public final List<String> names;

    public final int firms;
    public final int count;

    // By market.
    public final int[] outcome;
    public final double[] weight;

    // By market m and firm j, at m · firms + j. Copies share their rows. Prices and shares are there only for entrants
    // under pricing payoffs.
    public final int[] rows;
    public final double[] price;
    public final double[] share;

    private final Map<String, double[]> columns = new HashMap<>();

    public static EntryMarkets of(PayoffSpec spec, Data data) {
        Table table = spec.lengthened(data, List.of());
        spec.wide().ifPresent(wide -> wide.refuseOutcomesAmong(table, spec.factors(spec.covariates())));
        return new EntryMarkets(spec, table);
    }

    private EntryMarkets(PayoffSpec spec, Table table) {
        this.table = table;
        Ids ids = new Ids();
        int[] firm = table.ids("firm", ids);
        names = List.copyOf(ids.labels());
        firms = names.size();
        int[] market = Keys.sortedCodes(table, List.of(Table.TICK, Table.MARKET));
        int listed = Arrays.stream(market).max().orElse(-1) + 1;
        rows = repeated(layOut(Groups.of(market, listed), listed, firm));
        count = rows.length / Math.max(1, firms);
        boolean[] entered = table.flags("entered");
        outcome = new int[count];
        for (int at = 0; at < rows.length; at++) {
            outcome[at / firms] |= entered[rows[at]] ? 1 << at % firms : 0;
        }
        weight = byMarket(rows, table.hasRole(Weights.WEIGHT) ? table.header(Weights.WEIGHT) : Table.CONSTANT);
        spec.covariates().forEach(this::column);
        price = spec.pricing() ? ofEntrants("price", entered) : new double[0];
        share = spec.pricing() ? ofEntrants("share", entered) : new double[0];
        if (spec.pricing()) {
            // Under linear payoffs it is a covariate like any other, so the table's rules cannot hold this.
            Range.positive(PayoffSpec.SIZE, "Give the number of people who could buy")
                    .check(table);
            byMarket(rows, PayoffSpec.SIZE);
            IntStream.range(0, count)
                    .filter(m -> !(outsideShare(m) > 1e-12))
                    .findFirst()
                    .ifPresent(m -> {
                        throw table.refuse(
                                rows[m * firms + Integer.numberOfTrailingZeros(outcome[m])],
                                "the shares in " + name(m) + " sum to 1 or more",
                                "Give each as a fraction of the market's size, which counts those who buy nothing too");
                    });
        }
    }

    /** A covariate by market and firm. */
    public synchronized double[] column(String name) {
        return columns.computeIfAbsent(name, key -> laidOut(StrayCells.numbers(table, key)));
    }

    public double[][] columns(List<String> list) {
        return list.stream().map(this::column).toArray(double[][]::new);
    }

    /** The markets whose weight is above 0. */
    public int[] counted() {
        return IntStream.range(0, count).filter(m -> weight[m] > 0).toArray();
    }

    /** These markets, if any of them counts. */
    public EntryMarkets weighing() {
        if (counted().length == 0) {
            throw table.refuse("it has no market with a weight above 0", "Add some");
        }
        return this;
    }

    public boolean entered(int market, int firm) {
        return (outcome[market] >> firm & 1) == 1;
    }

    public double outsideShare(int market) {
        double rest = 1;
        for (int j = 0; j < firms; j++) {
            rest -= entered(market, j) ? share[market * firms + j] : 0;
        }
        return rest;
    }

    public String name(int market) {
        return table.marketAndTick(rows[market * firms]);
    }

    /** Kish's effective number of markets: as many of equal weight would give a mean as precisely. */
    public double effectiveCount() {
        double most = Arrays.stream(weight).max().orElse(1);
        double sum = Arrays.stream(weight).map(own -> own / most).sum();
        return sum
                * sum
                / Arrays.stream(weight).map(own -> own / most * own / most).sum();
    }

    private int[] repeated(int[] places) {
        if (!table.hasRole(Weights.FREQUENCY)) {
            return places;
        }
        String header = table.header(Weights.FREQUENCY);
        double[] copies = byMarket(places, header);
        double total = 0;
        for (int m = 0; m < copies.length; m++) {
            total += copies[m];
            if (copies[m] != Math.rint(copies[m])) {
                throw table.refuse(
                        places[m * firms],
                        Spelling.quote(header) + " counts identical markets, and is not a whole number",
                        "For a sampling weight, write columns: {weight: " + header + ", frequency: null}");
            }
            if (total > Math.max(MOST_COPIES, copies.length)) {
                throw table.refuse(
                        places[m * firms],
                        Spelling.quote(header) + " makes more than the limit of " + MOST_COPIES + " markets",
                        "Fit a sample of them. For a sampling weight, write columns: {weight: " + header
                                + ", frequency: null}");
            }
        }
        return IntStream.range(0, copies.length)
                .flatMap(m -> IntStream.range(0, firms * (int) copies[m]).map(at -> places[m * firms + at % firms]))
                .toArray();
    }

    private int[] layOut(Groups groups, int listed, int[] firm) {
        for (int row = 0; row < firm.length; row++) {
            if (firm[row] == PayoffSpec.MOST_FIRMS) {
                throw table.refuse(
                        row,
                        "firm " + Spelling.quote(names.get(firm[row])) + ", in " + table.marketAndTick(row)
                                + ", makes more than the limit of " + PayoffSpec.MOST_FIRMS + " firms",
                        "Pool the small ones into one, or leave them out");
            }
        }
        int[] places = new int[Math.multiplyExact(listed, firms)];
        Arrays.fill(places, -1);
        for (int m = 0; m < listed; m++) {
            for (int i = 0; i < groups.size(m); i++) {
                int row = groups.row(m, i);
                places[m * firms + firm[row]] = row;
            }
        }
        for (int at = 0; at < places.length; at++) {
            if (places[at] < 0) {
                refuseStray(listed, firm);
                int row = groups.row(at / firms, 0);
                throw table.refuse(
                        row,
                        table.marketAndTick(row) + " has no row for firm " + Spelling.quote(names.get(at % firms)),
                        "Give every market a row for every firm, with 'entered' 0 where it stayed out");
            }
        }
        return places;
    }

    /** A misspelt name makes one more firm, which every other market then seems to lack. */
    private void refuseStray(int listed, int[] firm) {
        int[] markets = new int[firms];
        Arrays.stream(firm).forEach(j -> markets[j]++);
        for (int row = 0; row < firm.length; row++) {
            if (2 * markets[firm[row]] < listed) {
                throw table.refuse(
                        row,
                        "firm " + Spelling.quote(names.get(firm[row])) + ", in " + table.marketAndTick(row)
                                + ", is in only " + markets[firm[row]] + " of the " + listed + " markets",
                        "Check its spelling, or give it a row in every market, with 'entered' 0 where it stayed out");
            }
        }
    }

    public double[] laidOut(double[] byRow) {
        return Arrays.stream(rows).mapToDouble(row -> byRow[row]).toArray();
    }

    /** A column that a market's rows must agree on. */
    private double[] byMarket(int[] places, String name) {
        double[] byRow = StrayCells.numbers(table, name);
        double[] values = Arrays.stream(places).mapToDouble(row -> byRow[row]).toArray();
        for (int at = 0; at < values.length; at++) {
            if (values[at] != values[at - at % firms]) {
                throw table.refuse(
                        places[at],
                        Spelling.quote(name) + " differs within " + table.marketAndTick(places[at]),
                        "Give all its rows the same");
            }
        }
        return IntStream.range(0, values.length / Math.max(1, firms))
                .mapToDouble(m -> values[m * firms])
                .toArray();
    }

    private double[] ofEntrants(String name, boolean[] entered) {
        Column cells = table.column(name);
        for (int row = 0; row < entered.length; row++) {
            if (entered[row] && (cells.text(row).isEmpty() || cells.number(row) <= 0)) {
                throw table.refuse(
                        row,
                        "an entrant in " + table.marketAndTick(row) + " has no " + Spelling.quote(name)
                                + (cells.text(row).isEmpty() ? "" : " above 0"),
                        "Fill it in, or add 'missing: drop' to leave out markets that lack one");
            }
            if (!entered[row] && name.equals("share") && cells.number(row) > 0) {
                throw table.refuse(
                        row,
                        "a firm that stayed out of " + table.marketAndTick(row) + " has a 'share'",
                        "Correct 'entered', or leave the share empty");
            }
        }
        return laidOut(StrayCells.numbers(table, name, row -> entered[row]));
    }

    public static double index(double[][] values, double[] coefficients, int at) {
        return Matrices.index(values, at, coefficients, 0);
    }
}
