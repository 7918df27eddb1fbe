package dev.marketloop.study;

import dev.marketloop.formula.Formulas;
import dev.marketloop.formula.Levels;
import dev.marketloop.formula.Regressor;
import dev.marketloop.formula.Terms;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Model;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Specification;
import dev.marketloop.model.Term;
import dev.marketloop.model.TermLists;
import dev.marketloop.model.TermLists.TermList;
import dev.marketloop.model.UsesFormulas;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads a spec, and reads it again with its terms expanded once the labels of its text columns are known. */
final class SpecBinder {
    private static final String LEVELS = "levels";
    private static final String BASE = "base";

    private final Model model;
    private final Setting spec;
    private final Parameters parameters;
    private final Formulas formulas;
    private final List<TermList> lists;
    private final TermLists.@Nullable Base base;
    private final Binding written;

    SpecBinder(Model model, Setting spec, Setting study, Formulas formulas) {
        this.model = model;
        this.spec = spec.allow(keys(model));
        this.formulas = formulas.declaring(Levels.parse(study.get(LEVELS).overlaid(spec.get(LEVELS))));
        parameters = Parameters.parse(study.get("parameters"));
        Specification given = model.specify(spec);
        lists = given instanceof TermLists terms ? terms.termLists() : List.of();
        base = given instanceof TermLists terms ? terms.baseId().orElse(null) : null;
        written = bind(Levels.NONE);
    }

    /** A binder for part of a sample, whose text columns may get their other labels later. */
    SpecBinder(SpecBinder whole) {
        model = whole.model;
        spec = whole.spec;
        parameters = whole.parameters;
        formulas = whole.formulas.with(new Levels(whole.formulas.levels().byColumn(), true));
        lists = whole.lists;
        base = whole.base;
        written = bind(Levels.NONE);
    }

    static List<String> keys(Model model) {
        return Stream.concat(Term.names(model.description().spec()).stream(), Stream.of(LEVELS))
                .toList();
    }

    /** The binding that treats every column as numeric. Its names are those that the user wrote. */
    Binding written() {
        return written;
    }

    /** The binding for the labels that the study declares, which are all that a simulation knows. */
    Binding declared() {
        Levels used = Levels.NONE;
        for (TermList list : lists) {
            for (String column : columns(list)) {
                List<String> labels = formulas.levels().of(column);
                used = labels.size() < 2 ? used : used.with(column, labels);
            }
        }
        return used.equals(Levels.NONE) ? written : bind(used);
    }

    /** False for a model that has no lists of terms, or that expands them itself. */
    boolean expands() {
        return !lists.isEmpty();
    }

    /** The headers that its terms multiply, and the others that it names. */
    Set<String> sources() {
        List<String> headers = new ArrayList<>(written.specification().columns());
        for (TermList list : lists) {
            list.suffixes().forEach(suffix -> columns(list).forEach(one -> headers.add(list.header(one, suffix))));
        }
        Stream.ofNullable(base).map(TermLists.Base::column).forEach(headers::add);
        return written.formulas().sources(headers);
    }

    Binding bind(Levels levels) {
        Setting expanded = defaultBase(levels)
                .map(label -> spec.with(BASE, spec.as(label)))
                .orElse(spec);
        Levels known = formulas.levels();
        Map<String, List<Regressor>> byTable = new LinkedHashMap<>();
        for (TermList list : lists) {
            Setting terms = at(list);
            List<Regressor> regressors = Terms.expand(terms.names(), list.implied(), levels);
            Binding.refuseTwins(regressors, terms);
            if (!regressors.stream().allMatch(Regressor::isColumn)) {
                expanded = put(expanded, list.path(), renamed(node(expanded, list), terms, regressors));
            }
            for (String suffix : list.suffixes()) {
                for (String column : columns(list)) {
                    known = levels.of(column).isEmpty()
                            ? known
                            : known.with(list.header(column, suffix), levels.of(column));
                }
                regressors.forEach(one -> byTable.computeIfAbsent(list.table(), name -> new ArrayList<>())
                        .add(one.suffixed(suffix, list.shared())));
            }
        }
        for (Map.Entry<String, List<String>> found : levels.byColumn().entrySet()) {
            known = known.with(found.getKey(), found.getValue());
        }
        Formulas all = formulas.with(known)
                .plus(byTable.values().stream().flatMap(List::stream).toList(), spec);
        Specification specification = model.specify(expanded);
        specification =
                specification instanceof Specification.UsesParameters own ? own.beside(parameters) : specification;
        return new Binding(
                specification instanceof UsesFormulas user ? user.with(all) : specification, all, levels, byTable);
    }

    /** For a spec that leaves {@code base} open: the first label that the study declares, or else the first of these. */
    private Optional<String> defaultBase(Levels levels) {
        return Stream.ofNullable(base)
                .filter(open -> open.label().isEmpty())
                .flatMap(open -> Stream.of(formulas.levels(), levels)
                        .flatMap(some -> some.byColumn().entrySet().stream())
                        .filter(column -> formulas.same(column.getKey(), open.column())))
                .map(column -> column.getValue().get(0))
                .findFirst();
    }

