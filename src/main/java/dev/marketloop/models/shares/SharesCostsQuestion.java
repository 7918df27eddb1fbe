package dev.marketloop.models.shares;

import static dev.marketloop.model.Unit.MONEY;
import static dev.marketloop.model.Unit.SHARE;

import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.List;
import java.util.stream.IntStream;

/** The question {@code costs}. */
final class SharesCostsQuestion extends MarketQuestion {
    SharesCostsQuestion(SharesTerms terms) {
        super(terms);
    }

    @Override
    Answer answer(SharesProducts products, Inquiry inquiry) {
        products.requireFirms("'costs'");
        Answer answer = Intervals.smooth(inquiry, terms.substitution(), parameters -> {
            double[] costs = costs(products, inquiry, parameters);
            return Value.fields()
                    .with("mean", Averages.mean(costs))
                    .with(
                            "markup_mean",
                            Averages.mean(IntStream.range(0, costs.length)
                                    .mapToDouble(row -> 1 - costs[row] / products.prices[row])
                                    .toArray()));
        });
        double[] costs = costs(products, inquiry, inquiry.parameters());
        // A count is not differentiable, so the delta method gives it no interval.
        return answer.after(Value.fields().with("negative_share", negativeShare(costs)))
                .withWarnings(negativeCosts(costs))
                .withWarnings(saddleWarnings(products, inquiry, "observed", costs, products.firms, products.prices))
                .withPlots(List.of(new Exhibit.Compared(
                        "Mean price and cost, by firm",
                        List.copyOf(products.firmIds.labels()),
                        List.of("price", "cost"),
                        new double[][] {byFirm(products, products.prices), byFirm(products, costs)})));
    }

    private static double[] costs(SharesProducts products, Inquiry inquiry, Parameters parameters) {
        return Matrices.plus(
                products.prices,
                -1,
                column(
                        products,
                        each(
                                        products,
                                        inquiry,
                                        parameters,
                                        demand -> margins(
                                                products, demand, demand.at(demand.market.prices()), products.firms))
                                ::get));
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
