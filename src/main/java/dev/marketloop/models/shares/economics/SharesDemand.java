package dev.marketloop.models.shares.economics;

import dev.marketloop.demand.DemandAtPrices;
import dev.marketloop.demand.LogitDemand;
import dev.marketloop.demand.Utilities;
import dev.marketloop.input.Decimals;
import dev.marketloop.models.shares.data.SharesMarket;
import dev.marketloop.numeric.linalg.Lanes;
import java.util.Arrays;

/** One market's demand at given parameters, with what to tell users when it does not fall with prices. */
public record SharesDemand(SharesMarket market, LogitDemand logit) {
    public DemandAtPrices at(double[] prices) {
        return logit.at(prices);
    }

    /** At the market's own prices. */
    public DemandAtPrices today() {
        return new DemandAtPrices(logit.base(), logit.price(), market.prices());
    }

    /** The weight of the agents whose price coefficient is not negative. */
    public double priceLovers() {
        double[] steepest = logit.price().coefficients().orElseGet(() -> {
            Utilities slopes = logit.price().slopes(market.prices());
            double[] highest = Utilities.constant(market.agents().size(), Double.NEGATIVE_INFINITY);
            for (int j = 0; j < market.size(); j++) {
                Lanes.raise(highest, slopes.row(j, 0, new double[highest.length]));
            }
            return highest;
        });
        return rising(steepest, market.agents().weights());
    }

    /** Their largest share of any product's buyers. They choose the dearest products, so a few can matter. */
    public double priceLoverShare() {
        if (priceLovers() == 0) {
            return 0;
        }
        Utilities slopes = logit.price().slopes(market.prices());
        double[] buyers = new double[market.agents().size()];
        double[] slope = new double[buyers.length];
        double most = 0;
        for (int j = 0; j < market.size(); j++) {
            Lanes.multiply(buyers, logit.base().row(j, buyers), market.agents().weights());
            most = Math.max(
                    most, rising(slopes.row(j, 0, slope), buyers) / logit.base().shares()[j]);
        }
        return most;
    }

    private static double rising(double[] slopes, double[] weights) {
        double sum = 0;
        for (int i = 0; i < slopes.length; i++) {
            sum += slopes[i] < 0 ? 0 : weights[i];
        }
        return sum;
    }

    /** The likely reason why firms have no best prices, and its remedy. */
    public String diagnosis() {
        if (!logit.linear()) {
            return "Utility must fall with the price, and fast enough that profit peaks: with log(price) alone, the"
                    + " coefficient must be below -1. Check the price terms and the instruments.";
        }
        if (Arrays.stream(logit.price().coefficients().orElseThrow()).allMatch(alpha -> alpha >= 0)) {
            return "The price coefficient is not negative: check the instruments.";
        }
        return (priceLovers() > 0
                        ? "At these parameters " + Decimals.rounded(100 * priceLovers(), 3)
                                + "% of consumers like higher prices, so profit has no limit for a firm that serves them alone."
                        : "Consumers who hardly mind the price can cause this.")
                + " Keep every price coefficient well below 0: make it negative-lognormal under 'random', or let it vary with a bounded column under 'demographics'.";
    }
}
