package dev.marketloop.model.answer;

import dev.marketloop.formula.Formulas;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.Collection;
import java.util.List;

/**
 * A firm that a question describes by its keys. The spec's products and dummies are computed from those, and so is a derived
 * column that it does not give.
 */
public final class ListedUnit {
    private final Setting unit;
    private final Formulas formulas;
    private final List<String> columns;
    private final Table row;

    /** Text passes until {@link #numbers} is called, as the data may yet show that its column has labels. */
    public ListedUnit(Setting unit, Formulas all, List<String> columns) {
        this.unit = unit;
        this.columns = columns;
        formulas = all.behind(columns, unit.entries().keySet());
        Table table = new Table(unit.path(), List.of(Table.CONSTANT), List.of(Column.Integers.constant(1, 1)));
        for (String name : formulas.sources(columns)) {
            if (unit.get(name).given()) {
                table = table.with(name, cell(name));
            }
        }
        for (Formulas.Definition one : formulas.definitions()) {
            if (one.formula().fits(table)
                    && (!one.regressor() || columns.contains(one.name()))
                    && !holdsText(table, one)) {
                table = table.with(one.name(), one.formula().on(table));
            }
        }
        row = table;
        columns.stream()
                .flatMap(column -> formulas.factors(column).stream())
                .filter(factor -> !row.has(factor))
                .forEach(factor -> unit.get(factor).number());
    }

    /** The keys that a unit may have for these columns. */
    public static List<String> keys(Formulas formulas, Collection<String> columns) {
        return formulas
                .sources(columns.stream()
                        .flatMap(column -> formulas.factors(column).stream())
                        .toList())
                .stream()
                .filter(key -> !key.equals(Table.CONSTANT))
                .toList();
    }

    /** Its value in each of the columns. */
    public double[] numbers() {
        return columns.stream().mapToDouble(this::number).toArray();
    }

    private double number(String column) {
        for (String factor : formulas.factors(column)) {
            if (isUndeclaredText(row, factor)) {
                throw unit.get(factor)
                        .refuse(
                                Spelling.quote(row.column(factor).text(0)) + " is no number",
                                "Write a number, or list the column's labels under 'levels'");
            }
        }
        double value = row.column(column).number(0);
        if (!Double.isFinite(value)) {
            throw unit.refuse(Spelling.quote(column) + " has no value here", "Give values that its formula takes");
        }
        return value;
    }

    private Column cell(String name) {
        Setting given = unit.get(name);
        List<String> labels = formulas.levels().of(name);
        if (labels.isEmpty() && given.isNumber()) {
            return new Column.Reals(new double[] {given.number()});
        }
        // If 'levels' names only the base, any other label may come from the data.
        return new Column.Labels(new int[1], List.of(labels.size() < 2 ? given.text() : given.oneOf(labels)));
    }

    private boolean holdsText(Table table, Formulas.Definition product) {
        return product.regressor()
                && product.formula().columns().stream().anyMatch(factor -> isUndeclaredText(table, factor));
    }

    private boolean isUndeclaredText(Table table, String column) {
        return table.column(column) instanceof Column.Labels
                && formulas.levels().of(column).size() < 2;
    }
}
