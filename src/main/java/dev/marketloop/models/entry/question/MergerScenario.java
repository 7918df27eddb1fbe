package dev.marketloop.models.entry.question;

import dev.marketloop.formula.Formulas;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.table.Table;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleBinaryOperator;
import java.util.function.Function;

/**
 * The data's markets under one arrangement of firms a and b. The three sets of columns are by market and firm.
 *
 * @param joint whether one owner sets both firms' entry and prices
 */
record MergerScenario(
        EntryMarkets markets, int a, int b, boolean joint, double[][] utility, double[][] cost, double[][] fixed) {
    /** Each of the two gets the {@code combined} value of a column in place of its own, and what is computed from it follows. */
    static MergerScenario of(
            PayoffSpec spec,
            EntryMarkets markets,
            int a,
            int b,
            boolean joint,
            Map<String, DoubleBinaryOperator> combined) {
        Table table = combinedRows(spec, markets, a, b, combined);
        Function<List<String>, double[][]> columns = names -> names.stream()
                .map(name -> combined.isEmpty() ? markets.column(name) : markets.laidOut(table.numbers(name)))
                .toArray(double[][]::new);
        return new MergerScenario(
                markets,
                a,
                b,
                joint,
                columns.apply(spec.utility()),
                columns.apply(spec.cost()),
                columns.apply(spec.fixed()));
    }

    private static Table combinedRows(
            PayoffSpec spec, EntryMarkets markets, int a, int b, Map<String, DoubleBinaryOperator> combined) {
        Formulas formulas = spec.formulas();
        Table table = markets.table;
        // A combined column that is derived from another comes after it, so that its own rule stands.
        for (Map.Entry<String, DoubleBinaryOperator> rule : combined.entrySet().stream()
                .sorted(Comparator.comparingInt(
                        entry -> formulas.sources(List.of(entry.getKey())).size()))
                .toList()) {
            double[] given = markets.table.numbers(rule.getKey());
            double[] values = given.clone();
            for (int first = 0; first < markets.rows.length; first += markets.firms) {
                int one = markets.rows[first + a];
                int other = markets.rows[first + b];
                values[one] = rule.getValue().applyAsDouble(given[one], given[other]);
                values[other] = values[one];
            }
            table = formulas.dependence(rule.getKey(), spec.covariates()).at(table, values);
        }
        return table;
    }

    /** 0 to 4: both, a only, b only, others only, nobody. */
    int structure(int entrants) {
        return entrants == 0 ? 4 : 3 - 2 * (entrants >> a & 1) - (entrants >> b & 1);
    }
}
