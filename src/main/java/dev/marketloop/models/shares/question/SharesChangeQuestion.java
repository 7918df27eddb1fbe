package dev.marketloop.models.shares.question;

import static dev.marketloop.model.Unit.HHI;
import static dev.marketloop.model.Unit.MONEY;
import static dev.marketloop.model.Unit.PERCENT;
import static dev.marketloop.model.Unit.SHARE;

import dev.marketloop.demand.Utilities;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.models.shares.data.SharesMarket;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.models.shares.data.SharesTerms;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.ObjDoubleConsumer;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The questions {@code change} and {@code merger}, which is a change of owners. */
public final class SharesChangeQuestion extends MarketQuestion {
    private static final String[] CHANGES = {"owners", "divest", "set", "scale", "remove", "add", "cost_factor", "tax"};
    private static final String SIZE = "market_size";

    private final boolean merger;
    private final boolean fixed;

    public SharesChangeQuestion(SharesTerms terms, Setting keys, boolean merger) {
        super(terms, keys);
        this.merger = merger;
        fixed = keys.get("prices").choice("equilibrium", "fixed").equals("fixed");
        boolean joined = !keys.get("owners").entries().isEmpty();
        if (merger && !joined && keys.get("divest").entries().isEmpty()) {
            throw keys.get("owners")
                    .refuse("no product changes hands", "Write owners: {2: 1} for firm 2 joining firm 1");
        }
        if (Stream.of(CHANGES).noneMatch(key -> keys.get(key).given())) {
            throw keys.refuse("nothing changes", "Give any of " + String.join(", ", CHANGES));
        }
        keys.get("cost_factor").positive(1);
        if (merger && !joined && keys.get("cost_factor").given()) {
            throw keys.get("cost_factor")
                    .refuse(
                            "it applies to the firms under 'owners', and there are none",
                            "Add 'owners', or remove 'cost_factor'");
        }
    }

    private ChangedProducts scenario(FittedDemand fitted) {
        fitted.products.requireFirms(merger ? "'merger'" : "'change'");
        return new ChangedProducts(fitted.products, keys);
    }

    private List<MarketChange> changes(FittedDemand fitted, ChangedProducts scenario) {
        return fitted.each(
                (m, demand) -> new MarketChange(fitted, scenario, fixed, m, demand, fitted.inquiry.parameters(), null));
    }

    @Override
    Answer answer(FittedDemand fitted) {
        SharesProducts products = fitted.products;
        ChangedProducts scenario = scenario(fitted);
        double[] sizes = sizes(products);
        List<MarketChange> changes = changes(fitted, scenario);
        List<String> used = Stream.concat(products.terms.substitution().stream(), scenario.parameters().stream())
                .distinct()
                .toList();
        List<String> notes = new ArrayList<>(scenario.deal.notes);
        if (Double.isNaN(mean(changes, change -> change.surplusChange))) {
            notes.add("There is no consumer surplus: it needs utility to be linear in the price, with one coefficient"
                    + " for all of a market's products.");
        }
        if (!scenario.additions.isEmpty()) {
            notes.add("In a logit, each new product brings tastes of its own, so even an exact copy adds surplus.");
        }
        double[] percents = fitted.byFirm(rises(products, scenario, changes, true));
        int[] shown = IntStream.range(0, percents.length)
                .filter(firm -> !Double.isNaN(percents[firm]))
                .toArray();
        return fitted.withIntervals(
                        summary(fitted, scenario, sizes, changes),
                        used,
                        parameters -> summary(
                                fitted,
                                scenario,
                                sizes,
                                fitted.each(
                                        parameters,
                                        (m, demand) -> new MarketChange(
                                                fitted, scenario, fixed, m, demand, parameters, changes.get(m)))))
                .after(Value.fields()
                        .with("hhi_before", mean(changes, change -> change.concentration))
                        .with(
                                "hhi_change_at_old_shares",
                                mean(changes, change -> change.concentrationChangeAtOldShares)))
                .withNotes(notes)
                .withWarnings(negativeCosts(products.column(m -> changes.get(m).costs)))
                .withWarnings(fitted.saddleWarnings("observed", m -> changes.get(m).wasExact))
                .withWarnings(fitted.saddleWarnings("new", m -> changes.get(m).isExact))
                .withPlots(List.of(new Exhibit.Bars(
                        "Price change in percent, by firm",
                        Arrays.stream(shown)
                                .mapToObj(products.firmIds.labels()::get)
                                .toList(),
                        Matrices.pick(percents, shown))));
    }

