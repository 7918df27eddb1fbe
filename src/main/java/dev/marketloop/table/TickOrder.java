package dev.marketloop.table;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Puts tick labels in the order of time: numbers, years, quarters, months, weeks and dates. It never guesses. */
public final class TickOrder {
    private static final String NUMBER = "number";
    private static final int LONGEST = 60;
    private static final Pattern ISO_SHAPE =
            Pattern.compile("0000-00-00([T ]00:00(:00(\\.0+)?)?(Z|(?<offset>[-+]00(:?00)?))?)?");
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
        return Optional.ofNullable(moment(label));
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
        Iterator<@Nullable Moment> moments = moments(distinct).iterator();
        NavigableMap<Moment, String> order = new TreeMap<>();
        for (String label : distinct) {
            Moment moment = moments.next();
            if (moment == null) {
                throw refusal.apply(
                        "the order of the ticks is needed, and " + Spelling.quote(label)
                                + (TimeLabels.date(label.strip(), TimeLabels.DAY_FIRST) != null
                                                || TimeLabels.date(label.strip(), TimeLabels.MONTH_FIRST) != null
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
        if (tables.stream().flatMap(List::stream).allMatch(TickOrder::plainlyWhole) || inOneIsoForm(tables)) {
            return Collections.nCopies(tables.size(), Map.of());
        }
        Map<Moment, String> first = new HashMap<>();
        List<Map<String, String>> all = new ArrayList<>();
        for (List<String> labels : tables) {
            Iterator<@Nullable Moment> moments = moments(labels).iterator();
            Map<String, String> changes = new HashMap<>();
            for (String label : labels) {
                Moment moment = moments.next();
                String earlier = moment == null || !moment.certain() ? null : first.putIfAbsent(moment, label);
                if (earlier != null && !earlier.equals(label)) {
                    changes.put(label, earlier);
                }
            }
            all.add(changes);
        }
        return all;
    }

    /** Each label's moment, or null. Dates such as 01/02/2024 have one if some show where the day is, and all agree. */
    private static List<@Nullable Moment> moments(List<String> labels) {
        List<@Nullable Moment> moments = new ArrayList<>();
        List<@Nullable Moment> dayFirst = new ArrayList<>();
        List<@Nullable Moment> monthFirst = new ArrayList<>();
        boolean day = false;
        boolean month = false;
        for (String label : labels) {
            Moment moment = moment(label);
            Moment byDay = moment != null ? moment : TimeLabels.date(label.strip(), TimeLabels.DAY_FIRST);
            Moment byMonth = moment != null ? moment : TimeLabels.date(label.strip(), TimeLabels.MONTH_FIRST);
            day |= byDay != null && byMonth == null;
            month |= byDay == null && byMonth != null;
            moments.add(moment);
            dayFirst.add(byDay);
            monthFirst.add(byMonth);
        }
        return day == month ? moments : day ? dayFirst : monthFirst;
    }

    private static @Nullable Moment moment(String label) {
        String text = label.strip();
        if (text.length() > LONGEST) {
            return null;
        }
        if (!Double.isNaN(Decimals.parse(text))) {
            try {
                return new Moment(NUMBER, new BigDecimal(text));
            } catch (NumberFormatException | ArithmeticException e) {
                // Its exponent is too long.
                return null;
            }
        }
        Moment moment = TimeLabels.date(text, TimeLabels.DATES);
        moment = moment == null ? TimeLabels.period(text) : moment;
        if (moment != null) {
            return moment;
        }
        Matcher counted = COUNTED.matcher(text.toLowerCase(Locale.ROOT));
        return counted.matches() ? new Moment("count of " + counted.group(1), new BigDecimal(counted.group(2))) : null;
    }

    /** Then different labels are different moments, and a million timestamps need no parsing. */
    private static boolean inOneIsoForm(List<List<String>> tables) {
        List<String> labels = tables.stream().flatMap(List::stream).toList();
        Matcher form = ISO_SHAPE.matcher(LookAlikes.oneShape(labels).orElse(""));
        if (!form.matches()) {
            return false;
        }
        String offset = form.group("offset") == null ? "" : labels.get(0).substring(form.start("offset"));
        return labels.stream().allMatch(label -> label.endsWith(offset));
    }

    private static boolean plainlyWhole(String label) {
        return !label.startsWith("0") && label.chars().allMatch(c -> c >= '0' && c <= '9');
    }

    private static String both(String one, String other) {
        return "the ticks " + Spelling.quote(one) + " and " + Spelling.quote(other);
    }
}
