package dev.marketloop.models.shares.question;

import static dev.marketloop.model.Unit.MONEY;
import static dev.marketloop.model.Unit.SHARE;

import dev.marketloop.demand.Bertrand;
import dev.marketloop.demand.PriceEquilibrium;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.models.shares.data.SharesTerms;
import dev.marketloop.numeric.Averages;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** The question {@code costs}. */
public final class SharesCostsQuestion extends MarketQuestion {
    public SharesCostsQuestion(SharesTerms terms, Setting keys) {
        super(terms, keys);
    }

    @Override
    Answer answer(FittedDemand fitted) {
        SharesProducts products = fitted.products;
        products.requireFirms("'costs'");
        boolean[] exact = new boolean[products.markets.size()];
        double[] costs = products.column(fitted.each((m, demand) -> {
            double[] own = fitted.costs(demand);
            double[] prices = demand.market().prices();
            Bertrand game = new Bertrand(demand.logit(), own, demand.market().recode(products.firms));
            exact[m] = game.isLocalMaximum(prices)
                    && PriceEquilibrium.check(game, prices).exact();
            return own;
        })::get);
        // A count is not differentiable, so the delta method gives it no interval.
        return fitted.withIntervals(
                        means(products, costs),
                        products.terms.substitution(),
                        parameters -> means(
                                products,
                                products.column(fitted.each(parameters, (m, demand) -> fitted.costs(demand))::get)))
                .after(Value.fields().with("negative_share", negativeShare(costs)))
                .withWarnings(negativeCosts(costs))
                .withWarnings(fitted.saddleWarnings("observed", m -> exact[m]))
                .withPlots(List.of(new Exhibit.Compared(
                        "Mean price and cost, by firm",
                        List.copyOf(products.firmIds.labels()),
                        List.of("price", "cost"),
                        new double[][] {fitted.byFirm(products.prices), fitted.byFirm(costs)})));
    }

    private static Value means(SharesProducts products, double[] costs) {
        return Value.fields()
                .with("mean", Averages.mean(costs))
                .with("markup_mean", Averages.mean(markups(products, costs)));
    }

    private static double[] markups(SharesProducts products, double[] costs) {
        return IntStream.range(0, costs.length)
                .mapToDouble(row -> 1 - costs[row] / products.prices[row])
                .toArray();
    }

    @Override
    Optional<Table> table(FittedDemand fitted) {
        double[] costs = fitted.products.column(fitted.each((m, demand) -> fitted.costs(demand))::get);
        return Optional.of(FittedDemand.labels("costs", fitted.products.table)
                .with("cost", new Column.Reals(costs))
                .with("markup", new Column.Reals(markups(fitted.products, costs))));
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "At what marginal costs are the data's prices a Bertrand equilibrium?",
                TableSpec.of("costs", "Over the data's rows")
                        .column("mean", "mean marginal cost", MONEY)
                        .column("markup_mean", "mean markup", new Unit("share of price"))
                        .column("negative_share", "costs below 0", SHARE));
    }
}
