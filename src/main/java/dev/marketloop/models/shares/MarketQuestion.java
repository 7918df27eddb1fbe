package dev.marketloop.models.shares;

import dev.marketloop.demand.Bertrand;
import dev.marketloop.demand.DemandAtPrices;
import dev.marketloop.demand.PriceEquilibrium;
import dev.marketloop.input.Decimals;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Question;
import dev.marketloop.model.answer.DataQuestion;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** A question that is answered market by market, from the demand that fits the data's shares. */
abstract class MarketQuestion implements DataQuestion, Question.DescribesMarkets {
    /** Below this share of any product's buyers, consumers with a positive price coefficient are only a normal distribution's far tail. */
    private static final double FEW = 1e-2;

    final SharesTerms terms;

    MarketQuestion(SharesTerms terms) {
        this.terms = terms;
    }

    abstract Answer answer(SharesProducts products, Inquiry inquiry);

    @Override
    public final Answer answer(Inquiry inquiry) {
        SharesProducts products = new SharesProducts(terms, inquiry.data().get());
        if (products.markets.isEmpty()) {
            throw products.table.refuse("it has no rows", "Give some products");
        }
        products.terms.requirePrice("this question");
        double priceLovers =
                Collections.max(each(products, inquiry, inquiry.parameters(), SharesDemand::priceLoverShare));
        return answer(products, inquiry)
                .withWarnings(
                        priceLovers > FEW
                                ? List.of("Up to " + Decimals.rounded(100 * priceLovers, 3)
                                        + "% of a product's buyers like higher prices at these parameters. Its"
                                        + " demand may be too inelastic, its margin overstated, and the prices"
                                        + " at best a local equilibrium.")
                                : List.of());
    }

    static <T> List<T> each(
            SharesProducts products, Inquiry inquiry, Parameters parameters, Function<SharesDemand, T> work) {
        return inquiry.workers()
                .map(
                        products.markets.size(),
                        m -> work.apply(SharesDemand.fitted(products, products.markets.get(m), parameters)));
    }

    /** One column of the table, from each market's part of it. */
    static double[] column(SharesProducts products, IntFunction<double[]> parts) {
        double[] column = new double[products.table.rows()];
        for (int m = 0; m < products.markets.size(); m++) {
            products.markets.get(m).put(parts.apply(m), column);
        }
        return column;
    }

    /** Under owners that are given for every row of the table. */
    static double[] margins(SharesProducts products, SharesDemand demand, DemandAtPrices response, int[] owners) {
        return Bertrand.markups(response, SharesMarket.recode(owners, demand.market.rows()))
                .orElseThrow(() -> new Failure("in " + products.place(demand.market)
                        + " some product's demand does not fall with its price, so no costs explain the prices. "
                        + demand.diagnosis()));
    }

    /** A warning, if some market's prices are not the global maximum of some owner's profit. The arrays are whole columns. */
    static List<String> saddleWarnings(
            SharesProducts products, Inquiry inquiry, String which, double[] costs, int[] owners, double[] prices) {
        List<SharesMarket> found = each(products, inquiry, inquiry.parameters(), demand -> {
                    int[] rows = demand.market.rows();
                    Bertrand game =
                            new Bertrand(demand.logit, Matrices.pick(costs, rows), SharesMarket.recode(owners, rows));
                    double[] posted = Matrices.pick(prices, rows);
                    return Optional.of(demand.market)
                            .filter(market -> !game.isLocalMaximum(posted)
                                    || !PriceEquilibrium.check(game, posted).exact());
                })
                .stream()
                .flatMap(Optional::stream)
                .toList();
        return found.isEmpty()
                ? List.of()
                : List.of("The " + which + " prices are not an equilibrium in " + found.size() + " of "
                        + products.markets.size() + " markets, first in " + products.place(found.get(0))
                        + ": some firm's profit is level there, but not at its highest. The price coefficient may"
                        + " vary too widely.");
    }

    static double negativeShare(double[] costs) {
        return (double) Arrays.stream(costs).filter(cost -> cost < 0).count() / costs.length;
    }

    static List<String> negativeCosts(double[] costs) {
        double share = negativeShare(costs);
        return share > 0
                ? List.of(Decimals.rounded(100 * share, 3)
                        + "% of the implied costs are negative: demand for those products is too inelastic for"
                        + " Bertrand pricing.")
                : List.of();
    }

    /** The mean of a column over one firm's rows. */
    static double firmMean(SharesProducts products, double[] column, int firm) {
        return IntStream.range(0, column.length)
                .filter(row -> products.firms[row] == firm)
                .mapToDouble(row -> column[row])
                .average()
                .orElse(Double.NaN);
    }

    static double[] byFirm(SharesProducts products, double[] column) {
        return IntStream.range(0, products.firmIds.size())
                .mapToDouble(firm -> firmMean(products, column, firm))
                .toArray();
    }
}
