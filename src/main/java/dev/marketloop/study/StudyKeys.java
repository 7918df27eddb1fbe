package dev.marketloop.study;

import dev.marketloop.input.Setting;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Spliterator;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Makes a study from a program's maps and lists. */
public final class StudyKeys {
    /** The keys at the top of a study. */
    public static final List<String> ALL = List.of(
            "title",
            "notes",
            Captions.ORIGIN,
            "units",
            "model",
            "spec",
            "parameters",
            "simulation",
            "data",
            "columns",
            "derive",
            "where",
            "missing",
            "levels",
            "ids",
            "repeats",
            "changes",
            "stream",
            "estimators",
            "questions");

    private static final String NAME = "study";

    private final TreeLimit limit = new TreeLimit();
    private final String place;

    private StudyKeys(String place) {
        this.place = place;
    }

    public static Study study(Map<String, ?> keys) {
        return StudyParser.parse(setting(keys, NAME, ""), NAME, Path.of(""), null);
    }

    /** Any such value as a setting, whose messages name this place and path. */
    public static Setting setting(@Nullable Object value, String place, String path) {
        return new StudyKeys(place).convert(value, Setting.absent(place, path), 0);
    }

    private Setting convert(@Nullable Object value, Setting slot, int depth) {
        limit.count(slot, depth);
        if (value == null) {
            return slot;
        }
        if (value instanceof CharSequence
                || value instanceof Number
                || value instanceof Boolean
                || value instanceof Path) {
            return slot.as(value.toString());
        }
        if (value instanceof List<?> list) {
            List<Setting> items = new ArrayList<>();
            for (Object item : list) {
                items.add(convert(item, below(slot, Integer.toString(items.size())), depth + 1));
            }
            return slot.as(items);
        }
        if (value instanceof Map<?, ?> map) {
            // Map.of changes its order from one process to the next, and a result must not.
            Map<String, Setting> entries = map.entrySet().spliterator().hasCharacteristics(Spliterator.ORDERED)
                    ? new LinkedHashMap<>()
                    : new TreeMap<>();
            map.forEach((key, item) -> {
                Setting child = below(slot, String.valueOf(key));
                if (entries.put(String.valueOf(key), convert(item, child, depth + 1)) != null) {
                    throw child.refuse("this key is given twice", "Keep one");
                }
            });
            return slot.as(entries);
        }
        throw slot.refuse(
                "a study cannot hold a " + value.getClass().getSimpleName(),
                "Give a Map, a List, text, a number, a Boolean or a Path");
    }

    private Setting below(Setting parent, String key) {
        return Setting.absent(place, parent.pathOf(key));
    }
}
