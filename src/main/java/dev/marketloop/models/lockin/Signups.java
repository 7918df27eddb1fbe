package dev.marketloop.models.lockin;

import dev.marketloop.input.Spelling;
import dev.marketloop.model.TableSchema;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Range;
import dev.marketloop.table.Table;
import dev.marketloop.table.TableRules;
import dev.marketloop.table.UniqueKey;
import java.util.List;
import java.util.stream.IntStream;

/** The table {@code signups}, checked. */
record Signups(Table table, LockinRegime[] regimes, double[] price1, double[] price2, double[] first, double[] second) {
    private static final String COUNT_REMEDY = "Give the number of free consumers who chose that firm";

    static final List<String> COLUMNS = List.of("regime", "price1", "price2", "first", "second");
    static final TableSchema SCHEMA = new TableSchema(
            "signups",
            "market and tick",
            TableSchema.Presence.REQUIRED,
            COLUMNS.subList(0, 1),
            COLUMNS.subList(1, COLUMNS.size()),
            List.of(Table.MARKET, Table.TICK),
            TableRules.NONE
                    .withKey(UniqueKey.of(Signups::key).asAdditive())
                    .withRanges(
                            Range.nonNegative("first", COUNT_REMEDY),
                            Range.nonNegative("second", COUNT_REMEDY),
                            price("price1"),
                            price("price2")));

    /** A market may have a single row, so a stray price is told by its size alone. */
    private static Range price(String column) {
        return Range.of(
                column,
                price -> Math.abs(price) < 1e12,
                "far beyond a price's usual size",
                "Correct it, or use larger units");
    }

    static Signups of(Data data) {
        Table table = data.table(SCHEMA.name());

        return new Signups(
                table,
                regimes(table),
                table.numbers("price1"),
                table.numbers("price2"),
                table.numbers("first"),
                table.numbers("second"));
    }

    /**
     * The market and tick. One that was left out is 1 throughout, and rows may then share the other. That is still the key if
     * only exact copies share it.
     */
    private static List<String> key(Table table) {
        List<String> place = table.placeAnd();
        List<Column> given = place.stream()
                .map(table::column)
                .filter(ids -> IntStream.range(0, table.rows()).anyMatch(row -> ids.number(row) != 1))
                .toList();
        return given.size() == 2 || (given.size() == 1 && onlyCopiesShare(table, given.get(0))) ? place : List.of();
    }

    private static boolean onlyCopiesShare(Table table, Column place) {
        Ids ids = new Ids();
        int[] codes = ids.code(place);
        Groups groups = Groups.of(codes, ids.size());
        return COLUMNS.stream()
                .map(table::column)
                .allMatch(cells -> IntStream.range(0, codes.length).allMatch(row -> {
                    int first = groups.row(codes[row], 0);
                    return row == first || cells.text(row).equals(cells.text(first));
                }));
    }

    private static LockinRegime[] regimes(Table table) {
        Ids ids = new Ids();
        int[] codes = table.ids("regime", ids);
        List<String> labels = ids.labels();
        int[] known = labels.stream()
                .mapToInt(label -> LockinRegime.LABELS.indexOf(Table.plain(label)))
                .toArray();
        LockinRegime[] regimes = new LockinRegime[codes.length];
        for (int row = 0; row < codes.length; row++) {
            if (known[codes[row]] < 0) {
                String label = labels.get(codes[row]);
                throw table.refuse(
                        row,
                        "'regime' is " + Spelling.quote(label) + ", which is not known",
                        Spelling.suggest(label, LockinRegime.LABELS));
            }
            regimes[row] = LockinRegime.ALL.get(known[codes[row]]);
        }
        return regimes;
    }

    int rows() {
        return regimes.length;
    }
}
