package dev.marketloop.ingest;

import dev.marketloop.formula.Levels;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.TableSchema;
import dev.marketloop.study.Study;
import dev.marketloop.study.StudyEstimator;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.LookAlikes;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * How the accepted rows spell their ids and labels, and whether each covariate holds words or numbers. A tick that differs may be
 * valid alone, but would make estimators fail once it is stacked with the others.
 */
final class Vocabulary {
    /** The most spellings that are remembered. The least recently used are forgotten first. */
    private static final int MOST_LABELS = 500_000;

    /** One column in the rows that count, with the lines of each of its labels. */
    private record Cells(String namespace, String name, Map<String, List<Integer>> lines) {}

    /** The ids and labels of a tick's rows that count, and its covariates. */
    record Usage(List<Cells> labelled, List<Cells> covariates) {}

    private final List<TableSchema> schemas;
    private final Layout layout;
    private final Map<String, String> spellings = new LinkedHashMap<>(16, 0.75f, true);

    /** By table and covariate, one of its values. */
    private final Map<String, String> examples = new HashMap<>();

    Vocabulary(Study study, Layout layout) {
        schemas = study.description().tables();
        this.layout = layout;
    }

    /** It refuses what {@code derive} and {@code where} do, and an id that some rows lack. */
    Usage usage(Data data) {
        Usage usage = new Usage(new ArrayList<>(), new ArrayList<>());
        for (StudyEstimator estimator : layout.estimators()) {
            Data sifted = estimator.sifted(data);
            for (TableSchema schema : schemas) {
                sifted.find(schema.name()).ifPresent(table -> add(usage, estimator, schema, table));
            }
        }
        return usage;
    }

    /** Why each line's row cannot join those accepted. Of two new spellings, the commoner stands. */
    SortedMap<Integer, String> faults(Usage usage) {
        SortedMap<Integer, String> faults = new TreeMap<>();
        Map<String, Map<String, Integer>> counts = new HashMap<>();
        for (Cells cells : usage.labelled) {
            cells.lines.forEach(
                    (label, lines) -> counts.computeIfAbsent(key(cells.namespace, label), key -> new LinkedHashMap<>(2))
                            .merge(label, lines.size(), Integer::sum));
        }
        for (Cells cells : usage.labelled) {
            blame(cells, faults, label -> {
                String key = key(cells.namespace, label);
                String usual = spellings.get(key);
                usual = usual == null ? commonest(counts.getOrDefault(key, Map.of())) : usual;
                return usual.equals(label) ? null : LookAlikes.reason(cells.name, label, usual);
            });
        }
        for (Cells cells : usage.covariates) {
            String example = examples.get(cells.namespace);
            blame(
                    cells,
                    faults,
                    label -> example == null || isWord(example) == isWord(label)
                            ? null
                            : Spelling.quote(cells.name) + " is " + Spelling.quote(label)
                                    + (isWord(label)
                                            ? ", which is no number. Write a number such as 2 or -1.5"
                                            : ", a number among labels such as " + Spelling.quote(example)
                                                    + ". Write a label")
                                    + ", or list the column under 'levels' if it holds both.");
        }
        return faults;
    }

    void learn(Usage usage) {
        for (Cells cells : usage.labelled) {
            cells.lines.keySet().forEach(label -> spellings.put(key(cells.namespace, label), label));
        }
        for (Cells cells : usage.covariates) {
            cells.lines.keySet().stream().findFirst().ifPresent(label -> examples.putIfAbsent(cells.namespace, label));
        }
        while (spellings.size() > MOST_LABELS) {
            spellings.remove(spellings.keySet().iterator().next());
        }
    }

    /** An id as the accepted rows spell it. */
    String usual(TableSchema schema, String column, String id) {
        return spellings.getOrDefault(key(namespace(schema, column), id), id);
    }

    private void add(Usage usage, StudyEstimator estimator, TableSchema schema, Table table) {
        for (String name : estimator.labelled(table)) {
            if (!table.has(name) || name.equals(Table.TICK)) {
                continue;
            }
            boolean text = table.column(name) instanceof Column.Labels;
            Map<String, List<Integer>> lines = text ? lines(table, name) : Map.of();
            if (!lines.isEmpty() && schema.ids().contains(name)) {
                requireIds(estimator, table, name);
            }
            if (text && !layout.waivers().exactIds()) {
                usage.labelled.add(new Cells(namespace(schema, name), name, lines));
            }
            if (!schema.roles().contains(name) && estimator.infersLabels(name)) {
                String column = table.name() + " " + name;
                String example = examples.get(column);
                // Numbers need no listing where numbers are expected.
                if (text || example == null || isWord(example)) {
                    usage.covariates.add(new Cells(column, name, text ? lines : lines(table, name)));
                }
            }
        }
    }

    /** An estimator may do without an id that a question needs, as a merger does the firm. */
    private static void requireIds(StudyEstimator estimator, Table table, String name) {
        if (table.column(name) instanceof Column.Labels ids && ids.labels().contains("")) {
            estimator
                    .observations()
                    .map(observations -> observations.part(table).used().get(name))
                    .ifPresent(needed -> new Levels.Cells(table, name, needed).refuseEmpty());
        }
    }

    private static Map<String, List<Integer>> lines(Table table, String name) {
        Map<String, List<Integer>> byLabel = new LinkedHashMap<>();
        Column column = table.column(name);
        int[] lines = table.source().orElseThrow().lines();
        for (int row = 0; row < lines.length; row++) {
            if (!column.missing(row) && lines[row] >= 0) {
                byLabel.computeIfAbsent(column.text(row), label -> new ArrayList<>())
                        .add(lines[row]);
            }
        }
        return byLabel;
    }

    private static void blame(Cells cells, Map<Integer, String> faults, Function<String, @Nullable String> reasons) {
        cells.lines.forEach((label, lines) -> {
            String reason = reasons.apply(label);
            if (reason != null) {
                lines.forEach(line -> faults.putIfAbsent(line, reason));
            }
        });
    }

    private static String commonest(Map<String, Integer> counts) {
        return counts.entrySet().stream()
                .reduce((first, next) -> next.getValue() > first.getValue() ? next : first)
                .orElseThrow()
                .getKey();
    }

    private static String namespace(TableSchema schema, String column) {
        return schema.rules().namespaces().getOrDefault(column, column);
    }

    private static String key(String namespace, String label) {
        return namespace + " " + LookAlikes.folded(label);
    }

    private static boolean isWord(String label) {
        return Double.isNaN(Decimals.parse(label));
    }
}
