package dev.marketloop.models.oligopoly.data;

import dev.marketloop.model.TableSchema;
import dev.marketloop.table.Column;
import dev.marketloop.table.Range;
import dev.marketloop.table.Table;
import dev.marketloop.table.TableRules;
import dev.marketloop.table.UniqueKey;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The two tables that the model reads and logs. */
public final class OligopolyTables {
    public static final TableSchema OFFERS = new TableSchema(
            "offers",
            "market, tick and potential firm, in moving order",
            TableSchema.Presence.REQUIRED,
            List.of("firm", "owner"),
            List.of("was_active", "active", "price", "barred"),
            List.of("owner", "barred", "was_active"),
            TableRules.NONE
                    .withObservation("market-tick", Table.MARKET, Table.TICK)
                    .withKey(UniqueKey.perMarketAndTick("firm")
                            .withRemedy("Keep one row for each market, tick and firm"))
                    .withIdsOf("firm", "owner"));
    public static final TableSchema CHOICES = new TableSchema(
            "choices",
            "market, tick and move between providers, 0 being none",
            TableSchema.Presence.REQUIRED,
            List.of("from", "to", "person"),
            List.of("count"),
            List.of("count", "person"),
            TableRules.NONE
                    .withObservation("market-tick", Table.MARKET, Table.TICK)
                    .withKey(UniqueKey.of(OligopolyTables::moveKey).asAdditive())
                    .withRanges(Range.nonNegative("count", "Give the number of consumers who made this move"))
                    .withIdsOf("firm", "from", "to"));

    private OligopolyTables() {}

    /**
     * A person moves once in a tick. A counted move is listed once for each group that other columns tell apart. Rows of one
     * unnamed consumer each have no key.
     */
    private static List<String> moveKey(Table choices) {
        if (choices.hasRole("person")) {
            return choices.placeAnd("person");
        }
        if (!choices.hasRole("count")) {
            return List.of();
        }
        Column count = choices.column("count");
        if (everyRow(choices, row -> count.number(row) == 1)) {
            return List.of();
        }
        // The header that 'columns' maps to 'count' is still there, and tells no groups apart.
        Stream<String> groups = choices.names().stream()
                .filter(name -> !name.isEmpty() && !CHOICES.roles().contains(name))
                .filter(name -> {
                    Column cells = choices.column(name);
                    return !everyRow(choices, cells::missing)
                            && !everyRow(choices, row -> cells.number(row) == count.number(row));
                });
        return choices.placeAnd(Stream.concat(Stream.of("from", "to"), groups).toArray(String[]::new));
    }

    private static boolean everyRow(Table table, IntPredicate holds) {
        return IntStream.range(0, table.rows()).allMatch(holds);
    }
}
