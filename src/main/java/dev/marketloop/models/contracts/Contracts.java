package dev.marketloop.models.contracts;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Description;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Model;
import dev.marketloop.model.Specification;
import dev.marketloop.model.Term;
import dev.marketloop.model.Unit;
import dev.marketloop.models.contracts.data.ContractsProducts;
import dev.marketloop.models.contracts.data.ContractsSchemas;
import dev.marketloop.models.contracts.data.ContractsTerms;
import dev.marketloop.models.contracts.game.ContractsEconomy;
import dev.marketloop.models.contracts.game.ContractsGame;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Subscribers who look ahead choose among handsets and carriers, and pay a fee to leave early. */
public final class Contracts implements Model {
    private static final Description DESCRIPTION = Description.of(
                    "contracts", "what termination fees cost subscribers who look ahead")
            .spec(
                    Term.of("utility", "the columns in a product's quality δ; 'const' is a column of ones"),
                    Term.of("effects", "fixed effects to absorb, as in [handset, carrier*tick]"),
                    Term.of(
                            "instruments",
                            "columns that move prices but not tastes, or 'differentiation' to build them from the"
                                    + " rivals"),
                    Term.of("discount", "the discount factor for a tick (default 0.95)"),
                    Term.of("term", "the age in ticks from which a contract is free to leave (default 4)"),
                    Term.of("horizon", "the ticks that consumers foresee after the data's last (default 60)"),
                    Term.of("future", "what they expect there: ar1 (default) or constant"),
                    Term.of(
                            "etf_schedule",
                            "the share of the etf that is owed at ages 1, 2, ..., as in [1, 0.75, 0.5]"),
                    Term.of("lead_in", "copies of the first tick to play before it (default 0)"),
                    Term.of("unobserved", "a product with no row: refuse (default), or carry it as last seen"),
                    Term.of("types", "kinds of consumer and their weights, as in {low: 0.4, high: 0.6}"))
            .parameters(
                    Term.of(ContractsTerms.PRICE, "the coefficient of every payment, which is negative"),
                    Term.of("utility.<column>", "tastes"),
                    Term.of(
                            ContractsTerms.HANDSET,
                            "the handset price's own coefficient, in a static fit with 'handset: separate'"),
                    Term.of("utility.price.<type>", "what a later type adds to the price coefficient"),
                    Term.of("utility.const.<type>", "what it adds to every δ"))
            .tables(ContractsSchemas.PRODUCTS, ContractsSchemas.TYPE_SHARES)
            .simulation(ContractsEconomy.KEYS)
            .interventions(new Term(
                    "scale",
                    "multiplies these in new offers: 0 ends one, and 1 leaves it; signed contracts stand",
                    ContractsGame.SCALED))
            .outcomes(
                    Term.outcome("coverage", Unit.SHARE, "the share of consumers who hold a contract"),
                    Term.outcome("churn", Unit.SHARE.per("tick"), "the share of subscribers who left their carrier"),
                    Term.outcome("fee", Unit.MONEY_PER_TICK, "the mean fee paid"),
                    Term.outcome(
                            "etf_revenue",
                            Unit.MONEY.per("consumer").per("tick"),
                            "termination fees paid, per consumer"),
                    Term.outcome("profit", Unit.MONEY.per("consumer").per("tick"), "fees less costs, per consumer"),
                    Term.outcome(
                            "consumer_surplus",
                            Unit.MONEY.per("consumer").per("tick"),
                            "the tick's utility in money, per consumer"),
                    Term.outcome(
                            "handset_profit",
                            Unit.MONEY.per("consumer").per("tick"),
                            "handsets' prices less their costs, per consumer"),
                    Term.outcome(
                            "total_profit",
                            Unit.MONEY.per("consumer").per("tick"),
                            "profit with handsets and termination fees, per consumer"))
            .estimators(
                    Term.of(
                            "gmm",
                            "inverts the shares for δ, and makes ξ orthogonal to the instruments",
                            ParameterLayout.keys("steps", "se", "gaps")),
                    Term.of("static-ols", "a plain logit by least squares, for comparison", "handset", "se"),
                    Term.of("static-iv", "the same by two-stage least squares", "handset", "se"))
            .questions(
                    Term.of("shares", "shares, δ, churn, etf revenue and consumer surplus"),
                    Term.of("elasticities", "each share against its own fee and handset price"),
                    Term.of("costs", "the costs at which the fees are the carriers' best"),
                    Term.of(
                            "effects",
                            "each carrier's quality in each tick, with 'carrier*tick' among the effects",
                            "se"),
                    Term.of(
                            "policy",
                            "what changes without termination fees or subsidies, or with rented handsets",
                            "etf",
                            "subsidy",
                            "rental",
                            "fees",
                            "going_fees",
                            "independent"))
            .build();

    /** For {@link java.util.ServiceLoader}. */
    public Contracts() {}

    @Override
    public Description description() {
        return DESCRIPTION;
    }

    @Override
    public Specification specify(Setting spec) {
        return new ContractsSpec(ContractsTerms.parse(spec));
    }

    @Override
    public List<Exhibit> closeUp(Data market) {
        List<Exhibit> exhibits = new ArrayList<>(Model.super.closeUp(market));
        Table products = market.table(ContractsProducts.TABLE);
        if (products.has("carrier") && products.has("share")) {
            Map<String, Double> shares = new LinkedHashMap<>();
            IntStream.range(0, products.rows())
                    .forEach(row -> shares.merge(
                            products.column("carrier").text(row),
                            products.column("share").number(row),
                            Double::sum));
            double outside =
                    1 - shares.values().stream().mapToDouble(share -> share).sum();
            exhibits.add(
                    0,
                    new Exhibit.Bars(
                            "Whose contracts are held",
                            Stream.concat(Stream.of("no contract"), shares.keySet().stream())
                                    .toList(),
                            Stream.concat(Stream.of(outside), shares.values().stream())
                                    .mapToDouble(share -> share)
                                    .toArray()));
        }
        return exhibits;
    }

    @Override
    public String starter() {
        return """
            # Play it with `marketloop run FILE`. `marketloop models contracts` lists every key.
            # `static-iv` takes subscribers for short-sighted, and makes the price coefficient nearly three times
            # the truth.
            model: contracts

            # A tick is half a year, and money is in thousands.
            spec:
              utility: [const, quality]   # `const` is a column of ones
              instruments: [wage, parts]  # they move costs, and so fees, but not tastes
              discount: 0.95
              term: 4                     # leaving costs the etf until a contract is 4 ticks old

            # The truth of the simulation, and the point at which `solve` answers.
            parameters:
              utility.price: -8
              utility.const: 2.8
              utility.quality: 0.15

            simulation:
              seed: 1
              markets: 2
              firms: 3
              handsets: 4
              consumers: 20000
              ticks: 12
              cost: {const: 0.3, wage: 0.02, parts: 0.01}
              covariates:
                quality: {normal: [0, 1]}
                wage: {normal: [0, 1], per: firm}   # a lasting cost of each product
                parts: {normal: [0, 1]}

            # To estimate from your own file, with `marketloop fit FILE`:
            # data: {products: products.csv}

            estimators: [gmm, static-iv]

            questions:
              - {name: ban, ask: policy, etf: 0, fees: equilibrium}
            """;
    }
}
