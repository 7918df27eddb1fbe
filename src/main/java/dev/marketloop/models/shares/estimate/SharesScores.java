package dev.marketloop.models.shares.estimate;

import dev.marketloop.econometrics.gmm.LinearGmm;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Failure;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.table.Keys;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Each row's share of the first-order conditions, from which the change alarm learns whether the ticks agree. */
final class SharesScores {
    private SharesScores() {}

    static Estimator.ObservationScores at(
            SharesProducts products, SharesRegressors regressors, double[] values, Workers workers) {
        SharesMoments.Point found = new SharesMoments(products, List.of(), workers)
                .at(values)
                .orElseThrow(() -> new Failure("the shares cannot be inverted at the estimate"));
        List<String> all = products.terms.names();
        int linear = regressors.columns.length;
        int costs = values.length - products.terms.costs().size();
        LinearGmm directions = regressors.moments.projected(IntStream.range(0, costs)
                .mapToObj(k -> k < linear ? regressors.columns[k] : Objects.requireNonNull(found.deltaDerivative(k)))
                .toArray(double[][]::new));
        List<double[]> scores =
                new ArrayList<>(List.of(directions.contributions(regressors.equation.residuals(found.delta, values))));
        if (regressors.supply != null) {
            double[] omega = regressors.supply.residuals(found.costOutcomes(), values);
            for (String name : products.terms.costs()) {
                double[] score = new double[omega.length];
                Lanes.multiply(score, SharesRegressors.column(products, name), omega);
                scores.add(score);
            }
        }
        Table table = products.table;
        return new Estimator.ObservationScores(
                IntStream.range(0, values.length)
                        .filter(k -> !directions.dropped().contains(k))
                        .mapToObj(all::get)
                        .toList(),
                scores.toArray(double[][]::new),
                table.column(Table.TICK),
                new Keys()
                        .code(
                                table,
                                Stream.of(Table.MARKET, SharesProducts.PRODUCT)
                                        .filter(table::hasRole)
                                        .toList()));
    }
}
