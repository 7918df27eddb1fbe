package dev.marketloop.models.ranks;

import dev.marketloop.input.Spelling;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Keys;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The table {@code ranks}, checked, and the pairs that it gives. A market here is a market and tick. */
final class RankedMarkets {
    static final String TABLE = "ranks";
    static final String NEST = "nest";
    private static final int MOST_PAIRS = 50_000_000;
    private static final int COLLAPSED = 200_000;
    private static final String ONE_NEST = "all";

    /** By a number's binary exponent, the power of ten that puts at most 15 of its digits before the point. */
    private static final double[] SCALES = IntStream.rangeClosed(-Double.MAX_EXPONENT, Double.MAX_EXPONENT)
            .mapToDouble(exponent -> Math.scalb(1.0, exponent))
            .map(least -> least < 1e-200 ? 1 : StrictMath.pow(10, 14 - Math.floor(StrictMath.log10(least * 2))))
            .toArray();

    final Pairs pairs;
    final int markets;
    /** Whether some pairs came collapsed, with no market of their own. */
    final boolean condensed;

    private final RanksSpec spec;
    private final Table table;
    private final double[] rank;
    private final double[] order;
    /** The pair of each comparison; a market's lie together. */
    private final int[] compared;

    private final int[] starts;
    /** The rows that have their nest to themselves. */
    private final int[] alone;

    private int comparisons;

    private interface Visitor {
        void visit(int better, int worse);
    }

    RankedMarkets(RanksSpec spec, Data data) {
        this.spec = spec;
        Optional<Table> earlier = data.find(Pairs.TABLE);
        condensed = earlier.isPresent();
        table = data.table(TABLE);
        for (String column : List.of("rank", "sales")) {
            if (table.hasRole(column)) {
                Column cells = table.column(column);
                table.numbers(column, row -> !cells.text(row).isEmpty());
            }
        }
        rank = outcome(table).equals("sales")
                ? Arrays.stream(table.numbers("sales")).map(sales -> -sales).toArray()
                : table.numbers("rank");
        order = spec.order() == null ? new double[0] : table.numbers(spec.order());
        double[][] columns = Stream.concat(spec.value().stream(), Stream.of(RanksSpec.PRICE))
                .map(table::numbers)
                .toArray(double[][]::new);
        spec.value().forEach(table::checkMagnitudes);
        table.checkMagnitudes(RanksSpec.PRICE);
        List<String> place = table.placeAnd();
        int[] marketOf = place.isEmpty() ? new int[table.rows()] : Keys.sortedCodes(table, place);
        markets = Arrays.stream(marketOf).max().orElse(-1) + 1;
        List<int[]> nests = nests(place, marketOf);
        alone = nests.stream()
                .filter(rows -> rows.length == 1)
                .mapToInt(rows -> rows[0])
                .toArray();

        long[] count = {earlier.map(Table::rows).orElse(0)};
        for (int[] rows : nests) {
            visit(rows, (better, worse) -> {
                if (++count[0] > MOST_PAIRS) {
                    throw table.refuse(
                            String.format(Locale.ROOT, "it gives over %,d pairs", MOST_PAIRS),
                            "Compare fewer, with 'pairs: adjacent' or 'pairs: {within: N}'");
                }
            });
        }
        pairs = new Pairs(spec.value().size(), (int) count[0], condensed ? MOST_PAIRS : COLLAPSED);
        earlier.ifPresent(pairs::addAll);
        compared = new int[(int) count[0]];
        starts = new int[markets + 1];
        double[] gap = new double[columns.length];
        for (int[] rows : nests) {
            int nest = pairs.nests.code(table.hasRole(NEST) ? table.column(NEST).text(rows[0]) : ONE_NEST);
            visit(rows, (better, worse) -> {
                for (int k = 0; k < gap.length; k++) {
                    gap[k] = difference(columns[k][better], columns[k][worse]);
                }
                compared[comparisons++] = pairs.add(gap, nest, 1);
            });
            starts[marketOf[rows[0]] + 1] = comparisons;
        }
    }

