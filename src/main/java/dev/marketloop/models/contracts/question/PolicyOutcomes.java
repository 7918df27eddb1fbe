package dev.marketloop.models.contracts.question;

import dev.marketloop.model.Value;
import dev.marketloop.models.contracts.data.ContractsProducts;
import dev.marketloop.models.contracts.economics.Accounts;
import dev.marketloop.models.contracts.economics.ConsumerType;
import dev.marketloop.models.contracts.economics.Flows;
import dev.marketloop.models.contracts.economics.Offers;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.Workers;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** The outcomes before or after a policy, as means over the markets. */
record PolicyOutcomes(ContractsProducts products, List<Accounts> markets) {
    /** Both kinds of cost are by row. */
    static PolicyOutcomes of(
            ContractsProducts products,
            List<Offers> offers,
            List<ConsumerType> tastes,
            double[] costs,
            double[] handsetCosts,
            Workers workers) {
        return new PolicyOutcomes(products, workers.map(offers.size(), m -> {
            ContractsProducts.Market market = products.markets.get(m);
            return new Accounts(Flows.of(offers.get(m), tastes, false), market.own(costs), market.own(handsetCosts));
        }));
    }

    Value.Fields toValue() {
        Value.Fields carriers = Value.fields();
        for (String name : products.markets.stream()
                .flatMap(market -> market.carriers().stream())
                .distinct()
                .toList()) {
            carriers = carriers.with(name, carrier(name));
        }
        Value.Fields side = totals().with("carriers", carriers);
        Value.Fields types = Value.fields();
        for (int type = 0; type < products.terms.types().size(); type++) {
            int own = type;
            types = types.with(products.terms.types().get(type), mean(market -> market.typeSurplus[own]));
        }
        return types.fields().isEmpty() ? side : side.with("types", types);
    }

    double surplus() {
        return mean(market -> market.surplus);
    }

    /** The changes, whose intervals cannot be derived from those of the two sides. */
    Value.Fields less(PolicyOutcomes other) {
        Value.Fields own = totals();
        Value.Fields others = other.totals();
        Value.Fields difference = Value.fields();
        for (String name : own.fields().keySet()) {
            difference = difference.with(name, own.number(name) - others.number(name));
        }
        return difference;
    }

    /** The cost of collecting the etf, as a share of its revenue, at which total profit is the same before and after. */
    double breakEvenCost(PolicyOutcomes changed) {
        double lostRevenue = etfRevenue() - changed.etfRevenue();
        return lostRevenue == 0 ? Double.NaN : (totalProfit() - changed.totalProfit()) / lostRevenue;
    }

    private Value.Fields totals() {
        return Value.fields()
                .with("consumer_surplus", surplus())
                .with("coverage", mean(market -> Averages.mean(Accounts.total(market.held))))
                .with("churn", mean(market -> Averages.mean(market.churn())))
                .with(
                        "fee",
                        mean(market -> Averages.mean(Accounts.total(market.feeRevenue))
                                / Averages.mean(Accounts.total(market.held))))
                .with("fee_revenue", mean(market -> Averages.mean(Accounts.total(market.feeRevenue))))
                .with("etf_revenue", mean(market -> Averages.mean(Accounts.total(market.etfRevenue))))
                .with("profit", profit())
                .with("handset_profit", handsetProfit())
                .with("total_profit", totalProfit());
    }

    /** A market without the carrier counts as 0 in its share and profits, and not at all in its fee and churn. */
    private Value.Fields carrier(String name) {
        double[] sums = new double[6];
        int present = 0;
        for (int m = 0; m < markets.size(); m++) {
            Accounts market = markets.get(m);
            int c = products.markets.get(m).carriers().indexOf(name);
            if (c >= 0) {
                double share = Averages.mean(Accounts.own(market.held, c));
                present++;
                sums[0] += share;
                sums[1] += Averages.mean(Accounts.own(market.feeRevenue, c)) / share;
                sums[2] += Averages.mean(Accounts.churn(Accounts.own(market.lost, c), Accounts.own(market.opening, c)));
                sums[3] += market.discounted(Accounts.own(market.profit, c));
                sums[4] += market.discounted(Accounts.own(market.handsetProfit, c));
                sums[5] += market.discounted(Accounts.own(market.etfRevenue, c));
            }
        }
        return Value.fields()
                .with("share", sums[0] / markets.size())
                .with("fee", sums[1] / present)
                .with("churn", sums[2] / present)
                .with("profit", sums[3] / markets.size())
                .with("handset_profit", sums[4] / markets.size())
                .with("total_profit", (sums[3] + sums[4] + sums[5]) / markets.size());
    }

    private double profit() {
        return mean(market -> market.discounted(Accounts.total(market.profit)));
    }

    private double handsetProfit() {
        return mean(market -> market.discounted(Accounts.total(market.handsetProfit)));
    }

    private double totalProfit() {
        return profit() + handsetProfit() + etfRevenue();
    }

    private double etfRevenue() {
        return mean(market -> market.discounted(Accounts.total(market.etfRevenue)));
    }

    private double mean(ToDoubleFunction<Accounts> value) {
        return markets.stream().mapToDouble(value).average().orElseThrow();
    }
}
