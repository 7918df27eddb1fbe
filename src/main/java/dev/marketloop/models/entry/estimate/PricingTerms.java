package dev.marketloop.models.entry.estimate;

import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.PricingParameters;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.stream.IntStream;

/** A market's payoffs under pricing, firm by firm, at one value of the parameters. Derivatives are in the search's coordinates. */
final class PricingTerms {
    final EntryMarkets markets;
    final PricingParameters rules;

    /** The shocks' factor, then ω's two loadings over its sigma, and then η's. Each is followed by its derivatives. */
    final double[][] factor;

    final double[][] utility;
    final double[][] cost;
    final double[][] fixed;
    final double[] size;
    final double[] units;

    // Where each equation's derivatives begin in a run of numbers; utility's begin at 1.
    final int priceAt;
    final int costAt;
    final int fixedAt;
    final int sigmasAt;

    PricingTerms(PayoffSpec spec, EntryMarkets markets, ParameterBox limits, double[] point, int width) {
        this.markets = markets;
        rules = PricingParameters.at(spec, limits.natural(point));
        units = limits.units;
        utility = markets.columns(spec.utility());
        cost = markets.columns(spec.cost());
        fixed = markets.columns(spec.fixed());
        size = markets.column(PayoffSpec.SIZE);
        priceAt = 1 + utility.length;
        costAt = priceAt + 1;
        fixedAt = costAt + cost.length;
        sigmasAt = fixedAt + fixed.length;
        double[] values = loadings(rules);
        factor = new double[values.length][width];
        IntStream.range(0, values.length).forEach(i -> factor[i][0] = values[i]);
        for (int k = sigmasAt; k < width; k++) {
            // The loadings are cheap and smooth, so central differences are accurate enough.
            double[] step = new double[point.length];
            step[k - 1] = 1e-6;
            double[] up = loadings(PricingParameters.at(spec, limits.natural(Matrices.plus(point, 1, step))));
            double[] down = loadings(PricingParameters.at(spec, limits.natural(Matrices.plus(point, -1, step))));
            for (int i = 0; i < values.length; i++) {
                factor[i][k] = (up[i] - down[i]) / 2e-6;
            }
        }
    }

    /** Sets the derivatives by one equation's coefficients to {@code scale} times its columns. */
    void derivatives(double[][] columns, int place, double scale, double[] run, int first) {
        for (int k = 0; k < columns.length; k++) {
            run[first + k] = scale * columns[k][place] * units[first + k - 1];
        }
    }

    private static double[] loadings(PricingParameters rules) {
        double rho = rules.rhos()[0];
        return Matrices.concat(rules.factor(), new double[] {rho, Math.sqrt(1 - rho * rho), rules.sigmaMarket()});
    }
}
