package dev.marketloop.models.contracts.data;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Amounts;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Keys;
import dev.marketloop.table.OutsideShares;
import dev.marketloop.table.StrayCells;
import dev.marketloop.table.Table;
import dev.marketloop.table.TickOrder;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The table {@code products}, checked and laid out by market. Its rows are those that are not marked {@code unobserved}. */
public final class ContractsProducts {
    public static final String TABLE = "products";
    public static final String UNOBSERVED = "unobserved";
    public static final String HANDSET_COST = "handset_cost";
    private static final int ABSENT = -1;
    private static final int MARKED = -2;

    /**
     * One market.
     *
     * @param rows the row of each observed cell
     * @param firstTick its first tick's place among all the data's
     */
    public record Market(String name, OfferGrid grid, int[] rows, List<String> carriers, int firstTick) {
        public double[] own(double[] byRow) {
            return Matrices.pick(byRow, rows);
        }
    }

    public final ContractsTerms terms;
    public final Table table;
    public final List<String> ticks;
    public final List<Market> markets = new ArrayList<>();
    /** By row, the ticks since the product's first. */
    public final double[] age;

    public final double[] fee;
    public final double[] handset;
    public final double[] etf;

    private final Table whole;
    private final int[] kept;

    public ContractsProducts(ContractsTerms terms, Data data) {
        this.terms = terms;
        whole = located(data.table(TABLE));
        boolean[] marked = whole.hasRole(UNOBSERVED) ? whole.flags(UNOBSERVED) : new boolean[whole.rows()];
        kept = IntStream.range(0, marked.length).filter(row -> !marked[row]).toArray();
        table = kept.length == marked.length ? whole : whole.select(kept);
        age = new double[kept.length];
        fee = StrayCells.numbers(table, "fee");
        handset = StrayCells.numbers(table, "handset_price");
        etf = StrayCells.numbers(table, "etf");
        for (String column : List.of("share", "list_price", HANDSET_COST, "rent", "delta")) {
            if (table.hasRole(column)) {
                Column cells = table.column(column);
                table.numbers(column, row -> !cells.text(row).isEmpty());
            }
        }
        Ids tickIds = new Ids();
        int[] tickOf = whole.ids(Table.TICK, tickIds);
        ticks = withoutGaps(TickOrder.sorted(tickIds.labels(), whole::refuse));
        int[] places = new int[tickIds.size()];
        IntStream.range(0, ticks.size())
                .filter(t -> tickIds.find(ticks.get(t)) >= 0)
                .forEach(t -> places[tickIds.find(ticks.get(t))] = t);
        Arrays.setAll(tickOf, row -> places[tickOf[row]]);
        int[] keptAt = new int[marked.length];
        Arrays.fill(keptAt, MARKED);
        IntStream.range(0, kept.length).forEach(row -> keptAt[kept[row]] = row);
        Ids marketIds = new Ids();
        Groups groups = Groups.of(whole.ids(Table.MARKET, marketIds), marketIds.size());
        int[] productOf = whole.ids("product", new Ids());
        whole.ids("carrier", new Ids());
        for (int m = 0; m < groups.count(); m++) {
            int[] rows = Arrays.stream(groups.rowsOf(m))
                    .boxed()
                    .sorted(Comparator.comparingInt(row -> tickOf[row]))
                    .mapToInt(row -> row)
                    .toArray();
            if (Arrays.stream(rows).anyMatch(row -> !marked[row])) {
                markets.add(market(marketIds.labels().get(m), rows, tickOf, productOf, keptAt));
            }
        }
    }

    /** The rows that are not marked {@code unobserved}. */
    public static IntPredicate observed(Table table) {
        if (!table.hasRole(UNOBSERVED)) {
            return row -> true;
        }
        IntToDoubleFunction marks = Amounts.of(table.column(UNOBSERVED));
        return row -> marks.applyAsDouble(row) != 1;
    }

