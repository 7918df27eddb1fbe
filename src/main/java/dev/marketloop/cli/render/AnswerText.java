package dev.marketloop.cli.render;

import dev.marketloop.input.Decimals;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import dev.marketloop.study.Json;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Any answer as tables, by its shape alone. */
final class AnswerText {
    /** Longer lists, such as a what-if's paths, are left to the JSON. */
    private static final int LONGEST_LIST = 12;

    /** A table with more columns than this, and than it has rows, is turned on its side. */
    private static final int MOST_COLUMNS = 6;

    private final boolean ranges;
    private final List<TextGrid> grids = new ArrayList<>(List.of(new TextGrid()));

    /** Whether a table left out parts of its rows. */
    private boolean deeper;

    private AnswerText(boolean ranges) {
        this.ranges = ranges;
    }

    static List<String> lines(Question.Answer answer, int width) {
        AnswerText text = new AnswerText(answer.brackets() == Question.Brackets.RANGES);
        if (text.ranges && answer.value() instanceof Value.Fields top) {
            text.outline(top);
        } else {
            text.rows("", answer.value(), answer.intervals());
        }
        List<String> lines = new ArrayList<>();
        for (TextGrid grid : text.grids) {
            if (!lines.isEmpty() && !grid.lines().isEmpty()) {
                lines.add("");
            }
            lines.addAll(NarrowGrid.lines(grid, width));
        }
        return lines;
    }

    static String cell(@Nullable Value value, @Nullable Value interval) {
        if (value instanceof Value.Real real) {
            double[] ends = interval == null
                    ? new double[0]
                    : interval.reals().filter(end -> !Double.isNaN(end)).toArray();
            return ends.length == 2 && !(ends[0] == real.value() && ends[1] == real.value())
                    ? TextGrid.against(real.value(), (ends[1] - ends[0]) / 2) + " "
                            + SetText.pair(ends[0], ends[1], (ends[1] - ends[0]) / 2, ", ", UnaryOperator.identity())
                    : Decimals.rounded(real.value(), 5);
        }
        return value instanceof Value.Text text ? text.value() : value == null ? "" : Json.line(value);
    }

    /** A map of like maps becomes one table; anything else takes a row for each number or list. */
    private void rows(String label, Value value, @Nullable Value interval) {
        if (single(value)) {
            add(label, Stream.of(shown(value, interval)));
        } else if (value instanceof Value.Fields map) {
            fields(label, map, interval);
        } else if (value instanceof Value.Items list) {
            items(label, list.items(), interval);
        }
    }

    private void fields(String label, Value.Fields map, @Nullable Value interval) {
        List<String> columns = sharedKeys(map);
        if (columns.isEmpty() && compared(label, map, interval)) {
            return;
        }
        if (columns.isEmpty()) {
            map.fields().forEach((name, field) -> rows(within(label, name), field, part(interval, name)));
            return;
        }
        grids.add(new TextGrid());
        List<String> names = inOrder(map.fields().keySet());
        BinaryOperator<String> cell = (name, key) ->
                singleKeys(map.at(name)).contains(key) ? shown(map.at(name, key), part(part(interval, name), key)) : "";
        if (columns.size() > Math.max(MOST_COLUMNS, names.size())) {
            table(label, columns, names, (key, name) -> cell.apply(name, key));
        } else {
            table(label, names, columns, cell);
        }
        List<String> nested = map.fields().values().stream()
                .flatMap(row -> ((Value.Fields) row).fields().keySet().stream())
                .distinct()
                .filter(key -> !columns.contains(key))
                .toList();
        if (ranges) {
            deeper |= !nested.isEmpty();
        } else {
            nested(label, nested, map, interval);
        }
        grids.add(new TextGrid());
    }

    /** After a table, each map that its rows hold gets a table of the same rows. Their lists are only named. */
    private void nested(String label, List<String> keys, Value.Fields map, @Nullable Value interval) {
        Map<Boolean, List<String>> isMap = keys.stream()
                .collect(Collectors.partitioningBy(
                        key -> across(map, key).fields().values().stream().anyMatch(Value.Fields.class::isInstance)));
        List<String> lists = isMap.getOrDefault(false, List.of());
        if (!lists.isEmpty()) {
            add(String.join(", ", lists) + ": see --json", Stream.empty());
        }
        for (String key : isMap.getOrDefault(true, List.of())) {
            grids.add(new TextGrid());
            rows(within(label, key), across(map, key), across(interval, key));
        }
    }

    /** One field of each of a map's entries, under the entry's name. */
    private static Value.Fields across(@Nullable Value value, String key) {
        Map<String, Value> found = new LinkedHashMap<>();
        if (value instanceof Value.Fields map) {
            map.fields().forEach((name, entry) -> {
                Value own = part(entry, key);
                if (own != null) {
                    found.put(name, own);
                }
            });
        }
        return new Value.Fields(found);
    }

    /** Large maps that are alike, such as a policy's two sides, go side by side. What they nest comes last, with no intervals. */
    private boolean compared(String label, Value.Fields map, @Nullable Value interval) {
        List<String> sides = map.fields().keySet().stream()
                .filter(name -> singleKeys(map.at(name)).size() > MOST_COLUMNS)
                .toList();
        Set<List<String>> keys =
                sides.stream().map(name -> singleKeys(map.at(name))).collect(Collectors.toSet());
        if (ranges || sides.size() < 2 || sides.size() > MOST_COLUMNS || keys.size() > 1) {
            return false;
        }
        table(
                label,
                keys.iterator().next(),
                sides,
                (key, name) -> shown(map.at(name, key), part(part(interval, name), key)));
        grids.add(new TextGrid());
        map.fields().forEach((name, field) -> {
            if (!sides.contains(name)) {
                rows(within(label, name), field, part(interval, name));
            }
        });
        for (String side : sides) {
            ((Value.Fields) map.at(side)).fields().forEach((name, field) -> {
                if (!single(field)) {
                    grids.add(new TextGrid());
                    rows(within(within(label, side), name), field, null);
                }
            });
        }
        if (interval != null
                && sides.stream()
                        .anyMatch(side -> singleKeys(map.at(side)).size()
                                < ((Value.Fields) map.at(side)).fields().size())) {
            grids.add(new TextGrid().add("The parts' intervals are in --json and in the report."));
        }
        return true;
    }