    /** The labels that these rows give to the text columns among the terms. */
    Levels levelsIn(Data data, @Nullable Observations observations) {
        Levels found = Levels.NONE;
        for (Map.Entry<String, List<Levels.Cells>> column :
                cells(data, observations).entrySet()) {
            List<String> labels = formulas.levels().find(column.getKey(), column.getValue());
            found = labels.isEmpty() ? found : found.with(column.getKey(), labels);
        }
        if (base != null && base.label().isEmpty() && defaultBase(Levels.NONE).isEmpty()) {
            String column = base.column();
            List<String> labels = data.find(base.table())
                    .filter(table -> table.has(column))
                    .map(table -> Levels.sorted(Levels.present(new Levels.Cells(table, column, row -> true))))
                    .orElse(List.of());
            found = labels.isEmpty() ? found : found.with(column, labels);
        }
        // A game that begins from data logs the dummies, and not the text behind them.
        for (Map.Entry<String, List<String>> column :
                declared().levels().byColumn().entrySet()) {
            boolean absent = data.tables().stream().noneMatch(table -> table.has(column.getKey()));
            found = absent && found.of(column.getKey()).isEmpty()
                    ? found.with(column.getKey(), column.getValue())
                    : found;
        }
        return found;
    }

    /** Refuses a label that an estimate with these levels has no coefficient for. */
    void refuseNewLabels(Data data, @Nullable Observations observations, Levels known) {
        cells(data, observations).forEach((column, parts) -> parts.forEach(cells -> known.refuseOthers(column, cells)));
    }

    /** For each column of a term, its cells and the rows in which the estimator needs them. An empty cell there is refused. */
    private Map<String, List<Levels.Cells>> cells(Data data, @Nullable Observations observations) {
        Map<String, List<Levels.Cells>> byColumn = new LinkedHashMap<>();
        for (TermList list : lists) {
            Table table = data.find(list.table()).orElse(null);
            if (table == null) {
                continue;
            }
            Map<String, IntPredicate> used =
                    observations == null ? Map.of() : observations.part(table).used();
            for (Regressor term : Terms.expand(at(list).names(), List.of(), Levels.NONE)) {
                for (String suffix : list.suffixes()) {
                    IntPredicate rows = used.get(term.name() + suffix);
                    for (Regressor.Factor factor : term.factors()) {
                        String header = list.header(factor.column(), suffix);
                        if (table.has(header) && !factor.column().equals(Table.CONSTANT)) {
                            var cells = new Levels.Cells(table, header, rows == null ? row -> true : rows);
                            byColumn.computeIfAbsent(factor.column(), name -> new ArrayList<>())
                                    .add(cells);
                            if (rows != null && (!term.isColumn() || cells.mayHoldLabels(formulas.levels()))) {
                                cells.refuseEmpty();
                            }
                        } else if (rows != null
                                && !term.isColumn()
                                && !table.has(term.name() + suffix)
                                && !factor.column().equals(Table.CONSTANT)) {
                            throw table.missingColumn(header);
                        }
                    }
                }
            }
        }
        return byColumn;
    }

    /** Refuses a key of {@code levels} that is no column of these specs. */
    static void refuseUnused(Setting levels, List<SpecBinder> specs) {
        Set<String> used = new LinkedHashSet<>();
        specs.forEach(one -> used.addAll(one.used()));
        levels.entries().forEach((column, labels) -> {
            if (used.stream().noneMatch(other -> specs.get(0).formulas.same(other, column))) {
                throw labels.refuse(
                        "no term of the spec uses " + Spelling.quote(column), Spelling.suggest(column, used));
            }
        });
    }

    boolean ordersLabels(String column) {
        return formulas.levels().byColumn().keySet().stream().anyMatch(other -> formulas.same(other, column));
    }

    Set<String> used() {
        Set<String> used = new LinkedHashSet<>(sources());
        lists.forEach(list -> used.addAll(columns(list)));
        return used;
    }

    private List<String> columns(TermList list) {
        return at(list).names().stream()
                .flatMap(term -> Terms.factors(term).stream())
                .toList();
    }

    /** A list's terms, which for a map are its keys. */
    private Setting at(TermList list) {
        Setting node = node(spec, list);
        return node.isMap()
                ? node.as(node.entries().keySet().stream().map(node::as).toList())
                : node.listed();
    }

    private static Setting node(Setting root, TermList list) {
        return list.path().stream().reduce(root, Setting::get, (outer, inner) -> inner);
    }

    /** The list with its regressors' names for its terms. In a map, each regressor gets its term's value. */
    private static Setting renamed(Setting node, Setting terms, List<Regressor> regressors) {
        if (node.isMap()) {
            Map<String, Setting> entries = new LinkedHashMap<>();
            regressors.forEach(one -> entries.put(one.name(), node.get(one.term())));
            return node.as(entries);
        }
        return terms.as(regressors.stream()
                .map(one -> terms.items().get(terms.names().indexOf(one.term())).as(one.name()))
                .toList());
    }

    private static Setting put(Setting node, List<String> path, Setting value) {
        return path.isEmpty()
                ? value
                : node.with(path.get(0), put(node.get(path.get(0)), path.subList(1, path.size()), value));
    }
}
