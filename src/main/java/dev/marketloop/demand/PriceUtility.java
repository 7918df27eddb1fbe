package dev.marketloop.demand;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.Optional;

/** How each agent's utility of each product in one market follows that product's price. Arrays run by agent and product. */
public interface PriceUtility {
    /** The utilities at these prices, from those at the market's own. */
    double[][] moved(double[][] utilities, double[] prices);

    /** The derivatives at these prices. */
    double[][] slopes(double[] prices);

    /** Each agent's price coefficient, if it has one for all products and prices. Only then has utility a value in money. */
    Optional<double[]> coefficients();

    /** One coefficient for each agent. {@code base} are the market's own prices. */
    record Linear(double[] alphas, double[] base) implements PriceUtility {
        @Override
        public double[][] moved(double[][] utilities, double[] prices) {
            double[] rise = Matrices.plus(prices, -1, base);
            double[][] moved = new double[alphas.length][];
            Arrays.setAll(moved, i -> Matrices.plus(utilities[i], alphas[i], rise));
            return moved;
        }

        @Override
        public double[][] slopes(double[] prices) {
            double[][] slopes = new double[alphas.length][prices.length];
            for (int i = 0; i < alphas.length; i++) {
                Arrays.fill(slopes[i], alphas[i]);
            }
            return slopes;
        }

        @Override
        public Optional<double[]> coefficients() {
            return Optional.of(alphas);
        }
    }
}
