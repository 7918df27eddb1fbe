package dev.marketloop.demand;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;

/**
 * One market's demand at any prices: a logit or a nested logit, mixed over agents.
 *
 * @param base the probabilities at the prices from which {@code price} moves utility
 */
public record LogitDemand(ChoiceProbabilities base, PriceUtility price) {
    /** Whether each agent has one price coefficient. */
    public boolean linear() {
        return price.coefficients().isPresent();
    }

    /** With one agent and one price coefficient, profit is concave in the owner's shares. */
    boolean singlePeaked() {
        return base.weights.length == 1 && linear();
    }

    /** Whether it is a linear logit without nests, as {@link #scan} and {@link #curvesDown} need. */
    boolean plain() {
        return linear() && base.nests.flat();
    }

    public DemandAtPrices at(double[] prices) {
        return new DemandAtPrices(base.plus(price.rise(prices)), price, prices);
    }

    ProfitScan scan(DemandAtPrices demand, double[] markups) {
        double[][] rows = Arrays.copyOf(demand.probabilities.rows(base.all()), markups.length + 1);
        rows[markups.length] = demand.probabilities.outside();
        return ProfitScan.byProduct(
                base.weights, Matrices.times(-1, price.coefficients().orElseThrow()), rows, markups);
    }

    /** Whether an owner's profit curves down in every direction of its own prices. */
    boolean curvesDown(DemandAtPrices demand, double[] markups, int[] owned) {
        ChoiceProbabilities probabilities = demand.probabilities;
        double[] alphas = price.coefficients().orElseThrow();
        double[] profits = probabilities.totals(owned, markups)[0];
        double[] squares = ChoiceProbabilities.product(alphas, alphas);
        double[] earned = ChoiceProbabilities.product(squares, profits);
        double[][] level = probabilities.crossProducts(owned, Matrices.plus(alphas, -1, earned));
        double[][] slope = probabilities.crossProducts(owned, squares);
        double[] diagonal = probabilities.sums(
                owned,
                Utilities.of(Utilities.constant(markups.length, 1), Matrices.plus(earned, -2, alphas))
                        .plus(Utilities.of(Matrices.times(-1, markups), squares)));
        DMatrixRMaj negativeHessian = new DMatrixRMaj(owned.length, owned.length);
        for (int a = 0; a < owned.length; a++) {
            for (int b = 0; b < owned.length; b++) {
                negativeHessian.set(a, b, 2 * level[a][b] + (markups[owned[a]] + markups[owned[b]]) * slope[a][b]);
            }
            negativeHessian.add(a, a, diagonal[a]);
        }
        return Matrices.firstDependent(negativeHessian) < 0;
    }
}
