package dev.marketloop.model.lockin;

import dev.marketloop.input.Spelling;
import dev.marketloop.model.TableSchema;
import dev.marketloop.table.Data;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Keys;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.Stream;

/** The table {@code signups}, checked. */
record Signups(Table table, Regime[] regimes, double[] price1, double[] price2, double[] first, double[] second) {
    static final List<String> COLUMNS = List.of("regime", "price1", "price2", "first", "second");
    static final TableSchema SCHEMA = new TableSchema(
            "signups",
            "market and tick",
            TableSchema.Presence.REQUIRED,
            COLUMNS.subList(0, 1),
            COLUMNS.subList(1, COLUMNS.size()),
            List.of(Table.MARKET, Table.TICK));

    private static final String COUNT_REMEDY = "Give the number of free consumers who chose that firm";

    static Signups of(Data data) {
        Table table = data.table(SCHEMA.name());

        return new Signups(
                table,
                regimes(table),
                table.numbers("price1"),
                table.numbers("price2"),
                table.nonNegative("first", COUNT_REMEDY),
                table.nonNegative("second", COUNT_REMEDY));
    }

    /** Rows share a market and tick where either was left out, so only a copy of a whole dated row is likely a slip. */
    OptionalInt firstCopy() {
        List<String> key =
                Stream.of(Table.MARKET, Table.TICK).filter(table::has).toList();
        boolean doubtful = table.has(Table.TICK)
                && Arrays.stream(new Ids().code(table.column(Table.TICK))).anyMatch(code -> code > 0)
                && Keys.firstRepeat(table, key).isPresent();
        return doubtful
                ? Keys.firstRepeat(
                                table,
                                Stream.concat(key.stream(), COLUMNS.stream()).toList())
                        .stream()
                        .mapToInt(Keys.Repeat::row)
                        .findFirst()
                : OptionalInt.empty();
    }

    private static Regime[] regimes(Table table) {
        Ids ids = new Ids();
        int[] codes = table.ids("regime", ids);
        List<String> labels = ids.labels();
        int[] known = labels.stream()
                .mapToInt(label -> Regime.LABELS.indexOf(Table.plain(label)))
                .toArray();
        Regime[] regimes = new Regime[codes.length];
        for (int row = 0; row < codes.length; row++) {
            if (known[codes[row]] < 0) {
                String label = labels.get(codes[row]);
                throw table.refuse(
                        row,
                        "'regime' is " + Spelling.quote(label) + ", which is not known",
                        Spelling.suggest(label, Regime.LABELS));
            }
            regimes[row] = Regime.ALL.get(known[codes[row]]);
        }
        return regimes;
    }

    int rows() {
        return regimes.length;
    }
}
