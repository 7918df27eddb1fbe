package dev.marketloop.models.oligopoly.game;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Plan;
import dev.marketloop.models.oligopoly.data.OligopolySample;
import dev.marketloop.models.oligopoly.data.OligopolyTables;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Turns the last tick of the user's tables into the markets' openings. */
final class OpeningsFromData {
    /** Below this size, counts that are not whole are more likely shares than weighted people. */
    private static final int FEWEST_TO_ROUND = 100;

    private final OligopolySample sample;
    private final Table offers;
    private final boolean[] barred;
    private final double[] sales;
    private final Map<String, double[]> covariates = new LinkedHashMap<>();
    private final Column leftOut;

    /** The spec's columns must be in the data unless they are among the {@code drawn}. */
    OpeningsFromData(Data start, Equations equations, Set<String> drawn) {
        offers = start.table(OligopolyTables.OFFERS.name());
        Table choices = start.table(OligopolyTables.CHOICES.name());
        // Only where people ended matters, and they may have come from a firm that this tick no longer lists.
        sample =
                new OligopolySample(Data.of(offers, choices.with("from", Column.Integers.constant(0, choices.rows()))));
        if (offers.rows() == 0) {
            throw offers.refuse("it has no rows in the last tick", "Give both tables the same ticks");
        }
        barred = offers.hasRole("barred") ? offers.flags("barred") : new boolean[offers.rows()];
        sales = new double[offers.rows()];
        for (int row = 0; row < sample.to.length; row++) {
            if (sample.to[row] >= 0) {
                sales[sample.to[row]] += sample.count[row];
            }
        }
        leftOut = start.find(Plan.LEFT_OUT)
                .map(table -> table.column(Table.MARKET))
                .orElseGet(() -> new Column.Integers(new int[0]));

        Set<String> taken =
                MarketTables.OWN_COLUMNS.stream().map(Table::plain).collect(Collectors.toCollection(HashSet::new));
        taken.add(Table.CONSTANT);
        Stream.of(drawn, equations.utility(), equations.cost(), equations.fixed())
                .flatMap(Collection::stream)
                .filter(name -> !taken.contains(Table.plain(name)) && (offers.has(name) || !drawn.contains(name)))
                .forEach(name -> covariates.put(name, offers.numbers(name)));
        covariates.keySet().forEach(name -> taken.add(Table.plain(name)));
        // An estimator with a spec of its own may need the other columns of numbers.
        for (String name : offers.names()) {
            if (!name.isEmpty() && taken.add(Table.plain(name))) {
                double[] values = offers.numbers(name, row -> false);
                if (Arrays.stream(values).allMatch(Double::isFinite)) {
                    covariates.put(name, values);
                }
            }
        }
    }

    List<Opening> openings() {
        return IntStream.range(0, sample.cells.count()).mapToObj(this::opening).toList();
    }

    String label() {
        return Spelling.printable(offers.column(Table.TICK).text(0));
    }

    List<String> warnings() {
        List<String> warnings = new ArrayList<>();
        if (leftOut.size() > 0) {
            warnings.add("Markets with no rows in tick " + label() + " are left out: " + leftOut.size() + ", such as "
                    + Spelling.quote(leftOut.text(0)) + ".");
        }
        if (!whole(DoubleStream.concat(Arrays.stream(sales), Arrays.stream(sample.consumers)))) {
            warnings.add("The counts of tick " + label() + " are not whole, so the installed bases are rounded.");
        }
        return warnings;
    }

    private Opening opening(int cell) {
        int[] rows = sample.cells.rowsOf(cell);
        int[] bases = bases(cell, rows);
        Column names = offers.column("firm");
        Column owners = offers.hasRole("owner") ? offers.column("owner") : names;
        List<String> firms = Arrays.stream(rows).mapToObj(names::text).toList();
        List<String> holders = Arrays.stream(rows)
                .mapToObj(row -> owners.text(row).isEmpty() ? names.text(row) : owners.text(row))
                .toList();
        int[] owner = new int[rows.length];
        boolean[] out = new boolean[rows.length];
        boolean[] active = new boolean[rows.length];
        double[] price = new double[rows.length];
        for (int j = 0; j < rows.length; j++) {
            int namesake = firms.indexOf(holders.get(j));
            owner[j] = 1
                    + (namesake >= 0 && holders.get(namesake).equals(holders.get(j))
                            ? namesake
                            : holders.indexOf(holders.get(j)));
            out[j] = barred[rows[j]];
            active[j] = sample.active[rows[j]];
            price[j] = active[j] ? sample.price[rows[j]] : Double.NaN;
        }
        Map<String, double[]> own = new LinkedHashMap<>();
        covariates.forEach((name, values) -> own.put(
                name, Arrays.stream(rows).mapToDouble(row -> values[row]).toArray()));
        return new Opening(
                offers.column(Table.MARKET).text(rows[0]),
                Math.max(Arrays.stream(bases).sum(), (int) Math.round(sample.consumers[cell])),
                firms,
                holders,
                owner,
                out,
                active,
                price,
                bases,
                own);
    }

    /** Each firm's customers, in a market of a size that can be played. */
    private int[] bases(int cell, int[] rows) {
        String market = offers.marketAndTick(rows[0]);
        double consumers = sample.consumers[cell];
        if (rows.length > Openings.MOST_FIRMS) {
            throw offers.refuse(
                    rows[0],
                    market + " has " + rows.length + " firms",
                    "A simulation takes at most " + Openings.MOST_FIRMS + " in a market; join or drop the smallest");
        }
        if (consumers == 0 || consumers > Openings.MOST_CONSUMERS) {
            throw sample.choices.refuse(
                    market + " has " + (consumers == 0 ? "no" : "over 2 billion") + " consumers to start from",
                    "Give its moves as numbers of people, or leave the market out with 'where'");
        }
        double[] bases = Arrays.stream(rows).mapToDouble(row -> sales[row]).toArray();
        if (consumers < FEWEST_TO_ROUND
                && !whole(DoubleStream.concat(Arrays.stream(bases), DoubleStream.of(consumers)))) {
            throw sample.choices.refuse(
                    "the counts in " + market + " are not whole, and add up to only " + Decimals.rounded(consumers, 3),
                    "A simulation plays people, so give 'count' as numbers of people, not as shares");
        }
        return Arrays.stream(bases).mapToInt(base -> (int) Math.round(base)).toArray();
    }

    private static boolean whole(DoubleStream counts) {
        return counts.allMatch(count -> count == Math.rint(count));
    }
}
