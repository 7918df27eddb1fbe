package dev.marketloop.models.entry;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Description;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Model;
import dev.marketloop.model.Specification;
import dev.marketloop.model.Term;
import dev.marketloop.model.Unit;
import dev.marketloop.model.game.Covariates;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.estimate.BoundsEstimator;
import dev.marketloop.models.entry.estimate.LikelihoodEstimator;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Firms enter at once, with full information, and the game may have several equilibria. */
public final class Entry implements Model {
    private static final Description DESCRIPTION = Description.of(
                    "entry", "who enters a market when equilibria are many, and what a merger does to that")
            .spec(
                    Term.of("payoff", "linear, or pricing for Bertrand prices against logit demand"),
                    Term.of("profit", "linear: the columns in a firm's payoff; 'const' is a column of ones"),
                    Term.of("shocks", "linear: normal (default), or uniform on [-1, 0]"),
                    Term.of("rivals", "linear: each (default) does its own harm, or all do a common one"),
                    Term.of("common", "true gives the firms of a market one more shock, which they share"),
                    Term.of("utility", "pricing: the columns in a consumer's utility, beside price"),
                    Term.of("cost", "pricing: the columns in the logarithm of marginal cost"),
                    Term.of("fixed", "pricing: the columns in the logarithm of fixed cost"),
                    Term.of("instruments", "pricing: more instruments for price, where entry is taken as given"),
                    Term.of("wide", "for a file with a row per market: {firms: [A, B], columns: {entered: \"in*\"}}"))
            .parameters(
                    Term.of("payoff.<column>", "linear: a firm's payoff when alone"),
                    Term.of("rival.<firm>", "linear: what its entry adds to the others' payoffs, at most 0"),
                    Term.of("rival.any", "the same under rivals: common"),
                    Term.of(PayoffSpec.RHO_MARKET, "linear, with common: the correlation between two firms' shocks"),
                    Term.of("utility.<column>", "pricing: tastes"),
                    Term.of(PayoffSpec.PRICE, "the price coefficient, which is negative"),
                    Term.of("cost.<column>", "marginal cost"),
                    Term.of("fixed.<column>", "fixed cost"),
                    Term.of("sigma.<shock>", "the spread of the shock to quality, cost or fixed"),
                    Term.of(PayoffSpec.SIGMA_MARKET, "with common: the spread of the shared shock to fixed cost"),
                    Term.of("rho.<shock>_<shock>", "their correlations: quality_cost, quality_fixed and cost_fixed"))
            .tables(EntryMarkets.SCHEMA)
            .simulation(
                    Term.of("markets", "markets drawn in each tick (default 100)"),
                    Term.of("firms", "potential firms, at most 16: a number (default 3) or a list of names"),
                    Term.of(
                            "selection",
                            "which equilibrium is played: random (default), most-profitable or first-mover"),
                    Covariates.KEY)
            .interventions(Term.of("select", "changes the rule that picks among equilibria", "rule"))
            .outcomes(
                    Term.of("entrants", "firms that enter"),
                    Term.of("equilibria", "the pure equilibria that the market had"),
                    Term.of("redraws", "draws thrown away for having no pure equilibrium"),
                    Term.outcome("price", Unit.MONEY, "pricing: the mean price, weighted by sales"),
                    Term.outcome("profit", Unit.MONEY, "pricing: the entrants' margins less their fixed costs"),
                    Term.outcome("consumer_surplus", Unit.MONEY, "pricing: the market's total"))
            .estimators(
                    new Term(
                            "bounds",
                            "the set where outcomes' frequencies lie between closed-form bounds",
                            BoundsEstimator.OPTIONS),
                    new Term(
                            "simulated-bounds",
                            "the same with a sharper, simulated lower bound; far slower",
                            BoundsEstimator.OPTIONS),
                    new Term(
                            "mle",
                            "maximum likelihood, under a rule for which equilibrium is played",
                            LikelihoodEstimator.OPTIONS),
                    Term.of("exogenous", "pricing only: two-stage least squares, taking entry as given", "se"),
                    Term.of(
                            "exogenous-mle",
                            "the same by maximum likelihood, with normal shocks",
                            ParameterLayout.keys("se")),
                    Term.of("exogenous-moments", "the same by Wang's moment equalities", ParameterLayout.keys("se")))
            .questions(
                    Term.of("equilibria", "the pure equilibria of one market, given its shocks", "firms", "size"),
                    Term.of("prices", "prices, shares, profits and surplus with every listed firm in", "firms", "size"),
                    Term.of(
                            "bounds",
                            "the least and the most that each outcome's probability can be",
                            "firms",
                            "size",
                            "draws"),
                    Term.of(
                            "merger",
                            "pricing: what a merger does to entry, prices and consumers",
                            "firms",
                            "combine",
                            "channels",
                            "draws",
                            "points",
                            "seed"))
            .build();

