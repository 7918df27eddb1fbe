package dev.marketloop.model.game;

import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Withdrawals;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A whole tick: its interventions, and every market's record in the order of their numbers. */
public record Tick(int number, List<Intervention> interventions, List<MarketTick> markets) {
    /** The markets' rows as tables that hold {@code market} and {@code tick}. */
    public Data rows() {
        List<Table> tables = new ArrayList<>();
        for (Table table :
                Data.stack(markets.stream().map(MarketTick::rows).toList()).tables()) {
            if (table.name().equals(Withdrawals.TABLE)) {
                continue;
            }
            int[] marketOfRow = new int[table.rows()];
            int at = 0;
            for (MarketTick market : markets) {
                int end = at + market.rows().find(table.name()).map(Table::rows).orElse(0);
                Arrays.fill(marketOfRow, at, end, market.market());
                at = end;
            }
            tables.add(located(table, marketOfRow, number));
        }
        return new Data(tables);
    }

    /** The same rows as one record, which costs its readers no more stacking. It lacks the markets' outcomes. */
    public Tick stacked() {
        return markets.size() == 1 ? this : withRows(rows());
    }

    /** With these stacked rows as its one record. */
    public Tick withRows(Data rows) {
        return new Tick(number, interventions, List.of(new MarketTick(1, number, rows, new double[0])));
    }

    /** About the heap that its rows take. */
    public double bytes() {
        return markets.stream().mapToDouble(market -> market.rows().bytes()).sum();
    }

    /** The observations of earlier ticks that it takes back. Only a stream does, whose tick is one record. */
    public Withdrawals withdrawals() {
        return Withdrawals.in(markets.size() == 1 ? markets.get(0).rows() : Data.of());
    }

    /** A game's blank tables, with the columns that estimators will see. */
    public static Data blank(Game<?, ?, ?> game) {
        return new Data(game.blank().tables().stream()
                .map(table -> located(table, new int[0], 0))
                .toList());
    }

    public long rowCount() {
        return markets.stream().mapToLong(market -> market.rows().rows()).sum()
                - withdrawals().observations().size();
    }

    /** A stream's rows name their own markets and ticks. */
    private static Table located(Table table, int[] markets, int tick) {
        if (table.names().contains(Table.MARKET)) {
            return table;
        }
        List<String> names = new ArrayList<>(List.of(Table.MARKET, Table.TICK));
        List<Column> columns =
                new ArrayList<>(List.of(new Column.Integers(markets), Column.Integers.constant(tick, markets.length)));
        names.addAll(table.names());
        columns.addAll(table.columns());
        return new Table(table.name(), names, columns);
    }
}
