package dev.marketloop.formula;

import dev.marketloop.formula.Expression.Node;
import dev.marketloop.input.Setting;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * One column of a design: a product of columns of numbers and of dummies.
 *
 * @param term the entry of the spec's list that gave it
 */
public record Regressor(String name, String term, List<Factor> factors) {
    /** A column's numbers, or with a label the dummy for that label. */
    public record Factor(String column, @Nullable String label) {
        String name() {
            return label == null ? column : column + "_" + label;
        }

        public boolean isConstant() {
            return column.equals(Table.CONSTANT);
        }

        Node node() {
            return label != null
                    ? new Expression.Dummy(column, label)
                    : isConstant() ? Derivative.ONE : new Expression.Name(column);
        }
    }

    static Regressor of(String term, List<Factor> factors) {
        return new Regressor(factors.stream().map(Factor::name).collect(Collectors.joining("*")), term, factors);
    }

    /** Whether it is one column of numbers, as the table holds it. */
    public boolean isColumn() {
        return factors.size() == 1 && factors.get(0).label == null;
    }

    /** This one for a unit that has columns of its own, such as {@code age_1} for a household's first member. */
    public Regressor suffixed(String suffix, List<String> shared) {
        return new Regressor(
                name + suffix,
                term,
                factors.stream()
                        .map(factor -> factor.isConstant() || shared.contains(factor.column)
                                ? factor
                                : new Factor(factor.column + suffix, factor.label))
                        .toList());
    }

    /** The table with this column, if it is a product or a dummy and the table has its factors. */
    public Table addedTo(Table table) {
        return isColumn() || !factors.stream().allMatch(factor -> factor.isConstant() || table.has(factor.column))
                ? table
                : table.with(name, formula(Setting.absent("spec", term)).on(table));
    }

    Expression formula(Setting place) {
        return Expression.of(
                place,
                factors.stream()
                        .map(Factor::node)
                        .reduce((a, b) -> Expression.call("*", a, b))
                        .orElseThrow());
    }
}
