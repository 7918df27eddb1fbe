package dev.marketloop.models.shares;

import static dev.marketloop.model.Unit.HHI;
import static dev.marketloop.model.Unit.MONEY;
import static dev.marketloop.model.Unit.PERCENT;

import dev.marketloop.demand.Bertrand;
import dev.marketloop.demand.DemandAtPrices;
import dev.marketloop.demand.Ownership;
import dev.marketloop.demand.PriceEquilibrium;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The question {@code merger}. */
final class SharesMergerQuestion extends MarketQuestion {
    /**
     * One market, before and after.
     *
     * @param start prices from which the solver reaches the new ones
     * @param pressure the margins on diverted sales that a product's owner newly counts
     * @param cut the fall in cost at which the old prices would stay
     */
    private record Change(
            double[] costs,
            double[] start,
            double[] prices,
            double[] shares,
            double[] pressure,
            double[] cut,
            double concentration,
            double surplus) {}

    private final Setting keys;

    SharesMergerQuestion(SharesTerms terms, Setting keys) {
        super(terms);
        this.keys = keys;
        if (keys.get("owners").entries().isEmpty()
                && keys.get("divest").entries().isEmpty()) {
            throw keys.get("owners")
                    .refuse("no product changes hands", "Write owners: {2: 1} for firm 2 joining firm 1");
        }
        if (keys.get("cost_factor").given()) {
            keys.get("cost_factor").positive();
            if (keys.get("owners").entries().isEmpty()) {
                throw keys.get("cost_factor")
                        .refuse(
                                "it applies to the firms under 'owners', and there are none",
                                "Add 'owners', or remove 'cost_factor'");
            }
        }
    }

    @Override
    Answer answer(SharesProducts products, Inquiry inquiry) {
        MergerOwnership deal = new MergerOwnership(products, keys);
        List<Change> changes = changes(products, deal, inquiry);
        double[] starts = column(products, m -> changes.get(m).start());
        double[] costs = column(products, m -> changes.get(m).costs());
        double[] newCosts = IntStream.range(0, costs.length)
                .mapToDouble(row -> costs[row] * deal.factors[row])
                .toArray();
        return Intervals.smooth(
                        inquiry,
                        terms.substitution(),
                        parameters -> summary(
                                products,
                                deal,
                                each(products, inquiry, parameters, demand -> change(products, deal, demand, starts))))
                .withNotes(deal.notes)
                .withNotes(
                        Double.isNaN(surplus(changes))
                                ? List.of(
                                        "There is no consumer surplus: it needs utility to be linear in the price, with"
                                                + " one coefficient for all of a market's products.")
                                : List.of())
                .withWarnings(negativeCosts(costs))
                .withWarnings(saddleWarnings(products, inquiry, "observed", costs, products.firms, products.prices))
                .withWarnings(saddleWarnings(
                        products,
                        inquiry,
                        "new",
                        newCosts,
                        deal.owners,
                        column(products, m -> changes.get(m).prices())))
                .withPlots(List.of(new Exhibit.Bars(
                        "Price change in percent, by firm",
                        List.copyOf(products.firmIds.labels()),
                        percents(products, changes))));
    }

    private static List<Change> changes(SharesProducts products, MergerOwnership deal, Inquiry inquiry) {
        return each(products, inquiry, inquiry.parameters(), demand -> change(products, deal, demand, null));
    }

    /**
     * With {@code starts}, a whole column, it searches only near that solution, so that an interval's derivatives stay on one local
     * maximum.
     */
    private static Change change(
            SharesProducts products, MergerOwnership deal, SharesDemand demand, double @Nullable [] starts) {
        SharesMarket market = demand.market;
        int size = market.size();
        int[] firms = SharesMarket.recode(products.firms, market.rows());
        int[] owners = SharesMarket.recode(deal.owners, market.rows());
        DemandAtPrices before = demand.at(market.prices());
        double[] margins = margins(products, demand, before, products.firms);
        double[] costs = Matrices.plus(market.prices(), -1, margins);
        double[] newCosts = new double[size];
        Arrays.setAll(newCosts, j -> costs[j] * deal.factors[market.rows()[j]]);
        Bertrand game = new Bertrand(demand.logit, newCosts, owners);
        double[] local = game.localSolution(starts == null ? market.prices() : Matrices.pick(starts, market.rows()))
                .orElseThrow(() -> new Failure(
                        "no prices settle in " + products.place(market) + " after the merger. " + demand.diagnosis()));
        // A higher maximum that a firm already ignored before the merger is not an effect of the merger, so it only
        // gets a warning.
        boolean search = starts == null
                && PriceEquilibrium.check(new Bertrand(demand.logit, costs, firms), market.prices())
                        .exact();
        double[] prices = search ? PriceEquilibrium.from(game, local).prices() : local;
        double[] pressure = new double[size];
        for (int j = 0; j < size; j++) {
            double lost = -before.jacobian(j, j);
            for (int k = 0; k < size; k++) {
                int gained = (owners[j] == owners[k] ? 1 : 0) - (firms[j] == firms[k] ? 1 : 0);
                pressure[j] += gained == 0 ? 0 : gained * margins[k] * before.jacobian(k, j) / lost;
            }
        }
        DemandAtPrices after = demand.at(prices);
        return new Change(
                costs,
                Arrays.equals(prices, local) ? market.prices() : prices,
                prices,
                after.shares(),
                pressure,
                Matrices.plus(margins(products, demand, before, deal.owners), -1, margins),
                Ownership.hhi(after.shares(), owners) - Ownership.hhi(before.shares(), firms),
                after.surplus() - before.surplus());
    }

