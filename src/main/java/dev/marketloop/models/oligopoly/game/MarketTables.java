package dev.marketloop.models.oligopoly.game;

import dev.marketloop.models.oligopoly.data.OligopolyTables;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A market's state as tables: the rows that it logs, and what a snapshot keeps. */
public final class MarketTables {
    /** Markets and firms are numbered. These columns hold the names that they have in the data that they began from. */
    public static final List<String> DATA_NAMES = List.of("data_market", "data_firm");

    static final List<String> OWN_COLUMNS = Stream.concat(OligopolyTables.OFFERS.roles().stream(), DATA_NAMES.stream())
            .toList();

    private static final List<String> COUNTED = List.of("from", "to", "count");
    private static final List<String> PERSONAL = List.of("from", "to", "count", "person");
    private static final List<String> SAVED = List.of("owner", "barred", "active", "price", "sales", "earned");

    private final List<String> offerColumns;
    private final boolean individuals;
    private final boolean named;
    /** By the number of firms. */
    private final List<Column> firmNumbers;

    MarketTables(int firms, List<String> covariates, boolean individuals, boolean named) {
        this.named = named;
        this.individuals = individuals;
        offerColumns = List.copyOf(Stream.of(
                        OligopolyTables.OFFERS.ids(),
                        OligopolyTables.OFFERS.values(),
                        covariates,
                        named ? DATA_NAMES : List.<String>of())
                .flatMap(List::stream)
                .toList());
        firmNumbers = IntStream.rangeClosed(0, firms)
                .<Column>mapToObj(size ->
                        new Column.Integers(IntStream.rangeClosed(1, size).toArray()))
                .toList();
    }

    public Data rows(MarketState market, Opening opening) {
        Column[] columns = new Column[offerColumns.size()];
        columns[0] = firmNumbers.get(market.firms);
        columns[1] = new Column.Integers(market.owner.clone());
        columns[2] = flags(market.wasActive);
        columns[3] = flags(market.active);
        columns[4] = new Column.Reals(market.price.clone());
        columns[5] = flags(market.barred);
        for (int k = 0; k < market.covariates.length; k++) {
            columns[6 + k] = new Column.Reals(market.covariates[k]);
        }
        if (named) {
            columns[columns.length - 2] = new Column.Labels(new int[market.firms], List.of(opening.name()));
            columns[columns.length - 1] =
                    new Column.Labels(IntStream.range(0, market.firms).toArray(), opening.firms());
        }
        return Data.of(
                new Table(OligopolyTables.OFFERS.name(), offerColumns, List.of(columns)),
                individuals ? Table.stack(market.people) : counted(market));
    }

    public Data blank() {
        return Data.of(
                blank(OligopolyTables.OFFERS.name(), offerColumns),
                blank(OligopolyTables.CHOICES.name(), individuals ? PERSONAL : COUNTED));
    }

    /** One cohort's rows, its people being numbered from {@code firstPerson}. */
    static Table people(int firstPerson, byte[] from, byte[] to) {
        return new Table(
                OligopolyTables.CHOICES.name(),
                PERSONAL,
                List.of(
                        widened(from),
                        widened(to),
                        Column.Integers.constant(1, to.length),
                        new Column.Integers(IntStream.range(firstPerson, firstPerson + to.length)
                                .toArray())));
    }

    static Data save(MarketState market) {
        return Data.of(new Table(
                "firms",
                SAVED,
                List.of(
                        new Column.Integers(market.owner.clone()),
                        flags(market.barred),
                        flags(market.active),
                        new Column.Reals(market.price.clone()),
                        new Column.Integers(market.sales.clone()),
                        new Column.Reals(market.earned.clone()))));
    }

    static void restore(MarketState market, Data saved) {
        Table firms = saved.table("firms");
        Arrays.setAll(market.owner, j -> (int) firms.column("owner").number(j));
        Arrays.setAll(market.sales, j -> (int) firms.column("sales").number(j));
        Arrays.setAll(market.price, firms.column("price")::number);
        // The first snapshots did not hold it.
        Arrays.setAll(
                market.earned, j -> firms.has("earned") ? firms.column("earned").number(j) : Double.NaN);
        System.arraycopy(firms.flags("barred"), 0, market.barred, 0, market.firms);
        System.arraycopy(firms.flags("active"), 0, market.active, 0, market.firms);
    }

    static Column widened(byte[] values) {
        int[] wide = new int[values.length];
        Arrays.setAll(wide, i -> values[i]);
        return new Column.Integers(wide);
    }

    private static Table counted(MarketState market) {
        int rows = 0;
        for (int count : market.moves) {
            rows += Integer.signum(count);
        }
        int[] from = new int[rows];
        int[] to = new int[rows];
        int[] counts = new int[rows];
        int row = 0;
        for (int h = 0, at = 0; h <= market.firms; h++) {
            for (int j = 0; j <= market.firms; j++, at++) {
                if (market.moves[at] > 0) {
                    from[row] = h;
                    to[row] = j;
                    counts[row++] = market.moves[at];
                }
            }
        }
        return new Table(
                OligopolyTables.CHOICES.name(),
                COUNTED,
                List.of(new Column.Integers(from), new Column.Integers(to), new Column.Integers(counts)));
    }

    private static Column flags(boolean[] values) {
        int[] flags = new int[values.length];
        for (int j = 0; j < flags.length; j++) {
            flags[j] = values[j] ? 1 : 0;
        }
        return new Column.Integers(flags);
    }

    private static Table blank(String name, List<String> columns) {
        return new Table(name, columns, Collections.nCopies(columns.size(), new Column.Integers(new int[0])));
    }
}
