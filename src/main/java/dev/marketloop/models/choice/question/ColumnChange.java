package dev.marketloop.models.choice.question;

import dev.marketloop.formula.Dependence;
import dev.marketloop.formula.Formulas;
import dev.marketloop.formula.Regressor;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.data.DesignColumn;
import dev.marketloop.models.choice.data.Factor;
import dev.marketloop.table.Column;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** How a design's regressors follow a column that a question changes, through all that is derived from it. */
final class ColumnChange {
    private final ChoiceDesign design;
    private final Table table;
    private final List<DesignColumn> regressors;
    private final Setting named;
    private final Dependence dependence;
    private final List<String> moved;
    private final double[] source;

    /** A table once some of its columns have changed, and the design's regressors on it. */
    record Changed(Table table, List<DesignColumn> regressors) {
        static Changed nothing(ChoiceDesign design) {
            return new Changed(design.situations.table, design.regressors);
        }
    }

    ColumnChange(ChoiceSpec spec, ChoiceDesign design, Setting named, Changed before) {
        this.design = design;
        this.named = named;
        table = before.table;
        regressors = before.regressors;
        String column = named.text();
        dependence = dependence(spec, named);
        refuseOtherUses(spec, named);
        moved = spec.covariates().stream().filter(dependence::moves).toList();
        source = table.numbers(column, row -> false);
        if (!design.terms.labels(column).isEmpty()
                || Arrays.stream(design.rows)
                        .anyMatch(row -> Double.isNaN(source[row])
                                && !table.column(column).missing(row))) {
            throw table.refuse(Spelling.quote(column) + " is text, so it cannot be scaled", "Name a column of numbers");
        }
        if (spec.wide() != null) {
            spec.wide().refuseBypass(spec, named, design.situations.alternatives.labels());
        }
    }

    private static void refuseOtherUses(ChoiceSpec spec, Setting named) {
        if (Stream.concat(spec.variation().traits().stream(), spec.variation().nestColumn().stream())
                .anyMatch(column -> spec.formulas().dependsOn(column, named.text()))) {
            throw named.refuse(
                    Spelling.quote(named.text())
                            + " also settles people's tastes, classes or nests, which would not follow it",
                    "Change it in a copy of the data, and ask 'predict' of that");
        }
    }

    /** Once a column has one number, or one label, in those of these rows that have a value. */
    static Changed set(
            ChoiceSpec spec, ChoiceDesign design, Changed before, Setting named, Setting to, IntPredicate rows) {
        String column = named.text();
        Column cells = before.table.column(column);
        IntPredicate filled = row -> rows.test(row) && !cells.missing(row);
        if (Arrays.stream(design.rows).noneMatch(filled)) {
            throw named.refuse(
                    "that alternative has no " + Spelling.quote(column) + " to change", "Name another alternative");
        }
        List<String> labels = design.terms.labels(column);
        if (labels.isEmpty()) {
            double value = to.number();
            return new ColumnChange(spec, design, named, before).changed((row, old) -> filled.test(row) ? value : old);
        }
        refuseOtherUses(spec, named);
        if (spec.covariates().stream()
                .anyMatch(other -> !other.equals(column) && spec.formulas().dependsOn(other, column))) {
            throw named.refuse("other columns are derived from this text", "Set those instead");
        }
        String label = to.oneOf(labels);
        List<DesignColumn> regressors = new ArrayList<>(before.regressors);
        for (int k = 0; k < regressors.size(); k++) {
            DesignColumn one = regressors.get(k);
            for (int i = 0; i < one.factors().size(); i++) {
                if (one.factors().get(i).column().equals(column)) {
                    Factor old = one.parts().get(i);
                    double dummy = label.equals(one.factors().get(i).label()) ? 1 : 0;
                    regressors.set(
                            k,
                            one.with(
                                    i,
                                    new Factor.Real(IntStream.range(0, cells.size())
                                            .mapToDouble(row -> filled.test(row) ? dummy : old.at(row))
                                            .toArray())));
                }
            }
        }
        return new Changed(before.table, regressors);
    }