    /** The column that says which product sold more. */
    static String outcome(Table table) {
        return table.hasRole("sales") && !table.hasRole("rank") ? "sales" : "rank";
    }

    /** It is rounded to 15 digits of the larger of the two, so that 0.3 − 0.1 equals 1.1 − 0.9. */
    private static double difference(double one, double other) {
        double scale = SCALES[Math.getExponent(Math.max(Math.abs(one), Math.abs(other))) + Double.MAX_EXPONENT];
        // Adding 0 makes -0 the same as 0.
        return Math.rint((one - other) * scale) / scale + 0.0;
    }

    /** The rows of each nest of each market, market by market, and within a nest in the order that says which are neighbours. */
    private List<int[]> nests(List<String> place, int[] marketOf) {
        List<String> key = Stream.concat(place.stream(), Stream.of(NEST).filter(table::hasRole))
                .toList();
        Groups groups = key.isEmpty() ? Groups.of(marketOf, markets) : new Keys().groups(table, key);
        Ids names = new Ids();
        int[] product = table.hasRole("product") || spec.adjacent()
                ? table.ids("product", names)
                : names.code(Column.Integers.constant(1, table.rows()));
        List<int[]> nests = new ArrayList<>();
        for (int group = 0; group < groups.count(); group++) {
            int[] rows = groups.rowsOf(group);
            nests.add(
                    spec.order() == null
                            ? rows
                            : Arrays.stream(rows)
                                    .boxed()
                                    .sorted(Comparator.<Integer>comparingDouble(row -> order[row] + 0.0)
                                            .thenComparing(row -> names.labels().get(product[row])))
                                    .mapToInt(row -> row)
                                    .toArray());
        }
        nests.sort(Comparator.comparingInt(rows -> marketOf[rows[0]]));
        return nests;
    }

    private String in(List<String> key, int row) {
        return key.stream()
                .map(column ->
                        column + " " + Spelling.printable(table.column(column).text(row)))
                .collect(Collectors.joining(", ", key.isEmpty() ? "" : " in ", ""));
    }

    /** A misspelt market or nest shows only as a product that has no rival. */
    List<String> warnings() {
        if (alone.length == 0 || condensed) {
            return List.of();
        }
        return List.of("Products that are alone in their market and nest are compared with nothing: " + alone.length
                + " of " + table.rows() + ", such as "
                + (table.hasRole("product")
                        ? Spelling.quote(table.column("product").text(alone[0]))
                        : "one")
                + in(
                        Stream.of(Table.MARKET, Table.TICK, NEST)
                                .filter(table::hasRole)
                                .toList(),
                        alone[0]) + ". If that is not meant, check the spelling.");
    }

    private void visit(int[] rows, Visitor visitor) {
        for (int i = 0; i < rows.length; i++) {
            for (int k = i + 1; k < rows.length && near(rows, i, k); k++) {
                if (rank[rows[i]] != rank[rows[k]]) {
                    boolean first = rank[rows[i]] < rank[rows[k]];
                    visitor.visit(rows[first ? i : k], rows[first ? k : i]);
                }
            }
        }
    }

    private boolean near(int[] rows, int i, int k) {
        if (spec.order() == null) {
            return true;
        }
        double low = order[rows[i]];
        double high = order[rows[k]];
        return spec.adjacent()
                ? k == i + 1
                : high - low <= spec.within() + 4 * Math.ulp(Math.max(Math.abs(low), Math.abs(high)));
    }

    /** The pairs' weights when each market counts so many times. */
    double[] weights(int[] counts) {
        double[] weights = new double[pairs.count];
        for (int market = 0; market < markets; market++) {
            for (int at = starts[market]; counts[market] > 0 && at < starts[market + 1]; at++) {
                weights[compared[at]] += counts[market];
            }
        }
        return weights;
    }
}
