package dev.marketloop.table;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Puts tick labels in the order of time: numbers, years, quarters, months, weeks and dates. It never guesses. */
public final class TickOrder {
    private static final List<String> MONTHS = List.of(
            "january",
            "february",
            "march",
            "april",
            "may",
            "june",
            "july",
            "august",
            "september",
            "october",
            "november",
            "december");
    private static final String NUMBER = "number";
    private static final String DATE = "date";
    private static final int LONGEST = 60;

    private static final String CLOCK =
            "(?:[t ](?<hour>\\d\\d?):(?<minute>\\d\\d)(?::(?<second>\\d\\d)(?<part>\\.\\d{1,9})?)?"
                    + " ?(?<zone>z|utc|[-+]\\d\\d(?::?\\d\\d)?)?)?";
    private static final String YEAR = "(?<year>\\d{4})";
    private static final String DAY = "(?<day>\\d\\d?)";
    private static final String MONTH_NAME = "(?<month>[a-z]{3,9})";
    private static final Pattern SLASHED = Pattern.compile(DAY + "[-/](?<month>\\d\\d?)[-/]" + YEAR + CLOCK);
    private static final List<Pattern> DATES = patterns(
            YEAR + "[-/.](?<month>\\d\\d?|[a-z]{3,9})[-/.]" + DAY + CLOCK,
            DAY + "\\.(?<month>\\d\\d?)\\." + YEAR + CLOCK,
            DAY + "[- ]?" + MONTH_NAME + "[- ]?" + YEAR + CLOCK,
            MONTH_NAME + " " + DAY + ",? " + YEAR + CLOCK);
    private static final List<Pattern> PERIODS = patterns(
            YEAR + "[-/ ]?(?<unit>[qmwh])(?<index>\\d\\d?)",
            "(?<unit>[qmwh])(?<index>\\d\\d?)[-/ ]" + YEAR,
            YEAR + "(?<unit>)[-/ ](?<index>\\d\\d?|[a-z]{3,9})",
            "(?<unit>)(?<index>\\d\\d?|[a-z]{3,9})[-/ ]" + YEAR);
    private static final Pattern COUNTED = Pattern.compile("(\\p{L}+)[-_ ]?(\\d{1,15})");

    private TickOrder() {}

    /** A place in time. Only moments of one {@code kind}, such as two dates or two quarters, have an order. */
    public record Moment(String kind, BigDecimal time) implements Comparable<Moment> {
        public Moment {
            time = time.stripTrailingZeros();
        }

        @Override
        public int compareTo(Moment other) {
            return kind.equals(other.kind) ? time.compareTo(other.time) : kind.compareTo(other.kind);
        }

        /** 2024.1 and 2024.10 are one number, but may be January and October. */
        private boolean certain() {
            return !kind.equals(NUMBER) || time.scale() <= 0;
        }
    }

    /** The moment of a label that stands alone, as in a stream. Empty for 01/02/2024, 13/02/2024 and any other in doubt. */
    public static Optional<Moment> parse(String label) {
        return Optional.ofNullable(moment(label, null));
    }

    /**
     * The distinct labels, earliest first. Refuses labels that do not show their order, and two for one moment.
     * {@code refusal} makes the exception from a cause and a remedy.
     */
    public static List<String> sorted(Collection<String> labels, BiFunction<String, String, InputException> refusal) {
        List<String> distinct = labels.stream().distinct().toList();
        if (distinct.size() < 2) {
            return distinct;
        }
        String remedy = "Write them all as whole numbers, or as dates such as 2024-01-31, 2024-01 or 2024Q1";
        Boolean dayFirst = dayFirst(distinct);
        NavigableMap<Moment, String> order = new TreeMap<>();
        for (String label : distinct) {
            Moment moment = moment(label, dayFirst);
            if (moment == null) {
                throw refusal.apply(
                        "the order of the ticks is needed, and " + Spelling.quote(label)
                                + (dayFirst == null
                                                && SLASHED.matcher(plain(label)).matches()
                                        ? " may begin with the day or the month"
                                        : " does not give it"),
                        remedy);
            }
            if (!order.isEmpty() && !order.firstKey().kind.equals(moment.kind)) {
                throw refusal.apply(
                        both(order.firstEntry().getValue(), label) + " are of different kinds, so they have no order",
                        remedy);
            }
            String same = order.put(moment, label);
            if (same != null) {
                throw refusal.apply(both(same, label) + " may be one tick or two", remedy);
            }
        }
        List<String> sorted = List.copyOf(order.values());
        for (int i = 1; i < sorted.size() && order.firstKey().kind.equals(NUMBER); i++) {
            // As numbers 2024.12 is before 2024.2, and as months it is after.
            String[] early = sorted.get(i - 1).split("\\.", 2);
            String[] late = sorted.get(i).split("\\.", 2);
            if (early.length == 2
                    && late.length == 2
                    && early[0].equals(late[0])
                    && Decimals.parse(early[1]) > Decimals.parse(late[1])) {
                throw refusal.apply(
                        Spelling.quote(sorted.get(i - 1)) + " and " + Spelling.quote(sorted.get(i))
                                + " leave the order of the ticks in doubt",
                        remedy);
            }
        }
        return sorted;
    }

