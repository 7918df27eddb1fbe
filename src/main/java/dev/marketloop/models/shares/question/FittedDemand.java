package dev.marketloop.models.shares.question;

import dev.marketloop.demand.ChoiceProbabilities;
import dev.marketloop.demand.Markups;
import dev.marketloop.demand.Ownership;
import dev.marketloop.input.Decimals;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.shares.data.SharesMarket;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.models.shares.data.SharesTerms;
import dev.marketloop.models.shares.economics.Preferences;
import dev.marketloop.models.shares.economics.SharesDemand;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The demand that fits the data's shares, market by market. Each inversion starts from the last, as an interval's are close together. */
final class FittedDemand {
    /** Below this share of any product's buyers, consumers with a positive price coefficient are only a normal distribution's far tail. */
    private static final double FEW = 1e-2;

    final SharesProducts products;
    final Question.Inquiry inquiry;

    /** By market, at the inquiry's own parameters. */
    private final double[] @Nullable [] deltas;

    private final double[] priceLovers;

    FittedDemand(SharesTerms terms, Question.Inquiry inquiry) {
        this.inquiry = inquiry;
        products = SharesProducts.of(terms, inquiry.data().get(), inquiry.estimate());
        if (products.markets.isEmpty()) {
            throw products.table.refuse("it has no rows", "Give some products");
        }
        products.terms.requirePrice("this question");
        deltas = new double[products.markets.size()][];
        priceLovers = new double[deltas.length];
    }

    /** What a question makes of one market. */
    interface Work<T> {
        T on(int market, SharesDemand demand);
    }

    /** At the inquiry's own parameters. It must come first. */
    <T> List<T> each(Work<T> work) {
        return each(inquiry.parameters(), (m, demand) -> {
            deltas[m] = demand.logit().base().delta();
            priceLovers[m] = demand.priceLoverShare();
            return work.on(m, demand);
        });
    }

    <T> List<T> each(Parameters parameters, Work<T> work) {
        Preferences preferences = Preferences.of(products.terms, products.priceTerms, parameters);
        return inquiry.workers().map(deltas.length, m -> {
            SharesMarket market = products.markets.get(m);
            ChoiceProbabilities fitted = preferences
                    .fitted(products, market, deltas[m])
                    .orElseThrow(() -> new Failure("the shares of " + products.place(market)
                            + " cannot be inverted at these parameters. Try smaller spreads, or more agents."));
            return work.on(m, preferences.demand(market, fitted));
        });
    }

    /**
     * An answer that has this value, with intervals from how it follows the {@code used} parameters. The delta method steps to both
     * sides. Each step solves all markets, and one side is exact enough, so the other is taken as its mirror image.
     */
    Question.Answer withIntervals(Value value, List<String> used, Function<Parameters, Value> answer) {
        double[] centre = inquiry.parameters().get(used);
        double[] numbers = value.reals().toArray();
        double[][] last = {new double[centre.length], numbers};
        return Intervals.smooth(inquiry, used, parameters -> {
            double[] step = Matrices.plus(parameters.get(used), -1, centre);
            if (Matrices.largest(step) == 0) {
                return value;
            }
            if (IntStream.range(0, step.length)
                    .allMatch(k ->
                            Math.abs(step[k] + last[0][k]) <= 4 * Math.ulp(Math.abs(centre[k]) + Math.abs(step[k])))) {
                return Value.list(Matrices.plus(Matrices.times(2, numbers), -1, last[1]));
            }
            Value moved = answer.apply(parameters);
            last[0] = step;
            last[1] = moved.reals().toArray();
            return moved;
        });
    }

    List<String> warnings() {
        double most = Matrices.largest(priceLovers);
        return most > FEW
                ? List.of("Up to " + Decimals.rounded(100 * most, 3)
                        + "% of a product's buyers like higher prices at these parameters. Its demand may be too"
                        + " inelastic, its margin overstated, and the prices at best a local equilibrium.")
                : List.of();
    }

    /** Those of the products in these portfolios, and 0 for the rest. */
    double[] margins(SharesDemand demand, List<int[]> portfolios) {
        return Markups.of(demand.today(), portfolios)
                .orElseThrow(() -> new Failure("in " + products.place(demand.market())
                        + " some product's demand does not fall with its price, so no costs explain the prices. "
                        + demand.diagnosis()))
                .values;
    }

    /** Those at which the data's prices are a Bertrand equilibrium. */
    double[] costs(SharesDemand demand) {
        SharesMarket market = demand.market();
        return Matrices.plus(market.prices(), -1, margins(demand, Ownership.portfolios(market.recode(products.firms))));
    }

    /** A warning, if some market's prices are not the global maximum of some owner's profit. */
    List<String> saddleWarnings(String which, IntPredicate exact) {
        int[] found = IntStream.range(0, deltas.length).filter(exact.negate()).toArray();
        return found.length == 0
                ? List.of()
                : List.of("The " + which + " prices are not an equilibrium in " + found.length + " of " + deltas.length
                        + " markets, first in " + products.place(products.markets.get(found[0]))
                        + ": some firm's profit is level there, but not at its highest. The price coefficient may"
                        + " vary too widely.");
    }

    /** The mean of a column over each firm's rows, but for those where it is NaN. */
    double[] byFirm(double[] column) {
        double[] sums = new double[products.firmIds.size()];
        int[] counts = new int[sums.length];
        for (int row = 0; row < column.length; row++) {
            if (!Double.isNaN(column[row])) {
                sums[products.firms[row]] += column[row];
                counts[products.firms[row]]++;
            }
        }
        Arrays.setAll(sums, firm -> sums[firm] / counts[firm]);
        return sums;
    }

    /** The columns that name these rows of the data, with their prices and shares, as a table to save begins. */
    static Table labels(String name, Table products) {
        List<String> kept = Stream.of(
                        Table.MARKET,
                        Table.TICK,
                        SharesProducts.PRODUCT,
                        SharesProducts.FIRM,
                        SharesTerms.PRICE,
                        SharesProducts.SHARE)
                .filter(products::has)
                .toList();
        return new Table(name, kept, kept.stream().map(products::column).toList());
    }
}
