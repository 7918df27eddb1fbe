package dev.marketloop.models.spatial.data;

import dev.marketloop.input.Spelling;
import dev.marketloop.model.Plan;
import dev.marketloop.model.TableSchema;
import dev.marketloop.table.Column;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Range;
import dev.marketloop.table.Table;
import dev.marketloop.table.TableRules;
import dev.marketloop.table.UniqueKey;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The model's four tables. */
public final class SpatialTables {
    public static final String SITE = "site";
    public static final String OWN = "own";
    public static final String PRICE = "price";
    public static final String ORIGIN = "origin";
    public static final String GROUP = "group";
    public static final String COUNT = "count";
    public static final String RIVAL = "rival";
    public static final String SIZE = "size";

    /** The outside good's count is the size less all sales, so a tick must be kept or dropped whole. */
    private static final TableRules BY_TICK = TableRules.NONE.withObservation(Table.TICK, Table.TICK);

    public static final TableSchema SITES = new TableSchema(
            "sites",
            "tick and open site",
            TableSchema.Presence.REQUIRED,
            List.of(SITE, Place.COUNTRY),
            List.of(OWN, Place.LATITUDE, Place.LONGITUDE, PRICE),
            List.of(Table.MARKET, Place.COUNTRY),
            BY_TICK.withKey(UniqueKey.perMarketAndTick(SITE)
                            .withRemedy("Give each site one row a tick, and the two firms' sites different names"))
                    .withRanges(Place.range(Place.LATITUDE), Place.range(Place.LONGITUDE)));
    public static final TableSchema ORIGINS = new TableSchema(
            "origins",
            ORIGIN,
            TableSchema.Presence.TIMELESS,
            List.of(ORIGIN, Place.COUNTRY),
            List.of(Place.LATITUDE, Place.LONGITUDE),
            List.of(Table.MARKET, Table.TICK, Place.COUNTRY),
            TableRules.NONE.withRanges(Place.range(Place.LATITUDE), Place.range(Place.LONGITUDE)));
    public static final TableSchema SALES = new TableSchema(
            "sales",
            "tick, segment and own site with sales",
            TableSchema.Presence.REQUIRED,
            List.of(ORIGIN, GROUP, SITE),
            List.of(COUNT),
            List.of(Table.MARKET, GROUP),
            BY_TICK.withKey(UniqueKey.of(table -> table.hasRole(GROUP)
                                    ? table.placeAnd(ORIGIN, GROUP, SITE)
                                    : table.placeAnd(ORIGIN, SITE))
                            .withRemedy("Remove one, add them up, or tell them apart with a column 'group'"))
                    .withRanges(customers(COUNT)));
    public static final TableSchema TOTALS = new TableSchema(
            "totals",
            Table.TICK,
            TableSchema.Presence.REQUIRED,
            List.of(),
            List.of(RIVAL, SIZE),
            List.of(Table.MARKET),
            BY_TICK.withKey(UniqueKey.perMarketAndTick().withRemedy("Give one row for each tick"))
                    .withRanges(customers(RIVAL), customers(SIZE)));

    private SpatialTables() {}

    public static int[] ticks(Table table) {
        Column cells = table.column(Table.TICK);
        int[] ticks = new int[table.rows()];
        Map<Integer, String> spellings = new HashMap<>();
        for (int row = 0; row < ticks.length; row++) {
            boolean same =
                    row > 0 && cells instanceof Column.Labels labels && labels.codes()[row] == labels.codes()[row - 1];
            double tick = same ? ticks[row - 1] : cells.number(row);
            if (!(tick >= 1 && tick <= Plan.MOST_TICKS && tick == Math.rint(tick))) {
                throw cells.text(row).isEmpty()
                        ? table.missing(row, Table.TICK)
                        : table.refuse(
                                row,
                                "'tick' is " + Spelling.quote(cells.text(row))
                                        + ", but outside.trend takes its logarithm",
                                "Number the ticks 1, 2, 3 and so on");
            }
            ticks[row] = (int) tick;
            // The table's key would treat 1 and 01 as two ticks.
            String earlier =
                    same || !(cells instanceof Column.Labels) ? null : spellings.put(ticks[row], cells.text(row));
            if (earlier != null && !earlier.equals(cells.text(row))) {
                throw table.refuse(
                        row,
                        "the tick " + Spelling.quote(cells.text(row)) + " is also written " + Spelling.quote(earlier),
                        "Spell them alike");
            }
        }
        return ticks;
    }

    private static Range customers(String column) {
        return Range.nonNegative(column, "Give a number of customers");
    }

    static void requireOneMarket(Table table) {
        int[] markets = table.has(Table.MARKET) ? new Ids().code(table.column(Table.MARKET)) : new int[0];
        for (int row = 0; row < markets.length; row++) {
            if (markets[row] > 0) {
                throw table.refuse(
                        row,
                        "this is a second market, and the model has one",
                        "Fit each market by itself, or remove the column 'market' if all customers can reach all"
                                + " sites");
            }
        }
    }
}
