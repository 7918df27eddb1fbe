package dev.marketloop.runtime.source;

import dev.marketloop.log.Log;
import dev.marketloop.log.read.TickRange;
import dev.marketloop.model.game.Fingerprint;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.Tick;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import dev.marketloop.table.TickOrder;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/**
 * Where a stream's log ends.
 *
 * @param last the moment of the last tick with rows
 * @param rows that tick's rows
 * @param withdrawn the observations that were withdrawn after it
 */
record LoggedTicks(TickOrder.Moment last, Data rows, Set<Map<String, String>> withdrawn) {
    /** Empty if no tick has rows. */
    static Optional<LoggedTicks> of(Log log, String run, int ticks) {
        Set<Map<String, String>> withdrawn = new HashSet<>();
        for (int number = ticks; number > 0; number--) {
            Tick tick = Objects.requireNonNull(log.ticks(run, "check", TickRange.stored(number, number), () -> false)
                    .blockFirst());
            Data rows = tick.rows();
            for (Table table : rows.tables()) {
                if (table.rows() > 0) {
                    return TickOrder.parse(table.column(Table.TICK).text(0))
                            .map(last -> new LoggedTicks(last, rows, withdrawn));
                }
            }
            withdrawn.addAll(tick.withdrawals().observations());
        }
        return Optional.empty();
    }

    boolean endsWith(Data others) {
        return Fingerprint.of(tick(others)).equals(Fingerprint.of(tick(rows)));
    }

    private static Tick tick(Data rows) {
        return new Tick(1, List.of(), List.of(new MarketTick(1, 1, rows, new double[0])));
    }
}
