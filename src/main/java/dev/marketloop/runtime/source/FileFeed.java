package dev.marketloop.runtime.source;

import dev.marketloop.model.Description;
import dev.marketloop.observe.RunView;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import dev.marketloop.table.TickOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;

/** A study's files, tick by tick in the order of time. Rows keep their order within a tick. */
final class FileFeed implements Feed {
    private final Data data;
    private final Description model;
    private final List<Groups> byTick = new ArrayList<>();
    private final int ticks;
    private int next;

    FileFeed(Data data, Description model) {
        this.data = data;
        this.model = model;
        Ids seen = new Ids();
        List<Table> timed = data.tables().stream()
                .filter(table -> !model.timeless(table.name()))
                .toList();
        timed.forEach(table -> table.ids(Table.TICK, seen));
        Ids order = new Ids();
        TickOrder.sorted(seen.labels(), timed.get(0)::refuse).forEach(order::code);
        ticks = order.size();
        for (Table table : data.tables()) {
            byTick.add(Groups.of(
                    model.timeless(table.name()) ? new int[table.rows()] : table.ids(Table.TICK, order), ticks));
        }
    }

    int ticks() {
        return ticks;
    }

    @Override
    public Optional<Data> next(BooleanSupplier stopped, RunView view) {
        if (finished() || stopped.getAsBoolean()) {
            return Optional.empty();
        }
        List<Table> tables = new ArrayList<>();
        for (int k = 0; k < byTick.size(); k++) {
            Table table = data.tables().get(k);
            Groups groups = byTick.get(k);
            if (next == 0 || !model.timeless(table.name())) {
                Table rows = table.select(groups.rowsOf(next));
                tables.add(new Table(
                        rows.name(),
                        rows.names(),
                        rows.columns().stream().map(FileFeed::compact).toList()));
            }
        }
        next++;
        return Optional.of(new Data(tables));
    }

    @Override
    public boolean finished() {
        return next == ticks;
    }

    /** Otherwise every tick would carry the labels of the whole file. */
    private static Column compact(Column column) {
        if (!(column instanceof Column.Labels)) {
            return column;
        }
        Ids labels = new Ids();
        return new Column.Labels(
                IntStream.range(0, column.size())
                        .map(row -> labels.code(column.text(row)))
                        .toArray(),
                labels.labels());
    }
}
