package dev.marketloop.estimation;

import dev.marketloop.model.Description;
import dev.marketloop.table.Data;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import dev.marketloop.table.TickOrder;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/** Cuts a window out of data that did not come tick by tick. */
public final class LastTicks {
    private LastTicks() {}

    /** The last {@code window} ticks, or all if that is 0. */
    public static Data of(Data data, int window, Description model) {
        if (window == 0) {
            return data;
        }
        Ids ids = new Ids();
        data.tables().stream()
                .filter(table -> !model.timeless(table.name()))
                .forEach(table -> table.ids(Table.TICK, ids));
        List<String> labels = TickOrder.sorted(ids.labels(), data.tables().get(0)::refuse);
        Set<String> kept = Set.copyOf(labels.subList(Math.max(0, labels.size() - window), labels.size()));
        return new Data(data.tables().stream()
                .map(table -> model.timeless(table.name())
                        ? table
                        : table.select(IntStream.range(0, table.rows())
                                .filter(row ->
                                        kept.contains(table.column(Table.TICK).text(row)))
                                .toArray()))
                .toList());
    }
}