    /**
     * Maps each label that surely names the same moment as an earlier one, as 2020.0 does 2020, to that earlier spelling.
     * Each list is one table's labels.
     */
    public static List<Map<String, String>> respellings(List<List<String>> tables) {
        if (tables.stream().flatMap(List::stream).allMatch(TickOrder::plainlyWhole)) {
            return Collections.nCopies(tables.size(), Map.of());
        }
        Map<Moment, String> first = new HashMap<>();
        List<Map<String, String>> all = new ArrayList<>();
        for (List<String> labels : tables) {
            Boolean dayFirst = dayFirst(labels);
            Map<String, String> changes = new HashMap<>();
            for (String label : labels) {
                Moment moment = moment(label, dayFirst);
                String earlier = moment == null || !moment.certain() ? null : first.putIfAbsent(moment, label);
                if (earlier != null && !earlier.equals(label)) {
                    changes.put(label, earlier);
                }
            }
            all.add(changes);
        }
        return all;
    }

    /** Whether dates such as 01/02/2024 begin with the day; null unless some show it and none shows the opposite. */
    private static @Nullable Boolean dayFirst(List<String> labels) {
        boolean day = false;
        boolean month = false;
        for (String label : labels) {
            Matcher date = SLASHED.matcher(plain(label));
            if (date.matches()) {
                day |= whole(date, "day") > 12;
                month |= whole(date, "month") > 12;
            }
        }
        return day == month ? null : day;
    }

    private static @Nullable Moment moment(String label, @Nullable Boolean dayFirst) {
        String text = plain(label);
        if (text.length() > LONGEST) {
            return null;
        }
        try {
            if (!Double.isNaN(Decimals.parse(text))) {
                return new Moment(NUMBER, new BigDecimal(text));
            }
            Matcher slashed = SLASHED.matcher(text);
            if (slashed.matches()) {
                return dayFirst == null
                        ? null
                        : dayFirst ? date(slashed, "month", "day") : date(slashed, "day", "month");
            }
            Matcher date = match(DATES, text);
            if (date != null) {
                return date(date, "month", "day");
            }
            Matcher period = match(PERIODS, text);
            if (period != null && whole(period, "index") >= 0) {
                return new Moment(
                        "period " + (period.group("unit").isEmpty() ? "m" : period.group("unit")),
                        BigDecimal.valueOf(100L * whole(period, "year") + whole(period, "index")));
            }
            Matcher counted = COUNTED.matcher(text);
            return counted.matches()
                    ? new Moment("count of " + counted.group(1), new BigDecimal(counted.group(2)))
                    : null;
        } catch (DateTimeException | NumberFormatException | ArithmeticException e) {
            return null;
        }
    }

    private static Moment date(Matcher date, String month, String day) {
        String zone = date.group("zone");
        long seconds = LocalDateTime.of(
                        whole(date, "year"),
                        whole(date, month),
                        whole(date, day),
                        whole(date, "hour"),
                        whole(date, "minute"),
                        whole(date, "second"))
                .toEpochSecond(
                        zone == null || Character.isLetter(zone.charAt(0)) ? ZoneOffset.UTC : ZoneOffset.of(zone));
        String part = date.group("part");
        return new Moment(DATE, BigDecimal.valueOf(seconds).add(part == null ? BigDecimal.ZERO : new BigDecimal(part)));
    }

    /** A group's number, or its month's; 0 if it is absent, and -1 for a word that is no month. */
    private static int whole(Matcher matcher, String group) {
        String text = matcher.group(group);
        if (text == null || Character.isDigit(text.charAt(0))) {
            return text == null ? 0 : Integer.parseInt(text);
        }
        return IntStream.rangeClosed(1, 12)
                .filter(month -> MONTHS.get(month - 1).startsWith(text))
                .findFirst()
                .orElse(-1);
    }

    private static @Nullable Matcher match(List<Pattern> patterns, String text) {
        return patterns.stream()
                .map(pattern -> pattern.matcher(text))
                .filter(Matcher::matches)
                .findFirst()
                .orElse(null);
    }

    private static List<Pattern> patterns(String... forms) {
        return Stream.of(forms).map(Pattern::compile).toList();
    }

    private static boolean plainlyWhole(String label) {
        return !label.startsWith("0") && label.chars().allMatch(c -> c >= '0' && c <= '9');
    }

    private static String plain(String label) {
        return label.strip().toLowerCase(Locale.ROOT);
    }

    private static String both(String one, String other) {
        return "the ticks " + Spelling.quote(one) + " and " + Spelling.quote(other);
    }
}
