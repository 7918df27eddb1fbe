package dev.marketloop.models.entry.estimate;

import dev.marketloop.econometrics.gmm.TwoStageLeastSquares;
import dev.marketloop.models.entry.data.Entrants;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.List;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** The entrants' two equations, with entry taken as given. A point is utility's coefficients, price's, and then cost's. */
public final class DemandAndCost {
    public final Entrants entrants;
    public final double[][] x;
    public final double[][] w;
    final TwoStageLeastSquares demand;
    final TwoStageLeastSquares supply;

    public DemandAndCost(PayoffSpec spec, EntryMarkets markets) {
        entrants = new Entrants(markets);
        x = entrants.columns(spec.utility());
        w = entrants.columns(spec.cost());
        demand = new TwoStageLeastSquares(
                x, new double[][] {entrants.price}, entrants.columns(excluded(spec)), entrants.weight);
        supply = TwoStageLeastSquares.plain(w, entrants.weight);
    }

    /** The columns that move price and are left out of utility. */
    static List<String> excluded(PayoffSpec spec) {
        return Stream.concat(spec.cost().stream(), spec.instruments().stream())
                .distinct()
                .filter(name -> !spec.utility().contains(name))
                .toList();
    }

    double alpha(double[] point) {
        return -point[x.length];
    }

    public double xi(int i, double[] point) {
        return entrants.meanUtility[i] - EntryMarkets.index(x, point, i) + alpha(point) * entrants.price[i];
    }

    public double omega(int i, double[] point) {
        double omega = Portable.log(entrants.cost(i, alpha(point)));
        for (int k = 0; k < w.length; k++) {
            omega -= w[k][i] * point[x.length + 1 + k];
        }
        return omega;
    }

    /** The derivative of ω in the price coefficient. */
    double omegaDerivative(int i, double alpha) {
        return -entrants.markup(i, alpha) / (alpha * entrants.cost(i, alpha));
    }

    /** The first step's point, followed by the coefficients of cost. Every implied cost must be positive. */
    double[] withCost(double[] first) {
        return Matrices.concat(
                first, supply.coefficients(entrants.each(i -> Portable.log(entrants.cost(i, alpha(first))))));
    }

    /** One entrant's terms in the equations of the steps that the point has. */
    double[] score(int i, double[] point) {
        double[] first = demand.score(i, xi(i, point));
        return point.length == first.length ? first : Matrices.concat(first, supply.score(i, omega(i, point)));
    }

    /** Minus the Jacobian of the summed scores. Its off-diagonal block carries the error of the price coefficient into cost. */
    DMatrixRMaj information(double[] point) {
        DMatrixRMaj information = new DMatrixRMaj(point.length, point.length);
        int first = x.length + 1;
        CommonOps_DDRM.insert(demand.information(), information, 0, 0);
        if (point.length > first) {
            CommonOps_DDRM.insert(supply.information(), information, first, first);
            for (int i = 0; i < entrants.count; i++) {
                double[] derivatives = supply.score(i, omegaDerivative(i, alpha(point)));
                for (int k = 0; k < derivatives.length; k++) {
                    information.add(first + k, x.length, -derivatives[k]);
                }
            }
        }
        return information;
    }
}