    /** Refuses a column whose change would not be what its name suggests. */
    static Dependence dependence(ChoiceSpec spec, Setting named) {
        Formulas formulas = spec.formulas();
        String column = named.text();
        Dependence dependence = formulas.dependence(column, spec.covariates());
        List<String> reads = formulas.definition(column)
                .map(one -> List.copyOf(one.formula().columns()))
                .orElse(List.of());
        if (reads.stream().anyMatch(read -> formulas.same(read, column)) && formulas.takesLogarithm(column)) {
            throw named.refuse(
                    "'derive' replaces " + Spelling.quote(column) + " by a logarithm, so its own values are lost",
                    "Give the logarithm a name of its own");
        }
        for (String other : reads.size() == 1 ? spec.covariates() : List.<String>of()) {
            if (!dependence.moves(other) && formulas.dependsOn(other, reads.get(0))) {
                throw named.refuse(
                        Spelling.quote(column) + " cannot change while " + Spelling.quote(other)
                                + " stays, as both come from " + Spelling.quote(reads.get(0)),
                        "Name that column");
            }
        }
        return dependence;
    }

    interface NewValue {
        double of(int row, double old);
    }

    Changed changed(NewValue value) {
        double[] values = source.clone();
        Arrays.setAll(values, row -> value.of(row, source[row]));
        Table changed = dependence.at(table, values);
        Map<Regressor.Factor, Factor> parts = new HashMap<>();
        List<DesignColumn> scaled = new ArrayList<>();
        for (DesignColumn one : regressors) {
            DesignColumn product = one;
            for (int i = 0; i < one.factors().size(); i++) {
                if (moved.contains(one.factors().get(i).column())) {
                    product =
                            product.with(i, parts.computeIfAbsent(one.factors().get(i), own -> read(changed, own)));
                }
            }
            scaled.add(product);
        }
        return new Changed(changed, scaled);
    }

    /** For each regressor, the products that sum to its derivative in the logarithm of the column. */
    List<List<DesignColumn>> columnChanges() {
        Map<String, Factor> derivatives = new HashMap<>();
        moved.forEach(column -> derivatives.put(column, derivative(column)));
        return regressors.stream()
                .map(one -> IntStream.range(0, one.factors().size())
                        .filter(i ->
                                derivatives.containsKey(one.factors().get(i).column()))
                        .mapToObj(i -> one.with(
                                i, derivatives.getOrDefault(one.factors().get(i).column(), Factor.ONE)))
                        .toList())
                .toList();
    }

    private Factor derivative(String column) {
        double[] derivatives = design.terms.labels(column).isEmpty()
                ? dependence.derivatives(table, List.of(column))[0]
                : new double[source.length];
        double[] columnChanges = new double[source.length];
        Column before = table.column(column);
        for (int row : design.rows) {
            if (!before.missing(row) && !Double.isNaN(source[row]) && source[row] != 0) {
                columnChanges[row] = source[row] * derivatives[row];
            }
            if (Double.isNaN(columnChanges[row])) {
                throw table.refuse(
                        row,
                        Spelling.quote(column) + " has no derivative in " + Spelling.quote(named.text()) + " here",
                        "Ask 'shares' with 'scale' instead");
            }
        }
        if (!dependence.linear(column) && Arrays.stream(columnChanges).allMatch(push -> push == 0)) {
            throw named.refuse(
                    Spelling.quote(column) + " follows " + Spelling.quote(named.text())
                            + " in steps, which no elasticity shows",
                    "Ask 'shares' with 'scale' instead");
        }
        return new Factor.Real(columnChanges);
    }

    private Factor read(Table changed, Regressor.Factor factor) {
        String column = factor.column();
        Column before = table.column(column);
        Column after = changed.column(column);
        List<String> labels = design.terms.labels(column);
        for (int row : design.rows) {
            if (!before.missing(row) && (labels.isEmpty() ? after.missing(row) : !labels.contains(after.text(row)))) {
                throw table.refuse(
                        row,
                        "once " + Spelling.quote(named.text()) + " is changed, " + Spelling.quote(column)
                                + (after.missing(row) ? " has no value" : " has a label with no coefficient"),
                        "Keep it nearer to the data's values");
            }
        }
        String label = factor.label();
        if (label == null) {
            return Factor.of(changed, column, row -> false);
        }
        Ids ids = new Ids();
        return new Factor.Dummy(ids.code(after), ids.code(label));
    }
}
