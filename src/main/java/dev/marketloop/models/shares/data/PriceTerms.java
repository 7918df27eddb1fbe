package dev.marketloop.models.shares.data;

import dev.marketloop.demand.PriceUtility;
import dev.marketloop.demand.Utilities;
import dev.marketloop.formula.Dependence;
import dev.marketloop.formula.Formulas;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;

/** The spec's columns that formulas make of the price, such as {@code price*sugar} or a derived {@code log(price)}. */
public final class PriceTerms {
    public final List<String> columns;

    private final Formulas formulas;
    private final Dependence dependence;
    private final boolean linear;

    public PriceTerms(SharesTerms terms) {
        formulas = terms.formulas();
        columns = terms.priceTerms();
        dependence = terms.formulas().dependence(SharesTerms.PRICE, columns);
        linear = columns.stream().allMatch(dependence::linear);
    }

    /** The table without the columns that the formulas have no use for, since each trial price copies it. */
    public Table inputs(Table table) {
        Set<String> sources = formulas.sources(columns);
        // A column that a later formula replaced lives on under a name in brackets.
        List<String> kept = table.names().stream()
                .filter(name -> name.startsWith("(") || sources.stream().anyMatch(one -> formulas.same(one, name)))
                .toList();
        return new Table(table.name(), kept, kept.stream().map(table::column).toList());
    }

    /** The table with the columns computed at these prices. */
    public Table at(Table inputs, double[] prices) {
        return dependence.at(inputs, prices);
    }

    /** The derivative of the price, or of one of the {@link #columns}, in the price. */
    public double[] slopes(SharesMarket market, String column) {
        return column.equals(SharesTerms.PRICE)
                ? Utilities.constant(market.size(), 1)
                : dependence.derivatives(market.inputs().select(market.rows()), List.of(column))[0];
    }

    /** By row, the derivative of mean utility, given its coefficient of each column. */
    public double[] meanDerivatives(Table table, ToDoubleFunction<String> means) {
        double[][] derivatives = dependence.derivatives(table, columns);
        double[] slopes = Utilities.constant(table.rows(), means.applyAsDouble(SharesTerms.PRICE));
        for (int k = 0; k < derivatives.length; k++) {
            Lanes.addRow(slopes, means.applyAsDouble(columns.get(k)), derivatives[k]);
        }
        return slopes;
    }

    /** Given the agents' coefficients of each column. */
    public PriceUtility response(SharesMarket market, Function<String, double[]> coefficients) {
        double[] alphas = coefficients.apply(SharesTerms.PRICE);
        if (columns.isEmpty()) {
            return new PriceUtility.Linear(alphas, market.prices());
        }
        Table inputs = market.inputs().select(market.rows());
        double[][] tastes = columns.stream().map(coefficients).toArray(double[][]::new);
        if (linear) {
            double[][] slopes = dependence.derivatives(inputs, columns);
            if (Arrays.stream(slopes).allMatch(own -> Arrays.stream(own).allMatch(slope -> slope == own[0]))) {
                for (int k = 0; k < slopes.length; k++) {
                    alphas = Matrices.plus(alphas, slopes[k][0], tastes[k]);
                }
                return new PriceUtility.Linear(alphas, market.prices());
            }
        }
        return new ByFormula(new PriceUtility.Linear(alphas, market.prices()), inputs, tastes);
    }

    /** The price itself, and each of the columns through its formula. */
    private final class ByFormula implements PriceUtility {
        private final PriceUtility plain;
        private final Table inputs;

        /** By column and agent. */
        private final double[][] tastes;

        ByFormula(PriceUtility plain, Table inputs, double[][] tastes) {
            this.plain = plain;
            this.inputs = inputs;
            this.tastes = tastes;
        }

        @Override
        public Utilities rise(double[] prices) {
            Table changed = at(inputs, prices);
            // A trial price may lie where a formula has no value, and the solver must get NaN for it.
            double[][] rises = columns.stream()
                    .map(column -> Matrices.plus(changed.numbers(column, row -> false), -1, inputs.numbers(column)))
                    .toArray(double[][]::new);
            return plain.rise(prices).plus(new Utilities(rises, tastes));
        }

        @Override
        public Utilities slopes(double[] prices) {
            return plain.slopes(prices)
                    .plus(new Utilities(dependence.derivatives(at(inputs, prices), columns), tastes));
        }

        @Override
        public Optional<double[]> coefficients() {
            return Optional.empty();
        }
    }
}
