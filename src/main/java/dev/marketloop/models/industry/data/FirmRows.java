package dev.marketloop.models.industry.data;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.TableSchema;
import dev.marketloop.table.Column;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Keys;
import dev.marketloop.table.StrayCells;
import dev.marketloop.table.Table;
import dev.marketloop.table.TableRules;
import dev.marketloop.table.UniqueKey;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The table {@code firms}, checked and gathered by market and tick. */
public final class FirmRows {
    public static final String TABLE = "firms";
    public static final String FIRM = "firm";
    public static final String ACTIVE = "active";
    public static final String WAS_ACTIVE = "was_active";
    public static final String BARRED = "barred";
    public static final TableSchema SCHEMA = new TableSchema(
            TABLE,
            "market, tick and firm",
            TableSchema.Presence.REQUIRED,
            List.of(FIRM),
            List.of(ACTIVE, WAS_ACTIVE, BARRED),
            List.of(WAS_ACTIVE, BARRED),
            TableRules.NONE
                    .withObservation("market-tick", Table.MARKET, Table.TICK)
                    .withKey(UniqueKey.perMarketAndTick(FIRM)
                            .withRemedy("Keep one row for each market, tick and firm, or name the columns that tell"
                                    + " these apart, as in columns: {market: county, tick: year}")));

    private static final int UNSTATED = -1;

    final Table table;
    final List<String> firms;
    final Groups groups;
    private final int[] firm;
    private final boolean[] active;
    private final int[] was;
    private final int[] barred;
    private final double[][] state;
    private final IndustrySpec spec;
    private final @Nullable Column clusters;

    /** {@code known} are the firms, or none if these rows are to name them. */
    FirmRows(IndustrySpec spec, Table table, List<String> known, @Nullable String cluster) {
        this.spec = spec;
        this.table = table;
        Ids ids = new Ids();
        known.forEach(ids::code);
        firm = table.ids(FIRM, ids);
        firms = List.copyOf(ids.labels());
        int most = known.isEmpty() ? IndustrySpec.MOST_FIRMS : known.size();
        if (firms.size() > most) {
            throw table.refuse(
                    IntStream.range(0, firm.length)
                            .filter(row -> firm[row] == most)
                            .findFirst()
                            .orElseThrow(),
                    known.isEmpty()
                            ? "there are " + firms.size() + " firms, and the limit is " + most
                            : "the firm " + Spelling.quote(firms.get(most)) + " is not one of "
                                    + String.join(", ", known),
                    known.isEmpty() ? "Keep the largest firms" : "List it in the spec's 'firms', or remove its rows");
        }
        active = table.flags(ACTIVE);
        was = optionalFlags(WAS_ACTIVE);
        barred = optionalFlags(BARRED);
        state = spec.state().stream()
                .map(column -> StrayCells.numbers(table, column.name()))
                .toArray(double[][]::new);
        table.ids(Table.MARKET, new Ids());
        if (cluster != null) {
            table.ids(cluster, new Ids());
        }
        clusters = cluster == null ? null : table.column(cluster);
        groups = Keys.gather(table, List.of(Table.MARKET, Table.TICK));
    }

    /** A lagged column is empty in a market's first tick. */
    private int[] optionalFlags(String role) {
        int[] flags = Column.Integers.constant(UNSTATED, table.rows()).values();
        if (table.hasRole(role)) {
            Column column = table.column(table.header(role));
            int[] stated = IntStream.range(0, flags.length)
                    .filter(row -> !column.missing(row))
                    .toArray();
            boolean[] read = (stated.length == flags.length ? table : table.select(stated)).flags(table.header(role));
            for (int k = 0; k < stated.length; k++) {
                flags[stated[k]] = read[k] ? 1 : 0;
            }
        }
        return flags;
    }

    /** One market and tick, given the same market's visit in the tick before, if there was one. */
    History.Visit visit(int group, History.@Nullable Last last) {
        int first = groups.row(group, 0);
        int seen = 0;
        int now = 0;
        int before = 0;
        boolean known = true;
        boolean banned = false;
        for (int k = 0; k < groups.size(group); k++) {
            int row = groups.row(group, k);
            int bit = 1 << (firms.size() - 1 - firm[row]);
            int earlier = last == null ? was[row] : Integer.signum(last.active() & bit);
            if (was[row] != UNSTATED && was[row] != earlier) {
                throw refuse(
                        row,
                        "'was_active' is " + was[row] + " for the firm " + Spelling.quote(firms.get(firm[row]))
                                + ", but its 'active' was " + earlier + " in the tick before",
                        "Correct one of the two");
            }
            for (int c = 0; c < state.length; c++) {
                if (state[c][row] != state[c][first]) {
                    throw refuse(
                            row,
                            Spelling.quote(spec.state().get(c).name()) + " differs between firms",
                            "Give a state column one value for the whole market");
                }
            }
            if (clusters != null && !clusters.text(row).equals(clusters.text(first))) {
                throw refuse(row, "the firms lie in different clusters", "Cluster by market, or by groups of markets");
            }
            seen |= bit;
            now |= active[row] ? bit : 0;
            before |= earlier == 1 ? bit : 0;
            known &= earlier != UNSTATED;
            banned |= barred[row] == 1;
        }
        if (Integer.bitCount(seen) < firms.size()) {
            String absent = firms.get(firms.size() - 1 - Integer.numberOfTrailingZeros(~seen));
            throw refuse(
                    first,
                    "the firm " + Spelling.quote(absent) + " has no row",
                    "Give a row to each of " + Spelling.printable(String.join(", ", firms))
                            + ", with 'active' 0 where it stays out");
        }
        return new History.Visit(
                last == null ? List.of() : last.point(),
                point(first),
                banned ? History.BANNED : known ? before : History.UNKNOWN,
                now,
                clusters == null ? "" : clusters.text(first));
    }

    boolean statesWas() {
        return Arrays.stream(was).anyMatch(flag -> flag != UNSTATED);
    }

    /** Whether this market-tick's {@code was_active} is what {@code last} had. */
    boolean agrees(int group, History.Last last) {
        return Arrays.stream(groups.rowsOf(group))
                .allMatch(row ->
                        was[row] == UNSTATED || was[row] == (last.active() >> (firms.size() - 1 - firm[row]) & 1));
    }

    private List<Double> point(int row) {
        List<Double> point = new ArrayList<>(state.length);
        for (int c = 0; c < state.length; c++) {
            StateColumn column = spec.state().get(c);
            if (!column.admits(state[c][row])) {
                throw refuse(
                        row,
                        Spelling.quote(column.name()) + " is " + Decimals.exact(state[c][row])
                                + ", which is not one of its levels",
                        "Add it to 'levels', or use 'bins'");
            }
            // Adding 0 makes −0 the same key as 0.
            point.add(state[c][row] + 0.0);
        }
        return point;
    }

    InputException refuse(int row, String cause, String remedy) {
        return table.refuse(row, "in " + table.marketAndTick(row) + ", " + cause, remedy);
    }
}
