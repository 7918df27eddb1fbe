package dev.marketloop.models.shares;

import dev.marketloop.econometrics.gmm.LinearGmm;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Failure;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Keys;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Each row's share of the first-order conditions, from which the change alarm learns whether the ticks agree. */
final class SharesScores {
    private SharesScores() {}

    static Estimator.ObservationScores at(
            SharesProducts products, SharesRegressors regressors, double[] values, Workers workers) {
        DemandMoments.Inverted inverted = new DemandMoments(products, regressors.equation, workers)
                .at(values)
                .orElseThrow(() -> new Failure("the shares cannot be inverted at the estimate"));
        int linear = regressors.columns.length;
        LinearGmm directions = regressors.moments.projected(IntStream.range(0, values.length)
                .mapToObj(k -> k < linear ? regressors.columns[k] : inverted.derivative(k - linear))
                .toArray(double[][]::new));
        List<String> names = products.terms.names();
        Table table = products.table;
        return new Estimator.ObservationScores(
                IntStream.range(0, values.length)
                        .filter(k -> !directions.dropped().contains(k))
                        .mapToObj(names::get)
                        .toList(),
                directions.contributions(regressors.equation.residuals(inverted.delta, values)),
                table.column(Table.TICK),
                new Keys()
                        .code(
                                table,
                                Stream.of(Table.MARKET, SharesProducts.PRODUCT)
                                        .filter(table::hasRole)
                                        .toList()));
    }
}
