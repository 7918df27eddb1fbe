package dev.marketloop.model;

import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apiguardian.api.API;

/** The unit of a number, in words. A study may give its own names for the words "money" and "tick". */
@API(status = API.Status.EXPERIMENTAL)
public record Unit(String words) {
    /** The keys of a study's {@code units}. */
    public static final List<String> SYMBOLS = List.of("money", "tick");

    /** A pure number, such as an elasticity or a count, or text. */
    public static final Unit NONE = new Unit("");

    public static final Unit MONEY = new Unit("money");
    public static final Unit MONEY_PER_TICK = MONEY.per("tick");
    /** A fraction of 1. */
    public static final Unit SHARE = new Unit("share");

    public static final Unit PROBABILITY = new Unit("probability");
    public static final Unit PERCENT = new Unit("percent");
    public static final Unit UTILITY = new Unit("utility");
    public static final Unit HHI = new Unit("points of 10,000");

    private static final Pattern SYMBOL = Pattern.compile("\\b(" + String.join("|", SYMBOLS) + ")\\b");

    public Unit per(String what) {
        return new Unit(words + " per " + what);
    }

    /** The words, with each symbol replaced by the study's name for it. */
    public String in(Map<String, String> names) {
        return SYMBOL.matcher(words)
                .replaceAll(found -> Matcher.quoteReplacement(names.getOrDefault(found.group(), found.group())));
    }
}
