package dev.marketloop.demand;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Optional;

/** How each agent's utility of each product in one market follows that product's price. */
public interface PriceUtility {
    /** What these prices add to the utilities at the market's own. */
    Utilities rise(double[] prices);

    /** The derivatives at these prices. */
    Utilities slopes(double[] prices);

    /** Each agent's price coefficient, if it has one for all products and prices. Only then has utility a value in money. */
    Optional<double[]> coefficients();

    /** One coefficient for each agent. {@code base} are the market's own prices. */
    record Linear(double[] alphas, double[] base) implements PriceUtility {
        @Override
        public Utilities rise(double[] prices) {
            return Utilities.of(Matrices.plus(prices, -1, base), alphas);
        }

        @Override
        public Utilities slopes(double[] prices) {
            return Utilities.of(Utilities.constant(prices.length, 1), alphas);
        }

        @Override
        public Optional<double[]> coefficients() {
            return Optional.of(alphas);
        }
    }
}
