package dev.marketloop.files;

import dev.marketloop.model.Description;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import dev.marketloop.table.TickOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** Makes a study's tables agree on their markets and ticks. */
final class MarketsAndTicks {
    private MarketsAndTicks() {}

    static Data aligned(List<Table> tables, Description model) {
        List<Table> alike = ticksSpeltAlike(tables);
        return new Data(
                alike.stream().map(table -> located(table, alike, model)).toList());
    }

    /** 2020 and 2020.0 are one tick, as are two spellings of one date. */
    private static List<Table> ticksSpeltAlike(List<Table> tables) {
        List<List<String>> spellings = new ArrayList<>();
        List<int[]> codes = new ArrayList<>();
        for (Table table : tables) {
            Ids ids = new Ids();
            codes.add(table.has(Table.TICK) ? ids.code(table.column(Table.TICK)) : new int[0]);
            spellings.add(ids.labels());
        }
        List<Map<String, String>> changes = TickOrder.respellings(spellings);
        List<Table> alike = new ArrayList<>(tables);
        for (int k = 0; k < tables.size(); k++) {
            Map<String, String> change = changes.get(k);
            if (!change.isEmpty()) {
                Ids ids = new Ids();
                int[] renamed = spellings.get(k).stream()
                        .mapToInt(label -> ids.code(change.getOrDefault(label, label)))
                        .toArray();
                alike.set(
                        k,
                        tables.get(k)
                                .with(
                                        Table.TICK,
                                        new Column.Labels(
                                                Arrays.stream(codes.get(k))
                                                        .map(code -> renamed[code])
                                                        .toArray(),
                                                ids.labels())));
            }
        }
        return alike;
    }

    /** A missing market or tick is 1 throughout, unless another table shows that there are several. */
    private static Table located(Table table, List<Table> all, Description model) {
        Table located = table;
        for (String role : List.of(Table.MARKET, Table.TICK)) {
            if (table.has(role)) {
                continue;
            }
            for (Table other : all) {
                if (!model.timeless(table.name())
                        && other.has(role)
                        && Arrays.stream(new Ids().code(other.column(role))).anyMatch(code -> code > 0)) {
                    throw table.missingColumn(role);
                }
            }
            located = located.with(role, Column.Integers.constant(1, table.rows()));
        }
        return located;
    }
}
