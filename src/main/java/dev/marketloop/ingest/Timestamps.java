package dev.marketloop.ingest;

import dev.marketloop.input.Spelling;
import dev.marketloop.table.Table;
import dev.marketloop.table.TickOrder;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Gives each row the tick that its timestamp lies in, and says which ticks are over. Time here is the rows' own, in UTC. */
final class Timestamps {
    private static final int DAY = 86_400;

    /** 5 January 1970, so that weeks begin on Mondays. */
    private static final long MONDAY = 4L * DAY;

    private static final int MOST_TICKS_AHEAD = 3;

    /** As seconds this is the year 5138, and as milliseconds 1973. */
    private static final double MILLISECONDS = 1e11;

    private final StreamKeys keys;
    private @Nullable LocalDateTime believed;
    private @Nullable LocalDateTime doubted;

    Timestamps(StreamKeys keys) {
        this.keys = keys;
    }

    LocalDateTime read(Map<String, Cell> sent) throws Refusal {
        Cell cell = sent.containsKey(keys.time())
                ? sent.get(keys.time())
                : sent.entrySet().stream()
                        .filter(one -> Table.plain(one.getKey()).equals(Table.plain(keys.time())))
                        .map(Map.Entry::getValue)
                        .findFirst()
                        .orElse(Cell.MISSING);
        double seconds = cell.isWord()
                ? TickOrder.parse(cell.text())
                        .filter(moment -> moment.kind().equals("date"))
                        .map(moment -> moment.time().doubleValue())
                        .orElse(Double.NaN)
                : cell.number() < MILLISECONDS / 1000 || cell.number() >= MILLISECONDS * 1000
                        ? Double.NaN
                        : cell.number() / (cell.number() < MILLISECONDS ? 1 : 1000);
        if (Double.isNaN(seconds)) {
            throw new Refusal("its timestamp " + Spelling.quote(keys.time()) + " is "
                    + (cell.text().isEmpty() ? "missing" : Spelling.quote(cell.text()))
                    + ". Write it as in 2024-01-31T14:05:00Z, or as seconds or milliseconds since 1970.");
        }
        return LocalDateTime.ofEpochSecond((long) Math.floor(seconds), 0, ZoneOffset.UTC);
    }

    /** The label of the tick that holds this time: its year, quarter or month, or else when it begins. */
    String tick(LocalDateTime time) {
        long length = keys.tick().count();
        if (keys.tick().unit() == ChronoUnit.MONTHS) {
            long month = (12L * time.getYear() + time.getMonthValue() - 1) / length * length;
            return length % 12 == 0
                    ? Long.toString(month / 12)
                    : length % 3 == 0
                            ? month / 12 + "Q" + (month % 12 / 3 + 1)
                            : String.format(Locale.ROOT, "%04d-%02d", month / 12, month % 12 + 1);
        }
        long start = Math.floorDiv(time.toEpochSecond(ZoneOffset.UTC) - MONDAY, length) * length + MONDAY;
        LocalDateTime begins = LocalDateTime.ofEpochSecond(start, 0, ZoneOffset.UTC);
        return length % DAY == 0 ? begins.toLocalDate().toString() : begins.toString();
    }

    /**
     * The earliest tick that must stay open, now that a row of this time has come. A time far ahead of the last may be a slip, so it
     * closes nothing until another as far ahead follows it.
     */
    Optional<String> firstOpenAfter(LocalDateTime time) {
        long reach = MOST_TICKS_AHEAD * keys.tick().seconds() + keys.lateness().seconds();
        if (believed != null
                && time.isAfter(believed.plusSeconds(reach))
                && (doubted == null || doubted.equals(time))) {
            doubted = time;
            return Optional.empty();
        }
        believed = time;
        doubted = null;
        return Optional.of(
                tick(time.minus(keys.lateness().count(), keys.lateness().unit())));
    }
}
