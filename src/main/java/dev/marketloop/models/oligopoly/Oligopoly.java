package dev.marketloop.models.oligopoly;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Adoption;
import dev.marketloop.model.Description;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Model;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Specification;
import dev.marketloop.model.Term;
import dev.marketloop.model.Unit;
import dev.marketloop.model.game.Covariates;
import dev.marketloop.models.oligopoly.data.OligopolyTables;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.models.oligopoly.game.BrandCalibration;
import dev.marketloop.models.oligopoly.game.MarketCloseUp;
import dev.marketloop.models.oligopoly.game.MarketTables;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The default model: firms decide whether to operate and set prices, and consumers find it costly to switch. */
public final class Oligopoly implements Model, Model.Adopting {
    private static final Description DESCRIPTION = Description.of(
                    "oligopoly", "entry, pricing and switching together, tick by tick")
            .spec(
                    Term.of(
                            "utility",
                            "the columns in a consumer's utility, beside price; 'const' is a column of ones"),
                    Term.of("cost", "the columns in the logarithm of marginal cost"),
                    Term.of("fixed", "the columns in the logarithm of fixed cost"),
                    Term.of("instruments", "columns that move price but not demand, where some quality is unobserved"))
            .parameters(
                    Term.of("utility.<column>", "tastes"),
                    Term.of("utility.price", "the price coefficient, which is negative"),
                    Term.of("utility.stay", "the bonus for keeping one's provider"),
                    Term.of("cost.<column>", "marginal cost"),
                    Term.of("sigma.cost", "the spread of the shock to log marginal cost"),
                    Term.of("fixed.<column>", "fixed cost"),
                    Term.of("fixed.new", "what a firm that was out last tick adds to its log fixed cost"),
                    Term.of("sigma.fixed", "the spread of the private shock to log fixed cost"),
                    Term.of("sigma.xi", "the spread of the quality that firms see and the log leaves out (default 0)"))
            .tables(OligopolyTables.OFFERS, OligopolyTables.CHOICES)
            .simulation(
                    Term.of("markets", "independent markets (default 100)"),
                    Term.of("firms", "potential firms in each: a number (default 5) or a list of names"),
                    Term.of("consumers", "people in each (default 2000)"),
                    Plan.START,
                    Covariates.KEY,
                    Term.of(
                            "policies",
                            "by firm, or 'all': nash (default), best-response, {markup: 0.3}, {forward: 0.9}, {markov: 0.9},"
                                    + " {price: FORMULA}, q-learning, or a registered name"),
                    Term.of(
                            "rounds",
                            "rounds of pricing in a tick, against expected demand; the last is logged (default 1)"),
                    Term.of("entry", "false makes every firm that is not barred operate"),
                    Term.of("record", "counts (default), or individuals for a row per person"),
                    BrandCalibration.OUTSIDE,
                    BrandCalibration.PRICE)
            .interventions(
                    Term.of("merge", "gives two firms, or more, one owner, as in [1, 2, 3]", "firms"),
                    Term.of("bar", "stops a firm from operating", "firm"),
                    Term.of("admit", "lets a barred firm operate again", "firm"),
                    Term.of("policy", "changes firms' policies, as in {2: {markup: 0.3}}"),
                    Term.of(
                            "price",
                            "holds firms' prices, as in {2: 3.5}, until {2: free} or a new policy",
                            "firm",
                            "price"),
                    Term.of("rounds", "changes the rounds of pricing in a tick"))
            .outcomes(
                    Term.of("active_firms", "firms that operate"),
                    Term.outcome("price", Unit.MONEY, "the mean price, weighted by sales"),
                    Term.outcome("coverage", Unit.SHARE, "the share of consumers with a provider"),
                    Term.outcome(
                            "churn",
                            Unit.SHARE.per("tick"),
                            "of those who began the tick attached, the share who end it elsewhere"),
                    Term.outcome("hhi", Unit.HHI, "the concentration of sales by owner, 0 to 10,000"),
                    Term.outcome("profit", Unit.MONEY_PER_TICK, "all firms' margins less their fixed costs"),
                    Term.outcome(
                            "consumer_surplus",
                            Unit.MONEY_PER_TICK,
                            "the market's total, reading utility.stay as a pleasure in staying"),
                    Term.outcome(
                            "consumer_surplus_net", Unit.MONEY_PER_TICK, "the same, reading it as a cost of leaving"),
                    Term.outcome(
                            "no_equilibrium",
                            Unit.SHARE,
                            "the share of market-ticks for which no equilibrium in pure prices was found"),
                    Term.of(
                            "profit_gain",
                            "with learners or rounds: expected profit, between Nash (0) and joint profit (1)"))
            .estimators(
                    Term.of(
                            "structural",
                            "tastes, then marginal costs, then fixed costs",
                            ParameterLayout.keys("se", "steps", "discount")),
                    Term.of("static", "tastes alone, ignoring the switching cost", ParameterLayout.keys("se")),
                    Term.of(
                            "conduct",
                            "tastes, then the weight that firms put on their rivals' profit",
                            ParameterLayout.keys("se", "costs", "owners")))
            .questions(
                    Term.of(
                            "equilibrium",
                            "prices, sales and surplus in one tick of one market",
                            "firms",
                            "unattached"),
                    Term.of(
                            "steady-state",
                            "where the prices of firms that look ahead come to rest",
                            "firms",
                            "discount"),
                    Term.of(
                            "tournament",
                            "each of the listed 'policies' against the others on the same draws, ranked by profit",
                            "policies",
                            "firm",
                            "ticks",
                            "from",
                            "draws"),
                    Term.of(
                            "collusion",
                            "trains the simulation's q-learning firms, and tests whether they collude",
                            "set",
                            "rounds"))
            .build();