    private void table(String label, List<String> rows, List<String> columns, BinaryOperator<String> cell) {
        add(label, columns.stream());
        rows.forEach(row -> add(row, columns.stream().map(column -> cell.apply(row, column))));
    }

    /** An answer of ranges may nest deeply. Its first two levels are shown, with parts that are alike in one table. */
    private void outline(Value.Fields top) {
        Map<List<String>, Value.Fields> alike = new LinkedHashMap<>();
        Map<String, Value> tables = new LinkedHashMap<>();
        top.fields().forEach((name, field) -> {
            List<String> keys = singleKeys(field);
            if (single(field)) {
                rows(name, field, null);
            } else if (keys.isEmpty()) {
                tables.put(name, field);
            } else {
                alike.put(keys, alike.getOrDefault(keys, Value.fields()).with(name, field));
            }
        });
        alike.values().forEach(parts -> rows("", parts, null));
        tables.forEach((name, table) -> rows(name, table, null));
        if (deeper) {
            grids.add(new TextGrid().add("The parts' own tables are in --json and in the report."));
        }
    }

    private List<String> singleKeys(Value value) {
        return value instanceof Value.Fields map
                ? map.fields().keySet().stream()
                        .filter(key -> single(map.at(key)))
                        .toList()
                : List.of();
    }

    private void items(String label, List<Value> items, @Nullable Value interval) {
        if (items.size() > LONGEST_LIST && items.stream().allMatch(Value.Text.class::isInstance)) {
            // Names in order, such as a ranking, whose first ones matter most.
            add(
                    label + ": "
                            + items.stream()
                                    .limit(MOST_COLUMNS)
                                    .map(item -> cell(item, null))
                                    .collect(Collectors.joining(", "))
                            + " and " + (items.size() - MOST_COLUMNS) + " more",
                    Stream.empty());
        } else if (items.size() > LONGEST_LIST) {
            add(label, Stream.of(items.size() + " values: see --json"));
        } else if (items.stream().allMatch(this::single)) {
            add(label, IntStream.range(0, items.size()).mapToObj(i -> shown(items.get(i), part(interval, i))));
        } else {
            apart();
            for (int i = 0; i < items.size(); i++) {
                rows(label + " " + (i + 1), items.get(i), part(interval, i));
            }
            apart();
        }
    }

    private void add(String label, Stream<String> cells) {
        grids.get(grids.size() - 1).add(Stream.concat(Stream.of(label), cells).toList());
    }

    /** Ranges are wide, so each table of them lines up its own columns. */
    private void apart() {
        if (ranges) {
            grids.add(new TextGrid());
        }
    }

    /** The keys of single values, if every entry is a map with the same keys, or with only some of them. */
    private List<String> sharedKeys(Value.Fields map) {
        List<List<String>> keys =
                map.fields().values().stream().map(this::singleKeys).toList();
        List<String> most =
                keys.stream().max(Comparator.comparingInt(List::size)).orElse(List.of());
        return keys.stream()
                        .allMatch(own -> !own.isEmpty()
                                && own.equals(
                                        most.stream().filter(own::contains).toList()))
                ? most
                : List.of();
    }

    private boolean single(Value value) {
        return isRange(value) || !(value instanceof Value.Fields || value instanceof Value.Items);
    }

    private boolean isRange(Value value) {
        return ranges
                && value instanceof Value.Items list
                && list.items().size() == 2
                && list.items().stream().allMatch(Value.Real.class::isInstance);
    }

    private String shown(Value value, @Nullable Value interval) {
        if (!isRange(value)) {
            return cell(value, interval);
        }
        double[] ends = value.reals().toArray();
        if (Double.isNaN(ends[0]) && Double.isNaN(ends[1])) {
            return "-";
        }
        // Two digits of the width, but never more than three of the numbers themselves.
        double error = Math.max(ends[1] - ends[0], Math.max(Math.abs(ends[0]), Math.abs(ends[1])) / 10);
        String low = error == 0 ? "0" : TextGrid.against(ends[0], error);
        return ends[0] == ends[1] ? low : SetText.pair(ends[0], ends[1], error, ", ", UnaryOperator.identity());
    }

    /** Groups that are numbers, such as incomes, go from the least. */
    private static List<String> inOrder(Set<String> names) {
        return names.stream().allMatch(name -> name.matches("-?\\d+(\\.\\d+)?"))
                ? names.stream()
                        .sorted(Comparator.comparingDouble(Double::parseDouble))
                        .toList()
                : List.copyOf(names);
    }

    private static String within(String label, String name) {
        return label.isEmpty() ? name : label + "." + name;
    }

    private static @Nullable Value part(@Nullable Value value, String name) {
        return value instanceof Value.Fields map ? map.fields().get(name) : null;
    }

    private static @Nullable Value part(@Nullable Value value, int index) {
        return value instanceof Value.Items list ? list.items().get(index) : null;
    }
}
