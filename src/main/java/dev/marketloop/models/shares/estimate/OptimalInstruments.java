package dev.marketloop.models.shares.estimate;

import dev.marketloop.demand.Bertrand;
import dev.marketloop.econometrics.gmm.GmmFailure;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.models.shares.data.Instruments;
import dev.marketloop.models.shares.data.SharesMarket;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.models.shares.data.SharesTerms;
import dev.marketloop.models.shares.data.SupplyTerms;
import dev.marketloop.models.shares.economics.Preferences;
import dev.marketloop.models.shares.economics.SharesDemand;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * Chamberlain's instruments, in the approximation of Berry, Levinsohn and Pakes (1999): the Jacobian of the shocks where they are 0. With
 * a supply side, it is weighted by the inverse of the shocks' covariance, and each side also keeps the other's exogenous columns.
 */
final class OptimalInstruments {
    final Map<String, double[]> demand = new LinkedHashMap<>();
    final Map<String, double[]> supply = new LinkedHashMap<>();

    /**
     * From a first estimate.
     *
     * @param nudged the same values, but for spreads at 0, where the Jacobian would vanish
     */
    OptimalInstruments(
            SharesMoments moments,
            SharesRegressors regressors,
            ParameterLayout layout,
            double[] values,
            double[] nudged,
            Workers workers) {
        SharesProducts products = moments.products;
        SharesTerms terms = products.terms;
        SharesMoments.Point fitted = moments.at(values).orElseThrow();
        double[] xi = regressors.equation.residuals(fitted.delta, values);
        double[] omega =
                regressors.supply == null ? new double[0] : regressors.supply.residuals(fitted.costOutcomes(), values);
        SharesProducts expected = expected(products, regressors, fitted, values, xi, omega, workers);
        SharesMoments.Point there = new SharesMoments(expected, List.of(), workers)
                .at(nudged)
                .orElseThrow(() -> GmmFailure.notConverged("the expected markets cannot be solved. Remove 'optimal'"));
        List<String> names = terms.names();
        List<String> endogenous = terms.endogenous();
        List<String> searched = terms.searched();
        for (int k = 0; k < names.size(); k++) {
            String name = names.get(k);
            if (!layout.isFree(k) || !(endogenous.contains(name) || searched.contains(name))) {
                continue;
            }
            double[] ofXi = endogenous.contains(name)
                    ? Matrices.times(-1, expectedColumn(expected, regressors, k))
                    : Objects.requireNonNull(there.deltaDerivative(k));
            double[] ofOmega = omega.length == 0 ? null : there.costDerivative(k);
            String label = "optimal for " + names.get(layout.leader(k));
            if (ofOmega == null) {
                demand.merge(label, ofXi, OptimalInstruments::sum);
            } else {
                // The inverse covariance, but for its determinant.
                double across = -covariance(xi, omega);
                demand.merge(label, mix(covariance(omega, omega), ofXi, across, ofOmega), OptimalInstruments::sum);
                supply.merge(label, mix(across, ofXi, covariance(xi, xi), ofOmega), OptimalInstruments::sum);
            }
        }
        SupplyTerms costs = terms.supply();
        if (costs != null) {
            demand.putAll(shifters(products, costs.columns(), terms.meanColumns()));
            supply.putAll(shifters(products, terms.meanColumns(), costs.columns()));
        }
    }

    /** The markets without shocks. Their prices are the equilibrium's or, with no supply side, the first stage's fitted values. */
    private static SharesProducts expected(
            SharesProducts products,
            SharesRegressors regressors,
            SharesMoments.Point fitted,
            double[] values,
            double[] xi,
            double[] omega,
            Workers workers) {
        SupplyTerms supply = products.terms.supply();
        double[] delta = Matrices.plus(fitted.delta, -1, xi);
        double[] costs = supply == null
                ? omega
                : Arrays.stream(Matrices.plus(fitted.costOutcomes(), -1, omega))
                        .map(supply::cost)
                        .toArray();
        double[] prices = regressors.firstStage(products.prices);
        List<String> linear = products.terms.linear();
        for (String rho : products.terms.linearRho() ? products.terms.rhos() : List.<String>of()) {
            Lanes.addRow(delta, -values[linear.indexOf(rho)], SharesRegressors.column(products, rho));
        }
        Preferences preferences = Preferences.at(products, values);
        List<double[]> shares = workers.map(products.markets.size(), m -> {
            SharesMarket market = products.markets.get(m);
            SharesDemand demand =
                    preferences.demand(market, preferences.at(market, Matrices.pick(delta, market.rows())));
            if (supply != null) {
                Bertrand game = new Bertrand(
                        demand.logit(), Matrices.pick(costs, market.rows()), market.recode(products.firms));
                market.put(
                        game.localSolution(market.prices())
                                .orElseThrow(() -> GmmFailure.notConverged("no expected prices settle in "
                                        + products.place(market) + ". Remove 'optimal'. " + demand.diagnosis())),
                        prices);
            }
            double[] found = demand.at(Matrices.pick(prices, market.rows())).shares();
            if (!Arrays.stream(found).allMatch(share -> share > 0)) {
                throw GmmFailure.notConverged("demand has no value at the expected prices of " + products.place(market)
                        + ". Remove 'optimal', or add a supply side");
            }
            return found;
        });
        return products.at(prices, products.column(shares::get));
    }

    private static double[] expectedColumn(SharesProducts expected, SharesRegressors regressors, int parameter) {
        SharesTerms terms = expected.terms;
        double[] column = SharesRegressors.column(expected, terms.linear().get(parameter));
        boolean marked = parameter < terms.meanColumns().size()
                && terms.marked().stream()
                        .filter(other -> !terms.followsPrice(other))
                        .anyMatch(other ->
                                terms.formulas().dependsOn(terms.meanColumns().get(parameter), other));
        return marked ? regressors.firstStage(column) : column;
    }

    private static Map<String, double[]> shifters(SharesProducts products, List<String> columns, List<String> own) {
        return Instruments.of(
                products,
                columns.stream()
                        .filter(column -> !column.equals(Table.CONSTANT) && !products.terms.isEndogenous(column))
                        .toList(),
                own);
    }

    private static double[] sum(double[] one, double[] other) {
        return Matrices.plus(one, 1, other);
    }

    private static double[] mix(double a, double[] one, double b, double[] other) {
        return Matrices.plus(Matrices.times(a, one), b, other);
    }

    private static double covariance(double[] one, double[] other) {
        return Lanes.dot(one, other) / one.length - Averages.mean(one) * Averages.mean(other);
    }
}
