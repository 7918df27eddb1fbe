package dev.marketloop.models.shares;

import dev.marketloop.demand.DemandAtPrices;
import dev.marketloop.demand.LogitDemand;
import dev.marketloop.demand.PriceUtility;
import dev.marketloop.input.Decimals;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Parameters;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.stream.IntStream;

/** One market's demand at given parameters, with what to tell users when it does not fall with prices. */
final class SharesDemand {
    final SharesMarket market;

    final LogitDemand logit;

    private final boolean nested;
    private final PriceUtility price;

    SharesDemand(SharesTerms terms, Parameters parameters, SharesMarket market, double[] delta, PriceUtility price) {
        this.price = price;
        this.market = market;
        nested = terms.nested();
        double rho = nested ? parameters.get(SharesTerms.RHO) : 0;
        if (rho >= 1) {
            throw new Failure("rho.nest is " + Decimals.rounded(rho, 4)
                    + ", and at 1 or more there is no demand system. Try other nests or instruments.");
        }
        logit = new LogitDemand(
                delta,
                market.agents().weights(),
                market.deviations(parameters.get(terms.nonlinear())),
                price,
                nested ? new LogitDemand.Nests(market.nests(), rho) : null);
    }

    DemandAtPrices at(double[] prices) {
        return logit.at(prices);
    }

    /** The demand that fits the data's shares. */
    static SharesDemand fitted(SharesProducts products, SharesMarket market, Parameters parameters) {
        return new SharesDemand(
                products.terms,
                parameters,
                market,
                products.delta(market, parameters),
                products.priceTerms.response(market, parameters));
    }

    /** The weight of the agents whose price coefficient is not negative. */
    double priceLovers() {
        double[][] slopes = price.slopes(market.prices());
        return IntStream.range(0, slopes.length)
                .filter(i -> Arrays.stream(slopes[i]).anyMatch(slope -> slope >= 0))
                .mapToDouble(i -> market.agents().weights()[i])
                .sum();
    }

    /** Their largest share of any product's buyers. They choose the dearest products, so a few can matter. */
    double priceLoverShare() {
        if (nested) {
            return priceLovers();
        }
        DemandAtPrices response = at(market.prices());
        double[][] slopes = price.slopes(market.prices());
        double[] bought = new double[market.size()];
        for (int i = 0; i < slopes.length; i++) {
            for (int j = 0; j < bought.length; j++) {
                bought[j] += slopes[i][j] < 0
                        ? 0
                        : market.agents().weights()[i] * response.layers()[i][j] / response.shares()[j];
            }
        }
        return Matrices.largest(bought);
    }

    /** The likely reason why firms have no best prices, and its remedy. */
    String diagnosis() {
        if (!logit.linear()) {
            return "Utility must fall with the price, and fast enough that profit peaks: with log(price) alone, the"
                    + " coefficient must be below -1. Check the price terms and the instruments.";
        }
        if (Arrays.stream(price.coefficients().orElseThrow()).allMatch(alpha -> alpha >= 0)) {
            return "The price coefficient is not negative: check the instruments.";
        }
        return (priceLovers() > 0
                        ? "At these parameters " + Decimals.rounded(100 * priceLovers(), 3)
                                + "% of consumers like higher prices, so profit has no limit for a firm that serves them alone."
                        : "Consumers who hardly mind the price can cause this.")
                + " Keep every price coefficient well below 0: take price out of 'random', and let it vary with a bounded column under 'demographics'.";
    }
}
