package dev.marketloop.montecarlo;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The grid of {@code --sweep KEY=a,b,c} flags. */
final class Sweep {
    private static final int MOST_POINTS = 1000;

    private Sweep() {}

    /** Each point's values by key, the last key changing fastest. With no flags there is one point, which sets nothing. */
    static List<Map<String, String>> grid(List<String> flags) {
        List<Map<String, String>> points = List.of(Map.of());
        for (String flag : flags) {
            int equals = flag.indexOf('=');
            String key = flag.substring(0, Math.max(0, equals)).strip();
            List<String> values = values(flag.substring(equals + 1));
            if (key.isEmpty() || values.contains("")) {
                throw refuse(
                        flag,
                        "it is not a key with a list of values",
                        "Write it as in --sweep simulation.markets=10,40,160");
            }
            if (points.get(0).containsKey(key) || Set.copyOf(values).size() < values.size()) {
                throw refuse(flag, "it repeats a key or a value", "Give each key once, with all its values");
            }
            if ((long) points.size() * values.size() > MOST_POINTS) {
                throw refuse(flag, "the grid has over " + MOST_POINTS + " points", "Sweep fewer values");
            }
            points = points.stream()
                    .flatMap(point -> values.stream().map(value -> with(point, key, value)))
                    .toList();
        }
        return points;
    }

    static List<String> overrides(Map<String, String> point) {
        return point.entrySet().stream()
                .map(entry -> entry.getKey() + "=" + entry.getValue())
                .toList();
    }

    /** Cuts at the commas that are outside brackets and quotes. */
    private static List<String> values(String list) {
        List<String> values = new ArrayList<>();
        int depth = 0;
        int start = 0;
        char quote = 0;
        char last = ',';
        for (int i = 0; i < list.length(); i++) {
            char next = list.charAt(i);
            if (quote != 0) {
                i += quote == '"' && next == '\\' ? 1 : 0;
                quote = next == quote ? 0 : quote;
            } else if ((next == '"' || next == '\'') && ",:[{'".indexOf(last) >= 0) {
                quote = next;
            } else if (next == '[' || next == '{') {
                depth++;
            } else if (next == ']' || next == '}') {
                depth--;
            } else if (next == ',' && depth == 0) {
                values.add(list.substring(start, i).strip());
                start = i + 1;
            }
            last = next == ' ' ? last : next;
        }
        values.add(list.substring(start).strip());
        return values;
    }

    private static Map<String, String> with(Map<String, String> point, String key, String value) {
        Map<String, String> more = new LinkedHashMap<>(point);
        more.put(key, value);
        return more;
    }

    private static InputException refuse(String flag, String cause, String remedy) {
        return new InputException("--sweep " + Spelling.quote(flag), cause, remedy);
    }
}
