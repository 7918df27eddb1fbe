package dev.marketloop.models.shares;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Description;
import dev.marketloop.model.Model;
import dev.marketloop.model.Specification;
import dev.marketloop.model.Term;
import dev.marketloop.model.Unit;
import dev.marketloop.models.shares.data.SharesTables;
import dev.marketloop.models.shares.data.SharesTerms;
import dev.marketloop.models.shares.game.SharesEconomy;
import java.util.List;

/** Demand for differentiated products from their market shares, and firms that set Bertrand prices. */
public final class Shares implements Model {
    private static final Description DESCRIPTION = Description.of(
                    "shares", "demand from market shares, and what a merger would do to prices")
            .spec(
                    Term.of(
                            "utility",
                            "the terms in mean utility, as in [const, sugar, price*sugar]; 'const' is a column of ones"),
                    Term.of(
                            SharesTerms.LINEAR_PRICE,
                            "false leaves out utility.price, as when a derived log(price) takes its place"),
                    Term.of("endogenous", "columns besides the price that need instruments"),
                    Term.of("effects", "fixed effects to absorb, as in [product, market*tick]"),
                    Term.of(
                            "instruments",
                            "excluded instruments: columns, patterns such as z*, and 'blp' or 'differentiation' to"
                                    + " build them"),
                    Term.of(
                            "nested",
                            "true for a nested logit over the column 'nest', or 'each' for a ρ for each nest"),
                    Term.of(
                            "random",
                            "the columns with normal random coefficients, as in [const, price]; or a map to normal,"
                                    + " lognormal or negative-lognormal"),
                    Term.of("correlated", "true lets the random coefficients be correlated"),
                    Term.of("demographics", "the agents' columns that shift each taste, as in {price: [income]}"),
                    Term.of("cost", "the terms of marginal cost, which add a supply side, as in [const, wage]"),
                    Term.of("supply", "its 'form' (log or linear), excluded 'instruments', and a 'floor' for costs"),
                    Term.of("surveys", "each survey's number of respondents, as in {cex: 29125}"),
                    Term.of("micro", "micro moments, each with a 'name', 'survey', 'mean', 'given' and 'value'"))
            .parameters(
                    Term.of(SharesTerms.ALPHA, "the mean price coefficient"),
                    Term.of("utility.<column>", "mean tastes"),
                    Term.of("rho.nest", "how alike the products of a nest are, in [0, 1)"),
                    Term.of("rho.<nest>", "the same for one nest"),
                    Term.of("sigma.<column>", "the spread of a random coefficient"),
                    Term.of("rho.<a>_<b>", "the correlation of two"),
                    Term.of("<column>.<demographic>", "what a demographic adds to a taste"),
                    Term.of(
                            "cost.<column>",
                            "marginal cost or its logarithm; it is estimated only with the spec's 'cost'"),
                    Term.of(SharesTerms.QUALITY_SPREAD, "the spread of a simulation's unobserved quality"),
                    Term.of(SharesTerms.COST_SPREAD, "the spread of its shocks to cost"))
            .tables(SharesTables.PRODUCTS, SharesTables.AGENTS)
            .simulation(SharesEconomy.KEYS)
            .interventions(Term.of("merge", "gives two firms, or more, one owner, as in [1, 2, 3]", "firms"))
            .outcomes(
                    Term.outcome("price", Unit.MONEY, "the plain mean of the products' prices"),
                    Term.outcome("coverage", Unit.SHARE, "the share of consumers who buy"),
                    Term.outcome("hhi", Unit.HHI, "the concentration of sales by owner, 0 to 10,000"),
                    Term.outcome("profit", Unit.MONEY.per("consumer").per("tick"), "all firms' margins, per consumer"),
                    Term.outcome(
                            "consumer_surplus",
                            Unit.MONEY.per("consumer").per("tick"),
                            "in money, per consumer; none if some consumers like higher prices, or have no one price coefficient"),
                    Term.outcome(
                            "no_equilibrium",
                            Unit.SHARE,
                            "the share of market-ticks for which no equilibrium in pure prices was found"))
            .estimators(Term.of(
                    "gmm",
                    "inverts the shares for δ, and makes ξ orthogonal to the instruments",
                    ParameterLayout.keys("se", "steps", "starts", "first_weight", "optimal", "nodes")))
            .questions(
                    Term.of(
                            "elasticities",
                            "the mean own-price and aggregate elasticities, and one market's matrix and diversion ratios",
                            "market",
                            "tick",
                            "to",
                            "ticks"),
                    Term.of(
                            "costs",
                            "the marginal costs at which the prices are a Bertrand equilibrium",
                            "to",
                            "ticks"),
                    Term.of(
                            "merger",
                            "prices, concentration and surplus under new owners",
                            "owners",
                            "cost_factor",
                            "divest",
                            "to",
                            "ticks"),
                    Term.of(
                            "change",
                            "the same after any change of owners, products, costs or taxes",
                            "owners",
                            "divest",
                            "set",
                            "scale",
                            "remove",
                            "add",
                            "cost_factor",
                            "tax",
                            "prices",
                            "to",
                            "ticks"),
                    Term.of(
                            "conduct",
                            "Rivers and Vuong's test between ways of setting prices",
                            "between",
                            "cost",
                            "instruments",
                            "form",
                            "se",
                            "ticks"))
            .build();

    /** For {@link java.util.ServiceLoader}. */
    public Shares() {}

    @Override
    public Description description() {
        return DESCRIPTION;
    }

    @Override
    public Specification specify(Setting spec) {
        return new SharesSpec(SharesTerms.parse(spec), List.of());
    }

    @Override
    public String starter() {
        return """
            # Play it with `marketloop run FILE`. `marketloop models shares` lists every key.
            # In `merger`, the two merging firms raise their prices by 8%, and the third follows a little.
            model: shares
            spec:
              utility: [const, quality]              # `const` is a column of ones; price is always in
              random: [quality]                      # consumers differ in their taste for it
              instruments: [wage, differentiation]   # a cost shifter, and distances to the other products
            # The truth of the simulation, and the point at which `solve` answers.
            parameters:
              utility.const: 1.0
              utility.quality: 1.0
              utility.price: -1.5
              sigma.quality: 1.0
              sigma.xi: 0.3        # quality that firms see and the data do not show
              cost.const: 0.2      # log marginal cost
              cost.quality: 0.1
              cost.wage: 0.3
              sigma.cost: 0.1
            simulation:
              seed: 1
              markets: 8
              firms: 3
              products: 2          # of each firm
              ticks: 12
              covariates:
                quality: {normal: [0, 1]}
                wage: {normal: [0, 1]}
            # To estimate from your own file, with `marketloop fit FILE`:
            # data: {products: products.csv}
            estimators: [gmm]
            questions:
              - {name: elasticities, ask: elasticities}
              - {name: costs, ask: costs}
              - {name: merger, ask: merger, owners: {2: 1}}
            """;
    }
}
