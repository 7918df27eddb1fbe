package dev.marketloop.formula;

import dev.marketloop.formula.Expression.Call;
import dev.marketloop.formula.Expression.Name;
import dev.marketloop.formula.Expression.Node;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.apiguardian.api.API;

/**
 * How some columns of a prepared table follow when one, the source, changes: their new values, and their derivatives in
 * it. It keeps no state, so threads can share one.
 */
@API(status = API.Status.EXPERIMENTAL)
public final class Dependence {
    private record Step(String name, Expression formula) {}

    private final Formulas formulas;
    private final String source;

    /** The formulas of the columns that move, and those of their derivatives, in order. */
    private final List<Step> values = new ArrayList<>();

    private final List<Step> slopes = new ArrayList<>();

    /** By the canonical name of each column that moves, its derivative. */
    private final Map<String, Node> derivatives = new HashMap<>();

    private final Set<String> nonlinear = new HashSet<>();

    Dependence(Formulas formulas, String source, Collection<String> columns) {
        this.formulas = formulas;
        this.source = source;
        derivatives.put(formulas.canonical(source), Derivative.ONE);
        Derivative derivative = new Derivative(this::derivativeOf);
        for (Step step : needed(columns)) {
            if (step.formula.columns().stream().anyMatch(this::moves)) {
                values.add(step);
                if (!linear(step.formula.root())) {
                    nonlinear.add(formulas.canonical(step.name));
                }
                differentiate(step, derivative);
            }
        }
    }

    /** The formulas behind these columns, short of the source, each reading and writing the values that it had in its turn. */
    private List<Step> needed(Collection<String> columns) {
        Set<String> wanted =
                new HashSet<>(columns.stream().map(formulas::canonical).toList());
        List<Step> needed = new ArrayList<>();
        for (int k = formulas.definitions().size() - 1; k >= 0; k--) {
            int index = k;
            Formulas.Definition one = formulas.definitions().get(index);
            String name = formulas.version(one.name(), index + 1);
            if (!wanted.contains(formulas.canonical(name)) || formulas.same(name, source)) {
                continue;
            }
            if (one.formula().columns().stream().anyMatch(column -> formulas.same(column, source))
                    && !formulas.same(formulas.version(source, index), source)) {
                throw one.formula()
                        .setting()
                        .refuse(
                                "it reads " + Spelling.quote(source)
                                        + " before a later formula replaces that, so it cannot follow a change in it",
                                "Derive " + Spelling.quote(source) + " first");
            }
            Expression formula = one.formula().reading(column -> formulas.version(column, index));
            formula.columns().forEach(column -> wanted.add(formulas.canonical(column)));
            needed.add(new Step(name, formula));
        }
        Collections.reverse(needed);
        return needed;
    }

    private void differentiate(Step step, Derivative derivative) {
        Node slope = derivative.of(step.formula.root());
        String name = "(d " + step.name + ")";
        if (slope instanceof Call) {
            slopes.add(new Step(name, Expression.of(step.formula.setting(), slope)));
        }
        derivatives.put(formulas.canonical(step.name), slope instanceof Call ? new Name(name) : slope);
    }

    /** Whether the column is the source, or follows it. */
    public boolean moves(String column) {
        return derivatives.containsKey(formulas.canonical(column));
    }

    /** Whether the column is a + b·source in each row, with a and b not depending on the source. */
    public boolean linear(String column) {
        return !nonlinear.contains(formulas.canonical(column));
    }

    private boolean linear(Node node) {
        if (node instanceof Name name) {
            return linear(name.column());
        }
        if (!moves(node)) {
            return true;
        }
        if (!(node instanceof Call call) || !call.arguments().stream().allMatch(this::linear)) {
            return false;
        }
        List<Node> all = call.arguments();
        return switch (call.name()) {
            case "+", "-" -> true;
            case "*" -> !moves(all.get(0)) || !moves(all.get(1));
            case "/" -> !moves(all.get(1));
            case "if" -> !moves(all.get(0));
            default -> false;
        };
    }

    private boolean moves(Node node) {
        return Expression.columnsOf(node).stream().anyMatch(this::moves);
    }

    /** The table with these values of the source, and with the columns that follow it computed again. */
    public Table at(Table table, double[] numbers) {
        return computed(formulas.put(table, source, new Column.Reals(numbers)), values);
    }

    /** The same with one label, or one number, in every row. */
    public Table at(Table table, String cell) {
        double[] numbers = new double[table.rows()];
        Arrays.fill(numbers, Decimals.parse(cell));
        Column cells = Double.isNaN(Decimals.parse(cell))
                        || (table.has(source) && table.column(source) instanceof Column.Labels)
                ? new Column.Labels(new int[table.rows()], List.of(cell))
                : new Column.Reals(numbers);
        return computed(formulas.put(table, source, cells), values);
    }

    /** The source's labels, with the base first; none if it holds numbers. */
    public List<String> labels(Table table) {
        List<String> known = formulas.levels().of(source);
        Levels.Cells cells = new Levels.Cells(table, source, row -> true);
        return known.size() > 1 ? known : formulas.levels().find(source, List.of(cells));
    }

    /** The {@link #derivatives}, refusing a row that has none. */
    public double[][] finiteDerivatives(Table table, List<String> columns) {
        double[][] all = derivatives(table, columns);
        for (int k = 0; k < all.length; k++) {
            for (int row = 0; row < all[k].length; row++) {
                if (!Double.isFinite(all[k][row])) {
                    throw table.refuse(
                            row,
                            Spelling.quote(columns.get(k)) + " has no derivative in " + Spelling.quote(source)
                                    + " here",
                            "Leave such rows out with 'where', or change its formula");
                }
            }
        }
        return all;
    }

    /** By column and row, the derivative in the source at the table's values. It is NaN where there is none. */
    public double[][] derivatives(Table table, List<String> columns) {
        Evaluation evaluation = new Evaluation(computed(table, slopes), "derive");
        return columns.stream()
                .map(column -> IntStream.range(0, table.rows())
                        .mapToDouble(evaluation.numbers(derivativeOf(column)))
                        .toArray())
                .toArray(double[][]::new);
    }

    private Node derivativeOf(String column) {
        return derivatives.getOrDefault(formulas.canonical(column), Derivative.ZERO);
    }

    private Table computed(Table table, List<Step> steps) {
        Table changed = table;
        for (Step step : steps) {
            changed = formulas.put(changed, step.name, step.formula.on(changed));
        }
        return changed;
    }
}