    private static double[] percents(SharesProducts products, List<Change> changes) {
        double[] prices = column(products, m -> changes.get(m).prices());
        return byFirm(
                products,
                IntStream.range(0, prices.length)
                        .mapToDouble(row -> 100 * (prices[row] / products.prices[row] - 1))
                        .toArray());
    }

    private static Value summary(SharesProducts products, MergerOwnership deal, List<Change> changes) {
        double[] percents = percents(products, changes);
        double[] pressure = column(products, m -> changes.get(m).pressure());
        double[] cut = column(products, m -> changes.get(m).cut());
        double[] costs = column(products, m -> changes.get(m).costs());
        Value.Fields firms = Value.fields();
        for (int firm = 0; firm < percents.length; firm++) {
            Value.Fields own = Value.fields().with("price_change_percent", percents[firm]);
            if (deal.merging[firm]) {
                double cost = firmMean(products, costs, firm);
                own = own.with("upward_pricing_pressure", firmMean(products, pressure, firm))
                        .with("cost_cut_percent", cost > 0 ? 100 * firmMean(products, cut, firm) / cost : Double.NaN);
            }
            firms = firms.with(products.firmIds.labels().get(firm), own);
        }
        Value.Fields means = Value.fields()
                .with(
                        "price_change_mean",
                        Averages.mean(Matrices.plus(
                                column(products, m -> changes.get(m).prices()), -1, products.prices)))
                .with(
                        "hhi_change_mean",
                        Averages.mean(changes.stream()
                                .mapToDouble(Change::concentration)
                                .toArray()));
        double surplus = surplus(changes);
        return (Double.isNaN(surplus) ? means : means.with("consumer_surplus_change_mean", surplus))
                .with("firms", firms);
    }

    private static double surplus(List<Change> changes) {
        return Averages.mean(changes.stream().mapToDouble(Change::surplus).toArray());
    }

    @Override
    public Optional<Output> output(Inquiry inquiry) {
        if (!keys.get("to").given()) {
            return Optional.empty();
        }
        SharesProducts products = new SharesProducts(terms, inquiry.data().get());
        MergerOwnership deal = new MergerOwnership(products, keys);
        List<Change> changes = changes(products, deal, inquiry);
        List<String> kept = Stream.of(
                        Table.MARKET,
                        Table.TICK,
                        SharesProducts.PRODUCT,
                        SharesProducts.FIRM,
                        SharesTerms.PRICE,
                        SharesProducts.SHARE)
                .filter(products.table::has)
                .toList();
        return Optional.of(new Output(
                keys.get("to"),
                new Table(
                                "merger",
                                kept,
                                kept.stream().map(products.table::column).toList())
                        .with(
                                "cost",
                                new Column.Reals(
                                        column(products, m -> changes.get(m).costs())))
                        .with("new_firm", new Column.Labels(deal.owners, List.copyOf(deal.firms.labels())))
                        .with(
                                "new_price",
                                new Column.Reals(
                                        column(products, m -> changes.get(m).prices())))
                        .with(
                                "new_share",
                                new Column.Reals(
                                        column(products, m -> changes.get(m).shares())))));
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "What happens to prices and consumers under "
                        + Presentation.keys(keys, "owners", "divest", "cost_factor")
                        + "? Each change is the new equilibrium less the data's prices and owners.",
                TableSpec.of("changes", "Mean changes")
                        .column("price_change_mean", "price", MONEY)
                        .column("hhi_change_mean", "concentration, HHI", HHI)
                        .column("consumer_surplus_change_mean", "consumer surplus", MONEY.per("consumer")),
                TableSpec.of("firms", "Means for each firm")
                        .by("firm")
                        .column("firms.*.price_change_percent", "price change", PERCENT)
                        .column("firms.*.upward_pricing_pressure", "upward pricing pressure", MONEY)
                        .column("firms.*.cost_cut_percent", "cost cut that keeps prices", PERCENT));
    }
}
