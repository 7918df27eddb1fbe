package dev.marketloop.model.entry;

import java.util.List;
import java.util.Map;
import java.util.function.DoubleBinaryOperator;
import java.util.function.Function;

/**
 * The data's markets under one arrangement of firms a and b. The three sets of columns are by market and firm.
 *
 * @param joint whether one owner sets both firms' entry and prices
 */
record Deal(Markets markets, int a, int b, boolean joint, double[][] utility, double[][] cost, double[][] fixed) {
    /** Each of the two gets the {@code combined} value of a column in place of its own. */
    static Deal of(
            Payoffs spec, Markets markets, int a, int b, boolean joint, Map<String, DoubleBinaryOperator> combined) {
        Function<List<String>, double[][]> columns = names -> names.stream()
                .map(name -> {
                    DoubleBinaryOperator rule = combined.get(name);
                    if (rule == null) {
                        return markets.column(name);
                    }
                    double[] values = markets.column(name).clone();
                    for (int first = 0; first < values.length; first += markets.firms) {
                        values[first + a] = rule.applyAsDouble(values[first + a], values[first + b]);
                        values[first + b] = values[first + a];
                    }
                    return values;
                })
                .toArray(double[][]::new);
        return new Deal(
                markets,
                a,
                b,
                joint,
                columns.apply(spec.utility()),
                columns.apply(spec.cost()),
                columns.apply(spec.fixed()));
    }

    /** 0 to 4: both, a only, b only, others only, nobody. */
    int structure(int entrants) {
        return entrants == 0 ? 4 : 3 - 2 * (entrants >> a & 1) - (entrants >> b & 1);
    }
}