    /** For {@link java.util.ServiceLoader}. */
    public Oligopoly() {}

    @Override
    public Description description() {
        return DESCRIPTION;
    }

    @Override
    public Specification specify(Setting spec) {
        return new OligopolySpec(Equations.parse(spec));
    }

    @Override
    public Adoption adoption() {
        return new BrandCalibration();
    }

    @Override
    public List<Exhibit> closeUp(Data market) {
        return closeUp(market, new double[0], List.of());
    }

    @Override
    public List<Exhibit> closeUp(Data market, double[] outcomes, List<String> firmNames) {
        List<Exhibit> exhibits = new ArrayList<>(MarketCloseUp.of(market, firmNames));
        Table offers = market.table(OligopolyTables.OFFERS.name());
        if (offers.names().containsAll(MarketTables.DATA_NAMES)) {
            List<String> columns = Stream.concat(Stream.of("firm"), MarketTables.DATA_NAMES.stream())
                    .toList();
            exhibits.add(Exhibit.Rows.of(new Table(
                    "Their names in the data",
                    columns,
                    columns.stream().map(offers::column).toList())));
        }
        return exhibits;
    }

    @Override
    public String starter() {
        return """
            # Play it with `marketloop run FILE`. `marketloop models oligopoly` lists every key.
            # `structural` finds the truth. `static` ignores the switching cost, and puts the price coefficient near
            # -0.2.
            model: oligopoly

            # The columns in each equation. `const` is a column of ones.
            spec:
              utility: [const, quality]
              cost: [const, wage]
              fixed: [const, rent]

            # The truth of the simulation, and the point at which `solve` answers.
            parameters:
              utility.const: 3.0
              utility.quality: 1.0
              utility.price: -1.5   # must be negative
              utility.stay: 4.0     # a switching cost of 4.0 / 1.5 in money
              cost.const: 0.0       # costs are in logarithms
              cost.wage: 0.5
              sigma.cost: 0.1
              fixed.const: 4.3      # a tick's fixed cost; raise it by ln k for k times the consumers
              fixed.rent: 0.5
              fixed.new: 0.8        # added for a firm that was out last tick
              sigma.fixed: 0.5

            simulation:
              seed: 1
              markets: 40
              firms: 5
              consumers: 500
              ticks: 30             # or `forever`
              # pace: 5             # ticks a second, for watching
              covariates:
                quality: {normal: [0, 0.5], per: firm}
                wage: {uniform: [0, 1]}
                rent: {normal: [0, 0.5]}
              # policies: {2: best-response}
              # interventions:
              #   - {tick: 15, merge: [1, 2]}

            # To estimate from your own files, with `marketloop fit FILE`:
            # (For a what-if on those markets, replace markets, firms, consumers and covariates with `start: data`.)
            # data: {offers: offers.csv, choices: choices.csv}
            # columns: {firm: carrier}

            estimators: [structural, static]

            questions:
              - name: portability
                ask: what-if
                interventions: [{tick: 1, set: {utility.stay: 0}}]
                ticks: 30
              - name: duopoly
                ask: equilibrium
                unattached: 200
                firms:
                  - {firm: a, base: 200, cost: 1.0, quality: 0.5}
                  - {firm: b, base: 100, cost: 1.2, quality: 0.9}
            """;
    }
}
