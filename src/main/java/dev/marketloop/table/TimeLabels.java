package dev.marketloop.table;

import static java.time.temporal.ChronoField.DAY_OF_MONTH;
import static java.time.temporal.ChronoField.HOUR_OF_DAY;
import static java.time.temporal.ChronoField.MINUTE_OF_HOUR;
import static java.time.temporal.ChronoField.MONTH_OF_YEAR;
import static java.time.temporal.ChronoField.NANO_OF_SECOND;
import static java.time.temporal.ChronoField.OFFSET_SECONDS;
import static java.time.temporal.ChronoField.SECOND_OF_MINUTE;
import static java.time.temporal.ChronoField.YEAR;

import dev.marketloop.table.TickOrder.Moment;
import java.math.BigDecimal;
import java.text.ParsePosition;
import java.time.DateTimeException;
import java.time.LocalDateTime;
import java.time.Month;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.SignStyle;
import java.time.temporal.ChronoField;
import java.time.temporal.TemporalAccessor;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads dates and periods by java.time patterns. A pattern that does not fit throws nothing, so labels may come by the million. */
final class TimeLabels {
    private static final Pattern PIECE = Pattern.compile("uuuu|MMM|M|d|[^uMd]+");

    /** The ISO form is first, as the commonest. */
    static final List<DateTimeFormatter> DATES = forms(
            "uuuu-M-d",
            "uuuu/M/d",
            "uuuu.M.d",
            "uuuu[-][/][.]MMM[-][/][.]d",
            "d.M.uuuu",
            "d[-][ ]MMM[-][ ]uuuu",
            "MMM d[,] uuuu");

    static final List<DateTimeFormatter> DAY_FIRST = forms("d/M/uuuu", "d-M-uuuu", "d/M-uuuu");
    static final List<DateTimeFormatter> MONTH_FIRST = forms("M/d/uuuu", "M-d-uuuu", "M/d-uuuu");

    /** By the unit's letter. The month's field holds the period's number, whatever its unit. */
    private static final Map<String, List<DateTimeFormatter>> PERIODS = Map.of(
            "q", forms("uuuu[-][/][ ]'q'M", "'q'M[-][/][ ]uuuu"),
            "w", forms("uuuu[-][/][ ]'w'M", "'w'M[-][/][ ]uuuu"),
            "h", forms("uuuu[-][/][ ]'h'M", "'h'M[-][/][ ]uuuu"),
            "m", forms("uuuu[-][/][ ]['m']M", "['m']M[-][/][ ]uuuu", "uuuu[-][/][ ]MMM", "MMM[-][/][ ]uuuu"));

    private static final DateTimeFormatter MINUTES = DateTimeFormatter.ofPattern("H:mm", Locale.ROOT);
    private static final DateTimeFormatter SECONDS = new DateTimeFormatterBuilder()
            .appendPattern("H:mm:ss")
            .appendFraction(NANO_OF_SECOND, 0, 9, true)
            .toFormatter(Locale.ROOT);
    private static final DateTimeFormatter ZONE = new DateTimeFormatterBuilder()
            .parseCaseInsensitive()
            .appendPattern("[ ]['utc'][XXX][X]")
            .toFormatter(Locale.ROOT);

    private TimeLabels() {}

    /** The moment of a date in one of these forms, which a time and a zone may follow; or null. */
    static @Nullable Moment date(String text, List<DateTimeFormatter> forms) {
        for (DateTimeFormatter form : forms) {
            ParsePosition at = new ParsePosition(0);
            try {
                TemporalAccessor day = form.parseUnresolved(text, at);
                if (day != null && day.isSupported(MONTH_OF_YEAR)) {
                    return moment(day, text, at);
                }
            } catch (DateTimeException | ArithmeticException e) {
                // It has a date's form, and is none: 30 February, say.
                return null;
            }
        }
        return null;
    }

    private static @Nullable Moment moment(TemporalAccessor day, String text, ParsePosition at) {
        TemporalAccessor clock = day;
        TemporalAccessor zone = day;
        if (at.getIndex() < text.length() && "tT ".indexOf(text.charAt(at.getIndex())) >= 0) {
            at.setIndex(at.getIndex() + 1);
            clock = (text.startsWith(":", text.indexOf(':') + 3) ? SECONDS : MINUTES).parseUnresolved(text, at);
            zone = clock == null || at.getIndex() == text.length() ? clock : ZONE.parseUnresolved(text, at);
        }
        if (clock == null || zone == null || at.getIndex() < text.length() || field(day, MONTH_OF_YEAR) > 12) {
            return null;
        }
        long seconds = LocalDateTime.of(
                        field(day, YEAR),
                        field(day, MONTH_OF_YEAR),
                        field(day, DAY_OF_MONTH),
                        field(clock, HOUR_OF_DAY),
                        field(clock, MINUTE_OF_HOUR),
                        field(clock, SECOND_OF_MINUTE))
                .toEpochSecond(ZoneOffset.ofTotalSeconds(field(zone, OFFSET_SECONDS)));
        int nanos = field(clock, NANO_OF_SECOND);
        BigDecimal time = BigDecimal.valueOf(seconds);
        return new Moment("date", nanos == 0 ? time : time.add(BigDecimal.valueOf(nanos, 9)));
    }

    /** The moment of a month, a quarter, a week or a half of some year; or null. A season such as 2023-24 counts as a month. */
    static @Nullable Moment period(String text) {
        for (Map.Entry<String, List<DateTimeFormatter>> unit : PERIODS.entrySet()) {
            for (DateTimeFormatter form : unit.getValue()) {
                ParsePosition at = new ParsePosition(0);
                TemporalAccessor period = form.parseUnresolved(text, at);
                if (period != null && at.getIndex() == text.length() && period.isSupported(MONTH_OF_YEAR)) {
                    long number = 100 * period.getLong(YEAR) + period.getLong(MONTH_OF_YEAR);
                    return new Moment("period " + unit.getKey(), BigDecimal.valueOf(number));
                }
            }
        }
        return null;
    }

    private static int field(TemporalAccessor parsed, ChronoField field) {
        return parsed.isSupported(field) ? Math.toIntExact(parsed.getLong(field)) : 0;
    }

    private static List<DateTimeFormatter> forms(String... patterns) {
        return Stream.of(patterns).map(TimeLabels::form).toList();
    }

    /** The pattern, with no sign and no more digits than a date has. */
    private static DateTimeFormatter form(String pattern) {
        DateTimeFormatterBuilder form = new DateTimeFormatterBuilder().parseCaseInsensitive();
        PIECE.matcher(pattern).results().forEach(piece -> {
            switch (piece.group()) {
                case "uuuu" -> form.appendValue(YEAR, 4);
                case "MMM" -> appendMonthName(form);
                case "M" -> form.appendValue(MONTH_OF_YEAR, 1, 2, SignStyle.NOT_NEGATIVE);
                case "d" -> form.appendValue(DAY_OF_MONTH, 1, 2, SignStyle.NOT_NEGATIVE);
                default -> form.appendPattern(piece.group());
            }
        });
        return form.toFormatter(Locale.ROOT);
    }

    /** The whole name, or its first four letters, as in Sept, or three. A locale's own names are slow to load. */
    private static void appendMonthName(DateTimeFormatterBuilder form) {
        for (int letters : new int[] {9, 4, 3}) {
            Map<Long, String> names = new HashMap<>();
            for (Month month : Month.values()) {
                String name = month.name();
                names.put((long) month.getValue(), name.substring(0, Math.min(letters, name.length())));
            }
            form.optionalStart().appendText(MONTH_OF_YEAR, names).optionalEnd();
        }
    }
}