    /** Each market's number of consumers; none if the table has no such column. */
    private static double[] sizes(SharesProducts products) {
        if (!products.table.has(SIZE)) {
            return new double[0];
        }
        double[] column = products.table.nonNegative(SIZE, "Give the market's number of consumers");
        for (SharesMarket market : products.markets) {
            for (int row : market.rows()) {
                if (column[row] != column[market.rows()[0]]) {
                    throw products.table.refuse(
                            row,
                            "'" + SIZE + "' differs within " + products.place(market),
                            "Give each market one size");
                }
            }
        }
        return products.markets.stream()
                .mapToDouble(market -> column[market.rows()[0]])
                .toArray();
    }

    /** A column of the scenario's table. */
    private static double[] column(
            ChangedProducts scenario, List<MarketChange> changes, Function<MarketChange, double[]> part) {
        double[] column = new double[scenario.sources.length];
        for (int m = 0; m < changes.size(); m++) {
            scenario.markets.get(m).put(part.apply(changes.get(m)), column);
        }
        return column;
    }

    /** By row of the data, the change in its price; NaN if it was removed. */
    private static double[] rises(
            SharesProducts products, ChangedProducts scenario, List<MarketChange> changes, boolean percent) {
        double[] prices = column(scenario, changes, change -> change.prices);
        double[] rises = Utilities.constant(products.prices.length, Double.NaN);
        for (int row = 0; row < scenario.kept; row++) {
            double old = products.prices[scenario.sources[row]];
            rises[scenario.sources[row]] = percent ? 100 * (prices[row] / old - 1) : prices[row] - old;
        }
        return rises;
    }

    private Value summary(FittedDemand fitted, ChangedProducts scenario, double[] sizes, List<MarketChange> changes) {
        SharesProducts products = fitted.products;
        Map<String, Value> fields = new LinkedHashMap<>();
        ObjDoubleConsumer<String> put = (name, number) -> {
            if (!Double.isNaN(number)) {
                fields.put(name, new Value.Real(number));
            }
        };
        put.accept(
                "price_change_mean",
                Arrays.stream(rises(products, scenario, changes, false))
                        .filter(rise -> !Double.isNaN(rise))
                        .average()
                        .orElse(Double.NaN));
        put.accept("hhi_change_mean", mean(changes, change -> change.concentrationChange));
        put.accept("coverage_change_mean", mean(changes, change -> change.coverageChange));
        put.accept("consumer_surplus_before", mean(changes, change -> change.surplus));
        put.accept("consumer_surplus_change_mean", mean(changes, change -> change.surplusChange));
        put.accept("profit_change_total", total(changes, sizes, change -> change.profitChange));
        if (sizes.length > 0) {
            put.accept("consumer_surplus_change_total", total(changes, sizes, change -> change.surplusChange));
        }
        if (keys.get("tax").given()) {
            put.accept("tax_revenue_total", total(changes, sizes, change -> change.taxes));
        }
        fields.put("firms", firms(fitted, scenario, changes));
        if (!scenario.additions.isEmpty()) {
            fields.put("added", added(scenario, changes));
        }
        return new Value.Fields(fields);
    }

    private static Value firms(FittedDemand fitted, ChangedProducts scenario, List<MarketChange> changes) {
        SharesProducts products = fitted.products;
        double[] percents = fitted.byFirm(rises(products, scenario, changes, true));
        double[] pressure = fitted.byFirm(products.column(m -> changes.get(m).pressure));
        double[] cut = fitted.byFirm(products.column(m -> changes.get(m).cut));
        double[] costs = fitted.byFirm(products.column(m -> changes.get(m).costs));
        Map<String, Value> firms = new LinkedHashMap<>();
        for (int firm = 0; firm < percents.length; firm++) {
            Value.Fields own = Value.fields().with("price_change_percent", percents[firm]);
            if (scenario.deal.merging[firm]) {
                own = own.with("upward_pricing_pressure", pressure[firm])
                        .with("cost_cut_percent", costs[firm] > 0 ? 100 * cut[firm] / costs[firm] : Double.NaN);
            }
            if (!Double.isNaN(percents[firm])) {
                firms.put(products.firmIds.labels().get(firm), own);
            }
        }
        return new Value.Fields(firms);
    }