    /** The numbers of an optional role. */
    public double[] role(String role) {
        if (table.has(role) && !table.hasRole(role)) {
            throw table.refuse(
                    Spelling.quote(role) + " is needed, but the column of that name plays no role in this study",
                    "Name the header that plays it, as in columns: {" + role + ": HEADER}");
        }
        return StrayCells.numbers(table, table.header(role));
    }

    /** The role that says what a handset costs its carrier, if any does. */
    public Optional<String> handsetCost() {
        return Stream.of(HANDSET_COST, "list_price").filter(table::hasRole).findFirst();
    }

    /** A file may leave out {@code market}. */
    public static Table located(Table table) {
        return table.has(Table.MARKET) ? table : table.with(Table.MARKET, Column.Integers.constant(1, table.rows()));
    }

    /** Consecutive tick numbers or years reveal a tick that is missing from every market. Codes such as 200512 do not. */
    private static List<String> withoutGaps(List<String> sorted) {
        if (sorted.size() < 3 || !sorted.stream().allMatch(label -> label.matches("0|[1-9]\\d{0,3}"))) {
            return sorted;
        }
        int[] numbers = sorted.stream().mapToInt(Integer::parseInt).toArray();
        int step = IntStream.range(1, numbers.length)
                .map(i -> numbers[i] - numbers[i - 1])
                .reduce(
                        0,
                        (a, b) ->
                                BigInteger.valueOf(a).gcd(BigInteger.valueOf(b)).intValue());
        return IntStream.iterate(numbers[0], tick -> tick <= numbers[numbers.length - 1], tick -> tick + step)
                .mapToObj(Integer::toString)
                .toList();
    }

    /** {@code rows} are those of the whole table, by tick. */
    private Market market(String name, int[] rows, int[] tickOf, int[] productOf, int[] keptAt) {
        Map<Integer, Integer> numbers = new HashMap<>();
        int[] firsts = Arrays.stream(rows)
                .filter(row -> keptAt[row] >= 0 && numbers.putIfAbsent(productOf[row], numbers.size()) == null)
                .toArray();
        int opening = tickOf[firsts[0]];
        int length = tickOf[rows[rows.length - 1]] - opening + 1;
        OfferGrid.excess(terms, firsts.length, length).ifPresent(cause -> {
            throw whole.refuse(
                    "in market " + Spelling.printable(name) + ", " + cause,
                    "Use longer ticks or fewer products, or shorten 'horizon' and 'lead_in'");
        });
        Column carrier = whole.column("carrier");
        int[][] rowAt = new int[length][firsts.length];
        Arrays.stream(rowAt).forEach(tick -> Arrays.fill(tick, ABSENT));
        for (int row : rows) {
            int j = numbers.getOrDefault(productOf[row], -1);
            if (j < 0 || tickOf[row] < tickOf[firsts[j]]) {
                continue;
            }
            if (!carrier.text(row).equals(carrier.text(firsts[j]))) {
                throw whole.refuse(
                        row,
                        name(whole, row) + " has the carrier " + Spelling.quote(carrier.text(row)) + ", but had "
                                + Spelling.quote(carrier.text(firsts[j])),
                        "A product is a handset on one carrier, so give each such pair its own name");
            }
            rowAt[tickOf[row] - opening][j] = keptAt[row];
        }
        List<boolean[]> seen = new ArrayList<>();
        IntStream.Builder cells = IntStream.builder();
        for (int t = 0, size = 0; t < length; t++) {
            while (size < firsts.length && tickOf[firsts[size]] <= opening + t) {
                size++;
            }
            seen.add(new boolean[size]);
            for (int j = 0; j < size; j++) {
                if (rowAt[t][j] == ABSENT && !terms.carry()) {
                    throw whole.refuse(
                            "product " + Spelling.quote(whole.column("product").text(firsts[j])) + " of market "
                                    + Spelling.printable(name) + " has no row in tick "
                                    + Spelling.printable(ticks.get(opening + t))
                                    + ", but a product stays on sale once it has appeared",
                            "Add the row, or put 'unobserved: carry' in the spec to keep it on sale as it was last"
                                    + " seen");
                }
                if (rowAt[t][j] >= 0) {
                    seen.get(t)[j] = true;
                    cells.add(rowAt[t][j]);
                    age[rowAt[t][j]] = opening + t - tickOf[firsts[j]];
                }
            }
        }
        Ids carriers = new Ids();
        int[] carrierOf = Arrays.stream(firsts)
                .map(row -> carriers.code(carrier.text(row)))
                .toArray();
        return new Market(
                name,
                new OfferGrid(terms, carrierOf, carriers.size(), seen),
                cells.build().toArray(),
                List.copyOf(carriers.labels()),
                opening);
    }

