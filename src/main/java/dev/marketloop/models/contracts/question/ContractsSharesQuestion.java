package dev.marketloop.models.contracts.question;

import static dev.marketloop.model.Unit.MONEY;
import static dev.marketloop.model.Unit.SHARE;
import static dev.marketloop.model.Unit.UTILITY;

import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.contracts.data.ContractsProducts;
import dev.marketloop.models.contracts.data.ContractsTerms;
import dev.marketloop.models.contracts.economics.Accounts;
import dev.marketloop.models.contracts.economics.Baseline;
import dev.marketloop.models.contracts.economics.Flows;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/** The question {@code shares}: the data's markets as the model plays them. */
public record ContractsSharesQuestion(ContractsTerms terms) implements RowsQuestion {

    @Override
    public Answer answer(Inquiry inquiry) {
        Baseline baseline = new Baseline(terms, inquiry);
        ContractsProducts products = baseline.products;
        double[] delta = baseline.delta(inquiry.parameters());
        List<double[]> shares = baseline.each(
                inquiry.parameters(),
                delta,
                types -> types.get(0).plans.offers.grid().gather(Flows.total(types, type -> type.share)));
        return Intervals.smooth(inquiry, terms.nonlinear(), parameters -> {
                    List<Accounts> markets =
                            baseline.each(parameters, baseline.delta(parameters), types -> new Accounts(types));
                    return Value.fields()
                            .with("churn", byTick(products, markets, Accounts::churn))
                            .with("etf_revenue", byTick(products, markets, market -> Accounts.total(market.etfRevenue)))
                            .with(
                                    "consumer_surplus",
                                    markets.stream()
                                            .mapToDouble(market -> market.surplus)
                                            .average()
                                            .orElseThrow());
                })
                .after(Value.fields()
                        .with("shares", products.listed(products.byRow(shares)))
                        .with("delta", products.listed(delta)))
                .withWarnings(baseline.warnings(inquiry));
    }

    /** Means over the markets that have each tick. */
    private static Value byTick(ContractsProducts products, List<Accounts> markets, Function<Accounts, double[]> path) {
        double[] sums = new double[products.ticks.size()];
        double[] counts = new double[sums.length];
        for (int m = 0; m < markets.size(); m++) {
            double[] own = path.apply(markets.get(m));
            for (int t = 0; t < own.length; t++) {
                sums[products.markets.get(m).firstTick() + t] += own[t];
                counts[products.markets.get(m).firstTick() + t]++;
            }
        }
        Arrays.setAll(sums, t -> sums[t] / counts[t]);
        return Value.list(sums);
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {
        Value intervals = answer.intervals();
        return Stream.of("churn", "etf_revenue")
                .<Exhibit>map(name -> new Exhibit.Line(
                        name,
                        "tick",
                        answer.value().at(name).reals().toArray(),
                        intervals == null
                                ? new double[0]
                                : intervals.at(name).reals().toArray()))
                .toList();
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "What shares, churn and surplus does the model give in the data's markets?",
                TableSpec.of("surplus", "")
                        .column("consumer_surplus", "discounted surplus of one with no contract", MONEY),
                TableSpec.of("ticks", "Means over markets")
                        .by("tick from the first")
                        .column("churn.*", "churn", SHARE.per("tick"))
                        .column(
                                "etf_revenue.*",
                                "termination fees",
                                MONEY.per("consumer").per("tick")),
                TableSpec.of("rows", "The share in each row of the data")
                        .by("row")
                        .column("shares.*", "consumers", SHARE)
                        .column("delta.*", "mean utility", UTILITY)
                        .detail());
    }
}
