package dev.marketloop.models.oligopoly.data;

import dev.marketloop.input.Spelling;
import dev.marketloop.table.Data;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Ids;
import dev.marketloop.table.StrayCells;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** The two tables, checked against each other and gathered into cells. A cell is one market in one tick. */
public final class OligopolySample {
    private static final String NO_PROVIDER = "0";

    public final Table offers;
    public final Table choices;
    /** Each cell's rows of offers, in moving order. */
    public final Groups cells;
    /** Each cell's rows of choices. */
    public final Groups moves;

    // By row of offers.
    public final boolean[] active;
    public final double[] price;
    public final int[] owner;
    public final double[] base;

    // By row of choices. A provider is its row of offers, or -1 for none and for one that is not listed in the cell.
    public final double[] count;
    public final int[] from;
    public final int[] to;

    /** By cell. */
    public final double[] consumers;

    public final double observations;
    /** The most firms in any cell. */
    public final int widest;

    public OligopolySample(Data data) {
        offers = data.table(OligopolyTables.OFFERS.name());
        choices = data.table(OligopolyTables.CHOICES.name());
        active = offers.flags("active");
        price = StrayCells.numbers(offers, "price", row -> active[row]);
        count = choices.numbers(choices.hasRole("count") ? "count" : Table.CONSTANT);

        Ids markets = new Ids();
        Ids ticks = new Ids();
        Ids cellOfKey = new Ids();
        int[] offerCells = cells(offers, markets, ticks, cellOfKey, true);
        cells = Groups.of(offerCells, cellOfKey.size());
        moves = Groups.of(cells(choices, markets, ticks, cellOfKey, false), cellOfKey.size());
        widest = IntStream.range(0, cells.count()).map(cells::size).max().orElse(0);

        Ids firms = new Ids();
        firms.code(NO_PROVIDER);
        int[] firm = offers.ids("firm", firms);
        owner = offers.hasRole("owner") ? owners(offers) : firm;
        int known = firms.size();
        from = choices.ids("from", firms);
        to = choices.ids("to", firms);
        base = new double[offers.rows()];
        consumers = new double[cells.count()];
        int[] rowOfFirm = new int[firms.size()];
        Arrays.fill(rowOfFirm, -1);
        double total = 0;
        for (int cell = 0; cell < cells.count(); cell++) {
            link(cell, firm, rowOfFirm, known);
            total += consumers[cell];
        }
        observations = total;
    }

    /** The rows of offers that are active. */
    public int[] activeRows() {
        return IntStream.range(0, active.length).filter(row -> active[row]).toArray();
    }

    /** Each offer's cell. */
    public int[] cellOfOffers() {
        int[] cellOf = new int[active.length];
        for (int cell = 0; cell < cells.count(); cell++) {
            for (int i = 0; i < cells.size(cell); i++) {
                cellOf[cells.row(cell, i)] = cell;
            }
        }
        return cellOf;
    }

    /** The columns of one equation. Only the rows that are {@code used} need values. */
    public double[][] columns(List<String> names, IntPredicate used) {
        return names.stream()
                .map(name -> StrayCells.numbers(offers, name, used))
                .toArray(double[][]::new);
    }

    /** Turns one cell's providers into rows of offers, and adds up the installed bases. */
    private void link(int cell, int[] firm, int[] rowOfFirm, int known) {
        for (int i = 0; i < cells.size(cell); i++) {
            int row = cells.row(cell, i);
            if (firm[row] == 0) {
                throw offers.refuse(row, "'firm' is 0, which stands for no provider", "Give the firm another id");
            }
            rowOfFirm[firm[row]] = row;
        }
        for (int i = 0; i < moves.size(cell); i++) {
            int row = moves.row(cell, i);
            if (from[row] >= known) {
                throw choices.refuse(
                        row,
                        "'from' is " + label(choices, "from", row) + ", a firm that is nowhere in offers",
                        "Spell it as offers does, or 0 for no provider; a firm that has left needs a row there with"
                                + " active 0");
            }
            int chosen = rowOfFirm[to[row]];
            if (to[row] != 0 && count[row] > 0 && (chosen < 0 || !active[chosen])) {
                throw choices.refuse(
                        row,
                        "'to' is " + label(choices, "to", row) + ", a firm that is not active in offers in "
                                + choices.marketAndTick(row),
                        "Give it an active row there, or write 0 for no provider");
            }
            to[row] = chosen;
            from[row] = rowOfFirm[from[row]];
            consumers[cell] += count[row];
            if (from[row] >= 0) {
                base[from[row]] += count[row];
            }
        }
        for (int i = 0; i < cells.size(cell); i++) {
            rowOfFirm[firm[cells.row(cell, i)]] = -1;
        }
    }

    private static int[] cells(Table table, Ids markets, Ids ticks, Ids cellOfKey, boolean opening) {
        int[] market = table.ids(Table.MARKET, markets);
        int[] tick = table.ids(Table.TICK, ticks);
        int[] cells = new int[table.rows()];
        int known = cellOfKey.size();
        for (int row = 0, cell = -1; row < cells.length; row++) {
            if (row == 0 || market[row] != market[row - 1] || tick[row] != tick[row - 1]) {
                cell = cellOfKey.code(((long) market[row] << 31) | tick[row]);
                if (cell >= known && !opening) {
                    throw table.refuse(
                            row,
                            "offers has no rows for " + table.marketAndTick(row),
                            "Add them, and spell markets and ticks alike in both tables");
                }
            }
            cells[row] = cell;
        }
        return cells;
    }

    /** A firm whose owner is left empty owns itself. */
    private static int[] owners(Table offers) {
        Ids ids = new Ids();
        int[] owners = ids.code(offers.column("owner"));
        int empty = ids.find("");
        if (empty >= 0) {
            int[] own = ids.code(offers.column("firm"));
            Arrays.setAll(owners, row -> owners[row] == empty ? own[row] : owners[row]);
        }
        return owners;
    }

    private static String label(Table table, String column, int row) {
        return Spelling.quote(table.column(column).text(row));
    }
}
