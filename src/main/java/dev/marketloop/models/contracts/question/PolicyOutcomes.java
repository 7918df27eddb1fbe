package dev.marketloop.models.contracts.question;

import dev.marketloop.model.Value;
import dev.marketloop.models.contracts.data.ContractsProducts;
import dev.marketloop.models.contracts.economics.Accounts;
import dev.marketloop.numeric.Averages;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** The outcomes before or after a policy, as means over the markets. */
record PolicyOutcomes(ContractsProducts products, List<Accounts> markets) {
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
        return lostRevenue == 0 ? Double.NaN : 1 - (changed.profit() - profit()) / lostRevenue;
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
                .with("total_profit", profit() + etfRevenue());
    }

    /** A market without the carrier counts as 0 in its share and profit, and not at all in its fee and churn. */
    private Value.Fields carrier(String name) {
        double[] sums = new double[4];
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
            }
        }
        return Value.fields()
                .with("share", sums[0] / markets.size())
                .with("fee", sums[1] / present)
                .with("churn", sums[2] / present)
                .with("profit", sums[3] / markets.size());
    }

    private double profit() {
        return mean(market -> market.discounted(Accounts.total(market.profit)));
    }

    private double etfRevenue() {
        return mean(market -> market.discounted(Accounts.total(market.etfRevenue)));
    }

    private double mean(ToDoubleFunction<Accounts> value) {
        return markets.stream().mapToDouble(value).average().orElseThrow();
    }
}