    /** Under {@code carry}, a gap in the ticks' numbers is treated as ticks that were played but not observed. */
    public List<String> warnings() {
        Stream<String> unseen = markets.stream().flatMap(market -> {
            OfferGrid grid = market.grid();
            int[] empty = IntStream.range(grid.first, grid.played)
                    .filter(t -> IntStream.range(0, grid.size(t)).noneMatch(j -> grid.seen(t, j)))
                    .toArray();
            return Arrays.stream(empty)
                    .limit(1)
                    .mapToObj(t -> "Market " + Spelling.printable(market.name()) + " has no observed row in "
                            + empty.length + " of its ticks, the first being "
                            + Spelling.printable(ticks.get(market.firstTick() + t - grid.first))
                            + ". They are played with every product carried. If there were no such ticks,"
                            + " number the ticks 1, 2, 3 and so on.");
        });
        return Stream.concat(terms.warnings().stream(), unseen.limit(1)).toList();
    }

    /** The rows of each market and tick. */
    public Groups marketTicks() {
        return new Keys().groups(table, List.of(Table.MARKET, Table.TICK));
    }

    /** The shares, which only some uses need. */
    public double[] shares() {
        double[] shares = role("share");
        for (int row = 0; row < shares.length; row++) {
            if (shares[row] <= 0) {
                throw table.refuse(
                        row,
                        "the share of " + name(row) + " is " + Decimals.exact(shares[row]) + ", which no δ can give",
                        "Give a share above 0, or add 'where: share > 0' to the study and 'unobserved: carry' to the spec");
            }
        }
        outside(shares);
        return shares;
    }

    /** For each row, the share of its market and tick that holds no product. */
    public double[] outside(double[] shares) {
        Groups groups = marketTicks();
        double[] outside = new double[shares.length];
        double[] left = OutsideShares.of(table, shares, groups, row -> name(row) + " and the other products there");
        for (int group = 0; group < groups.count(); group++) {
            for (int row : groups.rowsOf(group)) {
                outside[row] = left[group];
            }
        }
        return outside;
    }

    /** One value for each row, from each market's own in its observed cells. */
    public double[] byRow(List<double[]> byMarket) {
        double[] values = new double[table.rows()];
        for (int m = 0; m < markets.size(); m++) {
            int[] rows = markets.get(m).rows();
            for (int i = 0; i < rows.length; i++) {
                values[rows[i]] = byMarket.get(m)[i];
            }
        }
        return values;
    }

    /** A list that lines up with the user's table, with nothing for a row that is marked unobserved. */
    public Value listed(double[] byRow) {
        double[] values = new double[whole.rows()];
        Arrays.fill(values, Double.NaN);
        IntStream.range(0, kept.length).forEach(row -> values[kept[row]] = byRow[row]);
        return Value.list(values);
    }

    public String name(int row) {
        return name(table, row);
    }

    private static String name(Table rows, int row) {
        return "product " + Spelling.quote(rows.column("product").text(row)) + " in " + rows.marketAndTick(row);
    }
}
