package dev.marketloop.ingest;

import dev.marketloop.input.Setting;
import dev.marketloop.study.Study;
import java.time.temporal.ChronoUnit;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A study's {@code stream}: how to read the rows that are sent.
 *
 * @param offset the first message of the topic that counts
 * @param time the column whose timestamps give and close the ticks; empty if marks do
 */
public record StreamKeys(long offset, String time, Span tick, Span lateness) {
    private static final Pattern SPAN =
            Pattern.compile("(\\d{1,6})? *(second|minute|hour|day|week|month|quarter|year)s?");

    /** So many seconds, or so many calendar months. */
    record Span(long count, ChronoUnit unit) {
        static final Span NONE = new Span(0, ChronoUnit.SECONDS);

        long seconds() {
            return count * unit.getDuration().toSeconds();
        }
    }

    public static StreamKeys of(Study study) {
        Setting keys = study.source().get("stream").allow("offset", "time", "tick", "lateness");
        long offset = keys.get("offset").longInteger(0);
        if (offset < 0) {
            throw keys.get("offset").refuse("it is negative", "A topic's first message has the offset 0");
        }
        if (!keys.get("time").given()) {
            if (keys.get("tick").given() || keys.get("lateness").given()) {
                throw keys.refuse("no column of timestamps is named", "Add 'time: COLUMN'");
            }
            return new StreamKeys(offset, "", Span.NONE, Span.NONE);
        }
        if (!keys.get("tick").given() || !keys.get("lateness").given()) {
            throw keys.refuse(
                    "timestamps need a tick's length, and how late a row may come",
                    "Write it as in {time: sold_at, tick: 1 day, lateness: 2 hours}");
        }
        Span tick = span(keys.get("tick"));
        if (tick.count == 0) {
            throw keys.get("tick").refuse("a tick takes no time", "Write it as in 1 day");
        }
        return new StreamKeys(offset, keys.get("time").text(), tick, span(keys.get("lateness")));
    }

    private static Span span(Setting written) {
        if (written.is("0")) {
            return Span.NONE;
        }
        Matcher span = SPAN.matcher(written.text());
        if (!span.matches()) {
            throw written.refuse(
                    "it is no length of time",
                    "Give whole seconds, minutes, hours, days, weeks, months, quarters or years, as in 15 minutes");
        }
        long count = span.group(1) == null ? 1 : Long.parseLong(span.group(1));
        return switch (span.group(2)) {
            case "month" -> new Span(count, ChronoUnit.MONTHS);
            case "quarter" -> new Span(3 * count, ChronoUnit.MONTHS);
            case "year" -> new Span(12 * count, ChronoUnit.MONTHS);
            default ->
                new Span(
                        ChronoUnit.valueOf(span.group(2).toUpperCase(Locale.ROOT) + "S")
                                        .getDuration()
                                        .toSeconds()
                                * count,
                        ChronoUnit.SECONDS);
        };
    }
}
