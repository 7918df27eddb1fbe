package dev.marketloop.study;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Applies {@code --set KEY=VALUE}. Dots lead down through maps and lists; a list's item goes by its number or name. */
final class Overrides {
    /** Maps whose keys are parameter names, which hold dots themselves. */
    private static final Set<String> BY_PARAMETER =
            Set.of("parameters", "set", "equal", "until", "start", "hold", "limits");

    private Overrides() {}

    static Setting apply(Setting study, String assignment) {
        int equals = assignment.indexOf('=');
        String path = assignment.substring(0, Math.max(0, equals)).strip();
        List<String> keys = List.of(path.split("\\.", -1));
        if (keys.contains("") || keys.size() > TreeLimit.MOST_DEPTH) {
            throw new InputException(
                    "--set " + Spelling.quote(assignment),
                    "it is not KEY=VALUE",
                    "Write it as in --set simulation.ticks=50");
        }
        return put(study, "", keys, YamlText.parseValue(assignment.substring(equals + 1), "--set", path));
    }

    private static Setting put(Setting node, String name, List<String> keys, Setting value) {
        if (keys.isEmpty()) {
            return value;
        }
        if (node.isList()) {
            return putInList(node, keys, value);
        }
        int taken = BY_PARAMETER.contains(name) ? keys.size() : 1;
        String key = String.join(".", keys.subList(0, taken));
        Setting parent = node.isMap() ? node : Setting.absent("--set", node.path());
        return parent.with(key, put(parent.get(key), key, keys.subList(taken, keys.size()), value));
    }

    private static Setting putInList(Setting list, List<String> keys, Setting value) {
        List<Setting> items = new ArrayList<>(list.items());
        String key = keys.get(0);
        boolean estimators = list.path().equals("estimators");
        List<String> names = items.stream().map(item -> name(item, estimators)).toList();
        // A name wins over a number that looks the same.
        int index = names.contains(key) ? names.indexOf(key) : key.matches("\\d{1,6}") ? Integer.parseInt(key) : -1;
        if (index >= 0 && index < items.size()) {
            List<String> rest = new ArrayList<>(keys.subList(1, keys.size()));
            if (estimators
                    && !rest.isEmpty()
                    && (rest.size() == 1 || !rest.get(0).equals(names.get(index)))) {
                rest.add(0, names.get(index));
            }
            items.set(index, put(items.get(index), "", rest, value));
            return list.as(items);
        }
        throw value.refuse(
                list.path() + " has no item " + Spelling.quote(key),
                "Name an item, number it from 0, or set the whole list");
    }

    /** An estimator is a bare name, or a map from its name to its options. Other items may have a key "name". */
    private static String name(Setting item, boolean estimator) {
        if (estimator && item.isMap()) {
            return item.entries().keySet().stream().findFirst().orElse("");
        }
        Setting name = estimator ? item : item.isMap() ? item.get("name") : item.as("");
        return name.isMap() || name.isList() ? "" : name.text("");
    }
}
