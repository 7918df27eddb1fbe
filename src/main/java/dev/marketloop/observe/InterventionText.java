package dev.marketloop.observe;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Description;
import dev.marketloop.model.Intervention;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** An intervention in words, such as "merge 1, 2 and 3" or "set utility.stay to 2". */
public final class InterventionText {
    private InterventionText() {}

    public static String of(Intervention made, Description model) {
        return change(made, model) + made.markets().words();
    }

    private static String change(Intervention made, Description model) {
        Setting value = made.value();
        if (made.sets()) {
            return "set " + joined(entries(value, " to "));
        }
        List<String> fields = model.allInterventions().stream()
                .filter(kind -> kind.name().equals(made.kind()))
                .flatMap(kind -> kind.keys().stream())
                .toList();
        // A list is one value for each of a form's fields, or else several of one kind.
        if (fields.size() > 1 && value.isList() && value.items().size() == fields.size()) {
            return IntStream.range(0, fields.size())
                    .mapToObj(k -> fields.get(k) + " " + words(value.items().get(k)))
                    .collect(Collectors.joining(", ", made.kind() + " ", ""));
        }
        return made.kind() + " " + words(value);
    }

    private static String words(Setting value) {
        if (value.isMap()) {
            return String.join(", ", entries(value, " "));
        }
        return value.isList()
                ? joined(value.items().stream().map(InterventionText::words).toList())
                : value.text("");
    }

    private static List<String> entries(Setting map, String link) {
        return map.entries().entrySet().stream()
                .map(entry -> entry.getKey()
                        + (entry.getValue().isMap()
                                ? " (" + words(entry.getValue()) + ")"
                                : link + words(entry.getValue())))
                .toList();
    }

    private static String joined(List<String> parts) {
        int last = parts.size() - 1;
        return last < 1
                ? String.join("", parts)
                : String.join(", ", parts.subList(0, last)) + " and " + parts.get(last);
    }
}
