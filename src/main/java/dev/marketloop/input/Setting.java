package dev.marketloop.input;

import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * One node of a study: a scalar, a list, a map, or a key that was left out. A scalar stays text until its reader says
 * what it expects, so a firm called "no" or "01" keeps its name. Every refusal names the node's place and key.
 */
@API(status = API.Status.EXPERIMENTAL)
public final class Setting {
    private final String place;
    private final String path;
    private final @Nullable String scalar;
    private final @Nullable List<Setting> list;
    private final @Nullable Map<String, Setting> map;

    private Setting(
            String place,
            String path,
            @Nullable String scalar,
            @Nullable List<Setting> list,
            @Nullable Map<String, Setting> map) {
        this.place = place;
        this.path = path;
        this.scalar = scalar;
        this.list = list;
        this.map = map;
    }

    public static Setting absent(String place, String path) {
        return new Setting(place, path, null, null, null);
    }

    public Setting as(String text) {
        return new Setting(place, path, text, null, null);
    }

    public Setting as(List<Setting> items) {
        return new Setting(place, path, null, List.copyOf(items), null);
    }

    public Setting as(Map<String, Setting> entries) {
        return new Setting(place, path, null, null, Collections.unmodifiableMap(new LinkedHashMap<>(entries)));
    }

    public String path() {
        return path;
    }

    /** The path of a key or index below this node. */
    public String pathOf(String key) {
        return path.isEmpty() ? key : path + "." + key;
    }

    public boolean given() {
        return scalar != null || list != null || map != null;
    }

    public boolean isMap() {
        return map != null;
    }

    public boolean isList() {
        return list != null;
    }

    public boolean is(String word) {
        return word.equals(scalar);
    }

    public String where() {
        return path.isEmpty() ? place : place + ", " + Spelling.printable(path);
    }

    public InputException refuse(String cause, String remedy) {
        return new InputException(where(), cause, remedy);
    }

    /** The entries in the order written; none when the node was left out. */
    public Map<String, Setting> entries() {
        if (map == null && given()) {
            throw expected("keys with values", "Write it as {key: value}, with a space after the colon");
        }
        return map == null ? Map.of() : map;
    }

    public Setting get(String key) {
        Setting child = entries().get(key);
        return child == null ? absent(place, pathOf(key)) : child;
    }

    public Setting with(String key, Setting value) {
        Map<String, Setting> changed = new LinkedHashMap<>(entries());
        changed.put(key, value);
        return as(changed);
    }

    /** This map, with the other's keys laid over it. */
    public Setting overlaid(Setting other) {
        Map<String, Setting> changed = new LinkedHashMap<>(entries());
        changed.putAll(other.entries());
        return as(changed);
    }

    public Setting allow(String... keys) {
        return allow(List.of(keys));
    }

    /** Refuses any key but these. */
    public Setting allow(Collection<String> keys) {
        entries().forEach((key, child) -> {
            if (!keys.contains(key)) {
                throw child.refuse(
                        "unknown key " + Spelling.quote(key),
                        key.contains(":") ? "Put a space after the colon" : Spelling.suggest(key, keys));
            }
        });
        return this;
    }

    /** The items of a list; none when the node was left out. A lone word needs no brackets, as R cannot tell it from a list of one. */
    public List<Setting> items() {
        if (scalar != null && !scalar.contains(",") && (!scalar.startsWith("-") || isNumber())) {
            return List.of(this);
        }
        if (list == null && given()) {
            throw expected("a list", "Write it as [a, b], or one item a line, each after '- '");
        }
        return list == null ? List.of() : list;
    }

    /** This node as a list, where one item may be written without brackets. */
    public Setting listed() {
        return list != null || !given() ? this : as(List.of(this));
    }

    /** The only item of a list of one, and any other node as it is. */
    public Setting unlisted() {
        return list != null && list.size() == 1 ? list.get(0) : this;
    }

    /** A list of distinct names. */
    public List<String> names() {
        Set<String> names = new LinkedHashSet<>();
        for (Setting item : items()) {
            if (!names.add(item.text())) {
                throw item.refuse(Spelling.quote(item.text()) + " is listed twice", "List it once");
            }
        }
        return List.copyOf(names);
    }

    public String text() {
        if (scalar == null) {
            throw expected("a single value", "Give one word or number");
        }
        return scalar;
    }

    public String text(String fallback) {
        return given() ? text() : fallback;
    }

    public String oneOf(Collection<String> words) {
        if (scalar == null) {
            throw expected("a word", "Use one of: " + String.join(", ", words));
        }
        if (!words.contains(scalar)) {
            throw refuse(Spelling.quote(scalar) + " is not known", Spelling.suggest(scalar, words));
        }
        return scalar;
    }

    /** One of the words; the first when the node was left out. */
    public String choice(String... words) {
        return given() ? oneOf(List.of(words)) : words[0];
    }

    public boolean isNumber() {
        return !Double.isNaN(parsed());
    }

    /** Papers and word processors give the typographic minus; YAML allows 10_000. */
    private double parsed() {
        return scalar == null
                ? Double.NaN
                : Decimals.parse(scalar.replace('\u2212', '-').replace("_", ""));
    }

    public double number() {
        double value = parsed();
        if (Double.isNaN(value)) {
            throw expected("a number", "Write one such as 2 or -1.5, with a point for decimals");
        }
        return value;
    }

    public double number(double fallback) {
        return given() ? number() : fallback;
    }

    public double nonNegative() {
        if (number() < 0) {
            throw refuse(text() + " is negative", "Give 0 or more");
        }
        return number();
    }

    public double nonNegative(double fallback) {
        return given() ? nonNegative() : fallback;
    }

    public double positive() {
        if (number() <= 0) {
            throw refuse(text() + " is not positive", "Give a number above 0");
        }
        return number();
    }

    public double positive(double fallback) {
        return given() ? positive() : fallback;
    }

    public double probability() {
        if (nonNegative() > 1) {
            throw refuse(text() + " is above 1", "Give a probability");
        }
        return number();
    }

    public double probability(double fallback) {
        return given() ? probability() : fallback;
    }

    public int integer(int least, int most) {
        double value = number();
        if (value != Math.rint(value) || value < least || value > most) {
            String fault =
                    value < 0 && least >= 0 ? "negative" : value == Math.rint(value) ? "out of range" : "not whole";
            throw refuse(
                    text() + " is " + fault,
                    String.format(Locale.ROOT, "Give a whole number from %d to %,d", least, most));
        }
        return (int) value;
    }

    public int integer(int least, int most, int fallback) {
        return given() ? integer(least, most) : fallback;
    }

    public long longInteger(long fallback) {
        try {
            return given() ? Long.parseLong(text()) : fallback;
        } catch (NumberFormatException e) {
            throw expected("a whole number of at most 18 digits", "Write one such as 1");
        }
    }

    public boolean flag(boolean fallback) {
        if (!given()) {
            return fallback;
        }
        return switch (text().toLowerCase(Locale.ROOT)) {
            case "true", "yes", "on" -> true;
            case "false", "no", "off" -> false;
            default -> throw expected("true or false", "Write one of the two");
        };
    }

    private InputException expected(String what, String remedy) {
        if (!given()) {
            return refuse("it is missing", "Add it, as " + what);
        }
        String found = scalar != null ? Spelling.quote(scalar) : list != null ? "a list" : "keys with values";
        return refuse("expected " + what + ", but found " + found, remedy);
    }
}