    private static Value added(ChangedProducts scenario, List<MarketChange> changes) {
        double[] prices = column(scenario, changes, change -> change.prices);
        double[] shares = column(scenario, changes, change -> change.shares);
        List<String> names = scenario.additions.stream()
                .map(addition -> addition.get("product").text())
                .toList();
        List<String> distinct = names.stream().distinct().toList();
        return Value.named(distinct, k -> {
            int[] rows = IntStream.range(scenario.kept, prices.length)
                    .filter(row -> names.get(row - scenario.kept).equals(distinct.get(k)))
                    .toArray();
            return Value.fields()
                    .with("price_mean", Averages.mean(Matrices.pick(prices, rows)))
                    .with("share_mean", Averages.mean(Matrices.pick(shares, rows)));
        });
    }

    private static double mean(List<MarketChange> changes, ToDoubleFunction<MarketChange> figure) {
        return Averages.mean(changes.stream().mapToDouble(figure).toArray());
    }

    /** Without sizes, each market has one consumer. */
    private static double total(List<MarketChange> changes, double[] sizes, ToDoubleFunction<MarketChange> figure) {
        return Matrices.dot(
                changes.stream().mapToDouble(figure).toArray(),
                sizes.length > 0 ? sizes : Utilities.constant(changes.size(), 1));
    }

    @Override
    Optional<Table> table(FittedDemand fitted) {
        SharesProducts products = fitted.products;
        ChangedProducts scenario = scenario(fitted);
        List<MarketChange> changes = changes(fitted, scenario);
        Function<double[], Column> old = column -> new Column.Reals(IntStream.range(0, scenario.sources.length)
                .mapToDouble(row -> row < scenario.kept ? column[scenario.sources[row]] : Double.NaN)
                .toArray());
        List<String> firms = List.copyOf(scenario.deal.firms.labels());
        return Optional.of(FittedDemand.labels(merger ? "merger" : "change", scenario.table)
                .with(
                        SharesProducts.FIRM,
                        new Column.Labels(
                                IntStream.range(0, scenario.sources.length)
                                        .map(row -> row < scenario.kept
                                                ? products.firms[scenario.sources[row]]
                                                : scenario.owners[row])
                                        .toArray(),
                                firms))
                .with(SharesTerms.PRICE, old.apply(products.prices))
                .with(SharesProducts.SHARE, old.apply(products.shares))
                .with("cost", old.apply(products.column(m -> changes.get(m).costs)))
                .with("new_firm", new Column.Labels(scenario.owners, firms))
                .with("new_price", new Column.Reals(column(scenario, changes, change -> change.prices)))
                .with("new_share", new Column.Reals(column(scenario, changes, change -> change.shares))));
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "What happens to prices and consumers under " + Presentation.keys(keys, CHANGES) + "? Each change is "
                        + (fixed ? "the outcome at fixed prices" : "the new equilibrium")
                        + " less the data's prices and owners.",
                TableSpec.of("changes", "Mean changes")
                        .column("price_change_mean", "price", MONEY)
                        .column("hhi_change_mean", "concentration, HHI", HHI)
                        .column("hhi_change_at_old_shares", "HHI at the old shares", HHI)
                        .column("coverage_change_mean", "consumers who buy", SHARE)
                        .column("consumer_surplus_change_mean", "consumer surplus", MONEY.per("consumer")),
                TableSpec.of("before", "Means before the change")
                        .column("hhi_before", "concentration, HHI", HHI)
                        .column("consumer_surplus_before", "consumer surplus", MONEY.per("consumer")),
                TableSpec.of(
                                "totals",
                                "Changes summed over the markets, each of its 'market_size' or else of one consumer")
                        .column("profit_change_total", "profit", MONEY)
                        .column("consumer_surplus_change_total", "consumer surplus", MONEY)
                        .column("tax_revenue_total", "tax revenue", MONEY),
                TableSpec.of("firms", "Means for each firm")
                        .by("firm")
                        .column("firms.*.price_change_percent", "price change", PERCENT)
                        .column("firms.*.upward_pricing_pressure", "upward pricing pressure", MONEY)
                        .column("firms.*.cost_cut_percent", "cost cut that keeps prices", PERCENT),
                TableSpec.of("added", "Means for each new product")
                        .by("product")
                        .column("added.*.price_mean", "price", MONEY)
                        .column("added.*.share_mean", "share", SHARE));
    }
}
