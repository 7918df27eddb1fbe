package dev.marketloop.model.answer;

import dev.marketloop.input.Decimals;
import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.AnswerTable.Cell;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Follows the paths of an answer's declared tables into its value and its intervals. */
final class TableFiller {
    private final Node root;
    private final List<TableSpec> specs;
    private final boolean ranges;
    private final Map<String, String> units;
    private final Set<Value> shown = Collections.newSetFromMap(new IdentityHashMap<>());

    /** A part of the value, with the same part of the intervals. */
    private record Node(@Nullable Value value, @Nullable Value interval) {
        Node at(List<String> path) {
            return path.stream().reduce(this, Node::at, (first, second) -> second);
        }

        /** A list's items have the keys 1, 2 and so on. */
        Node at(String key) {
            if (value instanceof Value.Items list) {
                double position = Decimals.parse(key);
                return position >= 1 && position <= list.items().size() ? at((int) position - 1) : new Node(null, null);
            }
            return new Node(
                    value instanceof Value.Fields map ? map.fields().get(key) : null,
                    interval instanceof Value.Fields map ? map.fields().get(key) : null);
        }

        Node at(int index) {
            return new Node(
                    value instanceof Value.Items list ? list.items().get(index) : null,
                    interval instanceof Value.Items list ? list.items().get(index) : null);
        }
    }

    /** One value of a key. Two items of a list may share a label, so their position tells them apart. */
    private record Level(Value label, int position) {}

    TableFiller(Question.Answer answer, Map<String, String> units) {
        root = new Node(answer.value(), answer.intervals());
        specs = answer.presentation().tables();
        ranges = answer.brackets() == Question.Brackets.RANGES;
        this.units = units;
    }

    /** The declared tables, and then one of any numbers that they leave out. */
    List<AnswerTable> tables() {
        List<AnswerTable> tables =
                new ArrayList<>(specs.stream().map(this::fill).toList());
        Map<String, Cell> rest = new LinkedHashMap<>();
        collectUndeclared(root, "", rest);
        tables.add(new AnswerTable(
                AnswerTable.UNDECLARED,
                specs.isEmpty() ? "" : "Other fields",
                TableSpec.Layout.ROWS,
                false,
                List.of(new AnswerTable.Key(
                        "field", Value.texts(List.copyOf(rest.keySet())).items())),
                List.of(new AnswerTable.Column("value", "value", "", "", List.copyOf(rest.values())))));
        tables.removeIf(table -> table.columns().isEmpty() || table.rows() == 0);
        return tables;
    }

    private AnswerTable fill(TableSpec spec) {
        Map<List<Level>, Map<TableSpec.Measure, Cell>> rows = new LinkedHashMap<>();
        spec.measures.forEach(measure -> follow(spec, measure, 0, root, List.of(), rows));
        return new AnswerTable(
                spec.name,
                spec.title,
                spec.keys.isEmpty() ? TableSpec.Layout.TRANSPOSED : spec.layout,
                spec.detail,
                IntStream.range(0, spec.keys.size())
                        .mapToObj(k -> new AnswerTable.Key(
                                spec.keys.get(k).label(),
                                rows.keySet().stream()
                                        .map(row -> row.get(k).label())
                                        .toList()))
                        .toList(),
                spec.measures.stream()
                        .filter(measure -> rows.values().stream().anyMatch(row -> row.containsKey(measure)))
                        .map(measure -> new AnswerTable.Column(
                                measure.path().stream()
                                        .filter(part -> !part.equals(TableSpec.EACH))
                                        .collect(Collectors.joining("_")),
                                measure.label(),
                                measure.unit().in(units),
                                measure.meaning(),
                                rows.values().stream()
                                        .map(row -> row.getOrDefault(measure, Cell.EMPTY))
                                        .toList()))
                        .toList());
    }

    private void follow(
            TableSpec spec,
            TableSpec.Measure measure,
            int depth,
            Node node,
            List<Level> row,
            Map<List<Level>, Map<TableSpec.Measure, Cell>> rows) {
        if (depth == measure.path().size()) {
            Cell cell = cell(node);
            if (cell != null) {
                shown.add(node.value());
                rows.computeIfAbsent(row, unused -> new HashMap<>(4)).put(measure, cell);
            }
        } else if (measure.path().get(depth).equals(TableSpec.EACH)) {
            children(node, spec.keys.get(row.size()))
                    .forEach((level, child) -> follow(
                            spec,
                            measure,
                            depth + 1,
                            child,
                            Stream.concat(row.stream(), Stream.of(level)).toList(),
                            rows));
        } else {
            follow(spec, measure, depth + 1, node.at(measure.path().get(depth)), row, rows);
        }
    }

    private static Map<Level, Node> children(Node node, TableSpec.Key key) {
        Map<Level, Node> children = new LinkedHashMap<>();
        if (node.value() instanceof Value.Items list) {
            for (int i = 0; i < list.items().size(); i++) {
                Value label = key.names().isEmpty()
                        ? new Value.Count(i + 1L)
                        : new Value.Text(key.names().get(i));
                children.put(new Level(label, i), node.at(i));
            }
        } else if (!key.paths().isEmpty()) {
            key.paths().forEach((label, path) -> children.put(new Level(new Value.Text(label), 0), node.at(path)));
        } else if (node.value() instanceof Value.Fields map) {
            // Numeric keys, such as incomes, are sorted in ascending order. Words keep their order.
            map.fields().keySet().stream()
                    .sorted(Comparator.comparingDouble(Decimals::parse))
                    .forEach(name -> children.put(new Level(new Value.Text(name), 0), node.at(name)));
        }
        return children;
    }

    /** Null unless the node is one value, or one range. */
    private @Nullable Cell cell(Node node) {
        Value value = node.value();
        if (ranges
                && value instanceof Value.Items pair
                && pair.items().size() == 2
                && pair.items().get(0) instanceof Value.Real) {
            return withEnds(Value.none(), pair);
        }
        if (value == null || value instanceof Value.Items || value instanceof Value.Fields) {
            return null;
        }
        // Adding 0 turns -0 into 0.
        return value instanceof Value.Real real
                ? withEnds(new Value.Real(real.value() + 0.0), node.interval())
                : Cell.of(value);
    }

    private static Cell withEnds(Value value, @Nullable Value interval) {
        double[] ends = interval == null ? new double[0] : interval.reals().toArray();
        return ends.length == 2 ? new Cell(value, ends[0] + 0.0, ends[1] + 0.0) : Cell.of(value);
    }

    private void collectUndeclared(Node node, String path, Map<String, Cell> rest) {
        if (shown.contains(node.value())) {
            return;
        }
        Cell cell = cell(node);
        String prefix = path.isEmpty() ? "" : path + ".";
        if (cell != null) {
            // When tables are declared, leftover text only names their rows, and a null is a part that does not exist.
            if (specs.isEmpty()
                    || cell.hasInterval()
                    || cell.value() instanceof Value.Count
                    || cell.value().reals().anyMatch(Double::isFinite)) {
                rest.put(path, cell);
            }
        } else if (node.value() instanceof Value.Fields map) {
            map.fields().keySet().forEach(key -> collectUndeclared(node.at(key), prefix + key, rest));
        } else if (node.value() instanceof Value.Items list) {
            IntStream.range(0, list.items().size()).forEach(i -> collectUndeclared(node.at(i), prefix + (i + 1), rest));
        }
    }
}
