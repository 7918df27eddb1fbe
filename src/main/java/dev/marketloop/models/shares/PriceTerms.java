package dev.marketloop.models.shares;

import dev.marketloop.demand.PriceUtility;
import dev.marketloop.formula.Dependence;
import dev.marketloop.formula.Formulas;
import dev.marketloop.model.Parameters;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/** The spec's columns that formulas make of the price, such as {@code price*sugar} or a derived {@code log(price)}. */
final class PriceTerms {
    final List<String> columns;

    private final SharesTerms terms;
    private final Dependence dependence;
    private final boolean linear;

    PriceTerms(SharesTerms terms) {
        this.terms = terms;
        columns = terms.priceTerms();
        dependence = terms.formulas().dependence(SharesTerms.PRICE, columns);
        linear = columns.stream().allMatch(dependence::linear);
    }

    /** The table without the columns that the formulas have no use for, since each trial price copies it. */
    Table inputs(Table table) {
        Formulas formulas = terms.formulas();
        Set<String> sources = formulas.sources(columns);
        // A column that a later formula replaced lives on under a name in brackets.
        List<String> kept = table.names().stream()
                .filter(name -> name.startsWith("(") || sources.stream().anyMatch(one -> formulas.same(one, name)))
                .toList();
        return new Table(table.name(), kept, kept.stream().map(table::column).toList());
    }

    /** The table with the columns computed at these prices. */
    Table at(Table inputs, double[] prices) {
        return dependence.at(inputs, prices);
    }

    /** By row, what the price and these columns add to mean utility. */
    double[] meanUtility(Table table, Parameters parameters) {
        double[] sum = Matrices.times(mean(SharesTerms.PRICE, parameters), table.numbers(SharesTerms.PRICE));
        for (String column : columns) {
            sum = Matrices.plus(sum, mean(column, parameters), table.numbers(column));
        }
        return sum;
    }

    /** By row, the derivative of mean utility. */
    double[] meanDerivatives(Table table, Parameters parameters) {
        double[][] derivatives = dependence.derivatives(table, columns);
        double[] slopes = new double[table.rows()];
        Arrays.fill(slopes, mean(SharesTerms.PRICE, parameters));
        for (int k = 0; k < derivatives.length; k++) {
            slopes = Matrices.plus(slopes, mean(columns.get(k), parameters), derivatives[k]);
        }
        return slopes;
    }

    PriceUtility response(SharesMarket market, Parameters parameters) {
        double[] alphas = tastes(SharesTerms.PRICE, market, parameters);
        if (columns.isEmpty()) {
            return new PriceUtility.Linear(alphas, market.prices());
        }
        Table inputs = market.inputs().select(market.rows());
        double[][] tastes = columns.stream()
                .map(column -> tastes(column, market, parameters))
                .toArray(double[][]::new);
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

    private double mean(String column, Parameters parameters) {
        boolean present = column.equals(SharesTerms.PRICE)
                ? terms.linearPrice()
                : terms.utility().contains(column);
        return present ? parameters.get(SharesTerms.UTILITY + column) : 0;
    }

    /** Each agent's coefficient of a column. */
    private double[] tastes(String column, SharesMarket market, Parameters parameters) {
        double[] sums = new double[market.agents().size()];
        Arrays.fill(sums, mean(column, parameters));
        for (int t = 0; t < terms.tastes().size(); t++) {
            SharesTerms.Taste taste = terms.tastes().get(t);
            if (taste.column().equals(column)) {
                sums = Matrices.plus(
                        sums, parameters.get(taste.name()), market.agents().traits()[t]);
            }
        }
        return sums;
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
        public double[][] moved(double[][] utilities, double[] prices) {
            Table changed = at(inputs, prices);
            // A trial price may lie where a formula has no value, and the solver must get NaN for it.
            double[][] rises = columns.stream()
                    .map(column -> Matrices.plus(changed.numbers(column, row -> false), -1, inputs.numbers(column)))
                    .toArray(double[][]::new);
            return added(plain.moved(utilities, prices), rises);
        }

        @Override
        public double[][] slopes(double[] prices) {
            return added(plain.slopes(prices), dependence.derivatives(at(inputs, prices), columns));
        }

        @Override
        public Optional<double[]> coefficients() {
            return Optional.empty();
        }

        private double[][] added(double[][] byAgent, double[][] byColumn) {
            IntStream.range(0, byColumn.length)
                    .forEach(k -> Arrays.setAll(byAgent, i -> Matrices.plus(byAgent[i], tastes[k][i], byColumn[k])));
            return byAgent;
        }
    }
}