    /** For {@link java.util.ServiceLoader}. */
    public Entry() {}

    @Override
    public Description description() {
        return DESCRIPTION;
    }

    @Override
    public Specification specify(Setting spec) {
        return new EntrySpec(PayoffSpec.parse(spec));
    }

    @Override
    public List<Exhibit> closeUp(Data market) {
        Table firms = market.table(EntryMarkets.TABLE);
        if (!firms.has("firm") || !firms.has("entered")) {
            return Model.super.closeUp(market);
        }
        Column entered = firms.column("entered");
        int[] status = IntStream.range(0, firms.rows())
                .map(j -> entered.number(j) == 1 ? 1 : 0)
                .toArray();
        Table shown = firms.with("entered", new Column.Labels(status, List.of("out", "in")));
        List<Exhibit> exhibits =
                new ArrayList<>(List.of(Exhibit.Rows.of(new Table("Who is in", shown.names(), shown.columns()))));
        if (firms.has("share")) {
            List<String> sellers = new ArrayList<>(List.of("nobody"));
            double[] shares = new double[firms.rows() + 1];
            shares[0] = 1;
            for (int j = 0; j < firms.rows(); j++) {
                sellers.add(firms.column("firm").text(j));
                shares[j + 1] = status[j] == 1 ? firms.column("share").number(j) : 0;
                shares[0] -= shares[j + 1];
            }
            exhibits.add(new Exhibit.Bars("Who sells to the market", sellers, shares));
        }
        return exhibits;
    }

    @Override
    public String starter() {
        return """
            # Play it with `marketloop run FILE`. `marketloop models entry` lists every key.
            # In `chances`, either firm alone has a range of probabilities, as the data do not say which equilibrium
            # is played.
            model: entry

            # A firm enters if its payoff, its rivals' harm and its shock sum to 0 or more.
            # For prices and demand, see `marketloop run entry-selection`.
            spec:
              payoff: linear
              profit: [const, home]   # `const` is a column of ones
              rivals: common          # or `each`, with rival.north and rival.south

            # The truth of the simulation, and the point at which `solve` answers.
            parameters:
              payoff.const: 0.2
              payoff.home: 0.8
              rival.any: -0.7         # at most 0

            simulation:
              seed: 1
              markets: 100            # each tick draws them anew
              firms: [north, south]
              ticks: 30               # or `forever`
              selection: random       # or most-profitable, or first-mover
              covariates:
                home: {bernoulli: 0.5}

            # To estimate from your own file, with `marketloop fit FILE`:
            # data: {firms: firms.csv}

            estimators: [bounds]

            questions:
              - name: chances
                ask: bounds
                firms: [{firm: north, home: 1}, {firm: south, home: 0}]
              - name: standoff
                ask: equilibria
                firms: [{firm: north, home: 1, shock: -0.6}, {firm: south, home: 0, shock: 0.2}]
            """;
    }
}
