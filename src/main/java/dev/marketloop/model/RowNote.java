package dev.marketloop.model;

import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A message about one row of a part of {@link MarketSums}, with enough of the row's position to sort it among other parts' rows. */
public record RowNote(String words, String tick, double[] place) {
    private static final Comparator<RowNote> ORDER = Comparator.<RowNote>comparingDouble(note -> note.place[0])
            // Ticks that are no numbers, such as dates, go by their text.
            .thenComparing(RowNote::tick)
            .thenComparing(RowNote::place, Arrays::compare);

    public static RowNote of(Table table, int row, String words) {
        // A file's rows are in the order of its lines, and a run's in that of ticks and then markets.
        double[] place = table.source()
                .map(source -> new double[] {source.lines()[row]})
                .orElseGet(() -> Stream.of(Table.TICK, Table.MARKET)
                        .mapToDouble(column ->
                                table.has(column) ? table.column(column).number(row) : 0)
                        .toArray());
        return new RowNote(
                words, table.has(Table.TICK) ? table.column(Table.TICK).text(row) : "", place);
    }

    /** The row's market and tick; null for the row −1. */
    public static @Nullable RowNote marketAndTick(Table table, int row) {
        return row < 0 ? null : of(table, row, table.marketAndTick(row));
    }

    public static @Nullable RowNote earlier(@Nullable RowNote one, @Nullable RowNote other) {
        return one == null || (other != null && ORDER.compare(other, one) < 0) ? other : one;
    }
}
